"""A scan's Young's moduli, from `firn scan --stiffness` and from a run that resolves its pores."""
import numpy
import pytest
from scans import gaussian_field, level_for


def save(lab, solid):
    numpy.save(lab.directory / "scan.npy", solid)
    return "scan.npy"


def channels():
    solid = numpy.ones((6, 8, 10), bool)
    solid[:, 2:6, 3:8] = False
    return solid


def test_the_moduli_come_in_every_format(lab, firn):
    flags = (save(lab, channels()), "--stiffness", "--youngs-modulus", "70GPa", "--poissons-ratio", 0.2)
    found = lab.json("scan", *flags)
    # Along a channel, the modulus is the solid's share of the section.
    assert found["moduli"]["z"] == pytest.approx(0.75 * 70e9, rel=1e-4)
    assert found["moduli"]["x"] == pytest.approx(70e9 * found["relative_moduli"]["x"])
    assert found["relative_moduli"]["x"] < found["relative_stiffness"]["xx"] < 0.75
    assert any("this piece's" in warning for warning in found["warnings"])
    assert "52.5 GPa" in lab.run("scan", *flags).stdout
    assert "modulus_z" in lab.run("scan", *flags, "--format", "csv").stdout
    in_python = firn.scan(channels(), stiffness=True, youngs_modulus="70 GPa", poissons_ratio=0.2)
    assert in_python["moduli"] == found["moduli"]
    assert lab.json("scan", "scan.npy")["moduli"] is None


def test_an_axis_that_carries_no_load_has_no_modulus(lab):
    sheets = numpy.ones((6, 8, 10), bool)
    sheets[:, :, 4:6] = False
    result = lab.run("scan", save(lab, sheets), "--stiffness")
    assert "carries no load" in result.stdout and "taken to be 0.25" in result.stderr
    found = lab.json("scan", "scan.npy", "--stiffness")
    assert found["relative_moduli"] == {"x": None, "y": pytest.approx(0.8, rel=1e-4), "z": pytest.approx(0.8, rel=1e-4)}
    assert set(found["moduli"].values()) == {None}


def test_bad_flags_are_refused(lab):
    scan = save(lab, channels())
    assert "are for --stiffness" in lab.refusal("scan", scan, "--youngs-modulus", "70GPa")
    assert "--youngs-modulus: " in lab.refusal("scan", scan, "--stiffness", "--youngs-modulus", "70")
    assert "not positive" in lab.refusal("scan", scan, "--stiffness", "--youngs-modulus", "0GPa")
    assert "0 to 0.45" in lab.refusal("scan", scan, "--stiffness", "--poissons-ratio", 0.5)
    with (lab.directory / "huge.raw").open("wb") as sparse:
        sparse.truncate(2000 ** 3)
    assert "voxels a side with --crop" in lab.refusal("scan", "huge.raw", "--shape", "2000x2000x2000", "--stiffness")


# Upright struts carry their share of what the whole block does, however thin they are.
@pytest.mark.parametrize("width", [4, 12])
def test_struts_of_a_map_are_as_stiff_and_strong_as_their_section(lab, width):
    numpy.save(lab.directory / "block.npy", numpy.ones((1, 96)))
    numpy.save(lab.directory / "struts.npy", (numpy.arange(96)[None] + width // 2) % (2 * width) >= width)
    lab.run("run", lab.study("bars", 'size = "96 mm"\nhorizon = "3 mm"\nm = 3\nloading = "quasi-static"\n'
                             'tensile_strength = "20 kPa"\nmodulus_map = ["block.npy", "struts.npy"]', ""))
    block, struts = lab.json("results", "bars")
    for result in ("modulus", "peak_stress"):
        assert struts[result] == pytest.approx(block[result] / 2, rel=0.05)


# The voxel solver is the reference. Its faces are held flat, which stiffens so large a piece by about 1 %.
@pytest.mark.parametrize("shape, ratio", [((56, 56, 56), 0.25), ((384, 384), 1 / 3)])
def test_a_run_that_resolves_the_pores_has_the_scans_modulus(lab, shape, ratio):
    solid = gaussian_field(shape, (4,) * len(shape)) > level_for(0.15)
    right = lab.json("scan", save(lab, solid), "--stiffness", "--poissons-ratio", ratio)["relative_moduli"]["y"]
    block = (f'size = "{shape[0]} mm"\ndimensions = {len(shape)}\nhorizon = "3 mm"\nm = 3\nloading = "elastic"\n'
             'modulus_map = "scan.npy"\n')
    lab.run("run", lab.study("usual", block, ""))
    lab.run("run", lab.study("plain", block + "pore_correction = false", ""))
    (usual,), (plain,) = lab.json("results", "usual"), lab.json("results", "plain")
    assert usual["modulus"] / usual["youngs_modulus"] == pytest.approx(right, rel=0.05)
    assert plain["modulus"] / plain["youngs_modulus"] < 0.95 * right
