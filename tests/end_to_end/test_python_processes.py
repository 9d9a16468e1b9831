"""How the Python package connects, waits and ends."""
import fcntl
import os
import pty
import signal
import subprocess
import sys
import termios

import pytest
from harness import ENDLESS, PACKAGE, QUICK, until


def start_python(lab, code, **options):
    options.setdefault("stderr", subprocess.PIPE)
    process = subprocess.Popen([sys.executable, "-B", "-c", f"import firn\n{code}"], cwd=lab.directory, text=True,
                               env={**lab.environment, "PYTHONPATH": str(PACKAGE)}, stdout=subprocess.PIPE,
                               start_new_session=True, **options)
    lab.processes.append(process)
    return process


def one_quick_run_and_an_endless_one(lab):
    """Returns its file, with the first run done."""
    file = lab.study("s", ENDLESS.replace('"0.002 mm/s"', '["100 mm/s", "0.002 mm/s"]'), "")
    lab.run("run", lab.study("first", ENDLESS.replace("0.002", "100"), ""))
    return file


def test_an_interrupt_stops_the_work_and_leaves_the_lab_usable(lab):
    file = one_quick_run_and_an_endless_one(lab)
    python = start_python(lab, f"""
lab = firn.connect()
try:
    lab.run({file!r}, threads=1)
except KeyboardInterrupt:
    print(*lab.study("s").results()["state"], flush=True)
    input()""", stdin=subprocess.PIPE)
    until(lambda: "firn-worker" in lab.programs_left()
          and [run["state"] for run in lab.json("results", "s")] == ["done", "running"])
    # To the whole group, as a terminal and Jupyter do.
    os.killpg(python.pid, signal.SIGINT)
    assert python.stdout.readline() == "done queued\n" and "firn-worker" not in lab.programs_left()
    assert "the same call resumes" in python.communicate("\n")[1] and python.returncode == 0
    assert lab.programs_left() == {}


def test_a_killed_python_leaves_no_process_behind(lab):
    python = start_python(lab, f"firn.connect().run({lab.study('s', ENDLESS)!r}, threads=1)")
    until(lambda: "firn-worker" in lab.programs_left())
    python.kill()
    until(lambda: lab.programs_left() == {})


def test_a_terminal_gets_a_bar(lab):
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    python = start_python(lab, f"firn.connect().run({lab.study('snow')!r})", stderr=terminal)
    os.close(terminal)
    assert python.wait() == 0
    assert f"\r|{'█' * 20}| snow: 6/6 runs done" in os.read(screen, 1 << 16).decode()


def test_a_store_may_have_a_long_path_and_several_users(lab, firn):
    directory = lab.directory / ("long " * 40) / "-store"
    with firn.connect(store=directory) as first, firn.connect(directory) as second:
        study = first.run(lab.study("s"), progress=False)
        first.close()
        assert second.study("s").status()["done"] == len(lab.json("results", "--store", directory, "s")) == 6
        with pytest.raises(firn.Error, match="closed"):
            study.results()
    # The last user did not start the server, so it waits only until the store is free.
    with open(directory / "server.lock", "r+") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    until(lambda: lab.programs_left() == {})


def test_it_chooses_a_server_as_the_commands_do(lab, firn, monkeypatch):
    server = lab.server()
    server.worker()
    lab.run("login", server.address)
    with firn.connect() as remote:
        remote.run(lab.study("s"))
    assert server.status("s")["done"] == 6 and not (lab.directory / "firn-store").exists()
    with firn.connect(server=server.address) as remote:
        assert len(remote.workers()) == 1
    monkeypatch.setenv("FIRN_STORE", "local")
    with firn.connect() as local:
        assert local.studies().empty


def test_tls_tokens_and_a_server_that_is_gone(lab, firn):
    server = lab.server("--tls")
    secure = {"server": server.address, "certificate": server.store / "server.crt"}
    with firn.connect(**secure, token_file=server.store / "admin.token") as remote:
        assert remote.check(lab.study("s")).runs == 6
        for arguments, error, message in [
                ({**secure, "token": "wrong"}, firn.Denied, "unknown or revoked"),
                ({**secure, "token": server.token("worker")}, firn.Denied, "role worker"),
                ({"server": server.address, "token": server.token("admin")}, firn.Unavailable, "give certificate="),
                ({**secure, "certificate": "s.toml", "token": "x"}, firn.InputError, "not a PEM certificate"),
                ({**secure, "store": "other", "token": "x"}, firn.InputError, "not both")]:
            with pytest.raises(error, match=message):
                firn.connect(**arguments)
        server.process.terminate()
        server.process.wait()
        with pytest.raises(firn.Unavailable, match="check that it runs"):
            remote.studies()


def test_waiting_outlasts_a_restart_of_the_server(lab):
    server = lab.server()
    python = start_python(lab, f"print(len(firn.connect().run({lab.study('s')!r}).results()))")
    assert any("no worker is connected" in line for line in iter(python.stderr.readline, ""))
    server.process.kill()
    server.process.wait()
    server.start()
    server.worker()
    assert python.communicate()[0] == "6\n"


def test_a_study_that_does_not_finish_raises(lab, firn):
    with firn.connect() as store:
        study = store.submit(lab.study("s", QUICK))
        assert study.cancel() == 6
        with pytest.raises(firn.Unfinished, match="0/6 runs done, 6 cancelled"):
            study.wait()
        assert study.retry() == 6
        with pytest.raises(firn.InputError, match="--threads"):
            study.wait(threads=-1)
        assert study.wait().status()["state"] == "done"
