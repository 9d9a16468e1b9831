"""The server and deploy/slurm/worker.sbatch on a real Slurm."""
import pytest
import sweeps
from cluster import running_cluster
from harness import BIN, ENDLESS, ROOT, until


@pytest.fixture(scope="module")
def cluster():
    with running_cluster() as cluster:
        yield cluster


@pytest.fixture(autouse=True)
def on_cluster(cluster, lab):
    lab.environment.update(cluster.environment)
    yield
    lab.close()
    cluster.clear()


def serve(lab, slurm="", top="", jobs=2):
    (lab.directory / "server.toml").write_text(
        f'tls = true\n{top}\n[slurm]\ncores = 1\nmax_jobs = {jobs}\ndirectory = "it\'s shared"\n'
        f"idle_seconds = 3\npoll_seconds = 0.5\nbackoff_seconds = 0.5\n{slurm}\n")
    server = lab.server("--config", "server.toml")
    lab.environment["FIRN_CERTIFICATE"] = str(server.store / "server.crt")
    return server


def busy_jobs(lab):
    return {row["name"].rpartition("-")[2] for row in lab.json("workers") if row["runs"]}


def notes(lab):
    return lab.run("status", "--format", "json").stderr


def test_a_sweep_outlives_a_cancelled_job_and_its_jobs_then_leave(cluster, lab):
    server = serve(lab, 'partition = "batch"\naccount = "snow"\nmemory = "1000M"\ntime_limit = "30 min"')
    sweeps.submit(lab)
    victim = sweeps.busy_worker(lab).rpartition("-")[2]
    assert cluster.run("squeue", "-h", "-j", victim, "-o", "%P %a %C %m %l").split() == [
        "batch", "snow", "1", "1000M", "30:00"]
    assert server.token("worker") not in cluster.run("scontrol", "write", "batch_script", victim, "-")
    assert server.token("worker") not in cluster.run("ps", "-eww", "-o", "args")
    cluster.run("scancel", victim)

    lab.run("wait", "sweep")
    until(lambda: not cluster.jobs())
    assert cluster.jobs("--states=all")[victim] == "CANCELLED"
    assert "COMPLETED" in cluster.jobs("--states=all").values()
    assert "failure" not in server.process.log.read_text()
    assert sweeps.strengths(lab) == sweeps.undisturbed_strengths(lab)


def test_preemption_costs_neither_a_failure_nor_an_attempt(cluster, lab):
    server = serve(lab, 'max_failures = 1\ntime_limit = "30 d"', "max_attempts = 1", jobs=1)
    lab.run("submit", lab.study("endless", ENDLESS, "realizations = 1"))
    [victim] = until(lambda: busy_jobs(lab))
    cluster.run("sbatch", "--partition=urgent", "--cpus-per-task=2", "--wait", "--wrap=true")
    until(lambda: busy_jobs(lab) - {victim})
    assert cluster.jobs("--states=all")[victim] == "PREEMPTED"
    assert server.status("endless")["state"] == "running"
    assert "failure" not in server.process.log.read_text()


def test_a_suspended_job_costs_no_attempt_even_if_squeue_is_not_asked(cluster, lab):
    server = serve(lab, 'time_limit = "30 d"', "max_attempts = 1\nlease_seconds = 2", jobs=1)
    lab.run("submit", lab.study("endless", ENDLESS, "realizations = 1"))
    [job] = until(lambda: busy_jobs(lab))
    server.process.terminate()
    server.process.wait()
    server.arguments = ("--tls", "--max-attempts", 1, "--lease-seconds", 2)
    server.start()
    until(lambda: busy_jobs(lab))
    cluster.run("scontrol", "suspend", job)
    assert until(lambda: (state := server.status("endless")["state"]) != "running" and state) == "queued"
    cluster.run("scontrol", "resume", job)
    until(lambda: busy_jobs(lab) == {job})


def test_a_job_over_its_partitions_time_limit_is_explained_and_replaced_once_that_is_mended(cluster, lab):
    server = serve(lab, 'partition = "brief"', jobs=1)
    lab.run("submit", lab.study("quick"))
    until(lambda: "(PartitionTimeLimit); lower time_limit" in notes(lab))
    server.process.terminate()
    server.process.wait()
    server.arguments += ("--slurm-time-limit", "10 min")
    server.start()
    lab.run("wait", "quick")


def test_a_restarted_server_finds_its_jobs_and_cancels_the_pending_one_when_runs_end(cluster, lab):
    server = serve(lab, 'time_limit = "30 d"', jobs=3)
    lab.run("submit", lab.study("endless", ENDLESS, "realizations = 9"))
    until(lambda: len(busy_jobs(lab)) == 2)
    before = cluster.jobs()
    server.process.kill()
    server.process.wait()
    server.start()
    until(lambda: "2 jobs running and 1 pending" in notes(lab) and len(busy_jobs(lab)) == 2)
    assert cluster.jobs() == before

    lab.run("cancel", "endless")
    until(lambda: not cluster.jobs())
    ends = cluster.jobs("--states=all")
    assert sorted(ends[job] for job in before) == ["CANCELLED", "COMPLETED", "COMPLETED"]


@pytest.mark.parametrize("setting, cause", [
    ('partition = "absent"', "invalid partition"),
    ('worker = "/absent/firn-worker"', "/absent/firn-worker: not found"),
    ('worker = ["sh", "-c", "echo stuck; exec sleep 600"]\nconnect_seconds = 1', "ends with: stuck"),
])
def test_jobs_that_keep_failing_pause_submissions(cluster, lab, setting, cause):
    serve(lab, f"max_failures = 2\n{setting}")
    lab.run("submit", lab.study("quick"))
    until(lambda: "paused after 2 failures" in notes(lab))
    assert cause in notes(lab)
    until(lambda: not cluster.jobs())


def test_a_run_too_long_for_a_job_is_left_while_others_are_done(cluster, lab):
    server = serve(lab, 'time_limit = "1 min"')
    lab.run("submit", lab.study("endless", ENDLESS))
    lab.run("run", lab.study("quick"))
    until(lambda: not cluster.jobs())
    assert server.status("endless")["queued"] == 2
    assert "some runs of endless fit no job" in notes(lab)


def test_the_plain_script_works_as_an_array(cluster, lab):
    server = lab.server("--tls")
    lab.environment["FIRN_CERTIFICATE"] = str(server.store / "server.crt")
    cluster.run("env", f"PATH={BIN}:{cluster.environment['PATH']}", "sbatch", "--array=1-2",
                "--cpus-per-task=1", "--time=1-01:08:00", ROOT / "deploy/slurm/worker.sbatch",
                server.address, server.store / "worker.token", server.store / "server.crt")
    until(lambda: len(lab.json("workers")) == 2)
    limit = (25 * 60 + 8) * 60
    for worker in lab.json("workers"):
        assert worker["cores"] == 1 and limit - 600 < worker["seconds_left"] <= limit - 60
    lab.run("run", lab.study("quick"))
