"""Each file that Firn writes is whole or absent, whatever stops it."""
import resource
import signal
from contextlib import suppress
from pathlib import Path

import pytest
from harness import until
from mounts import mounted, needs_fuse

STUDY = 'size = "16 mm"\nalpha = 0.5'


def contents(folder):
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def with_room_for(size):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))}


def is_writing(process, folder):
    with suppress(FileNotFoundError):
        return any(file.readlink().parent == folder and file.stat().st_size
                   for file in Path(f"/proc/{process.pid}/fd").iterdir())


def outputs_survive_a_full_disk(lab, name):
    server = lab.server()
    server.worker()
    lab.run("run", lab.study("s", STUDY, "realizations = 6"))
    tables, archive = ["export", "s", "-o", name], ["export", "s", "--archive", f"{name}/s.zip"]
    lab.run(*tables, "--npy")
    lab.run(*archive)
    folder = lab.directory / name
    before = contents(folder)
    lab.run("run", lab.study("s", STUDY, "realizations = 8"))
    for command, file, room in ((tables + ["--overwrite"], "curves.csv", (folder / "curves.csv").stat().st_size),
                                (archive + ["--overwrite"], "s.zip", (folder / "s.zip").stat().st_size),
                                (["backup", f"{name}/copy.db"], "copy.db", 9999),
                                (["report", "s", "-o", f"{name}/s.html"], "s.html", 9999)):
        said = lab.run(*command, status=1, **with_room_for(room)).stderr
        assert f"{name}/{file}: the disk or your quota is full" in said and contents(folder) == before


def test_a_full_disk_leaves_the_earlier_files_and_is_told_with_the_path(lab):
    outputs_survive_a_full_disk(lab, "out")


@needs_fuse
def test_so_it_does_where_every_file_needs_a_name(lab):
    with mounted(lab, "home"):
        outputs_survive_a_full_disk(lab, "home/out")


@pytest.mark.parametrize("output", [["-o", "out"], ["--archive", "out/s.zip"]])
@pytest.mark.parametrize("victim", ["server", "command"])
def test_a_kill_leaves_the_earlier_files_and_nothing_else(lab, output, victim):
    server = lab.server()
    worker = server.worker()
    lab.run("run", lab.study("s", STUDY, "realizations = 2"))
    (lab.directory / "out").mkdir()
    lab.run("export", "s", *output)
    before = contents(lab.directory / "out")
    worker.terminate()
    lab.run("submit", lab.study("s", STUDY, "realizations = 200000"))
    export = lab.start("firn", "export", "s", *output, "--overwrite")
    until(lambda: is_writing(export, lab.directory / "out"))
    (server.process if victim == "server" else export).kill()
    assert export.wait() == (1 if victim == "server" else -signal.SIGKILL)
    assert contents(lab.directory / "out") == before


def test_python_exports_and_imports_as_the_commands_do(lab, firn):
    with firn.connect(store="own") as own:
        study = own.run({"name": "s", "realizations": 2, "parameters": {"size": "16 mm", "alpha": [0.3, 0.5]}})
        study.export("out", "alpha > 0.4", npy=True, stress=False)
        lab.run("export", "--store", "own", "-o", "same", "--where", "alpha > 0.4", "--npy", "--no-stress", "s")
        assert contents(lab.directory / "out") == contents(lab.directory / "same")
        with pytest.raises(firn.InputError, match="holds files already"):
            study.export("out")
        with pytest.raises(OSError, match="nowhere/s.html"):
            study.report("nowhere/s.html")
        study.archive("s.zip")
        strengths = list(study.results()["peak_stress"])
    server = lab.server("--tls")
    reach = {"server": server.address, "certificate": server.store / "server.crt"}
    with firn.connect(token=server.token("admin"), **reach) as shared:
        assert list(shared.import_archive("s.zip", name="copy").results()["peak_stress"]) == strengths
        with firn.connect(token=shared.create_token("ada"), **reach) as hers:
            hers.study("copy").archive("copy.zip", scalars=True)
            assert "ada" in list(shared.tokens()["name"]) and (lab.directory / "copy.zip").exists()
            with pytest.raises(firn.Denied):
                hers.create_token("eve", "admin")
            shared.revoke_token("ada")
            with pytest.raises(firn.Denied):
                hers.studies()
