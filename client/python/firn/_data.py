"""The questions that stored runs and a laboratory's own measurements can both answer."""
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas
from google.protobuf.message import Message

from ._connection import PAGE_BYTES, Connection, texts
from ._figure import Figure
from ._frames import answer_frame
from ._machine import Exports
from ._submission import Definition, study_file
from .errors import InputError
from .v1.analysis_pb2 import Answer, CalibrateRequest, DataSource, Drawing, FitRequest, PredictRequest, TrendRequest
from .v1.documents_pb2 import PlotRequest

Texts = str | Iterable[str] | None
Place = str | Mapping[str, str | float]
Specimens = Definition | Iterable[Definition] | None


def _source_pages(source: DataSource) -> Iterator[DataSource]:
    page = DataSource()
    page.CopyFrom(source)
    if source.HasField("measurements"):
        del page.measurements.table.rows[:]
        del page.measurements.lines[:]
    size = 0
    for line, row in zip(source.measurements.lines, source.measurements.table.rows):
        page.measurements.lines.append(line)
        page.measurements.table.rows.append(row)
        size += row.ByteSize()
        if size > PAGE_BYTES:
            yield page
            page, size = DataSource(), 0
    yield page


def _drawing(study: Definition, connection: Connection, name: str) -> Drawing:
    file = study_file({"name": name, **study} if isinstance(study, Mapping) else study, connection)[0]
    return Drawing(file=name if isinstance(study, Mapping) else file.path, content=file.content)


def _prediction(connection: Connection, at: Place | Iterable[Place] | None, quantiles: float | Iterable[float],
                specimen: Specimens, part: Definition | None, **fields: Any) -> PredictRequest:
    places = [] if at is None else [at] if isinstance(at, (str, Mapping)) else list(at)
    specimens = [specimen] if isinstance(specimen, (str, Mapping, os.PathLike)) else specimen or []
    return PredictRequest(
        at=[place if isinstance(place, str) else ", ".join(f"{name} = {value}" for name, value in place.items())
            for place in places],
        quantiles=quantiles if isinstance(quantiles, Iterable) else [quantiles],
        specimens=[_drawing(one, connection, f"specimen {number}") for number, one in enumerate(specimens, 1)],
        part=None if part is None else _drawing(part, connection, "part"), **fields)


