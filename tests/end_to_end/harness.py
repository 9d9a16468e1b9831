"""Firn's real programs, run in a scratch directory and on loopback only."""
import fcntl
import json
import os
import re
import signal
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("FIRN_BIN", ROOT / "build/bin"))
PACKAGE = BIN.parent / "python"

# A few hundredths of a second a run.
QUICK = 'size = "32 mm"\nloading = "quasi-static"\nnotch_half_length = ["2 mm", "6 mm"]\nalpha = [0, 0.5]\n'
BEAMS = ('test = "three-point-bending"\nheight = ["24 mm", "32 mm"]\nnotch_depth = "height / 4"\nthickness = "10 mm"\n'
         'loading = "quasi-static"\nalpha = 0.2\n')
SOFTENING = ('test = "three-point-bending"\nheight = "40 mm"\nnotch_depth = "10 mm"\nloading = "quasi-static"\n'
             'youngs_modulus = "37 GPa"\nfracture_energy = "143.2 J/m2"\nhorizon = "5 mm"\nsoftening = "bilinear"\n'
             'tensile_strength = "3.9 MPa"\ntensile_strength_cv = 0.2\n')
PLATE = """size = "32 mm"
loading = "quasi-static"
alpha = 0.2
hole_radius = ["4 mm", "6 mm"]
[[holes]]
centre = ["width / 2", "height / 2"]
radius = "hole_radius"
[[regions]]
name = "top"
where = "y > height - horizon"
traction = [0, "1 kPa"]
[[regions]]
where = "y < horizon"
held = "xy"
[[gauges]]
to = "y > height - horizon"
along = "y"
"""
IMPACT = """size = "48 mm"
velocity = "0.6 m/s"
duration = "0.8 ms"
[[notches]]
from = [0, "24 mm"]
to = ["20 mm", "24 mm"]
[[regions]]
where = "x < 1 mm and y < 24 mm"
struck = "x"
[[gauges]]
to = "x > 47 mm"
along = "x"
"""
# Runs that outlast any test.
ENDLESS = 'size = "100 mm"\nalpha = 0.5\nvelocity = "0.002 mm/s"\n'


def until(condition, seconds=120):
    """Returns the first true value of condition()."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.03)
    return value


class Lab:
    """A directory in which commands run, with the processes that were started there."""

    def __init__(self, directory, programs=BIN):
        self.directory = directory
        self.programs = programs
        self.processes = []
        self.environment = {k: v for k, v in os.environ.items() if not k.startswith(("FIRN_", "SLURM_"))}
        self.environment["XDG_CONFIG_HOME"] = str(directory / "config")

    def study(self, name, parameters=QUICK, top="realizations = 2"):
        file = self.directory / (re.sub(r"\W", "_", name) + ".toml")
        file.write_text(f"name = {json.dumps(name)}\n{top}\n[parameters]\n{parameters}")
        return file.name

    def run(self, *arguments, status=0, program="firn", timeout=600, **options):
        result = subprocess.run([self.programs / program, *map(str, arguments)], cwd=self.directory,
                                env=self.environment, capture_output=True, text=True, timeout=timeout, **options)
        assert status in (None, result.returncode), f"{arguments}: {result.stdout}{result.stderr}"
        return result

    def json(self, *arguments, **options):
        return json.loads(self.run(*arguments, "--format", "json", **options).stdout)

    def refusal(self, *arguments, **options):
        """The message with which a command refuses bad input."""
        return self.run(*arguments, status=2, **options).stderr

    def start(self, program, *arguments, **options):
        """A process in a group of its own, with its output in the file process.log."""
        log = self.directory / f"{program}-{len(self.processes)}.log"
        with log.open("w") as output:
            process = subprocess.Popen([self.programs / program, *map(str, arguments)], cwd=self.directory,
                                       stdout=output, env=self.environment, start_new_session=True,
                                       **{"stderr": output, **options})
        process.log = log
        self.processes.append(process)
        return process

    def server(self, *arguments, store="store", **options):
        return Server(self, store, arguments, options)

    def programs_left(self):
        """The ids of Firn's processes that run in this directory, by their names."""
        left = {}
        for entry in Path("/proc").glob("[0-9]*"):
            try:
                if (entry / "cwd").readlink() == self.directory and (entry / "exe").readlink().parent == BIN:
                    left[(entry / "exe").readlink().name] = int(entry.name)
            except OSError:
                pass
        return left

    def close(self):
        for process in reversed(self.processes):
            if process.poll() is None:
                process.send_signal(signal.SIGCONT)
                process.terminate()
                process.wait(60)
        # A sanitizer's report ends a background process without failing any command.
        reports = [text for log in self.directory.rglob("*.log")
                   if re.search("Sanitizer|runtime error", text := log.read_text(errors="replace"))]
        assert not reports, reports[0]


class Server:
    """A firn-server on a free port. The lab's commands go to it as its admin."""

    def __init__(self, lab, store, arguments, options):
        self.lab, self.store, self.arguments = lab, lab.directory / store, arguments
        self.address = "127.0.0.1:0"
        self.start(**options)
        lab.environment.update(FIRN_SERVER=self.address, FIRN_TOKEN=self.token("admin"))

    def start(self, **options):
        """Also starts it again, on the same port."""
        self.process = self.lab.start("firn-server", "--store", self.store, "--listen", self.address,
                                      *self.arguments, **options)

        def listening():
            assert self.process.poll() is None, self.process.log.read_text()
            return re.search(r"listening on (\S+:\d+)", self.process.log.read_text())
        self.address = until(listening)[1]

    def crash_when(self, study, done):
        """Kills it once so many runs of the study are done, and starts it again."""
        until(lambda: self.status(study)["done"] >= done)
        self.process.kill()
        self.process.wait()
        self.start()

    def token(self, role):
        return (self.store / f"{role}.token").read_text().strip()

    def worker(self, *arguments, threads=1, **options):
        return self.lab.start("firn-worker", "--server", self.address, "--token-file", self.store / "worker.token",
                              "--threads", threads, *arguments, **options)

    @contextmanager
    def holding(self, study):
        """Yields a worker that has the study's one run, and computes it only after the block. Meanwhile it waits to
        log the run's start into a full pipe."""
        reading, writing = os.pipe()
        worker = self.worker(stderr=writing)
        assert b" has 1 core" in os.read(reading, 4096)
        os.write(writing, b"\n" * fcntl.fcntl(writing, fcntl.F_GETPIPE_SZ))
        os.close(writing)
        try:
            self.lab.run("submit", study)
            until(lambda: self.lab.json("workers") and self.lab.json("workers")[0]["runs"] == 1)
            yield worker
        finally:
            with worker.log.open("a") as log:
                subprocess.Popen(["cat"], stdin=reading, stdout=log)
            os.close(reading)

    def status(self, study):
        return self.lab.json("status", study)[0]


def output_of(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def physics(rows):
    """Results without what may differ from one computing to the next."""
    incidental = {"run", "worker", "threads", "wall_time", "attempts", "started_at", "finished_at", "study"}
    return [{name: value for name, value in row.items() if name not in incidental} for row in rows]
