"""Long runs that outlast their workers."""
import os
import signal
import time

import pytest
from chaos import stored
from harness import ENDLESS, QUICK, Lab, physics, until

# A few seconds.
LONG = 'size = "100 mm"\nalpha = 0.5\nvelocity = "0.4 mm/s"\nhead_start = false\n'


@pytest.fixture(scope="module")
def calm(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("calm").resolve())
    lab.run("run", lab.study("s", LONG, ""), "--threads", 1)
    return physics(lab.json("results", "s")), stored(lab.directory / "firn-store")


def checkpoints(store):
    return list(store.glob("firn.db-checkpoints/*"))


def saved_and_killed(lab):
    server = lab.server("--lease-seconds", 1)
    lab.run("submit", lab.study("s", LONG, ""))
    worker = server.worker("--checkpoint-seconds", 0.2)
    until(lambda: "saved after" in worker.log.read_text())
    worker.kill()
    return server


def log_of_finishing(lab, server, calm, threads=1):
    worker = server.worker(threads=threads)
    lab.run("wait", "s")
    assert (physics(lab.json("results", "s")), stored(server.store)) == calm
    assert checkpoints(server.store) == []
    return worker.log.read_text()


def test_a_killed_workers_run_goes_on_elsewhere_to_the_same_bits(lab, calm):
    server = saved_and_killed(lab)
    server.crash_when("s", 0)
    assert "run 1 resumed" in log_of_finishing(lab, server, calm, threads=2)


@pytest.mark.parametrize("damage", [lambda data: data[:len(data) // 2], lambda data: b"",
                                    lambda data: data[:-99] + bytes([data[-99] ^ 1]) + data[-98:]],
                         ids=["cut", "empty", "one bit"])
def test_a_damaged_checkpoint_only_means_starting_again(lab, calm, damage):
    server = saved_and_killed(lab)
    file, = checkpoints(server.store)
    file.write_bytes(damage(file.read_bytes()))
    assert "run 1 starts again" in log_of_finishing(lab, server, calm)


def test_a_run_outlasts_the_time_limits_of_its_workers(lab, calm):
    server = lab.server()
    lab.run("submit", lab.study("s", LONG, ""))
    logs = []
    while server.status("s")["done"] == 0:
        worker = server.worker("--time-limit", 1.5)
        assert worker.wait() == 0 and len(logs) < 200
        logs.append(worker.log.read_text())
    assert "saved after" in logs[0] and "run 1 resumed" in logs[-1]
    assert (physics(lab.json("results", "s")), stored(server.store)) == calm


def test_an_interrupted_command_saves_its_long_run(lab):
    command = lab.start("firn", "run", lab.study("s", ENDLESS, ""), "--threads", 1)
    until(lambda: "run" in command.log.read_text())
    until(lambda: any(worker["runs"] for worker in lab.json("workers")))
    time.sleep(2)  # a run of under a second is not worth saving
    os.killpg(command.pid, signal.SIGINT)
    assert command.wait() == 130 and checkpoints(lab.directory / "firn-store")


def test_a_deleted_run_leaves_no_checkpoint_and_a_short_one_makes_none(lab):
    server = saved_and_killed(lab)
    lab.run("delete", "s")
    until(lambda: not checkpoints(server.store))
    worker = server.worker()
    lab.run("run", lab.study("short", QUICK))
    assert "done" in worker.log.read_text() and "saved" not in worker.log.read_text()


def test_a_gpu_resumes_its_own_run(lab):
    study = lab.study("s", 'size = "40 mm"\nalpha = 0.5\nvelocity = "2 mm/s"', "")
    lab.run("run", study, "--gpu", "any", "--store", "calm")
    server = lab.server("--lease-seconds", 1)
    worker = server.worker("--gpu", "any", "--checkpoint-seconds", 0.001)
    until(lambda: lab.json("workers"))
    lab.run("submit", study)
    until(lambda: "saved after" in worker.log.read_text())
    worker.kill()
    worker = server.worker("--gpu", "any")
    lab.run("wait", "s")
    assert "resumed on the device" in worker.log.read_text()
    assert stored(server.store) == stored(lab.directory / "calm")
