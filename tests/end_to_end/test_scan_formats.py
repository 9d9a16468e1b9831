"""A scan means what its format says. The expected values are those with which each file is written."""
import gzip
import lzma
import subprocess

import numpy
import pytest
import tifffile
from scans import independent_voxels

SOLID = independent_voxels((10, 32, 32), 0.3)
POROSITY = pytest.approx(1 - SOLID.mean(), abs=1e-12)
BYTES = SOLID.astype("u1").tobytes()
META = "NDims = 3\nDimSize = 32 32 10\nElementType = MET_UCHAR\n{}\nElementDataFile = scan.raw\n"
NRRD = "NRRD0004\ntype: uchar\nencoding: raw\n{}\ndata file: scan.raw\n"


def save(lab, levels, **options):
    tifffile.imwrite(lab.directory / "scan.tif", levels, photometric="minisblack", **options)
    return "scan.tif"


def imagej(lab, entries, levels=SOLID.astype("u1"), **options):
    return save(lab, levels, description=f"ImageJ=1.54f\nimages=10\nslices=10\n{entries}\n", metadata=None, **options)


def headed(lab, header, data=BYTES):
    (lab.directory / "scan.raw").write_bytes(data)
    (lab.directory / "header").write_text(header)
    return "header"


def test_each_axis_has_its_own_unit(lab):
    third = {"resolution": (1 / 3, 1 / 3), "resolutionunit": "NONE"}
    per_centimetre = {"resolution": (1e4 / 3, 1e4 / 3), "resolutionunit": "CENTIMETER"}
    ome = {"axes": "ZYX", "PhysicalSizeX": 3, "PhysicalSizeY": 30000, "PhysicalSizeYUnit": "Å", "PhysicalSizeZ": 0.003,
           "PhysicalSizeZUnit": "mm"}
    sides = "dimension: 3\nsizes: 32 32 10\n"
    for write in (lambda: imagej(lab, "unit=\\u03BCm\nspacing=3", **third),
                  lambda: imagej(lab, "unit=micron\nzunit=nm\nspacing=-3000", **third),
                  lambda: imagej(lab, "unit=um\nzunit=meter\nspacing=3E-6", **per_centimetre),
                  lambda: imagej(lab, "unit=um\nzunit=\\u00C5\nspacing=30000", **third),
                  lambda: save(lab, SOLID.astype("u1"), **per_centimetre),
                  lambda: save(lab, SOLID.astype("u1"), ome=True, metadata=ome),
                  lambda: headed(lab, META.format("DistanceUnits = um\nElementSpacing = 3 3 3")),
                  lambda: headed(lab, NRRD.format(sides + 'spacings: 3 0.003 3000\nunits: "um" "mm" "nm"')),
                  lambda: headed(lab, NRRD.format(
                      "dimension: 4\nsizes: 1 32 32 10\nkinds: list domain domain domain\n"
                      'space directions: none (0,3,0) (-3,0,0) (0,0,0.003)\nspace units: "um" "microns" "mm"'))):
        found = lab.json("scan", write())
        assert list(found["voxel_sides"].values()) == pytest.approx([3e-6] * 3) and found["porosity"] == POROSITY


def test_levels_are_what_the_stored_numbers_stand_for(lab):
    for file in (lambda: imagej(lab, "cf=0\nc0=-32768.0\nc1=1.0", SOLID.astype("u2") + 32768),
                 lambda: headed(lab, META.format("ElementToIntensityFunctionSlope = 0.5\n"
                                                 "ElementToIntensityFunctionOffset = -5"),
                                (SOLID * 2 + 10).astype("u1").tobytes())):
        assert lab.json("scan", file())["threshold"] == 0.5
        study = f'size = "32 mm"\nthickness = "10 mm"\ndimensions = 3\nmodulus_map = "{file()}"'
        assert f"{100 - 100 * SOLID.mean():.3g} % pores" in lab.run("check", lab.study("s", study)).stdout


def test_an_ome_series_is_read_whole_or_refused(lab):
    with tifffile.TiffWriter(lab.directory / "two.tif", ome=True) as file:
        for _ in range(2):
            file.write(SOLID.astype("u1"), photometric="minisblack", metadata={"axes": "ZYX"})
    assert "2 separate images" in lab.refusal("scan", "two.tif")
    whole = tifffile.tiffcomment(lab.directory / save(lab, SOLID.astype("u1"), ome=True, metadata={"axes": "ZYX"}))
    (lab.directory / "series").mkdir()
    for z, levels in enumerate(SOLID.astype("u1")):
        tifffile.imwrite(lab.directory / f"series/z{z}.ome.tif", levels, description=whole, metadata=None)
    assert "one of a series" in lab.refusal("scan", "series/z0.ome.tif")
    assert lab.json("scan", "series")["porosity"] == POROSITY


def zstd(data):
    return subprocess.run(["zstd", "-c"], input=data, capture_output=True, check=True).stdout


