"""What Firn says of a study before and after it runs, where a bare number would mislead."""
import re
import signal

import numpy
import pytest
from harness import QUICK, until


def save_map(lab, name, values):
    numpy.savetxt(lab.directory / name, values, delimiter=",")


def test_a_sample_without_a_load_path_goes_through_every_command(lab):
    values = numpy.ones((24, 24))
    values[11] = 0
    save_map(lab, "cut.csv", values)
    values[11, :8] = 1
    save_map(lab, "slit.csv", values)
    study = lab.study("s", 'size = "24 mm"\nloading = "quasi-static"\ndensity_map = ["cut.csv", "slit.csv"]', "")
    assert "at 1 point, with cut.csv, no solid joins the grips" in lab.run("check", study).stdout
    assert "biases the result high" in lab.run("run", study).stdout
    cut, slit = lab.json("results", "s")
    assert [cut[name] for name in ("outcome", "stop_reason", "peak_stress", "modulus")] == [
        "disconnected", "no_load_path", None, None]
    assert slit["outcome"] == "broken"
    assert lab.json("query", "SELECT count(peak_stress) AS n FROM runs") == [{"n": 1}]
    assert "1 run had no load path" in lab.run("plot", "curves", "s").stdout
    lab.run("plot", "damage", "s")
    assert "disconnected" in (lab.directory / "s-damage.svg").read_text()
    lab.run("report", "s")
    assert lab.json("replay", cut["run"])["reproduced"]
    lab.run("export", "s", "--npy")
    initial = numpy.load(lab.directory / f"s-export/maps/run-{slit['run']}-initial_damage.npy")
    assert numpy.array_equal(initial == 1, values == 0) and 0.3 < initial[12, 16] < 0.6 and initial[22, 2] == 0
    lab.run("export", "s", "--archive", "s.zip")
    assert lab.json("import", "s.zip", "--store", "other")["added"] == 2


def test_check_and_run_show_the_material_and_the_maps(lab):
    save_map(lab, "grey.csv", [[200, 0, 100, 100], [100, 200, 100, 200]])
    study = lab.study("s", 'size = "16 mm"\nloading = "quasi-static"\nyoungs_modulus = "20 MPa"\nhorizon = "2 mm"\n'
                           'modulus_map = "grey.csv"', "")
    for said in (lab.run("check", study).stdout, lab.run("run", study).stderr):
        # s_c = √(πG/(3kδ)) with k = 3E/4.
        for part in ("G = 0.4 J/m² (snow's default), critical_stretch s_c = 0.003737", "E s_c = 74.73 kPa",
                     "density and fracture_energy are still snow's defaults", "4 × 2 pixels, mean 142.9, 12.5 % pores",
                     "stretching over 32 × 32 cells", "mean far from 1"):
            assert part in said
    assert lab.json("check", study)["critical_stretch"] == pytest.approx(0.003737, rel=1e-3)

    with_unit = lab.study("t", 'modulus_map = "grey.csv"\nmodulus_map_unit = "MPa"')
    assert lab.json("check", with_unit)["youngs_modulus"] == pytest.approx(1000e6 / 7)
    assert "far from 1" not in lab.run("check", with_unit).stdout


def test_check_forecasts_failures_at_the_grips_with_advice_that_fits(lab):
    parameters = 'size = "32 mm"\nalpha = 0.3\nloading = "quasi-static"\n'
    study = lab.study("s", parameters, "realizations = 40")
    forecast = re.search(r"about (\d+) of 40 runs will fail at a grip.*: (.*)", lab.run("check", study).stdout)
    assert forecast[2] == "unbreakable_grips = true moves the crack away"
    failed = re.search(r"(\d+) runs where the sample failed at a grip", lab.run("run", study).stdout)
    assert abs(int(forecast[1]) - int(failed[1])) <= 9  # three deviations of such a count
    assert "grip" not in lab.run("check", lab.study("s", parameters + "unbreakable_grips = true")).stdout
    assert "raise max_steps" in lab.run("check", lab.study("s", parameters + "max_steps = 10")).stdout


