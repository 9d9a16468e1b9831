"""What the server says to Slurm, and makes of its answers, with stand-ins for Slurm's commands.
scripts/test-deploy uses the real ones."""
import json
import subprocess

import pytest
from harness import BIN, ENDLESS, until

SBATCH = """#!/bin/sh
cd "$(dirname "$0")"
if [ -e refusal ]; then cat refusal >&2; exit 1; fi
env > environment
printf '%s\\0' "$@" > arguments
echo "7 PENDING Priority" >> jobs
echo "7;cluster"
"""


@pytest.fixture
def slurm(lab):
    directory = lab.directory / "slurm"
    directory.mkdir()
    (directory / "jobs").write_text("CLUSTER: cluster\n")
    for name, text in {"sbatch": SBATCH, "squeue": '#!/bin/sh\ncat "$(dirname "$0")/jobs"\n',
                       "scancel": "#!/bin/sh\n"}.items():
        (directory / name).write_text(text)
        (directory / name).chmod(0o755)
    lab.environment["PATH"] = f"{directory}:{lab.environment['PATH']}"
    return directory


def serve(lab, **settings):
    settings = {"directory": "shared", "cores": 1, "max_jobs": 1, "poll_seconds": 0.1, **settings}
    lines = [f"{key} = {json.dumps(value)}\n" for key, value in settings.items()]
    (lab.directory / "server.toml").write_text("[slurm]\n" + "".join(lines))
    return lab.server("--config", "server.toml")


def await_note(lab, text):
    return until(lambda: text in (notes := lab.run("status", "--format", "json").stderr) and notes)


def test_the_job_script_works_and_keeps_text_as_text_and_tokens_private(lab, slurm):
    odd = "it's $(touch expanded) `touch expanded`;\n#SBATCH \"x\""
    (lab.directory / odd).symlink_to(BIN)
    lab.environment["FIRN_TOKEN"] = "a-token-in-the-servers-environment"
    server = serve(lab, directory=odd + "!", worker=[f"./{odd}/firn-worker"], account=odd, idle_seconds=1,
                   memory="1G", time_limit="90 min", sbatch_options=["--qos=low"])
    lab.run("submit", lab.study("quick"))
    await_note(lab, "1 pending (Priority)")

    *arguments, script = (slurm / "arguments").read_text().split("\0")[:-1]
    for argument in (f"--account={odd}", "--time=90", "--mem=1024M", "--cpus-per-task=1", "--qos=low"):
        assert argument in arguments
    [shared] = (lab.directory / (odd + "!")).iterdir()
    assert all(path.stat().st_mode & 0o77 == 0 for path in (shared, *shared.iterdir()))
    for file in (slurm / "arguments", slurm / "environment", shared / "job.sh"):
        assert server.token("worker") not in file.read_text() and "a-token-in" not in file.read_text()

    subprocess.run(["sh", script], cwd=lab.directory, env={"SLURM_JOB_ID": "7"}, check=True, timeout=300)
    assert server.status("quick")["state"] == "done"
    assert not (lab.directory / "expanded").exists()


def test_refusals_end_in_a_pause_that_retry_lifts(lab, slurm):
    (slurm / "refusal").write_bytes(b"sbatch: error: Invalid account f\xfcr \x1b[2J you\n")
    serve(lab, backoff_seconds=0, max_failures=3)
    lab.run("submit", lab.study("quick"))
    assert "Invalid account" in await_note(lab, "paused after 3 failures")
    watcher = lab.start("firn", "watch", "quick")
    until(lambda: "paused" in watcher.log.read_text())
    (slurm / "refusal").unlink()
    lab.run("retry", "quick")
    assert "paused" not in await_note(lab, "1 pending")


@pytest.mark.parametrize("limit, parameters, mend", [
    ({"time_limit": "1 min"}, ENDLESS, "raise time_limit"),
    ({"memory": "64M"}, 'size = "2 m"\n', "raise memory"),
])
def test_runs_that_fit_no_job_get_none(lab, slurm, limit, parameters, mend):
    serve(lab, **{"time_limit": "300 d", **limit})
    lab.run("submit", lab.study("large", parameters))
    assert "some runs of large fit no job" in await_note(lab, mend)
    assert not (slurm / "arguments").exists()
    lab.run("submit", lab.study("quick"))
    await_note(lab, "1 pending")


def test_a_machine_without_slurm_says_so(lab, slurm):
    (slurm / "squeue").unlink()
    (slurm / "env").symlink_to("/usr/bin/env")
    lab.environment["PATH"] = str(slurm)
    serve(lab)
    await_note(lab, "squeue was not found")
