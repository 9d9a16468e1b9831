"""Each part of a study has its effect, or is named."""
import numpy
import pytest

SMALL = 'size = "24 mm"\nloading = "quasi-static"\n'
CONCRETE_BEAM = """test = "three-point-bending"
height = "24 mm"
horizon = "3 mm"
m = 3
notch_depth = "10 mm"
youngs_modulus = "37 GPa"
fracture_energy = "143 J/m2"
softening = "bilinear"
tensile_strength = "3.9 MPa"
loading = "quasi-static"
"""


def checked(lab, parameters, top=""):
    return lab.run("check", lab.study("s", parameters, top)).stdout


def results(lab, parameters, top=""):
    lab.run("run", lab.study("s", parameters, top))
    return lab.json("results", "s")


def test_a_plates_thickness_is_no_size_and_each_sample_counts_once(lab):
    plates = SMALL + 'thickness = ["5 mm", "50 mm"]\nalpha = 0.5'
    assert "thickness is swept, but in 2D" in checked(lab, plates)
    results(lab, plates, "realizations = 6")
    both, one = (lab.json("fit", "weibull", "s", *where) for where in ([], ["--where", "thickness = 5 mm"]))
    assert both["n"] == 6 and both["models"] == one["models"]
    assert lab.json("fit", "weibull", "s", "--y", "peak_load")["n"] == 12
    assert "a plate's thickness is no size" in lab.refusal("predict", "s", "--at", "thickness = 500 mm")
    (lab.directory / "runs.csv").write_text(lab.run("results", "s", "--format", "csv").stdout)
    assert lab.json("fit", "weibull", "--csv", "runs.csv")["n"] == 6


def test_a_stopped_beam_is_broken_if_it_could_carry_no_more(lab):
    whole, = results(lab, CONCRETE_BEAM)
    at_peak = whole["peak_load"] / whole["stiffness"]
    stops = f'stop_displacement = ["{at_peak} m", "{3 * at_peak} m"]'
    early, late = results(lab, CONCRETE_BEAM + stops)
    assert early["outcome"] == "unbroken" and late["outcome"] == "broken"
    assert late["peak_load"] == pytest.approx(whole["peak_load"]) and late["stop_reason"] == "stop_displacement"
    curve = lab.json("query", f"SELECT displacement, load FROM curves WHERE run = {late['run']}")
    assert curve[-1]["displacement"] == pytest.approx(3 * at_peak) and curve[-1]["load"] > whole["peak_load"] / 2
    assert lab.json("replay", late["run"], "--frames", 2)["reproduced"]
    table = lab.run("results", "s", "--columns", "modulus,peak_stress").stdout
    assert "modulus (GPa)" in table and "peak_stress (kPa)" in table


def test_the_exponents_apply_to_a_density_map(lab):
    density = numpy.exp(0.2 * numpy.random.default_rng(1).standard_normal((3, 3)))
    for name, power in (("density", 1), ("modulus", 2), ("stretch", -0.5)):
        numpy.save(lab.directory / f"{name}.npy", density ** power)
    mapped = SMALL + 'density_map = "density.npy"\n'
    assert "density_map changes only the mass" in checked(lab, mapped)
    assert "a random density changes only the mass" in checked(lab, SMALL + "density_alpha = 0.3")
    spelt_out, = results(lab, mapped + 'modulus_map = "modulus.npy"\ncritical_stretch_map = "stretch.npy"')
    by_exponents, = results(lab, mapped + "modulus_exponent = 2\ncritical_stretch_exponent = -0.5")
    assert "only the mass" not in str(by_exponents["warnings"])
    for result in ("modulus", "first_damage_stress"):
        assert by_exponents[result] == pytest.approx(spelt_out[result], rel=1e-3)


def test_a_layer_that_is_too_thin_to_act_is_named(lab):
    y, x = numpy.mgrid[:60, :60]
    for slope, thickness, is_thin in ((0, 1, True), (0, 4, True), (0.58, 2, True), (50, 100, True), (0, 10, False)):
        layer = abs(y - 29.9 - slope * (x - 30)) < thickness / 2
        numpy.save(lab.directory / "map.npy", numpy.where(layer, 0.1, 1))
        assert ("too thin to act" in checked(lab, 'size = "60 mm"\nmodulus_map = "map.npy"')) == is_thin, thickness
    numpy.save(lab.directory / "map.npy", numpy.where(numpy.hypot(x - 30, y - 30) < 3, 0.1, 1))
    assert "too thin to act" not in checked(lab, 'size = "60 mm"\nmodulus_map = "map.npy"')


def test_a_thin_slab_and_a_single_notched_run_say_how_far_to_trust_them(lab):
    slab = SMALL + 'dimensions = 3\nthickness = "8 mm"\n'
    assert "under three horizons thick" in checked(lab, slab)
    assert "under three horizons thick" not in checked(lab, slab + "surface_correction = true")
    single, random = results(lab, SMALL + 'notch_half_length = "4 mm"\nalpha = [0, 0.3]')
    assert "uncertain by about 3 %" in single["warnings"] and "uncertain by" not in str(random["warnings"])


def test_a_case_may_override_the_studys_parameters(lab):
    cases = SMALL + 'alpha = [0.1, 0.2]\n[[cases]]\nalpha = 0.5\n[[cases]]\nsize = "16 mm"\n'
    assert [(run["alpha"], run["size"]) for run in results(lab, cases)] == [(0.5, 0.024), (0.1, 0.016), (0.2, 0.016)]
    assert "alpha in [parameters] has no effect" in checked(lab, cases + "alpha = 0.3")


def test_an_unknown_name_brings_no_error_about_memory(lab):
    assert "of memory" in lab.refusal("check", lab.study("s", 'size = "100 m"'))
    said = lab.refusal("check", lab.study("s", 'size = "100 m"\nnonlocality = "4 m"'))
    assert "unknown name 'nonlocality'" in said and "memory" not in said


def test_check_and_the_plan_show_what_stress_and_strain_are_taken_over(lab):
    bar = lab.study("s", 'width = "10 mm"\nheight = "60 mm"\n[[regions]]\nwhere = "y < 20 mm"\nheld = "xy"\n'
                         '[[regions]]\nwhere = "y > 40 mm"\nmoved = "y"')
    for command in (["check"], ["plot", "specimen"]):
        assert "a face of 10 mm × the thickness across y, and a length of 20 mm" in lab.run(*command, bar).stdout
    plan = lab.json("check", bar)
    assert (plan["face_width"], plan["gauge_length"]) == (0.01, 0.02)
