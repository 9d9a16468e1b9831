"""A store on a file system that several hosts share, as a cluster's home directories are."""
import errno
import subprocess

import pytest
import seccomp
from harness import physics, until
from mounts import mounted, needs_fuse, on_host

pytestmark = needs_fuse


@pytest.mark.parametrize("kind", ["bindfs", "sshfs"])
def test_every_use_of_the_database_works_there(lab, kind):
    lab.run("run", lab.study("s"), "--store", "local")
    expected = physics(lab.json("results", "s", "--store", "local"))
    with mounted(lab, "home", kind) as home:
        lab.environment["FIRN_STORE"] = "home/store"
        lab.run("run", "s.toml")
        assert physics(lab.json("results", "s")) == expected
        assert lab.json("query", "SELECT count(*) AS runs FROM runs") == [{"runs": len(expected)}]
        lab.run("backup", "home/copy.db")
        lab.run("export", "s", "--archive", "home/s.zip")
        assert lab.json("import", "home/s.zip", "--as", "again")["present"] == len(expected)
        names = {path.name for path in (home / "store").rglob("*")}
        assert not names & {"firn.db-shm", "server.owner"} and not any(name.startswith("firn-") for name in names)


def test_its_server_keeps_every_other_process_out_of_the_database(lab):
    with mounted(lab, "home"):
        server = lab.server(store="home/store")
        runs = lab.json("submit", lab.study("s"))["runs"]
        for command in (["results", "s"], ["query", "SELECT * FROM runs"], ["backup", "copy.db"]):
            lab.run(*command, "--store", server.store)
        outsider = ["sqlite3", "-readonly", server.store / "firn.db", "SELECT count(*) FROM runs"]
        assert "locked" in subprocess.run(outsider, capture_output=True, text=True).stderr
        server.process.terminate()
        server.process.wait()
        assert int(subprocess.check_output(outsider)) == runs


@pytest.mark.parametrize("kind", ["bindfs", "bindfs with locks"])
def test_a_second_host_is_told_who_has_it(lab, kind):
    here, there = on_host("login-1"), on_host("node-2")
    with mounted(lab, "here", kind), mounted(lab, "there", kind):
        server = lab.server(store="here/store", **here)
        lab.run("submit", lab.study("s"))
        ask = ("status", "--store", "there/store")
        assert f"process {server.process.pid} on login-1" in lab.run(*ask, status=1, **there).stderr
        server.process.terminate()
        server.process.wait()
        assert lab.json(*ask, **there)[0]["name"] == "s"

        # After a crash, nothing on this file system proves to another host that the owner has gone.
        server.start(**here)
        server.process.kill()
        server.process.wait()
        until(lambda: "there/store/server.owner" in lab.run(*ask, status=1, **there).stderr)
        (lab.directory / "there/store/server.owner").unlink()
        assert lab.json(*ask, **there)[0]["name"] == "s"


def test_a_second_mount_on_the_same_host_is_no_way_round_the_lock(lab):
    with mounted(lab, "here"), mounted(lab, "there"):
        server = lab.server(store="here/store")
        for store in ("there/store", "exported/store"):
            second = lab.run("--store", store, "--listen", "127.0.0.1:0", program="firn-server", status=1)
            assert f"process {server.process.pid} on" in second.stderr


def test_a_networked_temporary_directory_hinders_nothing(lab):
    with mounted(lab, "scratch") as scratch:
        lab.environment["TMPDIR"] = str(scratch)
        assert "lasting place" not in lab.run("check", lab.study("s")).stdout  # its stand-in for a store is no news
        lab.run("run", "s.toml")
        lab.run("plot", "s")
        assert not list(scratch.iterdir())


@pytest.mark.parametrize("error", [errno.ENOLCK, errno.ENOSYS])
def test_it_is_refused_where_locks_fail(lab, error):
    def without_locks():
        rules = seccomp.SyscallFilter(seccomp.ALLOW)
        rules.add_rule(seccomp.ERRNO(error), "flock")
        rules.load()
    for said in (lab.refusal("run", lab.study("s"), preexec_fn=without_locks),
                 lab.refusal("--listen", "127.0.0.1:0", program="firn-server", preexec_fn=without_locks)):
        assert "cannot lock files" in said and "--store" in said
    assert not (lab.directory / "firn-store/firn.db").exists()
