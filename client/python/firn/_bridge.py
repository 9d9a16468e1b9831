"""The program `firn`, which knows this machine's stores, logins and file formats."""
import os
import select
import shutil
import subprocess
from pathlib import Path

from .errors import Error, InputError

FilePath = str | os.PathLike[str]


def _command(purpose: str, words: list[str]) -> list[str]:
    build = Path(__file__).parents[2]
    program = str(build / "bin/firn") if (build / "CMakeCache.txt").exists() else shutil.which("firn")
    if program is None:
        raise Error(f"{purpose} needs the program 'firn', which is not on the PATH; install Firn, or do without it: "
                    "connect(server=..., token=...), with maps as arrays and measurements as DataFrames")
    return [program, *words]


def options(**values: object) -> list[str]:
    """The flags for those that are given. A list repeats its flag."""
    words = []
    for name, given in values.items():
        flag = "--" + name.replace("_", "-")
        for value in given if isinstance(given, list) else [given]:
            if value is not None and value is not False and value != "":
                words.append(flag if value is True else f"{flag}={value}")
    return words


def _failure(status: int, errors: bytes) -> Error:
    message = errors.decode(errors="replace").strip().replace("firn: ", "", 1)
    return InputError(message) if status == 2 else Error(message or f"'firn' ended with status {status}")


def ask(purpose: str, words: list[str], given: bytes = b"",
        environment: dict[str, str] | None = None) -> tuple[bytes, list[str]]:
    """The output of a command that ends by itself, and its notes."""
    result = subprocess.run(_command(purpose, words), input=given, capture_output=True, env=environment)
    if result.returncode != 0:
        raise _failure(result.returncode, result.stderr)
    lines = result.stderr.decode(errors="replace").splitlines()
    return result.stdout, [line.removeprefix("note: ") for line in lines if line.startswith("note: ")]


class Helper:
    """A command that goes on until it is stopped, or until this process ends, however that happens."""

    def __init__(self, purpose: str, words: list[str], token: str | None = None) -> None:
        # Other users can read a command line, but not an environment.
        environment = {**os.environ, "FIRN_TOKEN": token} if token else None
        # In a session of its own, since a terminal and Jupyter both interrupt a whole group of processes.
        self._process = subprocess.Popen(_command(purpose, ["bridge", *words]), stdin=subprocess.PIPE,
                                         stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=environment,
                                         start_new_session=True)
        self._parent = os.getpid()

    def read_line(self) -> bytes:
        assert self._process.stdout
        line = self._process.stdout.readline()
        if not line:
            self._process.wait()
            self.check()
        return line

    def news(self) -> list[str]:
        """The line that it has written, if there is one."""
        is_ready = select.select([self._process.stdout], [], [], 0)[0]
        return [self.read_line().decode().strip()] if is_ready else []

    def check(self) -> None:
        """Raises its error, if it has ended."""
        if self._process.poll() is not None:
            raise _failure(self._process.returncode, self._process.communicate()[1])

    def stop(self) -> None:
        # A forked child does not own it, and may keep its input open.
        if os.getpid() == self._parent and self._process.returncode is None:
            self._process.terminate()
            self._process.communicate()
