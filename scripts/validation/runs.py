"""The stored runs of the paper's studies, and the questions that Firn answers about them."""
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("FIRN_BIN", ROOT / "build/bin"))
PAPER = ROOT / "examples/paper"
NOTCHES = (1, 2, 4, 8, 16, 32, 64)  # mm
LONG_CORRELATION = "alpha = 1 and correlation_length = 8 mm"

Json = dict[str, Any]


def archives() -> list[Path]:
    return sorted((PAPER / "data").glob("*.zip"))


@contextmanager
def stored_runs() -> Iterator[None]:
    """Sends every command to a store with the archives. Its one server remembers the geometry factors."""
    with tempfile.TemporaryDirectory() as store:
        os.environ.pop("FIRN_SERVER", None)
        os.environ["FIRN_STORE"] = store
        log = Path(store) / "output"
        with log.open("w") as output, subprocess.Popen([BIN / "firn-server", "--listen=127.0.0.1:0"],
                                                       stderr=output) as server:
            try:
                while "listening on" not in log.read_text():
                    if server.poll() is not None:
                        raise RuntimeError(log.read_text())
                    time.sleep(0.05)
                for archive in archives():
                    ask("import", str(archive))
                yield
            finally:
                server.terminate()


@cache
def ask(*command: str) -> Any:
    answer = subprocess.run([BIN / "firn", *command, "--format=json"], capture_output=True, text=True)
    if answer.returncode != 0:
        raise RuntimeError(f"firn {' '.join(command)}: {answer.stderr}")
    return json.loads(answer.stdout)


def repeat_of(study: str) -> str:
    return study + "-quasi-static"


def source(studies: str, where: str) -> list[str]:
    """`studies` may name several, between spaces."""
    return [*(f"paper-{study}" for study in studies.split()), *([f"--where={where}"] if where else [])]


def fit_answer(studies: str, models: Iterable[str], where: str = "", geometry: bool = False,
               law: str = "irwin") -> Json:
    answer: Json = ask("fit", law, *source(studies, where), *(f"--model={model}" for model in models),
                       *(["--geometry"] if geometry else []))
    return answer


def fit(studies: str, models: Iterable[str], where: str = "", geometry: bool = False,
        law: str = "irwin") -> dict[str, Json]:
    return {model["name"]: model for model in fit_answer(studies, models, where, geometry, law)["models"]}


def results(study: str, columns: str, where: str = "") -> list[Json]:
    rows: list[Json] = ask("results", *source(study, where), f"--columns={columns}")
    return rows


def trends(study: str, axis: str, result: str = "peak_stress") -> dict[float, list[Json]]:
    """For each α, the result's mean at each value of the axis."""
    answer = ask("trend", *source(study, ""), f"--axis={axis}", f"--y={result}", "--by=alpha")
    return {trend["group"]["alpha"]: trend["levels"] for trend in answer["trends"]}
