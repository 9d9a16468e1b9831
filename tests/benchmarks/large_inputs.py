"""Many runs, many parts of a specimen, and many files."""
import time

from bench import new_lab, show
from server import timed

GRIPS = '[[regions]]\nwhere = "y < horizon"\nheld = "xy"\n[[regions]]\nwhere = "y > height - horizon"\nmoved = "y"\n'
PARTS = {"holes": 'centre = ["{0} mm", "{1} mm"]\nradius = "2 mm"\n',
         "notches": 'from = ["{0} mm", "{1} mm"]\nto = ["{0}.9 mm", "{1}.3 mm"]\n'}


def seconds_for(lab, *command):
    return timed(lambda: lab.run(*command))


def large_changes():
    with new_lab() as lab:
        lab.server()
        study = lab.study("s", 'size = "16 mm"\nalpha = { from = 0.1, to = 1, count = 100 }', "realizations = 10000")
        for command in (["submit", study], ["submit", study], ["cancel", "s"], ["retry", "s"], ["delete", "s"]):
            began, waits = time.monotonic(), []
            change = lab.start("firn", *command)
            while change.poll() is None:
                waits.append(seconds_for(lab, "token", "create", f"t{time.monotonic_ns()}"))
            assert change.returncode == 0
            whole = time.monotonic() - began
            show(f"{command[0]}, a million runs", whole, "s")
            show("  another change's longest wait, over that", max(waits) / whole, "", at_most=0.1)


def many_parts():
    def plate(table, side):
        places = [(20 + 9 * i, 20 + 9 * j) for i in range(side) for j in range(side)]
        parts = "".join(f"[[{table}]]\n" + PARTS[table].format(*place) for place in places)
        return f'size = "{10 * side} mm"\n' + GRIPS + parts
    with new_lab() as lab:
        lab.server()
        for table in PARTS:
            small, large = (seconds_for(lab, "check", lab.study("s", plate(table, side), "")) for side in (50, 100))
            show(f"check of 10,000 {table} in a metre", large, "s")
            show("  over that of a quarter of the plate", large / small, "", at_most=6)


def many_maps():
    with new_lab() as lab:
        study = lab.study("s", 'size = "32 mm"\nalpha = 0.5\nloading = "quasi-static"', "realizations = 500")
        lab.run("run", study)
        tables = seconds_for(lab, "export", "s", "-o", "tables")
        show("export of 500 runs", tables, "s")
        show("  with --npy --no-stress, over that",
             seconds_for(lab, "export", "s", "-o", "damage", "--npy", "--no-stress") / tables, "", at_most=8)
        show("  with --npy, over that", seconds_for(lab, "export", "s", "-o", "all", "--npy") / tables, "")
