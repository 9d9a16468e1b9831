"""The disorder model and measured maps, through the command line."""
import csv
import math
import shutil

import numpy
import pytest
from harness import ROOT, physics

TENSILE = ROOT / "tests/data/tensile"


def field(lab, parameters, *arguments):
    lab.run("field", lab.study("f", parameters), "-o", "f.npy", *arguments)
    return numpy.load(lab.directory / "f.npy")


def test_a_modulus_map_gives_the_independent_solvers_result(lab):
    row = next(r for r in csv.DictReader((TENSILE / "tensile.csv").open()) if r["modulus_map"] == "maps/alpha0.5_3.csv")
    shutil.copytree(TENSILE / "maps", lab.directory / "sub/maps")
    study = lab.study("s", 'notch_half_length = "8 mm"\ncritical_stretch = 0.007\nvelocity = "20 mm/s"\n'
                           'ramp_time = "2 ms"\nmodulus_map = "maps/alpha0.5_3.csv"')
    lab.run("run", shutil.move(lab.directory / study, lab.directory / "sub"))
    [result] = lab.json("results", "s")
    assert (result["bonds"], result["modulus_map"]) == (int(row["bonds"]), row["modulus_map"])
    assert result["modulus"] == pytest.approx(1e3 * float(row["modulus_kPa"]), rel=0.005)
    assert result["peak_stress"] == pytest.approx(1e3 * float(row["peak_stress_kPa"]), rel=0.06)


def test_the_written_field_is_the_one_that_is_solved(lab):
    # Fast stepping gives a map longer rests than a random field, since a map may have layers.
    sample = 'width = "40 mm"\nheight = "30 mm"\nloading = "quasi-static"\nstepping = "conservative"\n'
    lab.run("run", lab.study("random", sample + "alpha = 0.7"))
    second = lab.json("results", "random")[1]
    lab.run("field", "random.toml", "--realization", 2, "-o", "map.csv")
    lab.run("field", "--run", second["run"], "-o", "map.npy")
    assert numpy.load(lab.directory / "map.npy").shape == (30, 40)
    lab.run("run", lab.study("mapped", sample + 'modulus_map = ["map.csv", "map.npy"]'))
    assert [row["peak_stress"] for row in lab.json("results", "mapped")] == [second["peak_stress"]] * 2


def test_row_zero_of_a_map_is_the_bottom_and_zero_is_a_pore(lab):
    weak = numpy.ones((20, 20))
    weak[5, 12:16] = 0.3
    numpy.save(lab.directory / "weak.npy", weak)
    weak[5, 12:16] = 0
    numpy.save(lab.directory / "pore.npy", weak)
    cases = '[[cases]]\ncritical_stretch_map = "weak.npy"\n[[cases]]\ndensity_map = "pore.npy"'
    lab.run("run", lab.study("s", 'size = "40 mm"\n' + cases))
    weakened, porous = lab.json("results", "s")
    assert porous["bonds"] < weakened["bonds"]
    for row in (weakened, porous):
        assert row["crack_y"] == pytest.approx(0.011, abs=0.003) and row["crack_x"] == pytest.approx(0.028, abs=0.007)


def test_gibson_ashby_fields_are_powers_of_one_density_field(lab):
    sample = "density_alpha = 0.3\nmodulus_exponent = 2\ncritical_stretch_exponent = -0.5"
    density = field(lab, sample, "--property", "density")
    for name, power in (("modulus", 2), ("critical_stretch", -0.5)):
        # The mean of a log-normal factor's power, which the field is divided by.
        mean = math.exp(power * (power - 1) * 0.3 ** 2 / 2)
        assert field(lab, sample, "--property", name) == pytest.approx(density ** power / mean, rel=1e-5)


def test_an_empirical_marginal_takes_its_samples_values(lab):
    (lab.directory / "samples.csv").write_text("E (MPa)\n1\n2\n6\n")
    values = numpy.unique(field(lab, 'marginal = "empirical"\nmarginal_samples = "samples.csv"'))
    assert values == pytest.approx([1 / 3, 2 / 3, 2])


