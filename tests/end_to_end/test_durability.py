"""A shared server whose workers, disk and own process fail."""
import random
import resource
import shutil
import signal

import pytest
from chaos import SLOWER, VICTIMS, stored, survive, undisturbed
from harness import ENDLESS, QUICK, Lab, physics, until
from mounts import mounted, needs_fuse

BLOWS = [(victim, how) for victim in VICTIMS for how in (signal.SIGKILL, signal.SIGSTOP)] * 2


@pytest.fixture(scope="module")
def calm(tmp_path_factory):
    return undisturbed(Lab(tmp_path_factory.mktemp("calm").resolve()))


def test_chaos_changes_no_bit_of_any_result(lab, calm):
    assert survive(lab, "store", BLOWS, random.Random(7), calm) > 0


@needs_fuse
def test_nor_does_it_on_a_network_file_system(lab, calm):
    with mounted(lab, "home"):
        assert survive(lab, "home/store", BLOWS, random.Random(8), calm) > 0


def test_a_worker_delivers_what_it_finished_while_the_server_was_away(lab):
    server = lab.server()
    with server.holding(lab.study("s", "alpha = 0.5", "")) as worker:
        server.process.kill()
        server.process.wait()
    until(lambda: "will be delivered later" in worker.log.read_text())
    lab.run("status", "--store", server.store)  # a local command meanwhile must leave the lease alone
    server.start()
    lab.run("wait", "s")
    assert worker.log.read_text().count("started") == 1
    assert "study s: run 1 done" in server.process.log.read_text()


def test_brief_runs_that_a_worker_holds_ahead_outlive_it_and_the_server(lab):
    brief = 'size = "16 mm"\nalpha = 0.5'
    server = lab.server("--lease-seconds", 2)
    lab.run("submit", lab.study("s", brief, "realizations = 100000"))  # which outlast the blows
    for blow in (signal.SIGTERM, signal.SIGKILL):
        worker = server.worker()
        until(lambda: server.status("s")["running"] > 8)
        worker.send_signal(blow)
        worker.wait()
        until(lambda: server.status("s")["running"] == 0)
    worker = server.worker(threads=2)
    until(lambda: "done" in worker.log.read_text())
    server.process.kill()
    server.process.wait()
    server.start()
    study = lab.study("s", brief, "realizations = 1500")
    lab.run("run", study)
    disturbed = lab.json("results", "s")
    del lab.environment["FIRN_SERVER"]
    lab.run("run", study, "--store", "calm")
    assert len(disturbed) == 1500 and physics(disturbed) == physics(lab.json("results", "s", "--store", "calm"))


def test_a_stopped_worker_hands_back_and_a_killing_run_fails_alone(lab):
    server = lab.server("--lease-seconds", 2)
    cases = '[[cases]]\n' + ENDLESS + '[[cases]]\nsize = "20 mm"'
    lab.run("submit", lab.study("s", cases, ""))
    for how in [signal.SIGTERM] * 3 + [signal.SIGKILL] * 3:
        assert server.status("s")["failed"] == 0
        worker = server.worker()
        until(lambda: "run 1 started" in worker.log.read_text())
        worker.send_signal(how)
        assert worker.wait() == (0 if how == signal.SIGTERM else -9)
        until(lambda: server.status("s")["running"] == 0)
    server.worker()
    assert "died or vanished 3 times" in lab.run("wait", "s", status=1).stderr
    assert [row["state"] for row in lab.json("results", "s")] == ["failed", "done"]
    assert lab.json("retry", "s")["runs"] == 1
    until(lambda: server.status("s")["running"] == 1)


def test_cancel_stops_only_the_runs_that_nobody_else_wants(lab):
    server = lab.server()
    worker = server.worker(threads=2)
    lab.run("submit", lab.study("both", ENDLESS, "realizations = 2"))
    lab.run("submit", lab.study("first", ENDLESS, "realizations = 1"))
    until(lambda: server.status("both")["running"] == 2)
    lab.run("cancel", "both")
    until(lambda: "run 2 abandoned" in worker.log.read_text())
    assert "run 1 abandoned" not in worker.log.read_text()
    assert (server.status("both")["state"], server.status("first")["running"]) == ("cancelled", 1)
    lab.run("delete", "first")
    until(lambda: lab.json("workers")[0]["runs"] == 0)


