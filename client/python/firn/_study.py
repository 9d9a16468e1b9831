"""A stored study."""
import json
import os
from contextlib import closing
from typing import Any

import numpy
import pandas
from numpy.typing import NDArray

from ._bridge import FilePath, options
from ._connection import Connection, texts
from ._data import Data, Texts
from ._files import write_whole
from ._frames import to_frame
from ._progress import follow
from ._scan import parameters_of
from .errors import InputError, tell
from .v1.analysis_pb2 import DataSource
from .v1.data_pb2 import Array, Table
from .v1.documents_pb2 import Document
from .v1.studies_pb2 import Changed, FieldRequest, ResultsRequest, StatusReply, StudyName, StudyStatus

STATUS_FIELDS = ["name", "owner", "priority", "state", "runs", "done", "running", "queued", "failed", "cancelled",
                 "seconds_left", "submitted_at", "notes", "aim", "precision", "tail", "level"]


def _record(message: Any, names: list[str]) -> dict[str, Any]:
    """With None for an optional field that is absent."""
    fields = message.DESCRIPTOR.fields_by_name
    return {name: None if fields[name].containing_oneof and not message.HasField(name) else getattr(message, name)
            for name in names}


def status_record(status: StudyStatus) -> dict[str, Any]:
    return {**_record(status, STATUS_FIELDS), "notes": list(status.notes)}


class Study(Data):
    """Its tables are in SI. `attrs["units"]` names each column's unit, and `attrs["notes"]` what to beware of."""

    def __init__(self, connection: Connection, name: str) -> None:
        super().__init__(connection, DataSource(studies=[name]))
        self.name = name

    def results(self, where: Texts = None, *, columns: Texts = None, brief: bool = False) -> pandas.DataFrame:
        """A row for each run. Only where `outcome` is "broken" is `peak_stress` a strength. `brief` keeps just the
        axes and the main results."""
        return self._table(ResultsRequest(where=texts(where), columns=texts(columns)), brief)

    def summary(self, where: Texts = None, *, brief: bool = False) -> pandas.DataFrame:
        """A row for each point, with means and deviations."""
        return self._table(ResultsRequest(where=texts(where), summary=True), brief)

    def curves(self, where: Texts = None) -> pandas.DataFrame:
        """A row for each point of each finished run's curve, without the columns that none of them has."""
        return self._list(ResultsRequest(where=texts(where), curves=True))

    def events(self, where: Texts = None) -> pandas.DataFrame:
        """Likewise a row for each burst of breaking bonds, with its load, place, bonds and energy."""
        return self._list(ResultsRequest(where=texts(where), events=True))

    def damage(self, run: int, at: str = "end", shear: bool = False) -> NDArray[numpy.float32]:
        """At the "end" or the "peak". The shape is (rows, columns) or (layers, rows, columns), row 0 at the bottom.
        With `shear`, it is zero but where most of it is from shear."""
        if at not in ("end", "peak"):
            raise InputError(f"at must be 'end' or 'peak', not {at!r}")
        return self.field(run, ("final" if at == "end" else "peak") + ("_shear_damage" if shear else "_damage"))

    def field(self, run: int, name: str = "modulus") -> NDArray[numpy.float32]:
        """The factors on the modulus, density, critical_stretch, tensile_strength or compressive_strength, shaped as
        the damage. A pore has zero, so the array can be another study's map. Or "principal_stress", "stress_xx",
        "strain_xx" or one of their fellows, from an elastic solve at the first damage. Or the number of each node's
        "phase" or "grain"."""
        array = self._connection.download(self._connection.studies.GetField, FieldRequest(run=int(run), name=name),
                                          Array)
        return numpy.fromiter(array.values, numpy.float32, len(array.values)).reshape(tuple(array.shape))

    def match(self, where: Texts = None) -> dict[str, Any]:
        """For the study of firn.scan(study=...), the JSON of `firn match`, with the `parameters` for a study's dict."""
        flags = options(where=texts(where), format="json")
        answer: dict[str, Any] = json.loads(self._connection.command("a match", ["match", *flags, "--", self.name]))
        tell("warning", answer["warnings"])
        return {**answer, "parameters": parameters_of(answer["study"])}

    def report(self, path: FilePath) -> None:
        """Writes one HTML file with everything."""
        document = self._connection.download(self._connection.documents.Report, StudyName(name=self.name), Document)
        write_whole(path, b"".join(document.content))

    def export(self, folder: FilePath, where: Texts = None, *, npy: bool = False, vtk: bool = False,
               stress: bool = True, overwrite: bool = False) -> None:
        """Writes the results, summary, curves and events as CSV files, and with `npy` or `vtk` each run's maps."""
        self._export(output=os.fspath(folder), where=texts(where), npy=npy, vtk=vtk, no_stress=not stress,
                     overwrite=overwrite)

    def archive(self, file: FilePath, *, scalars: bool = False, overwrite: bool = False) -> None:
        """Writes one ZIP file for Lab.import_archive. `scalars` leaves out the curves and the damage."""
        self._export(archive=os.fspath(file), scalars=scalars, overwrite=overwrite)

    def status(self) -> dict[str, Any]:
        return status_record(self._status())

    def precision(self) -> pandas.DataFrame:
        """A row for each point of a study with an aim."""
        names = ["point", "label", "realizations", "done", "precision", "state"]
        return pandas.DataFrame([_record(point, names) for point in self._status().points], columns=names)

    def levels(self) -> pandas.DataFrame:
        """A row for each level of each point of a study with a tail."""
        names = ["point", "label", "level", "runs", "done", "probability", "strength", "acceptance"]
        return pandas.DataFrame([_record(level, names) for level in self._status().levels], columns=names)

    def wait(self, *, threads: int | None = None, gpu: bool | str = False, progress: bool = True) -> "Study":
        """Until no run is queued or running. A local store computes meanwhile, with `threads` or else all cores.
        With `gpu` it also uses the first GPU, or the one whose name has that part.
        Raises Unfinished if runs failed or were cancelled. An interrupt loses no finished run."""
        follow(self._connection, self.name, threads, gpu, progress)
        tell("note", self._status().notes)
        return self

    def cancel(self) -> int:
        """Returns the number of runs that it stopped."""
        return self._change(self._connection.studies.Cancel)

    def retry(self) -> int:
        """Queues the failed and cancelled runs again, and returns their number."""
        return self._change(self._connection.studies.Retry)

    def delete(self) -> int:
        """Removes the study, and the runs that no other study has."""
        return self._change(self._connection.studies.Delete)

    def _export(self, **flags: object) -> None:
        self._connection.command("an export", ["export", *options(**flags, format="json"), "--", self.name])

    def _table(self, request: ResultsRequest, brief: bool = False) -> pandas.DataFrame:
        request.MergeFrom(ResultsRequest(studies=[self.name], packed=True))
        with closing(self._connection.pages(self._connection.studies.Results, request, Table)) as pages:
            return to_frame(pages, brief)

    def _list(self, request: ResultsRequest) -> pandas.DataFrame:
        frame = self._table(request)
        return frame if frame.empty else frame.dropna(axis="columns", how="all")

    def _status(self) -> StudyStatus:
        reply = self._connection.call(self._connection.studies.Status, StudyName(name=self.name), StatusReply)
        status: StudyStatus = reply.studies[0]
        return status

    def _change(self, method: Any) -> int:
        return self._connection.call(method, StudyName(name=self.name), Changed).runs

    def __repr__(self) -> str:
        return f"<firn.Study {self.name!r}>"
