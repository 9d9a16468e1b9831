"""A CT scan, as `firn scan` measures it."""
import json
import os
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy
from numpy.typing import NDArray

from . import _bridge
from ._bridge import FilePath
from .errors import tell


def scan(volume: FilePath | NDArray[Any], *, voxel_size: str = "", threshold: float | str | None = None,
         solid: float | Iterable[float] = (), invert: bool = False, keep_padding: bool = False, crop: str = "",
         window: str = "", modulus_exponent: float | None = None, strength_exponent: float | None = None,
         figure: FilePath | None = None, output: FilePath | None = None, property: str = "", shape: str = "",
         type: str = "", stiffness: bool = False, youngs_modulus: str = "", poissons_ratio: float | None = None,
         threads: int | None = None, study: FilePath | None = None, tensile_strength: str = "",
         piece: int | None = None, pieces: int | None = None) -> dict[str, Any]:
    """Measures a file, a directory of slices, or an array of (slices, rows, columns). The arguments are the options
    of `firn scan`, and the answer is its JSON. That also has the `parameters` for a study's dict, and the `notes`."""
    flags = _bridge.options(
        voxel_size=voxel_size, threshold=threshold, solid=list(solid) if isinstance(solid, Iterable) else solid,
        invert=invert, keep_padding=keep_padding, crop=crop, window=window, modulus_exponent=modulus_exponent,
        strength_exponent=strength_exponent, figure=figure, output=output, property=property, shape=shape, type=type,
        stiffness=stiffness, youngs_modulus=youngs_modulus, poissons_ratio=poissons_ratio, threads=threads,
        study=study, tensile_strength=tensile_strength, piece=piece, pieces=pieces)
    with tempfile.TemporaryDirectory() as scratch:
        if isinstance(volume, numpy.ndarray):
            numpy.save(Path(scratch, "array.npy"), volume)
            volume = Path(scratch, "array.npy")
        text, notes = _bridge.ask("a scan", ["scan", *flags, "--format=json", "--", os.fspath(volume)])
    answer: dict[str, Any] = json.loads(text)
    tell("note", notes)
    tell("warning", answer["warnings"])
    return {**answer, "parameters": parameters_of(answer["study"]), "notes": notes}


def parameters_of(lines: list[str]) -> dict[str, Any]:
    # Each line's value is a number or a text in double quotes, as in JSON.
    settings = (line.split(" = ", 1) for line in lines if not line.startswith(("#", "[")))
    return {name: json.loads(value) for name, value in settings}
