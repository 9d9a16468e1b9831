"""The solver's speed, memory and accuracy. docs/performance.md explains each figure."""
import json
import math
import os
import re
import statistics
import subprocess
import time
from pathlib import Path

import lammps
from bench import CONSERVATIVE, TOOLS, new_lab, rate, runs, show

DISORDERED = 'alpha = 0.5\nnotch_half_length = "16 mm"\n'
LARGE = 'size = "1600 mm"\nalpha = 0.25\nnotch_half_length = "256 mm"\n'
SMALL_STRETCH = "critical_stretch = 0.001\n"
# Counted in model/solver/engine/simd/kernel_bonds-inl.hpp, with a fused multiply-add as two.
FLOPS_A_BOND = 24
# How far a disturbance as small as rounding moves a quasi-static peak, in per cent; see quasi_static_precision.
PEAK_SENSITIVITY = 1.2


def kernel():
    bonds, theirs = lammps.measure(200, 1, 200)
    show("LAMMPS", theirs, "bond updates/s")
    plate = 'size = "200 mm"\npartial_volumes = false\nalpha = 0.5\n' + CONSERVATIVE
    best = runs(plate + "max_steps = 1")[0]["simd_target"]
    for target, precision in dict.fromkeys([(best, "single"), ("AVX2", "single"), (best, "double")]):
        run = runs(plate + f'precision = "{precision}"', simd=target)[0]
        assert run["bonds"] == bonds and run["outcome"] == "broken"
        name = f"{target}, {precision}"
        show(name, rate(run), "bond updates/s")
        show(name, rate(run) / theirs, "× LAMMPS", at_least=150 if name == f"{best}, single" else None)
        peak = subprocess.run([TOOLS / "arithmetic_peak", "--benchmark_format=json"], capture_output=True,
                              check=True, env={**os.environ, "FIRN_SIMD": target})
        flops = json.loads(peak.stdout)["benchmarks"][0]["flops"] / (1 if precision == "single" else 2)
        show(name, 100 * FLOPS_A_BOND * rate(run) / flops, f"% of the peak of {flops / 1e9:.0f} GFLOP/s")
    for target in dict.fromkeys([best, "AVX2"]):
        show_linear_rate(target, runs(plate + SMALL_STRETCH, simd=target)[0], theirs, 150 if target == best else None)


def show_linear_rate(name, run, theirs, at_least):
    assert run["method"].endswith(", linear bonds") and run["outcome"] == "broken"
    show(f"{name}, linear bonds", rate(run), "bond updates/s")
    show(f"{name}, linear bonds", rate(run) / theirs, "× LAMMPS", at_least=at_least)


def solid():
    bonds, theirs = lammps.measure(48, 48, 10)
    cube = CONSERVATIVE + 'dimensions = 3\nsize = "48 mm"\npartial_volumes = false\nalpha = 0.5\n'
    run = runs(cube)[0]
    assert run["bonds"] == bonds and run["outcome"] == "broken"
    show("LAMMPS", theirs, "bond updates/s")
    show("Firn", rate(run), "bond updates/s")
    show("Firn", rate(run) / theirs, "× LAMMPS", at_least=100)
    show_linear_rate("Firn", runs(cube + SMALL_STRETCH)[0], theirs, 100)


def sizes():
    rates = {}
    for size, steps in ((200, 8000), (400, 4000), (800, 1500), (1600, 1000)):
        rates[size] = rate(runs(f'size = "{size} mm"\n{DISORDERED}{CONSERVATIVE}max_steps = {steps}')[0])
        show(f"{size}² nodes", rates[size], "bond updates/s")
    show("slowest over fastest", min(rates.values()) / max(rates.values()), at_least=0.75)


def compare_precisions(name, sample, bound):
    single, double = runs(sample + '\nprecision = ["single", "double"]', threads=2)
    for result in ("peak_stress", "modulus"):
        show(f"{name}: {result}, single against double", 100 * abs(single[result] / double[result] - 1), "%",
             at_most=bound)


def precision():
    compare_precisions("48 × 1,600 nodes", 'width = "48 mm"\nheight = "1600 mm"\nalpha = 0.25', 1)
    compare_precisions("s_c = 0.1, pulled to fragments",
                       f'{DISORDERED}critical_stretch = 0.1\nstop_displacement = "12 mm"', 1)


def large_precision():
    compare_precisions("1,600² nodes", LARGE + 'velocity = "40 mm/s"', 1)


def differences(one, other, result):
    return [100 * (a[result] / b[result] - 1) for a, b in zip(one, other, strict=True)]


def root_mean_square(values):
    return math.hypot(*values) / math.sqrt(len(values))


