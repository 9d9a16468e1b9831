"""The time and the memory that `firn scan` needs for large TIFF stacks."""
import os
import subprocess
import sys
import time

from bench import new_lab, show

# In a process of its own, because a child's peak memory starts from that of its parent.
WRITE = """
import sys, numpy, tifffile
from scans import gaussian_field
side, kind = int(sys.argv[1]), sys.argv[2]
random = numpy.random.default_rng(1)
tile = gaussian_field((250,) * 3, (3,) * 3) > -0.5
def slices():
    for z in range(side):
        if kind == "independent":
            yield random.integers(0, 2, (side, side), "u1")
        else:
            solid = numpy.tile(tile[z % 250], (side // 250,) * 2)
            yield solid * numpy.uint16(20000) + random.integers(0, 9000, (side, side), "u2")
tifffile.imwrite("scan.tif", slices(), shape=(side,) * 3, dtype="u1" if kind == "independent" else "u2", bigtiff=True)
"""


def scan_cost(side, kind, *flags):
    """Seconds and bytes, for a series of windows unless the flags say otherwise."""
    with new_lab() as lab:
        subprocess.run([sys.executable, "-B", "-c", WRITE, str(side), kind], cwd=lab.directory, check=True,
                       env={**os.environ, "PYTHONPATH": sys.path[0]})
        start = time.monotonic()
        process = lab.start("firn", "scan", "scan.tif", *flags)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0, process.log.read_text()
        return time.monotonic() - start, 1024 * usage.ru_maxrss


def large_scan():
    for kind, words in (("grey", "16-bit grey"), ("independent", "independent voxels")):
        (small, _), (seconds, memory) = scan_cost(500, kind), scan_cost(1000, kind)
        show(f"1,000³, {words}", seconds, "s", at_most=60)
        show(f"1,000³, {words}, memory", memory / 2 ** 20, "MiB", at_most=1024)
        show(f"{words}, time for a voxel at 1,000³ over 500³", seconds / small / 8, at_most=1.25)


def scan_stiffness():
    def cost(side):
        return scan_cost(250, "grey", "--stiffness", "--threads", 2, "--crop", f"x=:{side},y=:{side},z=:{side}")

    (small, _), (seconds, memory) = cost(100), cost(200)
    show("200³", seconds, "s", at_most=600)
    show("200³, memory", memory / 2 ** 30, "GiB", at_most=4)
    show("time for a voxel at 200³ over 100³", seconds / small / 8, at_most=1.5)
