"""From a scan to a study, with scans that other programs wrote."""
import csv
import math
import os

import numpy
import pytest
import tifffile
from PIL import Image
from scans import IMAGES, VOLUMES, gaussian_field, independent_voxels, level_for, window_covariance

SOLID = independent_voxels((12, 21, 70), 0.3)
VOXEL = ("--voxel-size", "0.5mm")
BLOCK = 'size = "24 mm"\nloading = "quasi-static"\n'


def save(lab, levels, name="scan.tif", **options):
    tifffile.imwrite(lab.directory / name, levels, photometric="minisblack", **options)
    return name


def segmented(lab, *arguments):
    found = lab.json("scan", *arguments, "--window", "1voxel", "-o", "map.npy")
    return found, numpy.load(lab.directory / "map.npy")


@pytest.mark.parametrize("kind", [*IMAGES, *VOLUMES])
def test_every_format_gives_back_each_voxel(lab, kind):
    (IMAGES | VOLUMES)[kind](lab.directory / "scan", SOLID)
    flip = slice(None, None, -1 if kind in IMAGES else 1)
    found, voxels = segmented(lab, "scan")
    assert found["shape"] == [12, 21, 70] and found["porosity"] == pytest.approx(1 - SOLID.mean(), abs=1e-12)
    assert found["solid"] == "bright" and numpy.array_equal(voxels, SOLID[:, flip])
    _, part = segmented(lab, "scan", "--crop", "z=3:11,x=5:,y=:9", "--invert")
    assert numpy.array_equal(part, ~SOLID[3:11, :9, 5:][:, flip])


def test_a_raw_volume_needs_its_shape(lab):
    (SOLID * 300).astype(">u2").tofile(lab.directory / "scan.raw")
    for command in (["scan"], ["fit", "weibull", "--csv"], ["check"]):
        said = lab.refusal(*command, "scan.raw")
        assert "binary file" in said and "UTF-8" not in said
    found, voxels = segmented(lab, "scan.raw", "--shape", "70x21x12", "--type", "uint16be")
    assert found["threshold"] == 150 and numpy.array_equal(voxels, SOLID)
    assert "little-endian uint16 was assumed" in lab.run("scan", "scan.raw", "--shape", "70x21x12").stderr
    assert "need 16170 bytes, but the file has 35280" in lab.refusal("scan", "scan.raw", "--shape", "70x21x11")


@pytest.mark.parametrize("line_end, encoding", [("\r\n", "utf-8-sig"), ("\r", "ascii"), ("\r\n", "utf-16")])
def test_a_header_may_come_from_any_editor(lab, line_end, encoding):
    SOLID.tofile(lab.directory / "my scan.raw")
    lines = ["NDims = 3", "DimSize = 70 21 12", "ElementType = MET_UCHAR", "ElementDataFile = my scan.raw", ""]
    (lab.directory / "scan.mhd").write_bytes(line_end.join(lines).encode(encoding))
    assert numpy.array_equal(segmented(lab, "scan.mhd")[1], SOLID)


def test_independent_voxels_give_the_binomial_scatter_and_half_the_window(lab):
    solid = independent_voxels((96, 96, 96), 0.3)
    found = lab.json("scan", save(lab, solid), *VOXEL, "--window", "4mm", "-o", "coarse.npy")
    assert found["voxel_size"] == 0.5e-3 and found["usable"] and not found["warnings"]
    assert found["density_cv"] == pytest.approx(math.sqrt(0.3 / 0.7 / 8 ** 3), abs=3 * found["density_cv_stderr"])
    assert found["density_cv_stderr"] < 0.02 * found["density_cv"]
    # The area under the correlation, which is a triangle.
    assert found["correlation_length"] == pytest.approx(2e-3, rel=0.1)
    blocks = solid[:, ::-1].reshape(12, 8, 12, 8, 12, 8).mean((1, 3, 5))
    assert numpy.load(lab.directory / "coarse.npy") == pytest.approx(blocks)
    lab.run("scan", "scan.tif", "--window", "8voxels", "-o", "modulus.npy", "--property", "modulus")
    assert numpy.load(lab.directory / "modulus.npy") == pytest.approx(blocks ** 2)


