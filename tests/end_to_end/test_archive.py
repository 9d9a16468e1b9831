"""A study's archive, from one store into another."""
import json
import subprocess
import zipfile

import numpy
import pytest
from harness import QUICK, Lab
from pictures import column, rows_of

FACTORS = numpy.array([[1, 2, 1], [0.5, 1, 1.5]], dtype="<f4")


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A lab with the study 'layers', which has a map and six runs, and its archive layers.zip."""
    lab = Lab(tmp_path_factory.mktemp("source").resolve())
    numpy.save(lab.directory / "map.npy", FACTORS)
    lab.run("run", lab.study("layers", QUICK + 'modulus_map = "map.npy"'), "--threads", 1)
    lab.run("export", "layers", "--archive", "layers.zip")
    lab.archive = lab.directory / "layers.zip"
    yield lab
    lab.close()


def repacked(lab, source, change):
    """A copy of the archive, in the reverse order, after change(entries)."""
    with zipfile.ZipFile(source.archive) as archive:
        entries = {name: archive.read(name) for name in reversed(archive.namelist())}
    change(entries)
    with zipfile.ZipFile(lab.directory / "changed.zip", "w") as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return lab.directory / "changed.zip"


def edit(name, *path, to):
    def change(entries):
        whole = part = json.loads(entries[name])
        for key in path[:-1]:
            part = part[key]
        part[path[-1]] = to
        entries[name] = json.dumps(whole)
    return change


def test_an_imported_study_is_the_same_and_is_reused(lab, source):
    assert lab.json("import", source.archive)["added"] == 6
    ours, theirs = lab.json("results", "layers"), source.json("results", "layers")
    assert ours == [run | {"worker": run["worker"] + " (imported)"} for run in theirs]
    for place in (lab, source):
        place.run("export", "layers", "--npy")
    files = [*source.directory.glob("layers-export/maps/*"), source.directory / "layers-export/curves.csv"]
    assert len(files) == 6 * 13 + 1
    for file in files:
        assert file.read_bytes() == (lab.directory / file.relative_to(source.directory)).read_bytes()
    assert lab.json("replay", 2, "--frames", 2)["reproduced"]

    lab.run("run", source.directory / "layers.toml")
    assert lab.json("results", "layers") == ours
    again = lab.json("import", repacked(lab, source, lambda entries: None))
    assert (again["added"], again["present"]) == (0, 6)


def test_an_archive_is_readable_without_firn_and_has_no_tokens(source):
    with zipfile.ZipFile(source.archive) as archive:
        manifest = json.loads(archive.read("manifest.json"))
        assert (manifest["format"], manifest["version"], manifest["runs"]) == ("firn-archive", 3, 6)
        floats = subprocess.check_output(["zstd", "-d"], input=archive.read(manifest["maps"][0]["entry"]))
        assert (numpy.frombuffer(floats, "<f4").reshape(manifest["maps"][0]["shape"]) == FACTORS).all()
        assert len(column(rows_of(archive.extract("results.csv", source.directory)), "peak_stress")) == 6
        everything = b"".join(map(archive.read, archive.namelist()))
    tokens = [file.read_bytes().strip() for file in source.directory.glob("firn-store/*.token")]
    assert tokens and not any(token in everything for token in tokens)


@pytest.mark.parametrize("change, message", [
    (edit("manifest.json", "version", to=4), "newer Firn"),
    (lambda entries: entries.pop("manifest.json"), "no Firn manifest"),
    (lambda entries: entries.pop("maps/1.f32.zst"), "maps/1.f32.zst is missing"),
    (lambda entries: entries.pop("runs/1/run.json"), "5 whole runs"),
    (lambda entries: entries.update({"runs/1/run.json": "{"}), "not as its format says"),
    (lambda entries: entries.update({"runs/1/peak_damage.f32.zst": entries["maps/1.f32.zst"]}), "lattice"),
    (edit("runs/1/run.json", "spec", "seed", to="12345"), "not one that its study asks for"),
    (edit("runs/1/run.json", "spec", "solver_version", to=9999), "upgrade Firn"),
    (edit("runs/1/run.json", "result", "summary", "peak_stress", to={"number": "NaN"}), "peak_stress"),
])
def test_a_bad_archive_leaves_nothing(lab, source, change, message):
    lab.server()
    assert message in lab.refusal("import", repacked(lab, source, change))
    assert lab.json("status") == []


def test_damaged_bytes_are_noticed(lab, source):
    whole = repacked(lab, source, lambda entries: None).read_bytes()
    for content in (whole[:-200], whole.replace(b'"broken"', b'"brokem"', 1), b"", b"name = 1"):
        (lab.directory / "bad.zip").write_bytes(content)
        assert "damaged, cut short or no ZIP file" in lab.refusal("import", "bad.zip")


def test_a_different_stored_result_is_never_replaced(lab, source):
    lab.run("import", source.archive)
    before = lab.json("results", "layers")
    weaker = edit("runs/1/run.json", "result", "summary", "peak_stress", to={"number": 1})
    other = repacked(lab, source, weaker)
    assert "--keep-stored" in lab.refusal("import", other, "--as", "second")
    assert len(lab.json("status")) == 1
    assert lab.json("import", other, "--as", "second", "--keep-stored")["kept"] == 1
    assert lab.json("results", "layers") == before


def test_only_admins_import_and_never_over_another_study(lab, source):
    server = lab.server()
    lab.environment["FIRN_TOKEN"] = lab.json("token", "create", "ada")["token"]
    assert "admin" in lab.refusal("import", source.archive)
    lab.run("submit", source.directory / "layers.toml")
    lab.environment["FIRN_TOKEN"] = server.token("admin")
    assert "belongs to ada" in lab.refusal("import", source.archive)
    lab.run("submit", lab.study("mine"))
    assert "a different study" in lab.refusal("import", source.archive, "--as", "mine")
    lab.run("import", source.archive, "--as", "deposit")
    assert server.status("layers")["state"] == "done"  # with no worker at all


def test_unfinished_runs_wait_for_a_retry(lab):
    lab.server()
    lab.run("submit", lab.study("later"))
    assert "6 runs without a result" in lab.run("export", "later", "--archive", "later.zip").stdout
    server = lab.server(store="other")
    assert lab.json("import", "later.zip")["unfinished"] == 6
    assert server.status("later")["state"] == "cancelled"
    lab.run("retry", "later")
    assert server.status("later")["queued"] == 6


def test_a_map_larger_than_one_message_travels_whole(lab):
    numpy.save(lab.directory / "scan.npy", 1 + numpy.random.default_rng(1).random((1200, 1000), "f4"))
    study = lab.study("scan", 'size = "20 mm"\nmodulus_map = "scan.npy"', "")
    lab.run("run", study, "--threads", 1)
    lab.run("export", "scan", "--archive", "scan.zip")
    lab.run("--store", "other", "import", "scan.zip")
    assert lab.json("--store", "other", "replay", 1, "--frames", 2)["reproduced"]
