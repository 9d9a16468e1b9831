"""What the shortcuts save against the last release, and what they change. docs/performance.md has the figures."""
import functools
import re
import statistics
import subprocess

from bench import BIN, CONSERVATIVE, new_lab, runs, show
from harness import ROOT
from softening import SOFTENING, STATIC, beam
from solver import differences, worker_peak_memory

RELEASE = "d113bdf"
RANDOM_BEAM = SOFTENING + STATIC + 'tensile_strength_cv = 0.15\ncorrelation_length = "10 mm"\n'
GRIPS = '[[regions]]\nwhere = "y < horizon"\nheld = "xy"\n[[regions]]\nwhere = "y > height - horizon"\nmoved = "y"\n'
RADIUS = "(x - width / 2)^2 + (y - height / 2)^2"
# What is cut from a square, and the share of it that is left.
SHAPES = {"ring": (f"{RADIUS} > (width / 2)^2 or {RADIUS} < (0.4316 * width)^2", 0.2),
          "L": ("x > 0.3 * width and y > 0.3 * height", 0.51),
          "disc": (f"{RADIUS} > (width / 2)^2", 0.785)}


@functools.cache
def released():
    """The directory of that release's programs, which are built from the repository's history."""
    source = BIN.parent / f"release-{RELEASE}"
    if not (source / "build/bin/firn").exists():
        source.mkdir(exist_ok=True)
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x"], input=archive, cwd=source, check=True)
        subprocess.run(["scripts/build"], cwd=source, check=True, stdout=subprocess.DEVNULL)
    return source / "build/bin"


def paper_time():
    # One realization at two of the seven notch lengths stands for all, and the studies share runs in one store.
    times = {BIN: 0.0, released(): 0.0}
    own = re.search(r"own=\((.*?)\)", (ROOT / "examples/paper/run").read_text(), re.DOTALL)[1].split()
    with new_lab() as today, new_lab(released()) as then:
        counted = set()
        for name in own:
            text = (ROOT / f"examples/paper/{name}.toml").read_text().split("[[fit]]")[0]
            text, thinned = re.subn(r"notch_half_length = \[.*\]", 'notch_half_length = ["4 mm", "32 mm"]', text)
            for lab in (today, then):
                (lab.directory / "study.toml").write_text(text.replace("realizations = 10", "realizations = 1"))
                lab.run("run", "study.toml", "--threads", 1, timeout=None)
                for run in lab.json("results", f"paper-{name}"):
                    if (key := (lab.programs, run["wall_time"])) not in counted:
                        times[lab.programs] += run["wall_time"] * (10 if run["alpha"] else 1) * (3.5 if thinned else 1)
                    counted.add(key)
    show("the paper's own studies", times[BIN] / 3600, "core-hours")
    show("over the release's time", times[BIN] / times[released()], at_most=0.55)


def beam_time():
    for name, sample in (("400 mm deep", beam(400, 0.2)),
                         ("3D", beam(100, 0.2) + 'dimensions = 3\nthickness = "25 mm"\n')):
        [today], [then] = runs(sample + RANDOM_BEAM), runs(sample + RANDOM_BEAM, programs=released())
        show(f"{name}, {today['steps']:.0f} steps", today["wall_time"], "s")
        show(f"over the release's time, of {then['steps']:.0f} steps", today["wall_time"] / then["wall_time"],
             at_most=1 / 3)
        show("peak against the release's", differences([today], [then], "peak_load")[0], "%", at_least=-1, at_most=1)


def void_time():
    block = f'size = "800 mm"\nalpha = 0.3\n{CONSERVATIVE}recognise_test = false\nvelocity = "1 mm/s"\n'
    tables = {"block": GRIPS} | {name: f'{GRIPS}[[cuts]]\nwhere = "{cut}"\n' for name, (cut, _) in SHAPES.items()}

    def step_time(name):
        [short], [long] = (runs(f"{block}max_steps = {steps}\n{tables[name]}") for steps in (10, 510))
        return long["wall_time"] - short["wall_time"]

    def memory(name):
        return worker_peak_memory(f"{block}max_steps = 10\n{tables[name]}") - idle

    rounds = [[step_time(name) for name in tables] for _ in range(3)]
    best = dict(zip(tables, map(min, zip(*rounds))))
    idle = worker_peak_memory('size = "12 mm"\nmax_steps = 2')
    for name, (_, share) in SHAPES.items():
        show(f"{name}, {share:.0%} solid: a step", best[name] / best["block"], "× the block's",
             at_most=0.4 if name == "ring" else None)
        show("memory", memory(name) / memory("block"), "× the block's")


def shortcut_accuracy():
    plate = 'size = "200 mm"\nalpha = 0.5\nnotch_half_length = "8 mm"\nvelocity = "30 mm/s"\n'
    ceramic = 'test = "four-point-bending"\nheight = "32 mm"\nalpha = 0.3\ncritical_stretch = 0.002\n' + STATIC
    concrete = beam(100, 0.2) + RANDOM_BEAM
    cases = (("head_start", "plates", plate, 60), ("linear_bonds", "brittle beams", ceramic, 200),
             ("linear_bonds", "softening beams", concrete, 40), ("crack_window", "softening beams", concrete, 40))
    for shortcut, name, sample, fields in cases:
        taken, plain = (runs(f"{sample}{shortcut} = {value}", f"realizations = {fields}", threads=2)
                        for value in ("true", "false"))
        for result in ("peak_stress", "modulus") + ("work_to_failure",) * (sample is concrete):
            changes = differences(taken, plain, result)
            error = statistics.stdev(changes) / fields ** 0.5
            bound = None if result == "work_to_failure" else 0.5
            show(f"{shortcut}, {fields} {name}: mean {result}", statistics.mean(changes), f"± {error:.2g} %",
                 at_least=bound and -bound, at_most=bound)