def judge_precision_by_bias(name, sample, fields):
    """Returns the runs in single precision."""
    single, double = (runs(f'{sample}loading = "quasi-static"\nprecision = "{precision}"', f"realizations = {fields}",
                           threads=2) for precision in ("single", "double"))
    peaks = differences(single, double, "peak_stress")
    # Rounding decides in which step a bond breaks, and so where later cracks stop. That moves one peak either way
    # by PEAK_SENSITIVITY, so a mean of unbiased peaks stays within three of its standard errors 997 times in 1,000.
    bound = 3 * PEAK_SENSITIVITY / math.sqrt(fields)
    show(f"{name}: peak of {fields} fields, single against double, mean", statistics.mean(peaks), "%",
         at_least=-bound, at_most=bound)
    show("root mean square", root_mean_square(peaks), "%")
    show("modulus, largest", max(map(abs, differences(single, double, "modulus"))), "%", at_most=0.01)
    return single


def quasi_static_precision():
    sample, fields = 'size = "400 mm"\nalpha = 0.25\nnotch_half_length = "64 mm"\n', 24
    single = judge_precision_by_bias("400² nodes", sample, fields)
    # In exact arithmetic this would only scale each peak by a part in 80,000, so what it shows is rounding alone.
    nudged = runs(sample + 'loading = "quasi-static"\nfracture_energy = "0.40001 J/m^2"', f"realizations = {fields}",
                  threads=2)
    show("single against single with other rounding errors, root mean square",
         root_mean_square(differences(nudged, single, "peak_stress")), "%")


def large_quasi_static_precision():
    judge_precision_by_bias("1,600² nodes", LARGE, 4)


def threads():
    sample = f'size = "400 mm"\n{DISORDERED}velocity = "30 mm/s"\n'
    # The best of three, in turns, since a shared host's speed drifts.
    rounds = [(runs(sample), runs(sample, threads=2), runs(sample, "realizations = 2", threads=2)) for _ in range(3)]
    [one], both, pair = (max(tries, key=lambda group: sum(map(rate, group))) for tries in zip(*rounds))
    assert [run["threads"] for run in (one, *both, *pair)] == [1, 2, 1, 1]
    show("two threads", rate(both[0]) / rate(one), "× one", at_least=1.8)
    show("two runs side by side", sum(map(rate, pair)) / rate(one), "× one", at_least=1.8)
    show("two threads", rate(both[0]) / sum(map(rate, pair)), "× side by side", at_least=0.95)
    set_up = runs(sample + "max_steps = 1")[0]["wall_time"]
    show("set-up and field", 100 * set_up / one["wall_time"], "% of the run", at_most=5)


def worker_peak_memory(parameters, top=""):
    with new_lab() as lab:
        worker = lab.server().worker()
        lab.run("run", lab.study("bench", parameters, top))
        return 1024 * int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{worker.pid}/status").read_text())[1])


def memory():
    for loading in ("dynamic", "quasi-static"):
        sample = f'alpha = 0.5\nloading = "{loading}"\nmax_steps = 2\n'
        growth = worker_peak_memory(sample + 'size = "800 mm"') - worker_peak_memory(sample + 'size = "20 mm"')
        show(loading, growth / 800 ** 2, "bytes a node", at_most=100)


def memory_forecast():
    plate, cube = 'size = "1 m"\n', 'dimensions = 3\nsize = "80 mm"\n'
    random, static = "alpha = 0.5\n", 'loading = "quasi-static"\n'
    samples = {"homogeneous": plate, "dynamic": plate + random, "quasi-static": plate + random + static,
               "double": plate + random + static + 'precision = "double"\n',
               "long correlation": plate + random + 'correlation_length = "100 mm"\n',
               "deleted bonds": plate + "bond_deletion = 0.3\n",
               "two phases": plate + 'marginal = "two-phase"\nphase_fraction = 0.3\ncv = 0.6\n',
               "m = 8": plate + random + 'm = 8\nhorizon = "8 mm"\n',
               "beam": 'test = "three-point-bending"\nheight = "400 mm"\n' + random + static,
               "3D": cube + random, "3D, quasi-static": cube + random + static}
    samples = {name: sample + "max_steps = 20" for name, sample in samples.items()}
    samples["free ratio"] = samples["quasi-static"] + "\npoissons_ratio = 0.2"
    samples["elastic"] = plate + random + 'loading = "elastic"'
    samples["to failure"] = 'size = "400 mm"\nnotch_half_length = "16 mm"\n' + random + static
    soft = 'softening = "linear"\ntensile_strength = "4 kPa"\n' + static
    samples["softening bar"] = soft + 'size = "200 mm"'
    samples["softening beam"] = soft + 'test = "three-point-bending"\nheight = "160 mm"\nmax_steps = 400\n' + random
    idle = worker_peak_memory('size = "12 mm"\nmax_steps = 2')
    for name, sample in samples.items():
        with new_lab() as lab:
            forecast = lab.json("check", lab.study("bench", sample, ""))["memory"]
        # Three in a row, since the allocator may keep some of what each has freed.
        used = worker_peak_memory(sample, "realizations = 3") - idle
        show(f"{name}, forecast at {forecast / 2 ** 20:.0f} MiB: used", used / forecast, "× that", at_least=0.5,
             at_most=1)


