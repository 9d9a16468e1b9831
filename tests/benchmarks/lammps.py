"""LAMMPS's rate on one core, on a lattice of 1 mm with a horizon of four cells."""
import re
import subprocess

from bench import new_lab

SCRIPT = """
units si
boundary f f f
atom_style peri
atom_modify map array
neighbor 0.0005 bin
lattice sc 0.001
region box block -10 {side_margin} -10 {side_margin} -10 {layers_margin}
region body block -0.1 {side_end} -0.1 {side_end} -0.1 {layers_end}
create_box 1 box
create_atoms 1 region body
pair_style peri/pmb
pair_coeff * * 4.5e16 0.004001 0.007 0.0
set group all density 200
set group all volume 1e-9
velocity all ramp vy 0 0.02 y 0 {height} units box
fix 1 all nve
timestep 1e-6
run {steps}
"""


def measure(side, layers, steps):
    """Returns its bonds, each pair counted once, and its bond updates a second without set-up."""
    script = SCRIPT.format(side_margin=side + 10, layers_margin=layers + 10, side_end=side - 0.9,
                           layers_end=layers - 0.9, height=side / 1000, steps=steps)
    with new_lab() as lab:
        output = subprocess.run(["lmp", "-log", "none"], input=script, text=True, capture_output=True, check=True,
                                cwd=lab.directory, env={**lab.environment, "OMP_NUM_THREADS": "1"}).stdout
    bonds = int(re.search(r"total # of bonds = (\d+)", output)[1]) // 2
    return bonds, bonds * steps / float(re.search(r"Loop time of (\S+)", output)[1])