def test_a_noisy_thresholded_field_gives_its_closed_forms_along_each_axis(lab):
    widths, porosity, window = (1, 1.5, 3), 0.35, 10
    solid = gaussian_field((128, 128, 192), widths) > level_for(porosity)
    noise = numpy.random.default_rng(2).normal(0, 2500, solid.shape)
    found = lab.json("scan", save(lab, (15000 + 25000 * solid + noise).astype("u2")), *VOXEL, "--window", "5mm")
    assert found["porosity"] == pytest.approx(1 - solid.mean(), abs=1e-4)
    assert found["porosity"] == pytest.approx(porosity, abs=3 * found["porosity_stderr"])
    variance = window_covariance(widths, porosity, window)
    assert found["density_cv"] == pytest.approx(math.sqrt(variance) / (1 - porosity), rel=0.03)
    for axis, letter in enumerate("zyx"):
        area = sum(window_covariance(widths, porosity, window, axis, lag) for lag in range(1, 26, 2)) * 2 / variance
        assert found[f"correlation_length_{letter}"] == pytest.approx(area * 0.5e-3, rel=0.08)
    assert any(line.startswith("correlation_length_x") for line in found["study"])


def test_the_printed_lines_make_a_field_like_the_scan(lab):
    solid = gaussian_field((600, 600), (2, 2)) > level_for(0.25)
    said = lab.run("scan", save(lab, solid), *VOXEL, "--figure", "scan.svg").stdout
    found = lab.json("scan", "scan.tif", *VOXEL)
    assert "\n".join(found["study"]) in said and "critical_stretch_exponent = -0.5" in found["study"]
    windows = found["windows"]
    assert [one["window_voxels"] for one in windows] == [2, 4, 8, 16, 32, 64, 128, 256]
    assert not windows[0]["usable"] and windows[-1]["too_small"] and "scan too small to tell" in said
    assert found["window"] == next(one["window"] for one in windows if one["usable"])
    rows = list(csv.DictReader(lab.run("scan", "scan.tif", *VOXEL, "--format", "csv").stdout.splitlines()))
    assert [float(row["density_cv"]) for row in rows] == [one["density_cv"] for one in windows]
    figure = (lab.directory / "scan.svg").read_text()
    assert all(text in figure for text in ("<image", "threshold 0.5", "Correlation of the density", found["marginal"]))

    study = lab.study("s", 'size = "600 mm"\nhorizon = "8 mm"\n' + "\n".join(found["study"]))
    lab.run("field", study, "--property", "density", "-o", "field.npy")
    again = lab.json("field", "estimate", "field.npy", "--pixel-size", "2mm")
    assert again["cv"] == pytest.approx(found["density_cv"], rel=0.1)
    assert again["correlation_length"] == pytest.approx(found["correlation_length"], rel=0.1)


def test_a_scan_that_cannot_answer_says_so(lab):
    def warnings(levels, *flags):
        found = lab.json("scan", save(lab, levels), *VOXEL, *flags)
        return found, " ".join(found["warnings"])

    field = gaussian_field((40, 40, 40), (5, 5, 5))
    found, said = warnings(field > -0.5)
    assert "too small to tell" in said and found["density_cv"] is None and not found["study"]
    assert "no map was written" in lab.refusal("scan", "scan.tif", "-o", "map.npy")
    found, said = warnings(field > -0.5, "--window", "8mm")
    assert found["too_small"] and found["study"][0].startswith("# Not to be trusted")
    assert warnings(field > -0.5, "--window", "20mm")[0]["density_cv"] is None
    assert "near the threshold" in warnings(field.astype("f4"))[1]
    assert "wild values" in warnings(numpy.where(field == field.max(), 3e38, field).astype("f4"))[1]
    assert "regular" in warnings(numpy.indices((128, 128)).sum(0) % 16 > 3)[1]
    layers, _ = warnings(independent_voxels((60, 1, 1), 0.3) & numpy.ones((60, 60, 60), bool), "--window", "2mm")
    assert layers["correlation_length_x"] is None and layers["correlation_length_z"] > 0 and not layers["study"]

    core = independent_voxels((40, 64, 64), 0.2) & (numpy.hypot(*numpy.ogrid[-32:32, -32:32]) < 30)
    found, said = warnings(core, "--keep-padding")
    assert "round core" in said and found["joined"] == {"x": False, "y": False, "z": True}
    assert "across x and y" in said and not warnings(core, "--crop", "12:52,12:52")[1]


