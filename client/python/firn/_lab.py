"""A local store or a server, and what one can ask of it as a whole."""
import json
import os
from collections.abc import Mapping
from contextlib import closing

import pandas

from . import _bridge
from ._bridge import FilePath
from ._connection import Connection, texts
from ._data import Data, Texts
from ._figure import Figure
from ._frames import to_frame, to_measurements
from ._study import STATUS_FIELDS, Study, status_record
from ._submission import Definition, Plan, Submission
from .v1 import studies_pb2
from .v1.admin_pb2 import Identity, Token
from .v1.analysis_pb2 import DataSource, Measurements, QueryRequest
from .v1.data_pb2 import Empty, Table
from .v1.documents_pb2 import PlotRequest
from .v1.studies_pb2 import StatusReply, StudyName


class Lab:
    """Close it, or use it in a `with` block. Otherwise it stays open until Python ends."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def run(self, study: Definition, *, threads: int | None = None, gpu: bool | str = False,
            progress: bool = True) -> Study:
        """Submits a dict or a study file, and waits as Study.wait does. Finished runs are never computed again, so
        the same call resumes after an interrupt."""
        return self.submit(study).wait(threads=threads, gpu=gpu, progress=progress)

    def submit(self, study: Definition) -> Study:
        """Queues it, in place of your study of that name. A local store computes only while someone waits."""
        return Study(self._connection, Submission(self._connection, study).send(self._connection.studies.Submit).name)

    def check(self, study: Definition) -> Plan:
        """Stores nothing."""
        return Submission(self._connection, study).send(self._connection.studies.Check)

    def plot_specimen(self, study: Definition, *, where: Texts = None, layer: int | str = "", limit: int = 0,
                      width: float = 0) -> Figure:
        """The shape, supports, loads and gauges of a study, which need not be stored."""
        submission = Submission(self._connection, study)
        first = PlotRequest(kind="specimen", data=DataSource(where=texts(where)), layer=str(layer), limit=limit,
                            width=width)
        return Figure(self._connection, [first, *(PlotRequest(study=page) for page in submission.pages())])

    def study(self, name: str) -> Study:
        """One that is stored."""
        self._connection.call(self._connection.studies.GetStudy, StudyName(name=name), studies_pb2.Study)
        return Study(self._connection, name)

    def pool(self, *studies: Study | str) -> Data:
        """The runs of several studies, for one fit, prediction or figure."""
        names = [study if isinstance(study, str) else study.name for study in studies]
        return Data(self._connection, DataSource(studies=names))

    def measurements(self, table: pandas.DataFrame | FilePath, *, columns: Mapping[str, str] | None = None,
                     censored: str = "", sheet: str | int = "", decimal: str = "", failed: str = "",
                     count: str = "") -> Data:
        """Your own strengths, with units in the headers, such as "Peak stress (kPa)". `columns` says which header
        is which, as in {"peak_stress": "Strength"}. `censored` marks the specimens that did not break, or `failed`
        those that did. `count` is the column that says how many specimens each row stands for."""
        if isinstance(table, pandas.DataFrame):
            measurements = to_measurements(table, "DataFrame")
        else:
            words = ["bridge", "table", *_bridge.options(sheet=sheet or None, decimal=decimal), "--", os.fspath(table)]
            measurements = Measurements.FromString(_bridge.ask(f"reading {table}", words)[0])
        measurements.renames.extend(f"{name}={header}" for name, header in (columns or {}).items())
        measurements.censored, measurements.failed, measurements.count = censored, failed, count
        return Data(self._connection, DataSource(measurements=measurements))

    def query(self, sql: str) -> pandas.DataFrame:
        """One SELECT on the views runs, studies, curves and events. A column has a unit only where that is sure."""
        request = QueryRequest(sql=sql, packed=True)
        with closing(self._connection.pages(self._connection.analysis.Query, request, Table)) as pages:
            return to_frame(pages)

    def studies(self) -> pandas.DataFrame:
        """Where each study stands."""
        reply = self._connection.call(self._connection.studies.Status, StudyName(), StatusReply)
        return pandas.DataFrame(map(status_record, reply.studies), columns=STATUS_FIELDS)

    def workers(self) -> pandas.DataFrame:
        return to_frame([self._connection.call(self._connection.admin.Workers, Empty(), Table)])

    def describe(self) -> pandas.DataFrame:
        """Every parameter and result, with its unit, default and meaning."""
        return to_frame([self._connection.call(self._connection.studies.Describe, Empty(), Table)])

    def import_archive(self, file: FilePath, *, name: str = "", keep_stored: bool = False) -> Study:
        """Adds a study that Study.archive wrote, under its own name or another. On a server it is for admins."""
        flags = _bridge.options(**{"as": name}, keep_stored=keep_stored, format="json")
        answer = self._connection.command("an import", ["import", *flags, "--", os.fspath(file)])
        return Study(self._connection, json.loads(answer)["name"])

    def create_token(self, name: str, role: str = "user") -> str:
        """Returns the secret, this once. The role is "user", "worker" or "admin". Tokens are for admins to manage."""
        return self._connection.call(self._connection.admin.CreateToken, Identity(name=name, role=role), Token).secret

    def tokens(self) -> pandas.DataFrame:
        return to_frame([self._connection.call(self._connection.admin.ListTokens, Empty(), Table)])

    def revoke_token(self, name: str) -> None:
        """It ends at once, and its studies stay."""
        self._connection.call(self._connection.admin.RevokeToken, Identity(name=name), Empty)

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> "Lab":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<firn.Lab at {self._connection.name}>"


def connect(store: FilePath | None = None, *, server: str | None = None, token: str | None = None,
            token_file: FilePath | None = None, certificate: FilePath | None = None, insecure: bool = False) -> Lab:
    """To a local store, which is made if need be, or to a server at "HOST:PORT". With neither, it chooses as the
    commands do: by FIRN_SERVER, FIRN_STORE and `firn login`, or else ./firn-store. `certificate` is the file of a
    server that made its own, and `insecure` talks to a remote server without TLS."""
    connection = Connection(store, server, token, token_file, certificate, insecure)
    try:
        connection.call(connection.admin.WhoAmI, Empty(), Identity)
    except BaseException:
        connection.close()
        raise
    return Lab(connection)
