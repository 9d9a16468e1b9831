"""What the tests besides tension and bending cost. docs/performance.md explains each figure."""
import math

from bench import CONSERVATIVE, rate, runs, show
from harness import ROOT
from solver import compare_estimates

PLATE = """
[[regions]]
where = "y > height - horizon"
traction = [0, "1 kPa"]
[[regions]]
where = "y < horizon"
held = "xyz"
[[holes]]
centre = ["width / 2", "height / 2"]
radius = "width / 10"
[[gauges]]
to = "y > height - horizon"
along = "y"
"""
TESTS = {"compression": 'test = "compression"\n', "crushing": 'test = "compression"\ncrushing_stretch = 0.007\n',
         "shear": 'test = "shear"\nwidth = "height"\n',
         "shear at an angle": 'test = "shear"\nwidth = "height"\nloading_angle = "30 deg"\ncrushing_stretch = 0.007\n',
         "pressed shear": 'test = "shear"\nwidth = "height"\nnormal_stress = "2 kPa"\ncrushing_stretch = 0.007\n',
         "disc": 'test = "brazilian"\n', "custom": PLATE}


def specimen_rate():
    plane, solid = 'size = "96 mm"\n', 'size = "48 mm"\ndimensions = 3\nthickness = "6 mm"\nm = 3\nhorizon = "3 mm"\n'
    tests = {"tension": "", **TESTS, "compression before its cracks": TESTS["compression"] + "max_strain = 0.007\n"}
    for kind, lattice, count in (("2D", plane, 15), ("3D", solid, 4)):
        sample = CONSERVATIVE + lattice + 'alpha = 0.3\nloading = "quasi-static"\n'
        # The best of many short runs, in turns, since a shared host's speed drifts.
        rounds = [[rate(runs(sample + test)[0]) for test in tests.values()] for _ in range(count)]
        best = dict(zip(tests, map(max, zip(*rounds))))
        pulled = best.pop("tension")
        for name, own in best.items():
            # The kernel sweeps the corners around a disc too.
            swept = math.pi / 4 if name == "disc" else 1
            show(f"{kind}, {name}", own / pulled / swept, "× the tensile rate", at_least=0.8)
            if swept < 1:
                show("the same for the disc's own bonds alone", own / pulled)


def specimen_forecast():
    both = 'loading = ["dynamic", "quasi-static"]\nalpha = [0.25, 0.5]\n'
    sizes = {"shear": 'height = "32 mm"\n', "brazilian": 'size = "100 mm"\n'}
    compare_estimates({name: both + sizes.get(test.split('"')[1], 'size = "64 mm"\n')
                       + test.replace('width = "height"', "") for name, test in TESTS.items()})


def tried_forecast():
    examples = ("specimens/hole", "specimens/glass", "specimens/weak-layer", "rock/granite", "rock/lac-du-bonnet",
                "rock/marble", "rock/semicircle", "rock/wedge", "phases/concrete", "phases/snow",
                "concrete/size-effect", "alumina", "bond-deletion")
    static = 'loading = "quasi-static"\n'
    compare_estimates({name: ROOT / f"examples/{name}.toml" for name in examples} | {
        "strong disorder": static + 'size = "200 mm"\nalpha = [1.5, 2]',
        "strong disorder, dynamic": 'size = "150 mm"\nalpha = [1.5, 2]',
        "uneven stretch": static + 'size = "300 mm"\ncritical_stretch_alpha = 1.2',
        "two phases": static + 'size = "200 mm"\nmarginal = "two-phase"\nphase_fraction = 0.4\ncv = 0.7',
        "3D plate with a hole": static + 'dimensions = 3\nsize = "64 mm"\nthickness = "12 mm"\nalpha = 0.3\n' + PLATE,
    }, factor=1.5)
