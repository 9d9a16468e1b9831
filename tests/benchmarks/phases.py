"""What phases and the series rule cost. docs/performance.md explains each figure."""
from bench import CONSERVATIVE, rate, show
from softening import best_of_three
from solver import worker_peak_memory

MORTAR = ('softening = "bilinear"\nyoungs_modulus = "25 GPa"\ndensity = "2200 kg/m3"\ntensile_strength = "4 MPa"\n'
          'fracture_energy = "50 J/m2"\nhorizon = "4 mm"\n')
AGGREGATES = """microstructure = "aggregates"
grain_size = "16 mm"
aggregate_fraction = 0.4
[[phases]]
name = "aggregate"
youngs_modulus = "70 GPa"
tensile_strength = "12 MPa"
fracture_energy = "100 J/m2"
[[interfaces]]
between = ["aggregate", "mortar"]
tensile_strength = "2.5 MPa"
"""
BEAM = 'test = "three-point-bending"\nnotch_depth = "0.2 * height"\nloading = "quasi-static"\n'
SOLID = 'dimensions = 3\nm = 3\n'
# Large enough that a worker's own memory does not tell.
SAMPLES = (("2D, dynamic", 'size = "640 mm"\nmax_steps = 2000\n' + CONSERVATIVE),
           ("2D beam, quasi-static", BEAM + 'height = "200 mm"\nmax_steps = 1500\n'),
           ("3D, dynamic", SOLID + 'size = "64 mm"\nmax_steps = 1000\n' + CONSERVATIVE),
           ("3D beam, quasi-static", SOLID + BEAM + 'height = "40 mm"\nthickness = "30 mm"\nmax_steps = 1000\n'))


def phases():
    idle = worker_peak_memory('size = "12 mm"\nmax_steps = 2')
    for name, sample in SAMPLES:
        pair = (MORTAR + sample, MORTAR + sample + AGGREGATES)
        uniform, concrete = best_of_three(*pair)
        show(name, rate(concrete) / rate(uniform), "× the uniform rate", at_least=0.6)
        uniform, concrete = (worker_peak_memory(one) - idle for one in pair)
        show(name, concrete / uniform, "× the uniform memory", at_most=3)