class Data:
    """The runs of some studies, or measurements. `where` takes conditions such as "size >= 100 mm". The other
    arguments mean what the commands' flags do, and each answer has the command's JSON in `attrs["details"]`."""

    def __init__(self, connection: Connection, source: DataSource) -> None:
        self._connection, self._source = connection, source

    def fit(self, law: str, *, models: Texts = None, where: Texts = None, errors: str = "", geometry: bool = False,
            x: str = "", y: str = "", bootstrap: int | None = None, seed: int | None = None,
            confidence: float | None = None, smallest: float | None = None) -> pandas.DataFrame:
        """A row for each parameter of each model, the best model first. Check the column `determined`."""
        return self._ask(self._connection.analysis.Fit, where, FitRequest(
            law=law, models=texts(models), with_study_fits=True, errors=errors, geometry=geometry, x=x, y=y,
            resamples=bootstrap, seed=seed, confidence=confidence, smallest=smallest))

    def predict(self, at: Place | Iterable[Place] | None = None, *, quantiles: float | Iterable[float] = (),
                mean: bool = False, where: Texts = None, x: str = "", y: str = "",
                confidence: float | None = None, tail: str = "", specimen: Specimens = None,
                part: Definition | None = None, flaws: str = "") -> pandas.DataFrame:
        """The strength at places such as "size = 500 mm", or that of a `part` by the weakest link. The part, and the
        `specimen` or several, are study files or dicts. The mean's row has no `quantile`."""
        request = _prediction(self._connection, at, quantiles, specimen, part, mean=mean, x=x, y=y,
                              confidence=confidence, tail=tail, flaws=flaws)
        return self._ask(self._connection.analysis.Predict, where, request)

    def calibrate(self, measured: "Data | Exports", free: Texts, *, where: Texts = None, measured_where: Texts = None,
                  y: str = "", confidence: float | None = None) -> pandas.DataFrame:
        """The values of the `free` parameters with which this sweep gives the measured strengths or curves."""
        return self._ask(self._connection.analysis.Calibrate, where, CalibrateRequest(
            **_as_measured(measured, measured_where), free=texts(free), y=y, confidence=confidence))

    def trend(self, axis: str, *, where: Texts = None, y: str = "", tolerance: float | None = None,
              by: Texts = None) -> pandas.DataFrame:
        """Whether a result changes along an axis, or has converged."""
        return self._ask(self._connection.analysis.Trend, where,
                         TrendRequest(axis=axis, y=y, tolerance=tolerance, group_by=texts(by)))

    def plot(self, kind: str = "", *, where: Texts = None, x: str = "", y: str = "", by: Texts = None,
             panels: Texts = None, x_scale: str = "", y_scale: str = "", bars: str = "", points: bool = False,
             limit: int = 0, title: str = "", width: float = 0, columns: int = 0, law: str = "", models: Texts = None,
             errors: str = "", geometry: bool = False, parameter: str = "", bootstrap: int | None = None,
             runs: Iterable[int] = (), at: Place | Iterable[Place] | None = None, field: str = "",
             layer: int | str = "", window: str = "", quantiles: float | Iterable[float] = (), mean: bool = False,
             measured: "Data | Exports | None" = None, measured_where: Texts = None, free: Texts = None,
             component: str = "", tail: str = "", specimen: Specimens = None, part: Definition | None = None,
             flaws: str = "", smallest: float | None = None) -> Figure:
        """Any kind of `firn plot`; without one, the figure that suits the data."""
        request = PlotRequest(
            kind=kind, x=x, y=y, by=texts(by), panels=texts(panels), x_scale=x_scale, y_scale=y_scale, bars=bars,
            points=points, limit=limit, title=title, width=width, columns=columns, law=law, models=texts(models),
            errors=errors, geometry=geometry, parameter=parameter, resamples=bootstrap, runs=map(int, runs),
            field=field, layer=str(layer), window=window, component=component, smallest=smallest)
        if kind != "prediction" and (tail or specimen or part or flaws):
            raise InputError("tail, specimen, part and flaws are for the kind 'prediction'")
        if kind == "prediction":
            request.prediction.CopyFrom(_prediction(self._connection, at, quantiles, specimen, part, mean=mean, x=x,
                                                    y=y, tail=tail, flaws=flaws))
        elif at is not None:
            request.at = str(at)
        if kind == "calibration":
            request.calibration.CopyFrom(CalibrateRequest(
                **({} if measured is None else _as_measured(measured, measured_where)), free=texts(free)))
        elif measured is not None:
            request.MergeFrom(PlotRequest(**_as_measured(measured, measured_where)))
        return Figure(self._connection, self._pages(where, request))

    def _source_where(self, where: Texts) -> DataSource:
        source = DataSource(where=texts(where))
        source.MergeFrom(self._source)
        return source

    def _pages(self, where: Texts, request: Message) -> list[Message]:
        kind = type(request)
        return [request, *(kind(data=page) for page in _source_pages(self._source_where(where)))]

    def _ask(self, method: Any, where: Texts, request: Message) -> pandas.DataFrame:
        return answer_frame(self._connection.call(method, iter(self._pages(where, request)), Answer))

    def __repr__(self) -> str:
        return f"<firn.Data: {', '.join(self._source.studies) or self._source.measurements.file}>"


def _as_measured(measured: Data | Exports, where: Texts) -> dict[str, Any]:
    """The field of a request that holds them."""
    if isinstance(measured, Exports):
        if where:
            raise InputError("measured_where chooses among strengths; to choose among curves, name fewer files")
        return {"curves": measured._curves()}
    if not isinstance(measured, Data):
        raise InputError("give the measured strengths as lab.measurements(...), of a DataFrame or a file, or whole "
                         "curves as firn.Exports(...)")
    return {"measured": measured._source_where(where)}
