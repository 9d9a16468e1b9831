"""A part's strength from that of test bars."""
import math
import shutil

import numpy
import pytest
from harness import ROOT
from pictures import svg_texts

BAR = 'test = "three-point-bending"\nheight = "3 mm"\nthickness = "4 mm"\nspan = "40 mm"\n'
ROD = 'width = "10 mm"\nheight = "100 mm"\nthickness = "5 mm"\n'
ROD_VOLUME = 10e-3 * 100e-3 * 5e-3
PLATE = """size = "48 mm"
[[holes]]
centre = ["width / 2", "height / 2"]
radius = "width / 6"
[[regions]]
where = "y < horizon"
held = "xy"
[[regions]]
where = "y > height - horizon"
moved = "y"
"""


def bent_volume(height, shape):
    """Beam theory for three points."""
    return 4e-3 * height * 40e-3 / (2 * (shape + 1) ** 2)


def strengths(volume, count, shape=10):
    """In MPa, at evenly spread probabilities. A cubic millimetre has the scale 400 MPa."""
    return [400 * (-math.log(1 - (i + 0.5) / count) * 1e-9 / volume) ** (1 / shape) for i in range(count)]


def table(lab, header, rows):
    (lab.directory / "bars.csv").write_text("\n".join([header, *map(str, rows)]) + "\n")
    return "--csv", "bars.csv"


def shapes(lab):
    return "--specimen", lab.study("bar", BAR, ""), "--part", lab.study("rod", ROD, "")


def test_thirty_bars_give_a_rods_load_as_the_closed_forms_do(lab):
    bars = table(lab, "Strength (MPa)", strengths(bent_volume(3e-3, 10), 30))
    answer = lab.json("predict", *bars, *shapes(lab), "--quantile", 1e-4, 0.5)
    fit = {row["name"]: row["value"] for row in lab.json("fit", "weibull", *bars)["models"][0]["parameters"]}
    shape, (rare, median) = answer["shape"], answer["predictions"]
    assert shape == pytest.approx(fit["shape"], rel=1e-4)
    assert answer["shape_interval"][0] < 10 < answer["shape_interval"][1]
    assert rare["specimen_effective_volume"] == pytest.approx(bent_volume(3e-3, shape), rel=0.1)
    assert rare["effective_volume"] == pytest.approx(ROD_VOLUME, rel=0.1)
    expected = fit["scale"] * (1e-4 * bent_volume(3e-3, shape) / ROD_VOLUME) ** (1 / shape)
    assert rare["value"] == pytest.approx(expected, rel=0.01) and rare["method"] == "weibull"
    assert rare["load"] == pytest.approx(rare["value"] * 10e-3 * 5e-3, rel=1e-3)
    assert rare["interval"][0] < strengths(ROD_VOLUME, 5000)[0] * 1e6 < rare["interval"][1] < median["interval"][0]
    assert any("rests on Weibull's form" in warning for warning in answer["warnings"])


def test_loads_run_outs_and_surface_flaws(lab):
    section = 2 * 4 * 3 ** 2 / (3 * 40)  # mm², by beam theory
    loads = [section * strength for strength in strengths(bent_volume(3e-3, 10), 40)]
    limit = loads[24]
    bars = table(lab, "Force (N),Run-out", [f"{min(load, limit)},{'yes' if load > limit else 'no'}" for load in loads])
    answer = lab.json("predict", *bars, "--y", "force", *shapes(lab), "--flaws", "surface", "--quantile", 0.5)
    shape, one, kind = answer["shape"], answer["predictions"][0], answer["specimens"][0]
    assert (kind["n"], kind["censored"]) == (40, 15) and shape == pytest.approx(10, rel=0.05)
    assert kind["scale"] == pytest.approx(400e6 * (1e-9 / bent_volume(3e-3, 10)) ** 0.1, rel=0.01)
    assert one["effective_area"] == pytest.approx(2 * (10e-3 + 5e-3) * 0.1, rel=0.1)
    assert one["specimen_effective_area"] == pytest.approx(40e-3 * (4e-3 + 3e-3 / (shape + 1)) / (shape + 1), rel=0.1)


