"""Phases and interfaces, in everything that a user touches."""
import json

import numpy
import pytest
import tifffile
from PIL import Image
from pictures import read_vti, svg_texts

BAR = 'size = "40 mm"\nloading = "quasi-static"\ntensile_strength = "20 kPa"\nhorizon = "3 mm"\nm = 3\n'
AGGREGATES = BAR + 'microstructure = "aggregates"\ngrain_size = "10 mm"\n'
STONE = '[[phases]]\nname = "stone"\nlabel = 2\nyoungs_modulus = "9 MPa"\ntensile_strength = "60 kPa"\n'
WEAK = '[[interfaces]]\nbetween = ["stone", "mortar"]\n'
LAYER = '[[phases]]\nname = "layer"\nwhere = "abs(y - 20 mm) < 1 mm"\n'
MAPPED = BAR + 'phase_map = "labels.npy"\n'
PASTE = '[[phases]]\nname = "paste"\nlabel = 1\n'


def labels():
    pixels = numpy.ones((40, 40), "u1")
    pixels[8:16, 5:20] = 2
    pixels[25:29, 25:29] = 0
    return pixels


@pytest.mark.parametrize("parameters, message", [
    (MAPPED + PASTE, "the label 2, which no phase has"),
    (MAPPED, "the labels 1 and 2"),
    (MAPPED + PASTE + STONE + WEAK, "names 'mortar', and there is no such phase; the phases are 'paste', 'stone'"),
    (MAPPED + PASTE + STONE.replace("label = 2", "label = 1"), "would fill the same cells"),
    (MAPPED + PASTE + STONE.replace("label = 2", ""), "needs its label"),
    (MAPPED + 'microstructure = "grains"\ngrain_size = "9 mm"', "give only one"),
    (BAR + STONE, "needs a phase_map or a microstructure"),
    (BAR + 'microstructure = "grains"', "needs a grain_size"),
    (AGGREGATES + "aggregate_fraction = 0.6", "from 0 to 0.45"),
    (AGGREGATES + 'dimensions = 3\nsmallest_grain_size = "10 mm"', "jam before they fill 40 %"),
    (AGGREGATES.replace("10 mm", "1 mm"), "cannot show grains"),
    (AGGREGATES + STONE.replace("label = 2", ""), "1 for the mortar, or 2 for the aggregates"),
    (AGGREGATES + STONE + WEAK + 'youngs_modulus = "1 MPa"', "has no thickness"),
    (AGGREGATES + 'bond_rule = "ends"\n' + STONE + WEAK, 'only bond_rule = "series"'),
    (BAR + LAYER + 'horizon = "1 mm"', "cannot differ"),
    (BAR + LAYER + 'young_modulus = "1 MPa"', "did you mean 'youngs_modulus'"),
    (BAR + LAYER + 'youngs_modulus = "1 mm"', "youngs_modulus"),
    (BAR + LAYER + 'youngs_modulus = ["1 MPa", 2]', "youngs_modulus"),
    (BAR + LAYER + 'youngs_modulus = "-1 * youngs_modulus"', "in phase 'layer', youngs_modulus is"),
    (BAR + LAYER + 'tensile_strength = "2 kPa"\nfracture_energy = "1 J/m2"', "the strength decides the energy"),
    (BAR + LAYER + 'softening = "linear"', "along one curve"),
    (BAR + LAYER + LAYER, "'layer' is taken"),
])
def test_what_cannot_be_is_refused_with_its_cause(lab, parameters, message):
    numpy.save(lab.directory / "labels.npy", labels())
    assert message in lab.refusal("check", lab.study("bad", parameters))


def test_labels_are_the_same_in_any_file(lab):
    numpy.save(lab.directory / "labels.npy", labels())
    numpy.savetxt(lab.directory / "labels.csv", labels(), "%d", ",")
    tifffile.imwrite(lab.directory / "labels.tif", labels()[::-1].astype("u2"))
    Image.fromarray(labels()[::-1]).save(lab.directory / "labels.png")
    files = json.dumps([f"labels.{kind}" for kind in ("npy", "csv", "tif", "png")])
    said = lab.run("run", lab.study("files", BAR + f"phase_map = {files}\n" + PASTE + STONE, "")).stderr
    assert "91.5 % paste, 7.5 % stone, 1 % pores" in said
    assert len({run["run"] for run in lab.json("results", "files")}) == 1
    lab.run("field", "--run", 1, "--property", "phase", "-o", "back.npy")
    assert (numpy.load(lab.directory / "back.npy") == labels()).all()


