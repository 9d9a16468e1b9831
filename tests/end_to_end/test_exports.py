"""firn export and firn replay, read back with NumPy and VTK."""
import sqlite3
import xml.etree.ElementTree as ElementTree

import numpy
import pytest
from pictures import AWKWARD, column, read_vti, rows_of

OBLONG = 'width = "30 mm"\nheight = "20 mm"\nalpha = 0.5\nnotch_half_length = "4 mm"\n'


def test_tables_and_maps_agree_with_the_results(lab):
    lab.run("run", lab.study(AWKWARD, OBLONG), "--threads", 1)
    lab.run("export", AWKWARD, "--npy", "--vtk")
    [folder] = lab.directory.glob("*-export")
    assert (folder / "results.csv").read_text() == lab.run("results", AWKWARD, "--format", "csv").stdout
    assert rows_of(folder / "summary.csv")[0]["study"] == "'" + AWKWARD
    curves = numpy.loadtxt(folder / "curves.csv", delimiter=",", skiprows=1)
    for run in lab.json("results", AWKWARD):
        number = run["run"]
        assert curves[curves[:, 0] == number, 2].max() == run["peak_stress"]
        image, arrays = read_vti(folder / f"maps/run-{number}.vti")
        assert image.GetDimensions() == (30, 20, 1) and image.GetSpacing()[0] == pytest.approx(0.001)
        assert {name for name in arrays if "stress" not in name and "strain" not in name} == {
            "initial_damage", "final_damage", "peak_damage", "modulus_factor"}
        for name, values in arrays.items():
            assert (numpy.load(folder / f"maps/run-{number}-{name}.npy") == values.reshape(20, 30)).all()
        assert arrays["final_damage"].mean() == pytest.approx(run["mean_damage"], rel=1e-5)
        assert arrays["peak_damage"].max() == pytest.approx(run["max_damage_at_peak"], rel=1e-5)

    assert "--overwrite" in lab.refusal("export", AWKWARD)
    lab.run("export", AWKWARD, "--overwrite", "--where", "realization == 2")
    assert {row["run"] for row in rows_of(folder / "curves.csv")} == {"2"}
    assert "no study" in lab.refusal("export", "absent") and not (lab.directory / "absent-export").exists()


@pytest.mark.parametrize("loading", ["dynamic", "quasi-static"])
def test_a_replay_ends_in_the_stored_crack(lab, loading):
    lab.run("run", lab.study("one", OBLONG + f'loading = "{loading}"', ""), "--threads", 1)
    assert "stored one exactly" in lab.run("replay", 1, "--frames", 10, "--threads", 1).stdout
    folder = lab.directory / "run-1-replay"
    series = list(ElementTree.parse(folder / "replay.pvd").iter("DataSet"))
    frames = rows_of(folder / "frames.csv")
    assert [entry.get("file") for entry in series] == [frame["file"] for frame in frames]
    assert 3 <= len(frames) <= 10 and (numpy.diff(column(frames, "time")) > 0).all()

    lab.run("export", "one", "--npy")
    _, last = read_vti(folder / frames[-1]["file"])
    stored = numpy.load(lab.directory / "one-export/maps/run-1-final_damage.npy")
    assert (last["damage"] == stored.ravel()).all()
    lift = last["displacement"].reshape(20, 30, 3)[:, :, 1]
    assert lift[-1].min() > 0 and abs(lift[0]).max() == 0  # the top grip pulls, and the bottom one holds


def test_a_run_that_fell_back_replays_with_conservative_steps(lab):
    lab.run("run", lab.study("one", OBLONG + 'stepping = "conservative"', ""), "--store", "store")
    database = sqlite3.connect(lab.directory / "store/firn.db")
    with database:
        database.execute("UPDATE spec SET settings = json_set(settings, '$.stepping', 'fast')")
        database.execute("UPDATE computation SET results = json_set(results, '$.fell_back', json('true'))")
    database.close()
    assert "stored one exactly" in lab.run("replay", 1, "--frames", 2, "--store", "store").stdout


def test_a_replay_that_misses_the_stored_peak_fails(lab):
    server = lab.server()
    lab.run("submit", lab.study("one", OBLONG, ""))
    assert "is queued" in lab.refusal("replay", 1)
    server.worker()
    lab.run("wait", "one")
    database = sqlite3.connect(server.store / "firn.db")
    with database:
        database.execute("UPDATE computation SET peak_stress = peak_stress * 1.01")
    database.close()
    assert "do not show that run" in lab.run("replay", 1, "--frames", 2, status=1).stderr
