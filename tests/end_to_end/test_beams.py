"""Beams, from the study file to figures, the report and exports."""
import re

import numpy
import pytest
from harness import BEAMS, ROOT, Lab
from pictures import column, read_vti, rows_of, svg_texts


@pytest.fixture(scope="module")
def beams(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("beams").resolve())
    lab.summary = lab.run("run", lab.study("beams", BEAMS)).stdout
    yield lab
    lab.close()


def test_loads_reach_tables_sql_and_conditions(beams):
    assert "peak_load_mean (N)" in beams.summary and "stiffness_mean (N/mm)" in beams.summary
    runs = beams.json("results", "beams")
    for run in runs:
        assert (run["test"], run["outcome"], run["grips"]) == ("three-point-bending", "broken", None)
        assert run["peak_stress"] == pytest.approx(3 * run["peak_load"] * run["span"] / (2 * 0.01 * run["height"] ** 2))
    loads = sorted(run["peak_load"] for run in runs)
    stored = beams.json("query", "SELECT peak_load FROM runs WHERE test = 'three-point-bending' ORDER BY 1")
    assert [row["peak_load"] for row in stored] == pytest.approx(loads, rel=1e-14)
    peaks = beams.json("query", "SELECT max(load) AS top, max(opening) AS wide FROM curves GROUP BY run ORDER BY 1")
    assert [row["top"] for row in peaks] == pytest.approx(loads, rel=1e-14) and all(row["wide"] > 0 for row in peaks)
    assert len(beams.json("results", "beams", "--where", f"peak_load > {(loads[0] + loads[1]) / 2} N")) == 3


def test_a_curve_agrees_with_its_results(beams):
    beams.run("export", "beams", "--vtk")
    rows = rows_of(beams.directory / "beams-export/curves.csv")
    for run in beams.json("results", "beams"):
        own = [row for row in rows if row["run"] == str(run["run"])]
        load, deflection, opening = (column(own, name) for name in ("load", "displacement", "opening"))
        peak = load.argmax()
        assert (load[peak], opening[peak]) == (run["peak_load"], run["opening_at_peak"])
        half = numpy.argmax(load > load[peak] / 2)
        assert load[half] / deflection[half] == pytest.approx(run["stiffness"], rel=0.005)
        assert load[half] / opening[half] == pytest.approx(run["opening_stiffness"], rel=0.005)
        image, _ = read_vti(beams.directory / f"beams-export/maps/run-{run['run']}.vti")
        assert image.GetDimensions() == (run["columns"], run["rows"], 1)


def test_figures_show_load_deflection_opening_and_supports(beams):
    def drawn(*arguments):
        caption = beams.json("plot", *arguments, "beams", "-o", "figure.svg")["caption"]
        return caption, (beams.directory / "figure.svg").read_text()

    caption, svg = drawn("curves")
    assert caption.startswith("Load against deflection") and {"Load (N)", "Deflection (mm)"} <= set(svg_texts(svg))
    assert "Opening (mm)" in svg_texts(drawn("curves", "--x", "opening")[1])
    assert "choose from strain" in beams.refusal("plot", "curves", "beams", "--x", "sag")
    caption, svg = drawn("damage")
    assert "Triangles are the supports" in caption and "The blue line is the notch" in caption
    assert len(re.findall(r"<polygon fill = '(?:black|rgb\( *0, *0, *0\))'", svg)) == 4 * 3
    assert "over 2 symmetric images" in drawn("process-zone")[0]


def test_similar_beams_share_a_panel(lab):
    lab.run("run", lab.study("similar", BEAMS.replace('"height / 4"', '["0 mm", "height / 4"]'), "realizations = 1"))
    lab.run("plot", "result", "similar", "--x", "height", "--by", "notch_ratio", "-o", "figure.svg")
    texts = svg_texts((lab.directory / "figure.svg").read_text())
    assert "a/D = 0.25" in texts and "a = 6 mm" not in texts


def test_an_archive_and_a_replay_keep_every_result(beams):
    beams.run("export", "beams", "--archive", "beams.zip")
    beams.run("import", "beams.zip", "--store", "other")
    same = """SELECT peak_load, opening_stiffness, total(load), total(opening)
              FROM runs JOIN curves USING (run) GROUP BY 1"""
    assert beams.json("query", same, "--store", "other") == beams.json("query", same)
    assert "stored one exactly" in beams.run("replay", 1, "--frames", 4).stdout
    assert column(rows_of(beams.directory / "run-1-replay/frames.csv"), "opening")[-1] > 0


def test_tension_and_bending_share_a_study(lab):
    lab.run("run", lab.study("both", 'test = ["tension", "four-point-bending"]\nsize = "20 mm"\nthickness = "5 mm"\n'
                                     'loading = "quasi-static"', ""))
    pulled, bent = lab.json("results", "both")
    assert pulled["peak_load"] == pytest.approx(pulled["peak_stress"] * 0.02 * 0.005)
    assert pulled["stiffness"] == pytest.approx(pulled["modulus"] * 0.02 * 0.005 / 0.012)
    assert (pulled["span"], bent["span"], bent["opening_stiffness"]) == (None, 0.08, None)
    assert lab.json("plot", "curves", "both")["caption"].startswith("Stress against strain")
    assert "needs a notched beam" in lab.refusal("plot", "curves", "both", "--x", "opening")


def test_a_laboratorys_columns_read_as_before_firn_knew_their_names(lab):
    rows = "".join(f"{'AB'[i % 2]},{100 + 20 * (i % 2)},{9 + i % 5}\n" for i in range(12))
    (lab.directory / "lab.csv").write_text("test,span,peak_stress (kPa)\n" + rows)
    pooled = lab.run("fit", "weibull", "--csv", "lab.csv", "--where", "span < 200", "--bootstrap", 0).stdout
    assert "12 rows used" in pooled and "~ test" not in pooled and "~ span" not in pooled
    assert "span varies in this file, and its values are pooled" in pooled


def test_the_example_runs_to_a_report(lab):
    (lab.directory / "beams.toml").write_text(
        (ROOT / "examples/beams.toml").read_text().replace("realizations = 10", "realizations = 3"))
    assert "warning" not in lab.run("check", "beams.toml").stdout
    assert "linear fracture" in lab.run("run", "beams.toml").stdout
    small, middle, large = (point["peak_stress_mean"] for point in lab.json("results", "beams", "--summary"))
    assert small > middle > large
    lab.run("report", "beams", "--output", "report.html")
    report = (lab.directory / "report.html").read_text()
    for text in ["9 of 9 runs finished, and 9 broke", "Load against deflection", "Load against opening",
                 "Peak load (N)", "Triangles are the supports", "firn plot curves beams --x opening --y load"]:
        assert text in report
    assert " figure: " not in report
