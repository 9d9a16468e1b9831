"""Waiting for a study, with a progress bar in a terminal or a notebook."""
import html
import sys
import time
from collections.abc import Generator
from contextlib import ExitStack, closing
from typing import Any

from tqdm import tqdm

from . import _bridge
from ._connection import Connection
from .errors import InputError, Unavailable, Unfinished, log, tell
from .v1.studies_pb2 import StudyName, StudyStatus

# A server that restarts is back within this many seconds.
_PATIENCE = 120
# A local worker takes a moment to connect, and that is no news.
_SECONDS_BEFORE_NOTES = 2


def _total(status: StudyStatus) -> int:
    return status.runs + status.further_runs


def _standing(status: StudyStatus) -> str:
    parts = [f"{status.done}/{_total(status)} runs done"]
    parts += [f"{count} {state}" for count, state in ((status.failed, "failed"), (status.cancelled, "cancelled"))
              if count]
    if status.HasField("seconds_left"):
        parts.append(f"about {tqdm.format_interval(status.seconds_left)} left")
    return ", ".join(parts)


class _TerminalBar:
    def __init__(self) -> None:
        self._bar: Any = None

    def show(self, status: StudyStatus) -> None:
        text = "".join(filter(str.isprintable, f"{status.name}: {_standing(status)}"))
        if self._bar is None:
            # A log gets a line now and then.
            self._bar = tqdm(desc=text, total=_total(status), initial=status.done, bar_format="|{bar:20}| {desc}",
                             miniters=0, mininterval=0.2 if sys.stderr.isatty() else 30)
        self._bar.total = _total(status)
        self._bar.set_description_str(text, refresh=False)
        self._bar.update(status.done + status.failed - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


class _NotebookBar:
    """Plain HTML, which unlike a widget needs no extension and stays in a saved notebook."""

    def __init__(self) -> None:
        self._handle: Any = None

    def show(self, status: StudyStatus) -> None:
        bar = f'<progress value="{status.done + status.failed}" max="{_total(status)}"></progress>'
        bundle = {"text/html": f"{html.escape(status.name)} {bar} {_standing(status)}",
                  "text/plain": f"{status.name}: {_standing(status)}"}
        if self._handle is None:
            self._handle = sys.modules["IPython.display"].display(bundle, raw=True, display_id=True)
        else:
            self._handle.update(bundle, raw=True)

    def close(self) -> None:
        self._handle = None


def _suitable_bar() -> _NotebookBar | _TerminalBar:
    in_notebook = "IPython.display" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")
    return _NotebookBar() if in_notebook else _TerminalBar()


def _statuses(connection: Connection, study: str) -> Generator[StudyStatus, None, None]:
    heard = None
    while True:
        try:
            with closing(connection.pages(connection.studies.Watch, StudyName(name=study), StudyStatus)) as statuses:
                for status in statuses:
                    heard = time.monotonic()
                    yield status
            return
        except Unavailable:
            if connection.store or heard is None or time.monotonic() - heard > _PATIENCE:
                raise
            time.sleep(0.3)


def _watch(connection: Connection, study: str, threads: int | None, gpu: bool | str, progress: bool) -> StudyStatus:
    began, told, worker = time.monotonic(), set[str](), None
    with ExitStack() as stack:
        bar = stack.enter_context(closing(_suitable_bar())) if progress else None
        for status in stack.enter_context(closing(_statuses(connection, study))):
            if bar:
                bar.show(status)
            if status.queued + status.running == 0:
                break
            if worker:
                worker.check()
                tell("note", worker.news())
            elif connection.store:
                means = _bridge.options(store=connection.store, threads=threads or None, gpu=gpu)
                worker = _bridge.Helper("a local store", ["work", *means, "--", study])
                stack.callback(worker.stop)
            if status.running == 0 and time.monotonic() - began > _SECONDS_BEFORE_NOTES:
                tell("note", [note for note in status.notes if note not in told])
                told.update(status.notes)
    return status


def follow(connection: Connection, study: str, threads: int | None, gpu: bool | str, progress: bool) -> None:
    """A local store computes meanwhile."""
    if gpu and not connection.store:
        raise InputError("gpu is for a local store, and a server has its own workers; start one of those with "
                         "'firn-worker --gpu'")
    try:
        status = _watch(connection, study, threads, gpu, progress)
    except KeyboardInterrupt:
        log.warning("Stopped. Every finished run is stored, and the same call resumes." if connection.store
                    else "The study goes on at the server; its cancel() stops it.")
        raise
    if status.done < status.runs:
        raise Unfinished("\n".join([*status.notes, f"{_standing(status)}; lab.study({study!r}).retry() queues the "
                                    "others again"]))