def test_a_full_disk_gives_a_clear_error_and_loses_nothing(lab):
    server = lab.server()
    worker = server.worker()
    lab.run("run", lab.study("before"))
    before = lab.json("results", "before")
    worker.terminate()
    until(lambda: not lab.json("workers"))
    with server.holding(lab.study("during", "alpha = 0.5", "")) as worker:
        # No file of the server's can grow, as on a full disk.
        size = (server.store / "firn.db-wal").stat().st_size
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
        for realizations in (2000, 20000):
            large = lab.study("large", top=f"realizations = {realizations}")
            assert "disk or quota is full" in lab.run("submit", large, status=1).stderr
    until(lambda: "disk or quota is full" in worker.log.read_text() and "is full" in server.status("during")["notes"])
    assert lab.json("results", "before") == before

    server.process.kill()
    server.process.wait()
    server.start()
    lab.run("wait", "during")
    assert [study["name"] for study in lab.json("status")] == ["before", "during"]
    assert len(stored(server.store)) == len(before) + 1


def test_a_live_backup_restores_and_its_study_goes_on(lab):
    server = lab.server()
    worker = server.worker()
    lab.run("submit", lab.study("s", SLOWER, "realizations = 10"))
    until(lambda: server.status("s")["done"] >= 2)
    lab.run("backup", "copy.db")
    lab.run("wait", "s")
    expected = lab.json("results", "s")
    server.process.terminate()
    assert server.process.wait() == 0

    shutil.rmtree(server.store)
    server.store.mkdir()
    shutil.copy(lab.directory / "copy.db", server.store / "firn.db")
    assert len(stored(server.store)) >= 2
    server.arguments = ("--lease-seconds", 2)
    server.start()
    lab.run("wait", "s")  # with the old tokens, and the same worker
    assert worker.poll() is None and physics(lab.json("results", "s")) == physics(expected)


def test_a_second_server_refuses_the_same_store_or_port(lab):
    server = lab.server()
    again = lab.run("--store", server.store, "--listen", "127.0.0.1:0", program="firn-server", status=1)
    assert "another firn-server" in again.stderr
    again = lab.run("--store", "other", "--listen", server.address, program="firn-server", status=1)
    assert "port is in use" in again.stderr
    assert lab.json("status", "--store", server.store) == []


def test_a_run_that_fits_no_worker_says_so_and_holds_nothing_up(lab):
    server = lab.server()
    server.worker("--memory", "8M")
    lab.run("submit", lab.study("s", QUICK.replace('"32 mm"', '["400 mm", "32 mm"]'), ""))
    until(lambda: server.status("s")["done"] == 4)
    assert "fit no worker" in lab.run("status", "s").stdout


def test_a_run_that_outlasts_a_time_limit_is_not_offered_to_it_again(lab):
    server = lab.server()
    # The forecast expects snow to break, but these bonds hold until the strain limit.
    (lab.directory / "tough.csv").write_text("1000,1000\n1000,1000\n")
    lab.run("submit", lab.study("s", 'size = "60 mm"\ncritical_stretch_map = "tough.csv"\nmax_strain = 5', ""))
    limit = max(6, 5 * lab.json("check", "s.toml", "--threads", 1)["estimated_time"])
    first = server.worker("--time-limit", limit)
    assert first.wait() == 0 and "run 1 abandoned" in first.log.read_text()
    second = server.worker("--time-limit", limit * 2 / 3)
    assert second.wait() == 0 and "started" not in second.log.read_text()
    assert [(row["state"], row["attempts"]) for row in lab.json("results", "s")] == [("queued", 0)]


def test_a_server_out_of_reach_is_status_1(lab):
    server = lab.server()
    server.process.terminate()
    server.process.wait()
    assert "cannot reach the server" in lab.run("status", status=1).stderr
