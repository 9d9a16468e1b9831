"""What a free Poisson's ratio and elastic loading cost. docs/performance.md explains each figure."""
from bench import CONSERVATIVE, rate, show
from softening import best_of_three
from solver import worker_peak_memory

FREE = "poissons_ratio = 0.2\n"
DISORDERED = "alpha = 0.5\n"
STATIC = 'loading = "quasi-static"\n'


def poisson_rate():
    soft = 'softening = "bilinear"\ntensile_strength = "6 kPa"\n'
    for name, sample in (("2D", 'size = "200 mm"\nmax_steps = 3000\n'),
                         ("3D", 'dimensions = 3\nsize = "40 mm"\nmax_steps = 250\n'),
                         ("softening", soft + 'size = "200 mm"\nmax_steps = 3000\n')):
        sample += DISORDERED + CONSERVATIVE
        plain, free = best_of_three(sample, sample + FREE)
        show(name, rate(free) / rate(plain), "× the rate at the default ratio", at_least=0.45)


def poisson_memory():
    idle = worker_peak_memory('size = "12 mm"\nmax_steps = 2')
    for name, sample in (("2D", 'size = "800 mm"\n'), ("2D, quasi-static", 'size = "800 mm"\n' + STATIC),
                         ("3D", 'dimensions = 3\nsize = "64 mm"\n')):
        plain, free = (worker_peak_memory(sample + DISORDERED + ratio + "max_steps = 2") - idle for ratio in ("", FREE))
        show(name, free / plain, "× the memory at the default ratio", at_most=1.3)


def elastic_solve():
    for name, sample in (("1,000² nodes", 'size = "1 m"\n'), ("100³ nodes", 'dimensions = 3\nsize = "100 mm"\n')):
        sample += DISORDERED
        # The first stops as soon as it has its modulus.
        first, elastic = best_of_three(sample + STATIC + 'stop_displacement = "0.0001 mm"',
                                       sample + 'loading = "elastic"')
        show(name, elastic["wall_time"], "s")
        show(name, elastic["wall_time"] / first["wall_time"], "× the first solve of a quasi-static run", at_most=1)