@pytest.mark.parametrize("pack", [gzip.compress, lzma.compress, zstd])
def test_a_packed_scan_is_unpacked(lab, pack):
    numpy.save(lab.directory / "scan.npy", SOLID)
    for file in (save(lab, SOLID.astype("u1")), "scan.npy"):
        (lab.directory / "packed").write_bytes(pack((lab.directory / file).read_bytes()))
        assert lab.json("scan", "packed")["porosity"] == POROSITY
    assert lab.json("scan", headed(lab, META.format(""), pack(BYTES)))["porosity"] == POROSITY
    (lab.directory / "scan.raw").write_bytes(pack(SOLID.astype("<u2").tobytes()))
    assert lab.json("scan", "scan.raw", "--shape", "32x32x10")["porosity"] == POROSITY
    assert "scan.raw: the file is damaged" in lab.refusal("scan", headed(lab, META.format(""), pack(BYTES)[:-30]))


def test_harmless_extras_of_a_header_or_its_data_are_passed_over(lab):
    assert lab.json("scan", headed(lab, META.format(""), BYTES + b"\n"))["porosity"] == POROSITY
    assert "but the file has" in lab.refusal("scan", headed(lab, META.format(""), b"\1\1" + BYTES))
    assert lab.json("scan", headed(lab, NRRD.format("dimension: 4\nsizes: 32 32 10 1")))["shape"] == [10, 32, 32]
    assert "one channel" in lab.refusal("scan", headed(lab, NRRD.format("dimension: 4\nsizes: 32 32 5 2")))


def test_an_array_in_fortran_order_may_be_of_any_size(lab):
    large = numpy.lib.format.open_memmap(lab.directory / "large.npy", "w+", "u1", (600, 520, 510), fortran_order=True)
    large[3:13, 5:37, 7:30] = SOLID[:, :, :23]
    large.flush()
    lab.run("scan", "large.npy", "--crop", "z=3:13,y=5:37,x=7:30", "--window", "1voxel", "-o", "map.npy")
    assert numpy.array_equal(numpy.load(lab.directory / "map.npy"), SOLID[:, :, :23])


def test_labelled_phases_need_to_be_told_which_are_solid(lab):
    labels = numpy.where(SOLID, numpy.random.default_rng(1).choice([0, 7], SOLID.shape), 3).astype("u1")
    assert "levels 0, 3 and 7" in lab.refusal("scan", save(lab, labels))
    for flags in (["--solid", 0, 7], ["--solid", "7,0"], ["--solid", 3, "--invert"]):
        found = lab.json("scan", "scan.tif", *flags, "--figure", "scan.svg")
        assert found["porosity"] == POROSITY and found["threshold"] is None
    assert "no voxel has the label 2" in lab.refusal("scan", "scan.tif", "--solid", 2, 7)
    assert lab.json("scan", "scan.tif", "--threshold", "otsu")["solid"] == "bright"


@pytest.mark.parametrize("pore, solid, noise, padding", [(100, 900, 40, -3024), (100, 900, 40, 0), (0, 1, 0, 0),
                                                         (0, 1, 0, 255), (100, 900, 40, 4095)])
def test_a_scanners_padding_is_left_out(lab, pore, solid, noise, padding):
    inside = numpy.hypot(*(numpy.mgrid[:32, :32] - 15.5)) < 16
    levels = numpy.where(SOLID, solid, pore) + numpy.random.default_rng(1).integers(-noise, noise + 1, SOLID.shape)
    said = lab.run("scan", save(lab, numpy.where(inside, levels, padding).astype("i2")))
    assert "the scanner's padding" in said.stderr and "round core" not in said.stdout
    found = lab.json("scan", "scan.tif", "--window", "1voxel", "-o", "map.npy")
    assert found["porosity"] == pytest.approx(1 - SOLID[:, inside].mean()) and found["padding_level"] == padding
    assert numpy.load(lab.directory / "map.npy").mean() == pytest.approx(SOLID.mean(), abs=0.02)
    assert lab.json("scan", "scan.tif", "--keep-padding", "--threshold", "otsu")["shape"] == [10, 32, 32]
    assert lab.json("scan", save(lab, levels.astype("i2")))["padding_level"] is None


def test_python_measures_an_array_as_the_command_does_its_file(lab, firn):
    labels = numpy.where(independent_voxels((48, 48, 48), 0.3), 2, 0).astype("u1")
    labels[::2] //= 2
    found = firn.scan(labels, solid=[1, 2], voxel_size="0.5 mm", window="2 mm", output="map.npy")
    numpy.save("scan.npy", labels)
    command = lab.json("scan", "scan.npy", "--solid", 1, 2, "--voxel-size", "0.5mm", "--window", "2mm")
    assert command.items() <= found.items() and numpy.load("map.npy").shape == (12, 12, 12)
    with firn.connect() as store:
        assert store.check({"name": "s", "parameters": found["parameters"]}).runs == 1
    assert found["parameters"]["density_alpha"] == pytest.approx(command["density_alpha"], rel=0.01)
    assert firn.scan(save(lab, labels), threshold=0)["porosity"] == found["porosity"]
    with pytest.raises(firn.InputError, match="look like labels"):
        firn.scan(labels)