def test_the_voxel_size_comes_from_the_file_unless_it_is_a_default(lab):
    def sides(name):
        return list(lab.json("scan", name)["voxel_sides"].values())

    levels, imagej = SOLID.astype("u1"), {"imagej": True, "resolution": (0.4, 0.4)}
    stated = pytest.approx([2.5e-6, 2.5e-6, 5e-6])
    assert sides(save(lab, levels, metadata={"axes": "ZYX", "unit": "micron", "spacing": 5}, **imagej)) == stated
    assert lab.json("scan", "scan.tif", "--window", "10um", "-o", "map.npy")["window_voxels"] == 4
    assert numpy.load(lab.directory / "map.npy").shape == (6, 5, 18)
    sizes = {"axes": "ZYX", "PhysicalSizeX": 2.5, "PhysicalSizeY": 2.5, "PhysicalSizeZ": 5}
    assert sides(save(lab, levels, ome=True, metadata=sizes)) == stated
    assert sides(save(lab, levels, metadata={"axes": "ZYX", "unit": "inch"}, **imagej)) == [None] * 3
    assert "give --voxel-size" in lab.refusal("scan", "scan.tif", "--window", "1mm")


def test_damaged_scans_and_bad_flags_are_refused_with_their_mend(lab):
    whole = (lab.directory / save(lab, SOLID.astype("u1"))).read_bytes()
    for flags, mend in ((["--crop", "x=0:71"], "runs over 0:70"), (["--crop", "w=1:2"], "ranges of voxels"),
                        (["--threshold", "7"], "from 0 to 1"), (["--threshold", "auto"], "otsu or a grey level"),
                        (["--window", "8"], "32voxels"), (["--window", "13voxels"], "has only 70 × 21 × 12"),
                        (["--voxel-size", "5"], "--voxel-size"), (["--figure", "a.jpg"], ".svg, .png or .pdf"),
                        (["--window", "2voxels", "-o", "a.csv"], "only a 2D map")):
        assert mend in lab.refusal("scan", "scan.tif", *flags)
    for length in (6, 300, len(whole) // 2, len(whole) - 500):
        (lab.directory / "cut.tif").write_bytes(whole[:length])
        assert "copy or export it again" in lab.refusal("scan", "cut.tif")
    holes = SOLID.astype("f4")
    holes[2, 3, 4] = math.nan
    assert "x = 4, y = 3, z = 2" in lab.refusal("scan", save(lab, holes))
    assert "every voxel has the level 1" in lab.refusal("scan", save(lab, SOLID | True))
    numpy.save(lab.directory / "own.npy", SOLID)
    assert "the scan itself" in lab.refusal("scan", "own.npy", "--window", "2voxels", "-o", "own.npy")

    VOLUMES["gzip NRRD"](lab.directory / "scan.nrrd", SOLID)
    packed = (lab.directory / "scan.nrrd").read_bytes()
    for changed, mend in ((packed[:-3], "damaged"), (packed.replace(b"70 21 12", b"70 21 11"), "file has more")):
        (lab.directory / "scan.nrrd").write_bytes(changed)
        assert mend in lab.refusal("scan", "scan.nrrd")


def test_a_directory_must_hold_one_whole_series(lab):
    folder = lab.directory / "slices"
    IMAGES["PNG slices"](folder, SOLID)
    Image.new("L", (5, 5)).save(folder / "preview.png")
    assert '"preview.png" is left out' in lab.run("scan", "slices").stderr
    (folder / "7.png").rename(lab.directory / "7.png")
    assert 'missing between "6.png" and "8.png"' in lab.refusal("scan", "slices")
    Image.new("L", (5, 5)).save(folder / "7.png")
    assert "7.png: this slice differs" in lab.refusal("scan", "slices")
    for name in ("other_1.png", "other_2.png"):
        Image.new("L", (5, 5)).save(folder / name)
    assert "not slices of one series" in lab.refusal("scan", "slices")


def test_a_scan_over_the_limit_is_refused_before_it_is_read(lab):
    (lab.directory / "huge.raw").write_bytes(b"\1")
    os.truncate(lab.directory / "huge.raw", 2100 ** 3)
    assert "over the limit of 2,048³" in lab.refusal("scan", "huge.raw", "--shape", "2100x2100x2100")
    assert "binary file" in lab.refusal("scan", "huge.raw")
    assert lab.json("scan", "huge.raw", "--shape", "2100x2100x2100", "--crop", ":9,:9,:9")["shape"] == [9, 9, 9]
    assert "firn scan -o" in lab.refusal("check", lab.study("s", 'modulus_map = "huge.raw#2100x2100x2100"'))


def test_any_scan_can_be_a_map(lab):
    solid = gaussian_field((12, 24, 24), (3, 3, 3)) > -0.8
    numpy.save(lab.directory / "plain.npy", solid)
    save(lab, solid[:, ::-1].astype("u2") * 65535)
    IMAGES["PNG slices"](lab.directory / "slices", solid[:, ::-1])
    VOLUMES["gzip NRRD"](lab.directory / "scan.nrrd", solid * 4)
    solid.astype(">i2").tofile(lab.directory / "scan.raw")
    maps = '["plain.npy", "scan.tif", "slices", "scan.nrrd", "scan.raw#24x24x12:int16be"]'
    for name in maps.strip("[]").split(", "):
        study = lab.study("s", f'{BLOCK}dimensions = 3\nthickness = "12 mm"\nmodulus_map = {name}')
        lab.run("field", study, "-o", "field.npy")
        assert numpy.array_equal(numpy.load(lab.directory / "field.npy"), solid), name
    assert "no such file" in lab.refusal("check", lab.study("s", 'modulus_map = "sample#1.tif"'))
    grey = save(lab, (solid[0] * 100 + numpy.arange(24)).astype("u1"))
    assert "threshold it first" in lab.run("check", lab.study("s", f'{BLOCK}modulus_map = "{grey}"')).stderr


def test_pores_finer_than_the_lattice_are_averaged_and_count_once(lab):
    # Each cell of 4 × 4 pixels is five eighths pore, so by its majority it would be a pore.
    save(lab, numpy.tile(numpy.arange(16).reshape(4, 4) % 8 < 3, (24, 24)))
    cases = ('[[cases]]\nmodulus_map = ""\n[[cases]]\ndensity_map = "scan.tif"\n'
             '[[cases]]\nmodulus_map = "scan.tif"\ndensity_map = "scan.tif"\n')
    study = lab.study("s", BLOCK + cases)
    said = lab.run("check", study).stdout
    assert "each with its share of solid" in said and "too stiff and too strong" in said
    lab.run("run", study)
    plain, *porous = sorted(lab.json("results", "s"), key=lambda run: run["run"])
    assert plain["map_pores"] == "resolved" and len(porous) == 2
    for run in porous:
        assert run["map_pores"] == "averaged" and "averaged into the cells" in run["warnings"]
        assert run["modulus"] == pytest.approx(plain["modulus"] * 3 / 8, rel=1e-3)
        assert run["peak_stress"] == pytest.approx(plain["peak_stress"] * 3 / 8, rel=0.02)
    by_majority = lab.study("t", f'{BLOCK}modulus_map = "scan.tif"\nmap_pores = "resolved"')
    assert "mostly pore" in lab.refusal("check", by_majority)


def test_check_warns_of_a_horizon_larger_than_the_pores(lab):
    places = numpy.arange(48) % 16
    save(lab, ~(((places >= 5) & (places < 11))[:, None] & (places >= 5) & (places < 11)))
    study = lab.study("s", f'{BLOCK}modulus_map = "scan.tif"\nhorizon = ["2 mm", "4 mm"]')
    said = lab.run("check", study).stdout
    assert "at 1 point, with scan.tif, the horizon is larger than the pores of modulus_map" in said
    assert "about 3 mm across" in said
