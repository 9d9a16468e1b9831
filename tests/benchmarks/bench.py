"""What the benchmarks share: runs through the real programs, and a line for each figure."""
import contextlib
import itertools
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "end_to_end"))
from harness import BIN, Lab  # noqa: E402

TOOLS = BIN.parent / "benchmarks"
# For a rate of bond updates, which needs a run so long that its set-up hardly counts.
CONSERVATIVE = 'stepping = "conservative"\n'
missed = []


@contextlib.contextmanager
def new_lab(programs=BIN):
    # Beside the build, because /tmp may be in memory, where a commit costs nothing.
    with tempfile.TemporaryDirectory(dir=BIN.parent) as directory:
        lab = Lab(Path(directory).resolve(), programs)
        try:
            yield lab
        finally:
            lab.close()


def runs(parameters, top="", threads=1, simd="", programs=BIN):
    """The results of a study, computed afresh."""
    with new_lab(programs) as lab:
        lab.environment["FIRN_SIMD"] = simd
        lab.run("run", lab.study("bench", parameters, top), "--threads", threads, timeout=None)
        return lab.json("results", "bench")


def rate(run):
    """Bond updates a second, with set-up and the field counted as time."""
    return run["bonds"] * run["steps"] / run["wall_time"]


def show(what, value, unit="", at_least=None, at_most=None):
    bounds = [f"{sign} {bound:g}" for sign, bound in (("≥", at_least), ("≤", at_most)) if bound is not None]
    met = all(itertools.starmap(lambda a, b: None in (a, b) or a <= b, ((at_least, value), (value, at_most))))
    target = f"  (target {' and '.join(bounds)}: {'met' if met else 'MISSED'})" if bounds else ""
    print(f"  {what}: {value:.3g} {unit}".rstrip() + target, flush=True)
    if not met:
        missed.append(what)
