"""A study on its way to the server, with the maps and measurements that it names."""
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _bridge
from ._bridge import FilePath
from ._connection import PAGE_BYTES, Connection
from ._frames import to_measurements
from ._study_text import StudyText
from .errors import InputError, tell
from .v1 import studies_pb2
from .v1.data_pb2 import Array, Empty, Table
from .v1.studies_pb2 import FilePage, ParsedStudy, StudyFile, SubmitRequest

Definition = Mapping[str, Any] | FilePath


@dataclass(frozen=True)
class Plan:
    """What a study asks for. Numbers are SI."""
    name: str
    axes: list[str]
    points: int
    runs: int
    reused: int  # the runs that the store has finished already
    further_runs: int  # what an aim may add
    memory: int  # the bytes that the largest run needs
    material: dict[str, float]  # what all points share
    facts: list[str]
    warnings: list[str]


def _require_one_message(study: StudyFile | studies_pb2.Study) -> None:
    if study.ByteSize() > 4 * PAGE_BYTES - 1000:
        raise InputError("the study is over 4 MiB without its maps; write long lists as ranges, or split it")


def study_file(study: Definition, connection: Connection) -> tuple[StudyFile, StudyText | None]:
    """With the text that it was made from, if it was a dict."""
    def takes_a_file(name: str) -> bool:
        parameters = connection.call(connection.studies.Describe, Empty(), Table)
        allowed = [column.name for column in parameters.columns].index("range")
        return any(row.cells[0].text == name and "file" in row.cells[allowed].text for row in parameters.rows)

    text = None
    if isinstance(study, Mapping):
        text = StudyText(study, takes_a_file)
        file = StudyFile(path=text.path, content=text.content)
    else:
        try:
            file = StudyFile(path=os.fspath(study), content=Path(study).read_bytes())
        except OSError as error:
            raise InputError(f"{study}: {error.strerror}; give a study file's path, or a dict") from None
    _require_one_message(file)
    return file, text


class Submission:
    def __init__(self, connection: Connection, study: Definition) -> None:
        self._connection = connection
        file, self._text = study_file(study, connection)
        with self._naming_places():
            parsed = connection.call(connection.studies.Parse, file, ParsedStudy)
            self.request = self._with_files(parsed, os.path.dirname(file.path))
        _require_one_message(self.request.study)

    def send(self, method: Any) -> Plan:
        """To Check or Submit."""
        with self._naming_places():
            plan = self._connection.call(method, self.pages(), studies_pb2.Plan)
        warnings = [*plan.warnings, *filter(None, [plan.store_warning])]
        tell("warning", warnings)
        return Plan(plan.name, list(plan.axes), plan.points, plan.runs, plan.reused, plan.further_runs,
                    plan.largest_memory, {name: value.number for name, value in sorted(plan.material.items())},
                    [fact.text for fact in plan.facts], warnings)

    def pages(self) -> Iterator[SubmitRequest]:
        yield SubmitRequest(study=self.request.study)
        most = PAGE_BYTES // 4
        for file in self.request.files:
            for first in range(0, max(1, len(file.array.values)), most):
                part = Array(shape=None if first else file.array.shape, values=file.array.values[first:first + most])
                yield SubmitRequest(files=[FilePage(path=file.path, array=part)])

    def _with_files(self, parsed: ParsedStudy, folder: str) -> SubmitRequest:
        arrays, frames = (self._text.arrays, self._text.frames) if self._text else ({}, {})
        request = SubmitRequest(study=parsed.study)
        for name, array in arrays.items():
            request.files.add(path=name, array=Array(shape=array.shape, values=array.ravel().tolist()))
        unread = set(parsed.paths) - set(arrays)
        for calibration in request.study.calibrations:
            measurements = calibration.request.measured.measurements
            if measurements.file in frames:
                measurements.MergeFrom(to_measurements(frames[measurements.file], measurements.file))
            else:
                unread.add(measurements.file)
        unread.update(own.request.part.file for own in request.study.predictions if own.request.HasField("part"))
        if not unread:
            return request
        whole, notes = _bridge.ask(f"reading {min(unread)}", ["bridge", "files", *_bridge.options(folder=folder)],
                                   request.SerializeToString())
        tell("note", notes)
        request.ParseFromString(whole)
        return request

    @contextmanager
    def _naming_places(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if self._text:
                error.args = (self._text.with_places(str(error)),)
            raise
