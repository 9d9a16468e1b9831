"""firn calibrate, on measurements that Firn itself has made with known parameters."""
import re

import pytest
from harness import Lab
from pictures import rows_of

SPECIMENS = 'size = "28 mm"\nnotch_half_length = ["0 mm", "6 mm"]\nloading = "quasi-static"\n'
SWEEP = (SPECIMENS + 'alpha = [0.15, 0.35, 0.55, 0.75]\nfracture_energy = ["0.2 J/m2", "0.45 J/m2", "1 J/m2"]\n'
         '[[calibrate]]\ncsv = "lab.csv"\nfree = ["alpha", "fracture_energy"]\n')
FREE = "--free", "alpha", "--free", "fracture_energy"


def write(lab, name, factor=1, header="Size (mm),Notch half length (mm),Peak stress (kPa)", row="{},{},{}"):
    lines = [row.format(28, 1000 * run["notch_half_length"], factor * run["peak_stress"] / 1000) for run in lab.truth]
    (lab.directory / name).write_text("\n".join([header, *lines]))
    return "--csv", name


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("sweep").resolve())
    truth = SPECIMENS + 'alpha = 0.45\nfracture_energy = "0.6 J/m2"\n'
    lab.run("run", lab.study("truth", truth, "realizations = 300\nseed = 2"))
    lab.truth = lab.json("results", "truth", "--where", "realization <= 60")
    write(lab, "lab.csv")
    lab.said = lab.run("run", lab.study("sweep", SWEEP, "realizations = 25")).stdout
    yield lab
    lab.close()


def test_it_recovers_the_disorder_and_the_energy_that_made_the_measurements(swept):
    lab = swept
    (lab.directory / "all.csv").write_text(lab.run("results", "truth", "--format", "csv").stdout)
    laboratories = []
    for seed in range(1, 6):
        lab.run("run", lab.study("own", SWEEP, f"realizations = 25\nseed = {seed}"), "--format", "csv")
        laboratories.append(lab.json("calibrate", "own", "--csv", "all.csv", *FREE, "--csv-where",
                                     f"{60 * (seed - 1)} < realization <= {60 * seed}")["parameters"])
    for estimates, truth in zip(zip(*laboratories), [0.45, 0.6], strict=True):
        assert all(one["determined"] and one["interval"][1] < 1.6 * one["interval"][0] for one in estimates)
        # Of five independent intervals of 95 %, two or more miss one time in forty.
        assert sum(one["interval"][0] < truth < one["interval"][1] for one in estimates) >= 4


def test_the_study_and_an_exported_sweep_give_the_same(swept):
    lab = swept
    found = lab.json("calibrate", "sweep", "--csv", "lab.csv", *FREE)["parameters"]
    assert [one["name"] for one in found] == ["alpha", "fracture_energy"]
    assert f"{found[0]['value']:.3g}" in lab.said
    (lab.directory / "sweep.csv").write_text(lab.run("results", "sweep", "--format", "csv").stdout)
    assert lab.json("calibrate", "--sweep", "sweep.csv", "--csv", "lab.csv", "--free", "alpha", "fracture_energy")[
        "parameters"] == found


def test_the_figure_and_the_report_show_it_also_after_an_archive(swept):
    lab = swept
    lab.run("export", "sweep", "--archive", "sweep.zip")
    lab.run("import", "sweep.zip", "--store", "other")
    lab.run("plot", "calibration", "sweep", "--data", "-o", "region.svg", "--store", "other")
    alphas = [float(row["alpha"]) for row in rows_of(lab.directory / "region.csv") if row["series"] == "region"]
    interval = lab.json("calibrate", "sweep", "--csv", "lab.csv", *FREE)["parameters"][0]["interval"]
    assert [min(alphas), max(alphas)] == pytest.approx(interval, rel=0.02)
    assert "firn plot calibration sweep --csv lab.csv" in open(lab.json("report", "sweep")["file"]).read()
    # The true alpha is 0.45, so no energy makes up for this one.
    one = "sweep", "--csv", "lab.csv", "--free", "fracture_energy", "--where", "alpha = 0.35"
    assert "no values in the sweep reproduce" in lab.json("calibrate", *one)["parameters"][0]["reason"]
    assert "No value of fracture energy G fits" in lab.json("plot", "calibration", *one)["caption"]


def test_a_material_beyond_the_sweep_is_at_its_edge(swept):
    alpha, energy = swept.json("calibrate", "sweep", *write(swept, "strong.csv", 2), *FREE)["parameters"]
    assert energy["at_edge"] and "upper edge" in energy["reason"] and not alpha["determined"]


def test_strength_cannot_separate_the_modulus_from_the_energy(swept):
    """A brittle sample's strength depends only on their product."""
    lab = swept
    both = ('alpha = 0.45\nyoungs_modulus = ["1.5 MPa", "3 MPa", "6 MPa"]\n'
            'fracture_energy = ["0.3 J/m2", "0.6 J/m2", "1.2 J/m2"]\n')
    lab.run("run", lab.study("both", SPECIMENS + both, "realizations = 8"))
    arguments = "calibrate", "both", "--csv", "lab.csv", "--free", "youngs_modulus,fracture_energy"
    for one in lab.json(*arguments)["parameters"]:
        assert not one["determined"] and one["value"] is None and "cannot separate" in one["reason"]
        assert one["swept"][0] <= one["best"] <= one["swept"][1]
    said = lab.run(*arguments).stdout
    assert re.search(r"fracture_energy +\([\d.]+\) +not determined", said) and "measured mean" in said


def test_measurements_must_be_of_the_specimens_that_were_swept(swept):
    lab = swept

    def refusal(*data):
        return lab.refusal("calibrate", "sweep", *data, *FREE)
    assert "add a column notch_half_length" in refusal(*write(lab, "bare.csv", header="peak_stress (kPa)", row="{2}"))
    assert "size = 50 mm, but the sweep has" in refusal(*write(lab, "large.csv", row="50,{1},{2}"))
    assert "need the unit" in refusal(*write(lab, "plain.csv", header="strength", row="{2}"))
    near = lab.json("calibrate", "sweep", *write(lab, "near.csv", row="28.3,{1},{2}"), *FREE)
    assert [kind["n"] for kind in near["specimens"]] == [60, 60]
    some = lab.json("calibrate", "sweep", "--csv", "lab.csv", *FREE, "--where", "notch_half_length = 0")
    assert "leaves out 60 rows" in some["notes"][-1]


@pytest.mark.parametrize("arguments, mend", [
    (["--csv", "lab.csv"], "such as --free alpha"), (FREE, "--csv FILE"),
    (["--csv", "lab.csv", "--free", "alpah"], "did you mean 'alpha'"),
    (["--csv", "lab.csv", "--free", "alpha"], "the sweep varies fracture_energy"),
    (["--csv", "lab.csv", *FREE, "--free", "horizon"], "horizon has only one value"),
    (["--csv", "lab.csv", *FREE, "--free", "alpha"], "named twice")])
def test_a_bad_question_names_its_mend(swept, arguments, mend):
    assert mend in swept.refusal("calibrate", "sweep", *arguments)


def test_a_studys_own_file_of_measurements_is_checked_before_it_runs(lab):
    file = lab.study("sweep", SWEEP)
    assert "lab.csv" in lab.refusal("check", file)
    (lab.directory / "lab.csv").write_text("site,batch\nnorth,a\n")
    assert "no column peak_stress" in lab.refusal("check", file)
