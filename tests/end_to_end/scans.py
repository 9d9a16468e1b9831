"""Synthetic scans whose statistics have closed forms, and the ways in which other programs save them."""
import gzip
import math
import statistics
import subprocess

import numpy
import tifffile
from PIL import Image
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkIOImage import vtkMetaImageWriter


def independent_voxels(shape, porosity, seed=1):
    return numpy.random.default_rng(seed).random(shape) > porosity


def gaussian_field(shape, widths, seed=1):
    """Of unit variance, with the correlation exp(-Σ (h / width)² / 4)."""
    waves = numpy.meshgrid(*(2 * math.pi * numpy.fft.fftfreq(side) for side in shape), indexing="ij", sparse=True)
    damping = numpy.exp(-sum((width * wave) ** 2 for width, wave in zip(widths, waves)) / 2)
    noise = numpy.fft.fftn(numpy.random.default_rng(seed).standard_normal(shape))
    return numpy.fft.ifftn(noise * damping).real / math.sqrt((damping ** 2).mean())


def level_for(porosity):
    return statistics.NormalDist().inv_cdf(porosity)


def window_covariance(widths, porosity, window, axis=0, lag=0):
    """Of the solid's share in two windows of the thresholded field. Two voxels whose Gaussian values have the
    correlation ρ have the covariance ∫ exp(-z² / (1 + sin θ)) dθ / 2π, from 0 to asin ρ."""
    offsets = numpy.meshgrid(*[numpy.arange(1 - window, window)] * len(widths), indexing="ij")
    weights = numpy.prod([(window - abs(offset)) / window ** 2 for offset in offsets], axis=0)
    offsets[axis] = offsets[axis] + lag
    ends = numpy.arcsin(numpy.exp(-sum((offset / width) ** 2 for offset, width in zip(offsets, widths)) / 4))
    angles = ends[..., None] * (numpy.arange(40) + 0.5) / 40
    return (weights * ends * numpy.exp(-level_for(porosity) ** 2 / (1 + numpy.sin(angles))).mean(-1)).sum() / math.tau


def tiff(kind="u1", **options):
    def save(path, solid):
        levels = solid if kind == "?" else (solid * 100 + (-30 if kind[0] in "if" else 20)).astype(kind)
        tifffile.imwrite(path, levels, **{"photometric": "minisblack", **options})
    return save


def pillow_stack(compression):
    def save(path, solid):
        first, *rest = (Image.fromarray(layer) for layer in solid)
        first.save(path, "TIFF", save_all=True, append_images=rest, compression=compression)
    return save


def recoded(*flags):
    def save(path, solid):
        tiff("u2")(path.with_name("plain.tif"), solid)
        subprocess.run(["tiffcp", *flags, path.with_name("plain.tif"), path], check=True)
    return save


def packed(bits):
    """No library here packs such samples, so their bytes are saved as a wider page and its tags are then set."""
    def save(path, solid):
        levels = numpy.where(solid, 2 ** bits - 2, 1)
        digits = levels[..., None] >> numpy.arange(bits)[::-1] & 1
        tifffile.imwrite(path, numpy.packbits(digits.reshape(*solid.shape[:2], -1), axis=-1), byteorder=">",
                         photometric="minisblack", metadata=None)
        with tifffile.TiffFile(path, mode="r+b") as file:
            for page in file.pages:
                page.tags["ImageWidth"].overwrite(solid.shape[2])
                page.tags["BitsPerSample"].overwrite(bits)
    return save


def slices(pattern, kind="u1"):
    def save(path, solid):
        path.mkdir()
        for z, layer in enumerate(solid):
            Image.fromarray((layer * numpy.iinfo(kind).max).astype(kind)).save(path / pattern.format(z + 1))
        (path / "scan.log").write_text("[Acquisition]\n")
    return save


def rgb(path, solid):
    tifffile.imwrite(path, numpy.repeat(solid[..., None], 3, -1).astype("u1") * 255, photometric="rgb")


def metaimage(compressed, ending=".mhd"):
    def save(path, solid):
        image = vtkImageData()
        image.SetDimensions(*solid.shape[::-1])
        image.GetPointData().SetScalars(numpy_to_vtk(solid.ravel().astype("i2") * 900, deep=True))
        writer = vtkMetaImageWriter()
        writer.SetInputData(image)
        writer.SetCompression(compressed)
        writer.SetFileName(str(path.with_suffix(ending)))
        writer.Write()
        path.with_suffix(ending).rename(path)
    return save


def nrrd(encoding, detached=False):
    def save(path, solid):
        data = (solid * 0.25).astype(">f4").tobytes()
        data = gzip.compress(data) if encoding == "gzip" else data
        header = ("NRRD0004\ntype: float\ndimension: 3\nsizes: {2} {1} {0}\nendian: big\n".format(*solid.shape)
                  + f"encoding: {encoding}\n" + ("byte skip: 3\ndata file: voxels\n" if detached else "\n"))
        path.write_bytes(header.encode() + (b"" if detached else data))
        path.with_name("voxels").write_bytes(b"abc" + data)
    return save


def npy(order):
    def save(path, solid):
        with path.open("wb") as file:
            numpy.save(file, numpy.asarray(solid, order=order))
    return save


# In these the first row is the sample's top.
IMAGES = {
    "1 bit": tiff("?"), "8 bits": tiff(), "16 bits, big-endian": tiff("u2", byteorder=">"), "signed": tiff("i2"),
    "32 bits": tiff("u4"), "half": tiff("f2"), "float": tiff("f4"), "double": tiff("f8"),
    "4 bits": packed(4), "12 bits": packed(12), "24 bits": packed(24),
    "BigTIFF": tiff(bigtiff=True), "deflate": tiff("u2", compression="zlib", predictor=True, rowsperstrip=7),
    "tiles": tiff(tile=(16, 32)), "white is zero": tiff(photometric="miniswhite"), "grey RGB": rgb,
    "palette": tiff(photometric="palette", colormap=numpy.zeros((3, 256), "u2")),
    "ImageJ": tiff(imagej=True, metadata={"axes": "ZYX"}), "OME": tiff(ome=True, metadata={"axes": "ZYX"}),
    "ImageJ with one page": tiff("u2", imagej=True, truncate=True, byteorder=">", metadata={"axes": "ZYX"}),
    "fax": pillow_stack("group4"), "PackBits": pillow_stack("packbits"), "LZW": recoded("-c", "lzw:2"),
    "zstd in tiles": recoded("-c", "zstd", "-t", "-8"),
    "TIFF slices": slices("rec_7um_{}.TIF"), "PNG slices": slices("{}.png"), "wide slices": slices("s{:04}.png", "u2")}
VOLUMES = {
    "mhd": metaimage(False), "compressed mhd": metaimage(True), "mha": metaimage(True, ".mha"), "NRRD": nrrd("raw"),
    "gzip NRRD": nrrd("gzip"), "detached NRRD": nrrd("raw", True), "npy": npy("C"), "Fortran npy": npy("F")}