def test_a_phase_that_fills_nothing_is_named(lab):
    said = lab.run("check", lab.study("none", BAR + LAYER.replace("20 mm", "20 m"), ""))
    assert "phase 'layer' fills no part" in said.stdout + said.stderr


def test_what_has_no_effect_is_named(lab):
    said = lab.run("check", lab.study("idle", AGGREGATES + STONE + 'correlation_length = "5 mm"\n' + WEAK))
    for words in ("no effect without disorder", "is no weaker than phase 'mortar'"):
        assert words in said.stdout + said.stderr


def test_a_thin_layer_in_a_map_points_to_the_series_rule(lab):
    layer = numpy.ones((40, 1))
    layer[20] = 0.05
    numpy.save(lab.directory / "layer.npy", layer)
    lab.run("run", lab.study("thin", BAR + 'modulus_map = "layer.npy"\nbond_rule = ["ends", "series"]', ""))
    ends, series = lab.json("results", "thin")
    assert 'bond_rule = "series"' in ends["warnings"] and series["warnings"] is None


def test_a_list_in_a_phase_is_an_axis_in_its_own_unit(lab):
    swept = 'tensile_strength = { from = "2 kPa", to = "4000 Pa", count = 2 }\nyoungs_modulus = ["1 MPa", "3 MPa"]'
    assert "tensile_strength = swept_1 * 1 kPa" in lab.run("run", lab.study("swept", BAR + LAYER + swept, "")).stderr
    runs = lab.json("results", "swept")
    assert [(run["swept_1"], run["swept_2"]) for run in runs] == [(2, 1), (2, 3), (4, 1), (4, 3)]
    for run in runs:
        assert run["peak_stress"] == pytest.approx(1e3 * run["swept_1"], rel=0.12)
    assert runs[0]["modulus"] < runs[1]["modulus"]


def test_each_realization_has_its_microstructure_wherever_it_is_shown(lab, firn):
    name = 'stone "1" <b>'
    tables = (STONE + WEAK + 'tensile_strength = ["8 kPa", "16 kPa"]').replace('"stone"', json.dumps(name))
    lab.run("run", lab.study("mix", AGGREGATES + tables))
    runs = lab.json("results", "mix")
    for run in runs:
        shares = json.loads(run["crack_shares"])
        assert sum(shares.values()) == pytest.approx(1, abs=1e-3)
        assert shares[f"{name}/mortar"] == pytest.approx(run["crack_in_interfaces"], abs=1e-3)
        assert json.loads(run["phase_shares"])[name] == pytest.approx(0.4, abs=0.02)
    weak, strong = lab.json("results", "mix", "--summary")
    assert weak["crack_in_interfaces_mean"] > strong["crack_in_interfaces_mean"]

    with firn.connect() as store:
        phases = {(run["swept_1"], run["realization"]): store.study("mix").field(run["run"], "phase") for run in runs}
    assert (phases[8, 1] == phases[16, 1]).all() and (phases[8, 1] != phases[8, 2]).any()
    lab.run("export", "mix", "-o", "out", "--vtk", "--npy")
    first = runs[0]["run"]
    assert (numpy.load(lab.directory / f"out/maps/run-{first}-phase.npy") == phases[8, 1]).all()
    assert {"phase", "grain"} <= set(read_vti(lab.directory / f"out/maps/run-{first}.vti")[1])

    assert "over the phases" in lab.run("plot", "damage", "mix", "-o", "crack.svg").stdout
    assert {name, "mortar"} <= set(svg_texts((lab.directory / "crack.svg").read_text()))
    lab.run("report", "mix", "-o", "report.html")
    report = (lab.directory / "report.html").read_text()
    assert "over the phases" in report and "<b>/mortar" not in report
    lab.run("replay", first, "-o", "frames")
    assert "phase" in read_vti(lab.directory / "frames/frame-0000.vti")[1]


def test_python_writes_phases(lab, firn):
    study = {"name": "dict", "parameters": {"size": "40 mm", "loading": "elastic", "phase_map": labels()},
             "phases": [{"name": "paste", "label": 1}, {"name": "stone", "label": 2, "poissons_ratio": [0.2, 0.3]}]}
    with firn.connect() as store:
        assert list(store.run(study, progress=False).results()["swept_1"]) == [0.2, 0.3]


def test_a_sample_without_phases_says_so(lab):
    assert "has no phases" in lab.refusal("field", lab.study("plain", BAR), "--property", "phase", "-o", "none.npy")
