"""What clusters and shared servers do to programs: their variables, name services, suspensions and stalled pipes."""
import contextlib
import os
import signal
import sqlite3
import subprocess
import tempfile
import time
from pathlib import Path

import pytest
from harness import BIN, ENDLESS, until


def test_a_store_in_a_temporary_directory_gets_a_warning(lab):
    with tempfile.TemporaryDirectory(dir="/var/tmp") as store:
        (lab.directory / "link").symlink_to(store)
        server = lab.server(store="link")
        said = [server.process.log.read_text(), lab.run("submit", lab.study("s")).stderr,
                lab.run("check", "s.toml").stdout]
        lab.close()
    assert all("under /var/tmp" in text and "lasting place" in text for text in said)


@pytest.mark.parametrize("variable, value", [("OMP_PROC_BIND", "true"), ("OMP_PLACES", "threads"),
                                             ("GOMP_CPU_AFFINITY", "0")])
def test_openmps_variables_pin_no_thread(lab, variable, value):
    cores = os.sched_getaffinity(0)
    if len(cores) < 2:
        pytest.skip("there is only one core")
    lab.environment[variable] = value
    lab.start("firn", "run", lab.study("s", ENDLESS, ""), "--threads", 2)
    until(lambda: "firn-worker" in lab.programs_left())
    until(lambda: " kPa" in lab.run("status", "s").stdout)
    for process in lab.programs_left().values():
        for thread in Path(f"/proc/{process}/task").iterdir():
            with contextlib.suppress(ProcessLookupError):
                assert os.sched_getaffinity(int(thread.name)) == cores


def test_a_name_that_only_the_systems_resolver_knows_reaches_the_server(lab):
    server = lab.server()
    (lab.directory / "hosts").write_text("127.0.0.1 lab-server.test\n")
    lab.environment.update(LD_PRELOAD="libnss_wrapper.so", NSS_WRAPPER_HOSTS=str(lab.directory / "hosts"),
                           NSS_WRAPPER_DISABLE_DEEPBIND="1", FIRN_INSECURE="1")
    server.address = lab.environment["FIRN_SERVER"] = server.address.replace("127.0.0.1", "lab-server.test")
    server.worker()
    lab.run("run", lab.study("s"))


def test_a_suspended_worker_costs_no_attempt_and_its_clock_stands_still(lab):
    server = lab.server("--lease-seconds", 1, "--max-attempts", 1)
    worker = server.worker("--time-limit", 1e8)
    lab.run("submit", lab.study("s", ENDLESS, ""))
    until(lambda: server.status("s")["running"])
    began, before = time.monotonic(), until(lambda: lab.json("workers"))[0]["seconds_left"]

    # As Slurm does it.
    worker.send_signal(signal.SIGTSTP)
    until(lambda: "suspended" in lab.run("status", "s").stdout)
    worker.send_signal(signal.SIGSTOP)
    stopped = time.monotonic()
    until(lambda: server.status("s")["state"] == "queued")
    time.sleep(1)
    worker.send_signal(signal.SIGCONT)
    lost = time.monotonic() - stopped
    after = until(lambda: lab.json("workers"))[0]["seconds_left"]
    assert before - after < time.monotonic() - began - lost / 2

    # With no warning the attempt is lost, until the worker is back to tell.
    until(lambda: " kPa" in lab.run("status", "s").stdout)  # so the server has heard that it runs again
    worker.send_signal(signal.SIGSTOP)
    until(lambda: server.status("s")["failed"])
    worker.send_signal(signal.SIGCONT)
    until(lambda: server.status("s")["running"])
    assert lab.json("results", "s")[0]["attempts"] == 0


def test_ctrl_z_still_stops_a_worker(lab):
    server = lab.server()
    command = [BIN / "firn-worker", "--store", server.store]
    with subprocess.Popen(command, env=lab.environment, stderr=subprocess.DEVNULL, process_group=0) as worker:
        try:
            until(lambda: lab.json("workers"))
            worker.send_signal(signal.SIGTSTP)
            until(lambda: Path(f"/proc/{worker.pid}/stat").read_text().split()[2] == "T")
        finally:
            worker.kill()


def test_a_stalled_reader_lets_the_log_be_emptied(lab):
    server = lab.server()
    lab.run("submit", lab.study("large", top="realizations = 8000"))
    with subprocess.Popen([BIN / "firn", "results", "large", "--format", "csv"], env=lab.environment, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as reader:
        reader.stdout.readline()
        lab.run("submit", lab.study("other"))
        with contextlib.closing(sqlite3.connect(server.store / "firn.db", timeout=60)) as database:
            assert database.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone() == (0, 0, 0)
        # The server was still in the middle of that table.
        lab.run("delete", "large")
        assert "replaced or deleted while it was being read" in reader.communicate()[1] and reader.returncode == 2
