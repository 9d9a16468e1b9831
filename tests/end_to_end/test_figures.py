"""firn plot. Expected numbers come from NumPy, applied to 'firn results', 'firn fit' and 'firn export'."""
import csv
import struct
import subprocess

import numpy
import pytest
from pictures import AWKWARD, column, notches_lab, rows_of, svg_texts

notches = pytest.fixture(scope="module")(notches_lab)
UNBROKEN = 'size = "24 mm"\nloading = "quasi-static"\nalpha = 0.5\nmax_strain = [0.001, 0.1]\n'


def plot(lab, *arguments):
    """The figure's texts, its numbers, and what the command said."""
    said = lab.run("plot", *arguments, "--data", "-o", "figure.svg").stdout
    return (svg_texts((lab.directory / "figure.svg").read_bytes()), rows_of(lab.directory / "figure.csv"),
            said)


def write_csv(lab, header, rows):
    with open(lab.directory / "lab.csv", "w", newline="") as file:
        csv.writer(file).writerows([header, *rows])


def grid(rows, name):
    return column(rows, name).reshape(len({row["y"] for row in rows}), -1)


def test_without_options_the_studys_own_fit_is_drawn(notches):
    said = notches.run("plot", "notches").stdout
    assert "Wrote notches-irwin.svg" in said and "model own" in said
    texts = svg_texts((notches.directory / "notches-irwin.svg").read_bytes())
    assert {"Notch half-length a (mm)", "Peak stress (kPa)", "α = 0", "α = 0.5"} <= set(texts)


@pytest.mark.parametrize("bars, divisor", [("sd", 1), ("se", 2)])
def test_symbols_are_means_with_their_bars(notches, bars, divisor):
    _, rows, _ = plot(notches, "result", "notches", "--y", "modulus", "--bars", bars, "--where", "alpha > 0")
    runs = notches.json("results", "notches", "--where", "alpha > 0")
    assert len(rows) == 4
    for row in rows:
        length = float(row["notch_half_length"])
        values = [run["modulus"] for run in runs if run["notch_half_length"] == length]
        assert float(row["modulus"]) == pytest.approx(numpy.mean(values))
        bar = float(row["upper"]) - float(row["modulus"])
        assert bar == pytest.approx(numpy.std(values, ddof=1) / divisor)


def test_lines_and_intervals_are_those_of_firn_fit(notches):
    fitted = notches.json("fit", "irwin", "notches", "--model", "Kc ~ 1; a0 ~ alpha")["models"][0]
    toughness, *zones = fitted["parameters"]
    _, rows, _ = plot(notches, "irwin", "notches", "--model", "own")
    _, estimates, _ = plot(notches, "parameter", "notches")
    for zone, estimate in zip(zones, estimates, strict=True):
        alpha = zone["group"]["alpha"]
        line = [row for row in rows if row["series"] == "fit" and float(row["alpha"]) == alpha]
        law = toughness["value"] / numpy.sqrt(numpy.pi * (zone["value"] + column(line, "notch_half_length")))
        assert len(line) > 50 and column(line, "peak_stress") == pytest.approx(law)
        assert [float(estimate[name]) for name in ("a0", "lower", "upper")] == pytest.approx(
            [zone["value"], *zone["interval"]])


def test_curves_peak_at_the_stored_strength(notches):
    texts, rows, _ = plot(notches, "curves", "notches", "--panels", "alpha,notch_half_length")
    assert "α = 0.5, a = 4 mm" in texts
    for run in notches.json("results", "notches"):
        curve = [row for row in rows if int(row["run"]) == run["run"]]
        assert column(curve, "stress").max() == run["peak_stress"]


def test_formats_have_the_size_asked_for(notches):
    notches.run("plot", "damage", "notches", "-o", "a.png", "--width", 127, "--dpi", 100)
    assert struct.unpack(">4s12xI", (notches.directory / "a.png").read_bytes()[:20]) == (b"\x89PNG", 500)
    notches.run("plot", "notches", "-o", "a.pdf", "--width", 127)
    words = subprocess.check_output(["pdftotext", "-bbox", notches.directory / "a.pdf", "-"], text=True)
    assert '<page width="360.0' in words and words.count("<page") == 1 and "(kPa)" in words


@pytest.mark.parametrize("geometry, flips", [
    ("", [(), (0,), (1,), (0, 1)]),
    ('notch_position = "edge"', [(), (0,)]),
    ('notch_angle = "30 deg"', [(), (0, 1)]),
])
def test_the_process_zone_averages_only_true_symmetries(lab, geometry, flips):
    sample = f'width = "30 mm"\nheight = "20 mm"\nalpha = 1\nnotch_half_length = "5 mm"\n{geometry}'
    lab.run("run", lab.study("zone", sample), "--threads", 1)
    lab.run("export", "zone", "--npy")
    maps = [numpy.load(file) for file in lab.directory.glob("zone-export/maps/*peak_damage.npy")]
    expected = numpy.mean([numpy.flip(damage, axes) for damage in maps for axes in flips], axis=0)
    _, rows, _ = plot(lab, "process-zone", "zone", "--window", "1m")
    assert expected.max() > 0 and grid(rows, "damage") == pytest.approx(expected, abs=1e-6)
    _, rows, _ = plot(lab, "process-zone", "zone", "--window", "4mm")
    assert grid(rows, "damage").shape == (8, 8) and abs(column(rows, "x").mean()) <= 0.0005


