"""A testing machine's exports, as `firn measure` reads them."""
import os
from collections.abc import Iterable, Mapping

import pandas

from . import _bridge
from ._bridge import FilePath
from ._frames import to_frame
from .v1.analysis_pb2 import MeasuredCurves
from .v1.data_pb2 import Table


class Exports:
    """Files or folders, for `Data.calibrate` and for `Data.plot("curves", measured=...)`. `columns` says which header
    is which, as in {"load": "Ch 1"}. The sizes are such as width="10 mm", and go before those in the files."""

    def __init__(self, files: FilePath | Iterable[FilePath], *, columns: Mapping[str, str] | None = None,
                 test: str = "", compliance: str = "", sheet: str | int = "", decimal: str = "", **sizes: str) -> None:
        paths = [files] if isinstance(files, (str, os.PathLike)) else files
        self._request = MeasuredCurves(files=[os.fspath(path) for path in paths], test=test, compliance=compliance,
                                       sizes=sizes,
                                       columns=[f"{name}={header}" for name, header in (columns or {}).items()])
        self._flags = _bridge.options(sheet=sheet or None, decimal=decimal)

    def table(self) -> pandas.DataFrame:
        """A row for each test, in SI, which `Lab.measurements` takes as it is."""
        return to_frame([Table.FromString(self._read("--table"))])

    def _curves(self) -> MeasuredCurves:
        curves: MeasuredCurves = MeasuredCurves.FromString(self._read())
        return curves

    def _read(self, *flags: str) -> bytes:
        words = ["bridge", "curves", *self._flags, *flags]
        return _bridge.ask("reading a machine's exports", words, self._request.SerializeToString())[0]

    def __repr__(self) -> str:
        return f"<firn.Exports: {', '.join(self._request.files)}>"