def test_a_scan_leads_back_to_its_study(lab):
    field(lab, 'size = "400 mm"\nalpha = 0.6\ncorrelation_length_x = "8 mm"\ncorrelation_length_y = "2 mm"')
    estimate = lab.json("field", "estimate", "f.npy", "--pixel-size", "1mm")
    for name, true in (("alpha", 0.6), ("correlation_length_x", 0.008), ("correlation_length_y", 0.002)):
        assert abs(estimate[name] - true) < 3 * estimate[name + "_stderr"] < 0.2 * true
    lines = lab.run("field", "estimate", "f.npy", "--pixel-size", "1mm").stdout.split("[parameters]")[1]
    assert "correlation_length_y" in lines and lab.json("check", lab.study("scan", lines))["runs"] == 2


def test_a_map_larger_than_a_message_reaches_the_worker(lab):
    numpy.save(lab.directory / "large.npy", numpy.full((1200, 1200), 2, numpy.float32))
    lab.run("run", lab.study("s", 'size = "24 mm"\nloading = "quasi-static"\nmodulus_map = ["", "large.npy"]'))
    plain, doubled = lab.json("results", "s")
    assert doubled["modulus"] == pytest.approx(2 * plain["modulus"], rel=1e-6)


def test_every_option_can_be_swept_and_changes_the_result(lab):
    options = ['marginal = "weibull"', 'marginal = "gamma"', 'marginal = "uniform"', 'marginal = "two-phase"',
               'correlation = "gaussian"', 'correlation = "matern"', 'correlation_of = "property"',
               'correlation_length = "60 mm"', 'generator = "randomization"', "density_alpha = 0.3",
               "critical_stretch_cv = 0.2", "bond_deletion = 0.2", 'notch_position = "edge"', 'notch_angle = "30 deg"',
               'grips = "clamped"', "unbreakable_grips = true", "surface_correction = true", "partial_volumes = false",
               'precision = "double"', 'dimensions = 3\nthickness = "6 mm"', 'loading = "quasi-static"',
               'dimensions = 3\nthickness = "6 mm"\nloading = "quasi-static"', ""]
    cases = "".join(f"[[cases]]\n{option}\n" for option in options)
    sample = 'width = "30 mm"\nheight = "16 mm"\nm = 3\nnotch_half_length = "4 mm"\nalpha = 0.4\n'
    lab.run("run", lab.study("s", sample + cases, 'pairing = "common"'))
    rows = physics(lab.json("results", "s"))
    assert {row["outcome"] for row in rows} == {"broken"}
    assert len({(row["peak_stress"], row["broken_bonds"]) for row in rows}) == len(options)


def test_a_run_records_what_undermines_it(lab):
    lab.run("run", lab.study("s", 'size = "30 mm"\nvelocity = "300 mm/s"\nramp_time = "0 s"\ngrips = "clamped"\n'
                                  'alpha = 0.1\ncorrelation_length = "0.5 mm"\nnotch_half_length = "0.5 mm"', ""))
    [row] = lab.json("results", "s")
    assert all(part in row["warnings"] for part in ("too fast", "correlation length", "notch is", "at a grip"))
    assert row["crack_through_notch"] is False


def test_a_modulus_that_inertia_raises_carries_a_warning(lab):
    lab.run("run", lab.study("s", 'size = "60 mm"\nnotch_half_length = "12 mm"\n[[cases]]\nloading = "quasi-static"\n'
                                  '[[cases]]\nvelocity = ["20 mm/s", "400 mm/s"]', ""))
    static, slow, fast = lab.json("results", "s")
    # The static solve is the reference.
    assert abs(slow["modulus"] / static["modulus"] - 1) < 0.01 and fast["modulus"] > 1.05 * static["modulus"]
    assert ["inertia" in (row["warnings"] or "") for row in (static, slow, fast)] == [False, False, True]


def test_bond_deletion_loses_its_scatter_as_m_grows_and_a_field_does_not(lab):
    text = (ROOT / "examples/bond-deletion.toml").read_text()
    (lab.directory / "s.toml").write_text(text.replace("[parameters]", "[parameters]\nmax_strain = 1e-5"))
    scatter = {(row["bond_deletion"] > 0, row["m"]): row["modulus_stddev"] for row in lab.json("run", "s.toml")}
    # Bonds grow as the fourth power of m, so their count's scatter falls 16 times from m = 2 to 8.
    assert scatter[True, 8] < scatter[True, 2] / 5
    assert scatter[False, 8] == pytest.approx(scatter[False, 2], rel=0.3)