def test_a_3d_run_shows_the_layer_asked_for(lab):
    sample = 'dimensions = 3\nwidth = "20 mm"\nheight = "16 mm"\nthickness = "8 mm"\nm = 2\nalpha = 0.5\n'
    lab.run("run", lab.study("solid", sample, ""), "--threads", 1)
    lab.run("export", "solid", "--npy")
    damage, modulus = (numpy.load(lab.directory / f"solid-export/maps/run-1-{name}.npy")
                       for name in ("final_damage", "modulus_factor"))
    _, rows, said = plot(lab, "damage", "--run", 1)
    assert "middle layer" in said and grid(rows, "damage") == pytest.approx(damage[2])
    _, rows, _ = plot(lab, "damage", "solid", "--layer", "mean")
    assert grid(rows, "modulus_factor") == pytest.approx(modulus.mean(axis=0), rel=1e-5)
    assert "from 0 to 3" in lab.refusal("plot", "damage", "solid", "--layer", 4)


def test_unbroken_runs_are_never_strengths(lab):
    lab.run("run", lab.study("short", UNBROKEN), "--threads", 1)
    _, rows, said = plot(lab, "result", "short", "--x", "max_strain")
    assert [row["max_strain"] for row in rows] == ["0.1"] and "2 unbroken" in said
    texts, rows, _ = plot(lab, "curves", "short")
    assert "unbroken" in texts and {row["series"] for row in rows} == {"broken", "unbroken"}
    assert "short-curves.svg" in lab.run("plot", "short", "--where", "max_strain < 0.01").stdout
    assert "2 unbroken" in lab.refusal("plot", "weibull", "short", "--where", "max_strain < 0.01")


def test_an_undetermined_parameter_is_no_number(lab):
    # One notch length cannot tell Kc from a0.
    rows = [("firm", a, 100 / (numpy.pi * (3 + a)) ** 0.5 + e) for a in (1, 2, 4, 8, 16) for e in (-0.1, 0.1)]
    write_csv(lab, ["snow", "notch_half_length (mm)", "peak_stress (kPa)"],
              rows + [("soft", 4, 10 + e) for e in (-0.1, 0, 0.1)])
    texts, rows, _ = plot(lab, "parameter", "--csv", "lab.csv", "--model", "Kc ~ snow; a0 ~ snow")
    assert float(rows[0]["a0"]) == pytest.approx(0.003, rel=1e-3) and "not determined" in texts
    assert (rows[1]["snow"], rows[1]["series"], rows[1]["a0"]) == ("soft", "not determined", "")
    assert not (lab.directory / "firn-store").exists()


def test_a_large_table_makes_a_small_weibull_plot(lab):
    strengths = 20 * numpy.random.default_rng(1).weibull(8, 100_000)
    write_csv(lab, ["peak_stress (kPa)"], strengths[:, None])
    _, rows, said = plot(lab, "--csv", "lab.csv")
    values = [row for row in rows if row["series"] == "value"]
    assert "thinned" in said and (lab.directory / "figure.svg").stat().st_size < 200_000
    assert float(values[0]["peak_stress"]) == pytest.approx(1000 * strengths.min())
    assert float(values[0]["probability"]) == pytest.approx(0.7 / 100_000.4)  # Bernard's median rank


def test_too_many_groups_are_thinned_and_never_pooled(lab):
    write_csv(lab, ["size (mm)", "batch", "oven", "peak_stress (kPa)"],
              [(size, batch, oven, batch + oven / 100) for size in (1, 2) for batch in range(1, 41)
               for oven in range(30)])
    _, rows, said = plot(lab, "result", "--csv", "lab.csv", "--x", "size", "--by", "batch",
                         "--panels", "oven")
    assert "10 of the 40" in said and "16 of the 30" in said
    written = 1000 * column(rows, "batch") + 10 * column(rows, "oven")
    assert column(rows, "peak_stress") == pytest.approx(written)


def test_users_text_stays_text(lab):
    short = "`a`@b_c%s<&#x"
    write_csv(lab, ["kind", "lot", "k_1^{2}"], [(short, AWKWARD, 1), ("two\nlines", AWKWARD, 2)])
    arguments = ["result", "--csv", "lab.csv", "--x", "kind", "--y", "k_1^{2}", "--by", "lot",
                 "--title", AWKWARD]
    texts, rows, _ = plot(lab, *arguments)
    assert {AWKWARD, "lot = " + AWKWARD, short, "two lines", "k_1^{2}"} <= set(texts)
    assert rows[0]["lot"] == "'" + AWKWARD
    lab.run("plot", *arguments, "-o", "a.pdf")
    assert "`echo x` @m" in subprocess.check_output(["pdftotext", lab.directory / "a.pdf", "-"], text=True)
    assert "overwrite your measurements" in lab.refusal("plot", *arguments, "--data", "-o", "lab.svg")


@pytest.mark.parametrize("arguments, message", [
    ("notchs", "did you mean 'notches'"),
    ("notches -o a.jpg", ".svg, .png or .pdf"),
    ("notches -o missing/a.svg", "no directory"),
    ("result notches --y peak_stres", "did you mean 'peak_stress'"),
    ("result notches --x alpha --by alpha", "used twice"),
    ("irwin notches --model H9", "a model named 'H9'"),
    ("parameter notches --parameter Kc", "does not vary"),
    ("damage --run 999", "no run 999"),
    ("process-zone notches --window 5", "mm"),
    ("curves notches --width 50 --columns 8", "do not fit"),
])
def test_bad_requests_name_the_mend(notches, arguments, message):
    assert message in notches.refusal("plot", *arguments.split())


def test_a_missing_gnuplot_is_named(lab):
    write_csv(lab, ["peak_stress (kPa)"], [[1], [2], [4], [5], [7]])
    lab.environment["PATH"] = str(lab.directory)
    assert "gnuplot-nox" in lab.run("plot", "--csv", "lab.csv", status=1).stderr