def test_all_errors_of_a_study_file_come_at_once(lab):
    (lab.directory / "bad.toml").write_text(
        'realisations = 3\n[parameters]\nyoungs_modulus = 3 MPa\nalhpa = 0.5\ndensity = "200 kPa"\n'
        'loading = ["slow", "dynamic"]\nmodulus_map = "absent.csv"\nnotch_half_length = "80 mm"\n'
        '[[fit]]\nlaw = "irwin"\nmodels = ["Kc ~ sise"]\n')
    said = lab.refusal("run", "bad.toml")
    assert re.findall(r"bad\.toml:(\d+):", said) == ["1", "3", "4", "5", "6", "7", "9"]
    assert "the notch is as wide as the sample" in said and not (lab.directory / "firn-store").exists()


def test_plot_data_replaces_only_its_own_files(lab):
    lab.run("run", lab.study("flaws"))
    exported = lab.directory / "flaws.csv"
    exported.write_text(text := lab.run("results", "flaws", "--format", "csv").stdout)
    assert "did not write" in lab.refusal("plot", "result", "flaws", "-o", "flaws.svg", "--data")
    assert exported.read_text() == text and not (lab.directory / "flaws.svg").exists()
    assert lab.json("plot", "result", "flaws", "-o", "flaws.svg")["data"] is None
    for kind in ("result", "damage", "curves"):
        lab.run("plot", kind, "flaws", "-o", "figure.svg", "--data", *(["--limit", 1] if kind == "damage" else []))


def test_fit_compares_the_studys_own_models_and_each_other_once(lab):
    parameters = QUICK.replace('"6 mm"', '"4 mm", "6 mm"') + (
        '[[fit]]\nlaw = "irwin"\nmodels = ["mine: Kc ~ 1; a0 ~ alpha"]\nerrors = "relative"')
    lab.run("run", lab.study("s", parameters, "realizations = 5"))
    fit = lab.json("fit", "irwin", "s")
    names = {model["formula"]: model["name"] for model in fit["models"]}
    assert names["Kc ~ 1; a0 ~ alpha"] == "mine" and len(names) == len(fit["models"]) == 4
    assert fit["errors"] == "relative"

    # The run without disorder has no scatter, so alpha tells no model from another.
    fit = lab.json("fit", "weibull", "s", "--where", "notch_half_length = 2 mm")
    assert [(model["n"], model["weight"]) for model in fit["models"]] == [(5, 1)]
    assert (fit["n"], fit["left_out"]["unfit"]) == (5, 1) and fit["notes"][0].startswith("5 runs used; left out: 1 in")


def test_a_power_has_a_rounded_unit(lab):
    (lab.directory / "lab.csv").write_text("size (mm),peak_stress (kPa)\n10,5\n10,6\n20,4.5\n20,5.2\n")
    fit = lab.json("fit", "weibull", "--csv", "lab.csv", "--model", "scale ~ size^-0.1")
    assert fit["models"][0]["parameters"][1]["unit"] == "Pa·m^0.1"


@pytest.mark.parametrize("stage", ["checking points", "resampling"])
def test_long_work_shows_its_progress_and_ends_at_ctrl_c(lab, stage):
    values = numpy.random.default_rng(15).weibull(8, 20_000)
    numpy.savetxt(lab.directory / "lab.csv", values, header="peak_stress (kPa)", comments="")
    sweep = "alpha = { from = 0, to = 1, count = 1400 }\ndensity_alpha = { from = 0, to = 1, count = 1400 }"
    command = (["fit", "weibull", "--csv", "lab.csv", "--bootstrap", 100_000] if stage == "resampling"
               else ["check", lab.study("s", sweep, "")])
    (lab.directory / "scratch").mkdir()
    lab.environment["TMPDIR"] = str(lab.directory / "scratch")
    process = lab.start("firn", *command)
    until(lambda: re.search(stage + r".*: \d+ % \(\d+ of \d+\)", process.log.read_text()))
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 130
    assert lab.programs_left() == {} and not list((lab.directory / "scratch").iterdir())
