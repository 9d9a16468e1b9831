"""The time to a peak stress: fast against conservative stepping, the static solve, and very small runs."""
import statistics
import time

from bench import CONSERVATIVE, new_lab, runs, show
from solver import differences

PAPER = 'size = "400 mm"\nalpha = [0, 0.5, 1]\nnotch_half_length = "16 mm"\n'


def total(group, result="wall_time"):
    return sum(run[result] for run in group)


def compare_times(sample, top, at_most):
    # In one study the two kinds take turns, so that a drift of the machine's speed touches both.
    both = runs(sample + 'stepping = ["fast", "conservative"]', top)
    fast, safe = ([run for run in both if run["stepping"] == kind] for kind in ("fast", "conservative"))
    assert not any(run["fell_back"] for run in fast)
    times = [0.0, 0.0]
    for alpha in (0, 0.5, 1):
        groups = [[run for run in group if run["alpha"] == alpha] for group in (fast, safe)]
        for kind, (name, group) in enumerate(zip(("fast", "conservative"), groups)):
            times[kind] += total(group) / len(group)
            show(f"α = {alpha}, {name}, {total(group, 'steps') / len(group):.0f} steps", total(group) / len(group), "s")
    show("fast over conservative", times[0] / times[1], at_most=at_most)


def dynamic_stepping():
    compare_times(PAPER + 'velocity = "30 mm/s"\n', "", 1 / 3.5)


def quasi_static_stepping():
    # A small change can double one such run's steps, or halve them.
    compare_times(PAPER + 'loading = "quasi-static"\n', "realizations = 5", 0.6)


def stepping_accuracy():
    for alpha in (0.5, 1):
        sample = f'size = "200 mm"\nalpha = {alpha}\nnotch_half_length = "8 mm"\nvelocity = "30 mm/s"\n'
        fast, safe = (runs(sample + kind, "realizations = 30\nseed = 2028", threads=2) for kind in ("", CONSERVATIVE))
        assert [run["seed"] for run in fast] == [run["seed"] for run in safe]
        show(f"α = {alpha}: mean peak of 30 fields, fast against conservative",
             100 * (total(fast, "peak_stress") / total(safe, "peak_stress") - 1), "%", at_least=-0.5, at_most=0.5)
        peaks = differences(fast, safe, "peak_stress")
        show("one peak, mean size", statistics.mean(map(abs, peaks)), "%")
        show("largest", max(map(abs, peaks)), "%")


def static_solve():
    # The test stops as soon as it has its modulus.
    sample = 'alpha = 0.5\nloading = "quasi-static"\nstop_displacement = "0.0001 mm"\n'
    for dimensions, sides, most_plain in ((2, (200, 400, 800, 1600, 3200), 800), (3, (48, 96, 128), 96)):
        paces = []
        for side in sides:
            lattice = f'{sample}dimensions = {dimensions}\nsize = "{side} mm"\n'
            for name, kind in [("multigrid", "")] + [("plain", CONSERVATIVE)] * (side <= most_plain):
                [run] = runs(lattice + kind)
                show(f"{side} nodes a side in {dimensions}D, {name}, {run['steps']:.0f} steps", run["wall_time"], "s")
                if name == "multigrid":
                    paces.append(run["wall_time"] / run["bonds"])
        show("time for a bond, largest over smallest sample", paces[-1] / paces[0], at_most=2)


def small_runs():
    with new_lab() as lab:
        study = lab.study("bench", 'size = "16 mm"\nalpha = 0.5', "realizations = 20000")
        estimate = lab.json("check", study, "--threads", 1)["estimated_time"]
        start = time.monotonic()
        lab.run("run", study, "--threads", 1)
        seconds = time.monotonic() - start
        computing = total(lab.json("results", "bench", "--columns", "wall_time"))
    show("20,000 runs of 16 mm on one thread", seconds, "s")
    show("the worker computes for", 100 * computing / seconds, "% of that", at_least=90)
    show("estimate over time", estimate / seconds, at_least=0.5, at_most=2)
