"""A GPU against one core. The program stands alone, so that it can be taken to a machine that has one."""
import subprocess

from bench import TOOLS, missed


def gpu():
    status = subprocess.run([TOOLS / "gpu_benchmark"]).returncode
    # Status 2 is a machine without a GPU, which the program has said.
    if status not in (0, 2):
        missed.append("a target of the GPU")
