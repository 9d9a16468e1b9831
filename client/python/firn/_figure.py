"""A figure of `firn plot`."""
from pathlib import Path

import pandas

from ._bridge import FilePath
from ._connection import Connection
from ._files import write_whole
from ._frames import to_frame
from .errors import InputError, tell
from .v1.documents_pb2 import Document, PlotRequest


class Figure:
    """A notebook shows it. `svg`, `kind`, `caption` and `notes` stay after its lab is closed."""

    def __init__(self, connection: Connection, pages: list[PlotRequest]) -> None:
        self._connection, self._pages = connection, pages
        drawn = self._draw(PlotRequest())
        self.svg = b"".join(drawn.content).decode()
        self.kind: str = drawn.kind
        self.caption: str = drawn.caption
        self.notes: list[str] = list(drawn.notes)
        tell("note", self.notes)

    def save(self, path: FilePath, *, dpi: int = 0) -> None:
        """As .svg, .png or .pdf. The last two are drawn anew, from the runs that are done by now."""
        kind = Path(path).suffix.lower().removeprefix(".")
        if not kind:
            raise InputError(f"'{path}' has no ending; add .svg, .png or .pdf")
        write_whole(path, self.svg.encode() if kind == "svg"
                    else b"".join(self._draw(PlotRequest(format=kind, dpi=dpi)).content))

    def numbers(self) -> pandas.DataFrame:
        """What it shows, in SI."""
        return to_frame([self._draw(PlotRequest(with_numbers=True)).numbers])

    def _draw(self, form: PlotRequest) -> Document:
        return self._connection.download(self._connection.documents.Plot, iter([*self._pages, form]), Document)

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return f"<firn.Figure: {self.caption}>"
