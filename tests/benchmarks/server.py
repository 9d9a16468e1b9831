"""The server under load, and its fits. docs/performance.md explains each figure."""
import json
import re
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from bench import TOOLS, new_lab, show

THOUSAND_POINTS = ('alpha = { from = 0.1, to = 1, count = 10 }\nsize = { from = "100 mm", to = "190 mm", count = 10 }\n'
                   'notch_half_length = { from = "2 mm", to = "20 mm", count = 10 }')


def timed(call):
    start = time.monotonic()
    call()
    return time.monotonic() - start


def simulate_workers(server, *options):
    command = [TOOLS / "server_load", server.address.split(":")[1], server.store, "load", *options]
    return json.loads(subprocess.check_output(command))


def load(realizations):
    """Returns the seconds to accept the study, and the server's peak memory."""
    runs = f"{1000 * realizations:,} runs"
    with new_lab() as lab:
        server = lab.server()
        study = lab.study("load", THOUSAND_POINTS, f"realizations = {realizations}")
        accepted = timed(lambda: lab.run("submit", study))
        show(f"{runs}: accepted in", accepted, "s", at_most=5 * realizations / 100)
        figures = simulate_workers(server)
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


def busy_server():
    small = 'size = "20 mm"\nalpha = [0.25, 0.5]\nnotch_half_length = ["1 mm", "2 mm", "3 mm", "4 mm"]\n'
    with new_lab() as lab:
        # An archive of 100,000 runs, of which 1,000 are done.
        lab.run("run", lab.study("s", small, "realizations = 125"))
        lab.run("submit", lab.study("s", small, "realizations = 12500"))
        lab.run("export", "s", "--archive", "s.zip")
        lab.run("run", lab.study("shown", small, "realizations = 50\nseed = 2"), "--store", "store")
        server = lab.server()
        lab.run("submit", lab.study("load", THOUSAND_POINTS, "realizations = 20"))
        fleet = ("--workers=50", "--run-seconds=0.33", "--seconds=30")
        quiet = simulate_workers(server, *fleet)
        with ThreadPoolExecutor(16) as pool:
            loaded = pool.submit(simulate_workers, server, *fleet)

            def repeat(*command):
                while not loaded.done():
                    lab.run(*command)
            others = [pool.submit(repeat, *command) for i in range(4) for command in (
                ("fit", "irwin", "shown", "--bootstrap", 5000), ("plot", "shown", "-o", f"{i}.png"),
                ("report", "shown", "-o", f"{i}.html"))]
            time.sleep(1)
            importing = timed(lambda: lab.run("import", "s.zip"))
            assert not loaded.done(), "the import outlasted the measurement"
            busy = loaded.result()
            for other in others:
                other.result()
        show("the import", importing, "s")
        for name, figures in (("alone", quiet), ("beside the others", busy)):
            show(f"{name}: status, median", 1000 * figures["status_median"], "ms")
            show(f"{name}: status, slowest", 1000 * figures["status_slowest"], "ms", at_most=100)
            show(f"{name}: slowest lease", 1000 * figures["lease_slowest"], "ms")
        show("slowest lease", busy["lease_slowest"] / importing, "of the import's time", at_most=0.1)
        show("runs completed beside the others", busy["finished"] / quiet["finished"], "× alone", at_least=0.8)
        show("write-ahead log", (server.store / "firn.db-wal").stat().st_size / 2 ** 20, "MiB")


def fit():
    with new_lab() as lab:
        server = lab.server()
        lab.run("submit", lab.study("load", THOUSAND_POINTS, "realizations = 10"))
        while server.status("load")["queued"]:
            simulate_workers(server, "--seconds=5")
        command = ("fit", "irwin", "load", "--model", "Kc ~ 1; a0 ~ alpha + size", "--bootstrap")
        show("firn fit over 10,000 stored runs", timed(lambda: lab.run(*command, 0)), "s", at_most=1)
        show("with 1,000 resamples", timed(lambda: lab.run(*command, 1000)), "s")
