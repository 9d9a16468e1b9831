"""Large input is taken or refused promptly, long work ends with its caller, and a command says what it waits for."""
import fcntl
import resource
import signal

import pytest
from harness import ENDLESS, until

GRIPS = '[[regions]]\nwhere = "y < horizon"\nheld = "xy"\n[[regions]]\nwhere = "y > height - horizon"\nmoved = "y"\n'
CIRCLE = 'where = "(x - {0} mm)^2 + (y - {1} mm)^2 < (2 mm)^2"\n'
PARTS = {"holes": 'centre = ["{0} mm", "{1} mm"]\nradius = "2 mm"\n', "cuts": CIRCLE,
         "notches": 'from = ["{0} mm", "{1} mm"]\nto = ["{0}.9 mm", "{1}.3 mm"]\n',
         "regions": CIRCLE + 'traction = [0, "{0}{1} Pa"]\napplied = "constant"\n'}
# Interval arithmetic cannot see that it never holds, so every cell is searched.
LABORIOUS = ('size = "2 m"\n' + GRIPS
             + '[[cuts]]\nwhere = "x * y - y * x > (1 um)^2 or x < 1 mm"\n' * 50)


@pytest.mark.parametrize("table", PARTS)
def test_a_plate_may_have_ten_thousand_parts(lab, table):
    places = [(20 + 9 * i, 20 + 9 * j) for i in range(100) for j in range(100)]
    parts = "".join(f"[[{table}]]\n" + PARTS[table].format(*place) for place in places)
    assert lab.json("check", lab.study("s", 'size = "1 m"\n' + GRIPS + parts, ""))["face_width"] == 1


@pytest.mark.parametrize("ending", ["caller", "server"])
def test_a_check_ends_with_its_caller_and_with_its_server(lab, ending):
    server = lab.server()
    check = lab.start("firn", "check", lab.study("s", LABORIOUS))
    until(lambda: "laying out the specimen" in check.log.read_text())
    if ending == "caller":
        check.send_signal(signal.SIGINT)
        assert check.wait() == 130
    server.process.terminate()
    assert server.process.wait(60) == 0 and "still at work" not in server.process.log.read_text()


def test_a_command_says_that_it_waits_for_a_server(lab):
    lab.run("submit", lab.study("s"))
    with (lab.directory / "firn-store/clients.lock").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # as a server that is stopping has it
        status = lab.start("firn", "status")
        until(lambda: "or an earlier one to stop" in status.log.read_text())
    assert status.wait() == 0
    server = lab.server()
    server.process.send_signal(signal.SIGSTOP)
    status = lab.start("firn", "status")
    until(lambda: "waiting for the server" in status.log.read_text())
    server.process.send_signal(signal.SIGCONT)
    assert status.wait() == 0


def test_a_command_says_that_it_waits_for_cores(lab):
    lab.start("firn", "run", lab.study("first", ENDLESS, ""), "--threads", 1)
    until(lambda: "firn-worker" in lab.programs_left())
    # The second shares the first one's run, and has another.
    for command in (["run", lab.study("second", ENDLESS)], ["wait", "second"]):
        second = lab.start("firn", *command, "--threads", 1)
        until(lambda: "waiting for another firn command" in second.log.read_text())


def test_a_table_past_a_limit_is_refused_before_it_fills_the_memory(lab):
    little = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_DATA, (1 << 29, 1 << 29))}
    (lab.directory / "cells.csv").write_text("peak_stress,a,b\n" + "1,2,3\n" * 7_000_000)
    with (lab.directory / "huge.csv").open("w") as file:
        file.truncate((1 << 30) + 1)
    for name, cause in (("cells", "more than 20000000 cells"), ("huge", "larger than 1 GiB")):
        assert cause in lab.refusal("fit", "weibull", "--csv", f"{name}.csv", **little)


def test_a_large_study_is_replaced_cancelled_and_deleted_whole(lab):
    server = lab.server()
    worker = server.worker()
    lab.run("run", lab.study("s", 'size = "16 mm"\nalpha = [0.2, 0.4]', "realizations = 2"))
    worker.terminate()
    worker.wait()
    large = lab.study("s", 'size = "16 mm"\nalpha = [0.4, 0.6]', "realizations = 12000")
    assert "2 finished runs no longer belong to it" in lab.run("submit", large).stderr
    assert [(one["done"], one["queued"]) for one in lab.json("status")] == [(2, 23998)]
    assert lab.json("cancel", "s")["runs"] == lab.json("retry", "s")["runs"] == 23998
    assert lab.json("check", lab.study("back", 'size = "16 mm"\nalpha = 0.2'))["reused"] == 2
    assert lab.json("delete", "s")["runs"] == 24002 and lab.json("check", "back.toml")["reused"] == 0
