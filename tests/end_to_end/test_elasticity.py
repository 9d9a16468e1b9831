"""Poisson's ratio, toughness, stress and elastic loading, in everything that a user touches."""
from pathlib import Path

import numpy
import pytest
from harness import ROOT
from pictures import column, read_vti, rows_of, svg_texts

BAR = 'width = "80 mm"\nheight = "60 mm"\npoissons_ratio = 0.2\n'
ELASTIC = BAR + 'loading = "elastic"\n'


@pytest.mark.parametrize("parameters, message", [
    ("poissons_ratio = 0.49", "from 0 to 0.45"),
    ("poissons_ratio = -0.1", "from 0 to 0.45"),
    ('fracture_toughness = "4 MPa"', "is a stress"),
    ('fracture_toughness = "1 kPa√m"\nfracture_energy = "1 J/m2"', "fracture_toughness"),
])
def test_what_cannot_be_is_refused(lab, parameters, message):
    assert message in lab.refusal("check", lab.study("bad", parameters))


def test_an_elastic_run_is_never_a_strength(lab):
    lab.run("run", lab.study("both", BAR + 'alpha = 0.3\nloading = ["elastic", "quasi-static"]', "realizations = 6"))
    for run in lab.json("results", "both", "--where", "loading == elastic"):
        assert (run["outcome"], run["peak_stress"]) == ("elastic", None) and run["method"].startswith("elastic")
        assert run["first_damage_stress"] > 0 and run["stress_concentration"] > 1
    fit = lab.json("fit", "weibull", "both")
    assert (fit["n"], fit["censored"], fit["left_out"]["elastic"]) == (6, 0, 6)
    assert "elastic" in lab.refusal("fit", "weibull", "both", "--where", "loading == elastic")
    assert "until" in lab.refusal("check", lab.study("aim", ELASTIC + "alpha = 0.3", 'until = "2 %"'))


def test_one_stress_comes_out_of_every_door(lab, firn):
    lab.run("run", lab.study("bar", ELASTIC + "alpha = 0.3", ""))
    [run] = lab.json("results", "bar")
    lab.run("field", "--run", 1, "--property", "stress_yy", "-o", "yy.npy")
    stress = numpy.load(lab.directory / "yy.npy")
    # Every section carries the load.
    assert stress[10:50].mean() == pytest.approx(run["first_damage_stress"], rel=0.02)

    lab.run("export", "bar", "--npy", "--vtk")
    assert (numpy.load(lab.directory / "bar-export/maps/run-1-stress_yy.npy") == stress).all()
    _, exported = read_vti(lab.directory / "bar-export/maps/run-1.vti")
    assert {"principal_stress", "stress_xy", "strain_zz"} <= set(exported) and "stress_xz" not in exported

    assert "modulus is the stored one" in lab.run("replay", 1).stdout
    last = rows_of(lab.directory / "run-1-replay/frames.csv")[-1]["file"]
    replayed = read_vti(lab.directory / "run-1-replay" / last)[1]["stress_yy"]
    # A frame's displacements have been rounded to single precision.
    assert replayed == pytest.approx(stress.ravel(), abs=1e-5 * stress.max())

    lab.run("plot", "stress", "bar", "--component", "stress_yy", "-o", "yy.svg", "--data")
    assert any("kPa" in text for text in svg_texts((lab.directory / "yy.svg").read_bytes()))
    assert column(rows_of(lab.directory / "yy.csv"), "stress_yy") == pytest.approx(stress.ravel(), rel=1e-5)

    with firn.connect() as store:
        assert (store.study("bar").field(1, "stress_yy") == stress).all()
    assert "zero in 2D" in lab.refusal("field", "--run", 1, "--property", "stress_xz", "-o", "xz.npy")


def test_a_replay_shows_a_crack_unload_its_sample(lab):
    lab.run("run", lab.study("bar", BAR + 'loading = "quasi-static"\nnotch_half_length = "6 mm"', ""))
    lab.run("replay", 1, "--frames", 6)
    folder = lab.directory / "run-1-replay"
    frames = rows_of(folder / "frames.csv")
    carried = [read_vti(folder / frame["file"])[1]["stress_yy"].reshape(60, 80)[6].mean() for frame in frames]
    assert carried == pytest.approx(column(frames, "stress"), abs=0.1 * max(carried))


def test_the_alumina_example_runs_to_its_report(lab):
    example = (ROOT / "examples/alumina.toml").read_text()
    shorter = example.replace("realizations = 12", "realizations = 5")
    (lab.directory / "alumina.toml").write_text(shorter.replace("[parameters]", "[parameters]\nm = 2"))
    lab.run("run", "alumina.toml")
    assert [run["outcome"] for run in lab.json("results", "alumina")] == ["broken"] * 5
    assert "firn plot stress alumina" in Path(lab.json("report", "alumina")["file"]).read_text()
    lab.run("plot", "weibull", "alumina", "-o", "w.svg")
    assert "Peak stress (MPa)" in svg_texts((lab.directory / "w.svg").read_bytes())
