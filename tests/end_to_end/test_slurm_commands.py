"""What the server says to Slurm, and makes of its answers, with stand-ins for Slurm's commands.
scripts/test-deploy uses the real ones."""
import json
import re
import signal
import subprocess
import time

import pytest
from harness import BIN, ENDLESS, ROOT, until
from web import Site

SBATCH = """#!/bin/sh
cd "$(dirname "$0")"
if [ -e refusal ]; then cat refusal >&2; exit 1; fi
env > environment
printf '%s\\0' "$@" > arguments
echo "7 PENDING Priority" >> jobs
echo "7;cluster"
"""
NOTING = '#!/bin/sh\ncd "$(dirname "$0")"\necho "$@" >> "$0.calls"\n'


@pytest.fixture
def slurm(lab):
    directory = lab.directory / "slurm"
    directory.mkdir()
    (directory / "jobs").write_text("CLUSTER: cluster\n")
    for name, text in {"sbatch": SBATCH, "squeue": NOTING + "cat jobs\n", "scancel": NOTING}.items():
        (directory / name).write_text(text)
        (directory / name).chmod(0o755)
    lab.environment["PATH"] = f"{directory}:{lab.environment['PATH']}"
    return directory


def serve(lab, *arguments, **settings):
    settings = {"directory": "shared", "cores": 1, "max_jobs": 1, "poll_seconds": 0.1, **settings}
    lines = [f"{key} = {json.dumps(value)}\n" for key, value in settings.items()]
    (lab.directory / "server.toml").write_text("[slurm]\n" + "".join(lines))
    return lab.server("--config", "server.toml", *arguments)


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

    bare = {name: value for name, value in lab.environment.items() if name.endswith("SAN_OPTIONS")}
    subprocess.run(["sh", script], cwd=lab.directory, env=bare | {"SLURM_JOB_ID": "7"}, check=True, timeout=300)
    assert server.status("quick")["state"] == "done"
    assert not (lab.directory / "expanded").exists()


@pytest.mark.parametrize("options, asked", [([], "--gres=gpu:1"), (["--gres=gpu:a100:1"], "--gres=gpu:a100:1")])
def test_a_job_asks_for_a_gpu_and_its_worker_uses_it(lab, slurm, options, asked):
    serve(lab, gpu=True, sbatch_options=options)
    lab.run("submit", lab.study("quick"))
    await_note(lab, "1 pending (Priority)")
    *arguments, script = (slurm / "arguments").read_text().split("\0")[:-1]
    assert [argument for argument in arguments if argument.startswith("--gres")] == [asked]
    assert "'--gpu' '--threads'" in (lab.directory / script).read_text()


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
    ({"time_limit": "1 min"}, ENDLESS.replace("100 mm", "400 mm"), "raise time_limit"),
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


def test_a_job_that_cannot_start_is_explained_to_whoever_waits(lab, slurm):
    (slurm / "sbatch").write_text(SBATCH.replace("Priority", "PartitionTimeLimit"))
    server = serve(lab, "--http", "127.0.0.1:0")
    runner = lab.start("firn", "run", lab.study("quick"))
    explanation = "job 7 may never start (PartitionTimeLimit); lower time_limit"
    until(lambda: explanation in runner.log.read_text())
    page = Site(re.search(r"web page is at (\S+)", server.process.log.read_text())[1], server.token("admin"))
    assert any(explanation in note for note in page.api("study", study="quick")["notes"])


def test_a_job_that_squeue_lists_as_suspended_costs_no_attempt(lab, slurm):
    server = serve(lab, "--lease-seconds", 1, "--max-attempts", 1, time_limit="300 d")
    lab.run("submit", lab.study("s", ENDLESS, ""))
    await_note(lab, "1 pending")
    worker = server.worker("--name", (server.store / "slurm.name").read_text().strip() + "-job-7")
    until(lambda: server.status("s")["running"])
    (slurm / "jobs").write_text("7 SUSPENDED None\n")
    worker.send_signal(signal.SIGSTOP)
    until(lambda: server.status("s")["state"] == "queued")
    assert lab.json("results", "s")[0]["attempts"] == 0
    await_note(lab, "1 suspended")


@pytest.mark.parametrize("variables, options", [({"SBATCH_CLUSTERS": "far"}, []),
                                                ({"SBATCH_CLUSTERS": "near"}, ["--cluster=far"])])
def test_jobs_on_another_cluster_are_followed_and_cancelled_there(lab, slurm, variables, options):
    lab.environment.update(variables)
    serve(lab, sbatch_options=options)
    lab.run("submit", lab.study("quick"))
    await_note(lab, "1 pending")
    lab.run("cancel", "quick")
    until(lambda: (slurm / "scancel.calls").exists() and (slurm / "scancel.calls").read_text())
    for file in ("arguments", "squeue.calls", "scancel.calls"):
        assert all("--clusters=far" in call for call in (slurm / file).read_text().splitlines())


@pytest.mark.parametrize("prefix", ["slurmstepd: ", "slurmstepd-node: ", "[2026-06-22T16:47:03.729] "])
def test_slurms_notices_hide_neither_a_jobs_error_nor_their_own(lab, slurm, prefix):
    serve(lab, max_failures=1)
    lab.run("submit", lab.study("quick"))
    await_note(lab, "1 pending")
    [shared] = (lab.directory / "shared").iterdir()
    (shared / "7.log").write_text(f"[2026-06-22 16:47:01.002] [worker] the real cause\n"
                                  f"{prefix}error: 1 oom_kill event\n"
                                  f"{prefix}error: *** JOB 7 ON node CANCELLED ***\n")
    (slurm / "jobs").write_text("7 FAILED None\n")
    note = await_note(lab, "paused")
    assert "the real cause" in note and "oom_kill" in note


@pytest.mark.parametrize("time_outs, ends_in, limit", [(2, None, 3540), (9, None, None), (9, 7200, 7140)])
def test_the_plain_script_outlasts_a_busy_controller(lab, slurm, time_outs, ends_in, limit):
    (slurm / "squeue").write_text(NOTING + f'[ "$(wc -l < squeue.calls)" -gt {time_outs} ] || exit 1\n'
                                           'echo "CLUSTER: far"\necho 1:00:00\n')
    for name in ("firn-worker", "sleep"):
        (slurm / name).write_text(NOTING)
        (slurm / name).chmod(0o755)
    job = {"SLURM_JOB_ID": "7"} | ({"SLURM_JOB_END_TIME": str(int(time.time()) + ends_in)} if ends_in else {})
    said = subprocess.run(["bash", ROOT / "deploy/slurm/worker.sbatch", "host:1", "token", "certificate"], text=True,
                          env=lab.environment | job, capture_output=True, check=True).stderr
    given = re.search(r"--time-limit (\d+)", (slurm / "firn-worker.calls").read_text())
    assert limit - 30 <= int(given[1]) <= limit if limit else not given and "does not answer" in said