def test_kinds_of_bar_are_pooled_by_their_files_or_sizes_and_may_contradict_each_other(lab):
    bent, pulled = strengths(bent_volume(3e-3, 10), 20), strengths(ROD_VOLUME, 20)
    files = (*shapes(lab), "--specimen", "rod.toml")
    named = [f"bar,{one}" for one in bent] + [f"rod,{one}" for one in pulled]
    answer = lab.json("predict", *table(lab, "specimen,strength (MPa)", named), *files)
    assert answer["bars_agree"] and answer["shape"] == pytest.approx(10, rel=0.02)
    assert [kind["name"] for kind in answer["specimens"]] == ["bar.toml", "rod.toml"]
    assert "column 'specimen'" in lab.refusal("predict", *table(lab, "strength (MPa)", bent), *files)
    pooled = lab.run("predict", *table(lab, "specimen,strength (MPa)", named), *shapes(lab)).stdout
    assert "different names in the column specimen were taken to be alike" in pooled

    # The measured heights scatter about those of the drawings, and the low bars are far too strong for their size.
    sized = [f"{height + i % 3 / 100},{one * gain}"
             for height, gain in ((3, 1), (1.5, 1.6)) for i, one in enumerate(bent)]
    answer = lab.json("predict", *table(lab, "height (mm),peak stress (MPa)", sized), *shapes(lab))
    assert [(kind["name"], kind["n"]) for kind in answer["specimens"]] == [
        ("bar.toml", 20), ("bar.toml, height = 1.5 mm", 20)]
    assert not answer["bars_agree"] and "contradict one Weibull shape" in answer["warnings"][0]


def test_simulated_beams_predict_400_simulated_plates_with_a_hole(lab):
    material = 'alpha = 0.2\nthickness = "10 mm"\nloading = "quasi-static"\nm = 3\n'
    beams = 'test = "four-point-bending"\nheight = "24 mm"\nspan = "120 mm"\nload_span = "60 mm"\n'
    plates = lab.study("plates", material + PLATE, "realizations = 400")
    lab.run("run", plates)
    asks = f'[[predict]]\npart = "{plates}"\nquantiles = [0.05, 0.5]'
    said = lab.run("run", lab.study("beams", material + beams + asks, "realizations = 100")).stdout
    predicted = lab.json("predict", "beams", "--part", plates, "--quantile", 0.05, 0.5)["predictions"]
    broken = [run["peak_stress"] for run in lab.json("results", "plates", "--columns", "peak_stress")]
    # As far as docs/parts.md says that it holds.
    assert [one["value"] for one in predicted] == pytest.approx(numpy.quantile(broken, [0.05, 0.5]), rel=0.25)
    assert f"{predicted[0]['load']:.3g}" in said
    (lab.directory / plates).unlink()
    report = open(lab.json("report", "beams")["file"]).read()
    assert "Where the part is likely to break" in report and "--part plates.toml" in report


def test_the_alumina_strap_is_likely_to_break_beside_its_hole(lab):
    shutil.copytree(ROOT / "examples/alumina", lab.directory / "alumina")
    words = ("--csv", "alumina/bars.csv", "--specimen", ROOT / "examples/alumina.toml", "--part", "alumina/part.toml")
    lab.run("plot", "prediction", *words, "-o", "strap.svg", "--data")
    assert "Risk, over that of the worst place" in svg_texts((lab.directory / "strap.svg").read_text())
    cells = numpy.genfromtxt(lab.directory / "strap.csv", delimiter=",", names=True)
    risky = cells[cells["risk"] > 0.5]
    assert set(numpy.round(risky["y"] * 1e3)) == {6, 14} and abs(risky["x"] - 0.03).max() < 0.002


@pytest.mark.parametrize("words, mend", [
    (["--part", "rod.toml"], "give --specimen"), (["--specimen", "bar.toml"], "as --part"),
    (["--specimen", "bar.toml", "--part", "none.toml"], "none.toml"),
    (["--specimen", "bar.toml", "--part", "notched.toml"], "notched.toml: the stress at a sharp notch"),
    (["--specimen", "bar.toml", "--part", "typo.toml"], "did you mean 'height'"),
    (["--specimen", "bar.toml", "--part", "thin.toml"], "thin.toml needs a thickness"),
    (["--specimen", "bar.toml", "--part", "mapped.toml"], "uniform material"),
    (["--specimen", "bar.toml", "--part", "rod.toml", "--at", "size = 1 m"], "leave out --at"),
    (["--specimen", "bar.toml", "--part", "rod.toml", "--tail", "lognormal"], "leave out --tail"),
    (["--specimen", "bar.toml", "--part", "rod.toml", "--where", "peak_stress < 300 MPa"], "needs 8 bars")])
def test_a_bad_question_names_its_mend(lab, words, mend):
    shapes(lab)
    for name, text in (("notched", ROD + 'notch_half_length = "1 mm"'), ("typo", 'heigth = "3 mm"'),
                       ("thin", 'size = "50 mm"'), ("mapped", ROD + 'modulus_map = "map.csv"')):
        lab.study(name, text, "")
    assert mend in lab.refusal("predict", *table(lab, "Strength (MPa)", strengths(1e-9, 30)), *words)