def quasi_static():
    samples = 'size = "400 mm"\nalpha = [0, 0.5, 1]\nnotch_half_length = "16 mm"\n'
    slow = 'velocity = "8.6 mm/s"\n'
    static, fast, conservative = (sum(run["wall_time"] for run in runs(samples + loading))
                                  for loading in ('loading = "quasi-static"', slow, slow + CONSERVATIVE))
    show("quasi-static", static, "s")
    show("dynamic at 8.6 mm/s", fast / static, "× that")
    show("the same with conservative steps", conservative / static, "× that", at_least=6)


def fresh_fields():
    samples = 'alpha = [0.5, 1]\nnotch_half_length = ["0 mm", "2 mm", "8 mm", "16 mm"]\n'
    top = "realizations = 3\nseed = 2026"
    fast = runs(samples + 'loading = "quasi-static"', top, threads=2)
    slow = runs(samples + 'velocity = "2 mm/s"', top, threads=2)
    errors = differences(fast, slow, "peak_stress")
    show(f"peak against 2 mm/s on {len(errors)} fields, mean size", statistics.mean(map(abs, errors)), "%", at_most=2)
    show("mean", statistics.mean(errors), "%")
    show("largest", max(map(abs, errors)), "%", at_most=7)
    show("modulus, largest", max(map(abs, differences(fast, slow, "modulus"))), "%", at_most=0.5)


def beams():
    samples = ('test = ["three-point-bending", "four-point-bending"]\nheight = "32 mm"\nalpha = [0.25, 0.5]\n'
               'notch_depth = ["0 mm", "8 mm"]\n')
    top = "realizations = 3\nseed = 2027"
    fast, slow = (runs(samples + f'loading = "{loading}"', top, threads=2) for loading in ("quasi-static", "dynamic"))
    peaks, stiffnesses = differences(fast, slow, "peak_load"), differences(fast, slow, "stiffness")
    show(f"quasi-static peak against dynamic on {len(peaks)} fields, mean size", statistics.mean(map(abs, peaks)), "%",
         at_most=2)
    show("mean", statistics.mean(peaks), "%")
    show("largest", max(map(abs, peaks)), "%", at_most=7)
    show("stiffness, largest", max(map(abs, stiffnesses)), "%", at_most=0.5)
    show("dynamic steps", sum(run["steps"] for run in slow) / sum(run["steps"] for run in fast), "× quasi-static")
    lattice = 'width = "400 mm"\nheight = "100 mm"\nalpha = 0.5\nmax_steps = 2000\n' + CONSERVATIVE
    bent, pulled = (max(rate(runs(f'{lattice}test = "{test}"')[0]) for _ in range(3))
                    for test in ("three-point-bending", "tension"))
    show("a beam's bond updates a second", bent / pulled, "× tension's")


def compare_estimates(studies, factor=2):
    for name, parameters in studies.items():
        with new_lab() as lab:
            study = lab.study("bench", parameters) if isinstance(parameters, str) else parameters
            estimate = lab.json("check", study)["estimated_time"]
            start = time.monotonic()
            lab.run("run", study)
            seconds = time.monotonic() - start
            show(f"{name}, {seconds:.0f} s: estimate over time", estimate / seconds, at_least=1 / factor,
                 at_most=factor)


def forecast():
    compare_estimates({
        "dynamic": 'size = "150 mm"\nalpha = [0, 0.5, 1]\nnotch_half_length = ["0 mm", "16 mm"]',
        "quasi-static": 'size = "200 mm"\nalpha = [0, 0.5, 1]\nnotch_half_length = "8 mm"\nloading = "quasi-static"',
        "3D": 'dimensions = 3\nsize = "32 mm"\nalpha = 0.5\nloading = ["dynamic", "quasi-static"]',
        "beams": 'test = "three-point-bending"\nheight = "40 mm"\nalpha = 0.5\nnotch_depth = ["0 mm", "12 mm"]\n'
                 'loading = ["dynamic", "quasi-static"]',
        "softening": 'test = ["tension", "three-point-bending"]\nsize = "40 mm"\nsoftening = "bilinear"\n'
                     'tensile_strength = "3 kPa"\ntensile_strength_cv = 0.1\nloading = ["dynamic", "quasi-static"]',
        "double, m = 6, gamma": 'm = 6\nprecision = "double"\nmarginal = "gamma"\ncv = 0.5\ndensity_cv = 0.2',
    })
