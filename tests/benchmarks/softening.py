"""What softening bonds cost. docs/performance.md explains each figure."""
import itertools

from bench import CONSERVATIVE, rate, runs, show
from solver import worker_peak_memory

MATERIAL = 'youngs_modulus = "37 GPa"\ndensity = "2346 kg/m3"\nhorizon = "5 mm"\nfracture_energy = "143.2 J/m2"\n'
BEAM = 'test = "three-point-bending"\nspan = "2.5 * height"\nwidth = "3.5 * height"\n'
SOFTENING = 'softening = "bilinear"\ntensile_strength = "3.9 MPa"\n'
BRITTLE = "crack_closure = false\n"
STATIC = 'loading = "quasi-static"\n'


def beam(height, notch_ratio):
    return f'{MATERIAL}{BEAM}height = "{height} mm"\nnotch_depth = "{notch_ratio} * height"\n'


def best_of_three(*samples):
    """In turns, since a shared host's speed drifts."""
    rounds = [[runs(sample)[0] for sample in samples] for _ in range(3)]
    return [min(tries, key=lambda run: run["wall_time"]) for tries in zip(*rounds)]


def soft_share(run):
    return 100 * run["softened_bonds"] / run["bonds"]


def softening_rate():
    # Beam B of docs/concrete.md, up to just short of its peak.
    sample = beam(100, 0.2) + 'velocity = "10 mm/s"\nstop_displacement = "0.037 mm"\n'
    laws = ("bilinear", "exponential")
    brittle, *soft = best_of_three(sample + BRITTLE, *(sample + SOFTENING.replace("bilinear", law) for law in laws))
    for law, run in zip(laws, soft):
        assert run["outcome"] == "unbroken" and run["softened_bonds"] > 0
        show(f"{law}, with {soft_share(run):.1f} % of the bonds softened", rate(run) / rate(brittle),
             "× the brittle rate", at_least=0.5)
    sample = beam(100, 0.2) + STATIC
    loose, closing = best_of_three(sample + BRITTLE, sample)
    show("brittle with crack closure, to failure", rate(closing) / rate(loose), "× the rate without")


def softening_memory():
    idle = worker_peak_memory('size = "12 mm"\nmax_steps = 2')
    # A rough strength softens bonds here and there, which is the costliest for their number.
    plate = MATERIAL + 'size = "400 mm"\nalpha = 0.1\nstop_displacement = "0.021 mm"\n'
    samples = (("notched beam", beam(200, 0.2) + SOFTENING, beam(200, 0.2) + BRITTLE),
               ("rough plate", plate + SOFTENING + "tensile_strength_alpha = 0.6\n",
                plate + "critical_stretch_alpha = 0.6\n"))
    for (name, *pair), loading in itertools.product(samples, ('velocity = "60 mm/s"\n', STATIC)):
        share = soft_share(runs(pair[0] + loading, threads=2)[0])
        assert share < 10
        soft, brittle = (worker_peak_memory(sample + loading) - idle for sample in pair)
        show(f"{name}, {loading.strip()}, {share:.1f} % of the bonds softened", soft / brittle,
             "× the brittle memory", at_most=2)


def softening_static():
    for name, sample in (("A", beam(50, 0.5) + SOFTENING), ("B", beam(100, 0.2) + SOFTENING)):
        [static] = best_of_three(sample + STATIC)
        # From too fast downwards, until the peak is within 3 %, and stays so at the next velocity.
        velocities = [160 / 1.25 ** i for i in range(16)]
        fastest = None
        for velocity in velocities:
            [run] = runs(f'{sample}{CONSERVATIVE}velocity = "{velocity:.1f} mm/s"')
            close = abs(run["peak_load"] / static["peak_load"] - 1) <= 0.03
            if close and fastest:
                break
            fastest = run if close else None
        show(f"beam {name}, quasi-static", static["wall_time"], "s")
        show(f"over the time at {1e3 * fastest['velocity']:.0f} mm/s", static["wall_time"] / fastest["wall_time"],
             at_most=0.2)
        [fast] = runs(f'{sample}stepping = "fast"\nvelocity = "{fastest["velocity"]} m/s"')
        show("the same with fast steps", static["wall_time"] / fast["wall_time"])


def softening_size():
    for height in (100, 200, 400):
        sample = beam(height, 0.2) + SOFTENING + STATIC + 'tensile_strength_cv = 0.15\ncorrelation_length = "10 mm"\n'
        [single], [double] = runs(sample), runs(sample + 'precision = "double"', threads=2)
        show(f"{height} mm deep, {single['steps']:.0f} steps", single["wall_time"], "s")
        show("peak, single against double", 100 * abs(single["peak_load"] / double["peak_load"] - 1), "%", at_most=1)
