"""Softening bonds, from the study file to figures, exports and the comparison with real beams."""
import csv
import re
import subprocess

import numpy
import pytest
from harness import BIN, ROOT, SOFTENING, Lab
from pictures import column, read_vti, rows_of, svg_texts

CONCRETE = ROOT / "examples/concrete"


@pytest.fixture(scope="module")
def soft(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("soft").resolve())
    lab.said = lab.run("run", lab.study("soft", SOFTENING, "realizations = 2")).stderr
    yield lab
    lab.close()


def test_the_material_and_its_results_reach_check_and_sql(soft):
    assert re.search(r"softening bonds: tensile_strength = 3.9 MPa, onset_stretch = 7.\d+e-05, .* = 348.3 mm",
                     soft.said)
    assert "implied strength" not in soft.said
    rows = soft.json("query", "SELECT softening, crack_closure, softened_bonds_at_peak, softened_bonds FROM runs")
    assert len(rows) == 2
    for row in rows:
        assert (row["softening"], row["crack_closure"]) == ("bilinear", 1)
        assert 0 < row["softened_bonds_at_peak"] < row["softened_bonds"]


def test_figures_and_the_report_show_the_strength(soft):
    caption = soft.json("plot", "damage", "soft", "-o", "d.svg", "--data")["caption"]
    assert "their strength that a node's bonds have lost" in caption and "over the strength in grey" in caption
    assert "Strength over its mean" in svg_texts((soft.directory / "d.svg").read_text())
    assert column(rows_of(soft.directory / "d.csv"), "tensile_strength_factor").std() > 0.05
    soft.run("plot", "damage", "soft", "-o", "d.svg", "--data")
    soft.run("report", "soft", "--output", "report.html")
    report = (soft.directory / "report.html").read_text()
    assert "over the strength in grey" in report and "onset_stretch" in report


def test_exports_fields_and_a_replay_agree_with_the_run(soft):
    run = soft.json("results", "soft")[0]
    soft.run("export", "soft", "--vtk")
    _, arrays = read_vti(soft.directory / f"soft-export/maps/run-{run['run']}.vti")
    assert arrays["peak_damage"].max() == pytest.approx(run["max_damage_at_peak"])
    soft.run("field", "--run", run["run"], "--property", "tensile_strength", "-o", "strength.npy")
    assert (numpy.load(soft.directory / "strength.npy").ravel() == arrays["tensile_strength_factor"].ravel()).all()
    assert "stored one exactly" in soft.run("replay", run["run"], "--frames", 4).stdout


def test_a_map_can_hold_the_strengths_themselves(lab):
    (lab.directory / "strength.csv").write_text("6\n3\n6\n")
    study = lab.study("map", 'size = "48 mm"\nsoftening = "linear"\nloading = "quasi-static"\n'
                             'tensile_strength_map = "strength.csv"\ntensile_strength_map_unit = "kPa"', "")
    lab.run("run", study)
    [run] = lab.json("results", "map")
    assert run["tensile_strength"] == 5000 and run["peak_stress"] == pytest.approx(3000, rel=0.08)


def test_the_data_sheets_of_the_manual_give_the_horizons_that_it_says(lab):
    studies = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/materials.md").read_text(), re.DOTALL)
    for text, horizon in zip(studies, ("117", "2.31", "5"), strict=True):
        (lab.directory / "sheet.toml").write_text(text)
        said = lab.run("check", "sheet.toml").stdout
        assert f"horizon = {horizon} mm" in said
        assert not re.findall("warning: (?!the store|.*this one peak is uncertain).*", said)


@pytest.fixture(scope="module")
def concrete(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("concrete").resolve())
    environment = {**lab.environment, "PATH": f"{BIN}:{lab.environment['PATH']}"}
    subprocess.run([CONCRETE / "run"], cwd=lab.directory, env=environment, check=True, capture_output=True)
    yield lab
    lab.close()


def peaks(lab, study):
    return [run["peak_load"] for run in lab.json("results", f"concrete-{study}")]


# The measured peaks are those that docs/concrete.md credits.
def test_untuned_beams_are_within_15_per_cent_of_the_measured_peaks(concrete):
    assert peaks(concrete, "untuned") == pytest.approx([(933 + 1114) / 2, 4496, (4894 + 5405) / 2], rel=0.15)
    assert (concrete.directory / "concrete.png").stat().st_size > 10_000


def test_the_energy_of_beam_a_predicts_beam_b_and_the_curve_of_a(concrete):
    runs = concrete.json("results", "concrete-energy")
    energy = numpy.interp((933 + 1114) / 2, peaks(concrete, "energy"), [run["fracture_energy"] for run in runs])
    a, b = concrete.json("results", "concrete-predicted")
    assert b["fracture_energy"] == pytest.approx(energy, rel=0.03)
    assert b["peak_load"] == pytest.approx(4496, rel=0.1)
    curve = concrete.json("query", f"SELECT opening, load FROM curves WHERE run = {a['run']} ORDER BY position")
    lines = (line for line in (CONCRETE / "measured.csv").read_text().splitlines() if not line.startswith("#"))
    for band in (row for row in csv.DictReader(lines) if row["beam"] == "A"):
        load = numpy.interp(float(band["opening"]) / 1e3, *zip(*(point.values() for point in curve)))
        assert float(band["least"]) < load < float(band["most"])


def test_the_crack_of_beam_c_turns_towards_the_load(concrete):
    concrete.run("plot", "damage", "concrete-untuned", "--where", "notch_offset > 0", "-o", "c.svg", "--data")
    rows = rows_of(concrete.directory / "c.csv")
    x, y, damage = (column(rows, name) for name in ("x", "y", "damage"))
    low, middle, high = (x[numpy.argmax(damage * (abs(y - level) < 0.001))] for level in (0.022, 0.047, 0.072))
    # The notch is at 175 mm and the load at 125 mm, and the crack grows steeper as it rises.
    assert low == pytest.approx(0.175, abs=0.003) and 0.125 < high < 0.16 and low - middle > middle - high > 0
