"""The server under load, and its fits. docs/performance.md explains each figure."""
import json
import re
import subprocess
import time
from pathlib import Path

from bench import TOOLS, new_lab, show

THOUSAND_POINTS = ('alpha = { from = 0.1, to = 1, count = 10 }\nsize = { from = "100 mm", to = "190 mm", count = 10 }\n'
                   'notch_half_length = { from = "2 mm", to = "20 mm", count = 10 }')


def timed(call):
    start = time.monotonic()
    call()
    return time.monotonic() - start


def load(realizations):
    """Returns the seconds to accept the study, and the server's peak memory."""
    runs = f"{1000 * realizations:,} runs"
    with new_lab() as lab:
        server = lab.server()
        study = lab.study("load", THOUSAND_POINTS, f"realizations = {realizations}")
        accepted = timed(lambda: lab.run("submit", study))
        show(f"{runs}: accepted in", accepted, "s", at_most=5 * realizations / 100)
        figures = json.loads(subprocess.run([TOOLS / "server_load", server.address.split(":")[1], server.store, "load"],
                                            capture_output=True, check=True).stdout)
        memory = 1024 * int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{server.process.pid}/status").read_text())[1])
        # Whatever it acknowledged must outlive it.
        server.process.kill()
        server.process.wait()
        server.start()
        assert server.status("load")["done"] == figures["finished"]
        show(f"{runs}: completed", figures["finished"] / figures["seconds"], "runs/s", at_least=500)
        show(f"{runs}: status, median", 1000 * figures["status_median"], "ms", at_most=100)
        show(f"{runs}: status, slowest", 1000 * figures["status_slowest"], "ms", at_most=100)
        show(f"{runs}: server's peak memory", memory / 2 ** 20, "MiB")
        return accepted, memory


def server():
    small, large = load(100), load(1000)
    show("ten times the runs: time to accept", large[0] / small[0], "×", at_most=10)
    show("ten times the runs: memory", large[1] / small[1], "×", at_most=10)


def fit():
    with new_lab() as lab:
        server = lab.server()
        lab.run("submit", lab.study("load", THOUSAND_POINTS, "realizations = 10"))
        while server.status("load")["queued"]:
            subprocess.run([TOOLS / "server_load", server.address.split(":")[1], server.store, "load", "--seconds=5"],
                           capture_output=True, check=True)
        command = ("fit", "irwin", "load", "--model", "Kc ~ 1; a0 ~ alpha + size", "--bootstrap")
        show("firn fit over 10,000 stored runs", timed(lambda: lab.run(*command, 0)), "s", at_most=1)
        show("with 1,000 resamples", timed(lambda: lab.run(*command, 1000)), "s")
