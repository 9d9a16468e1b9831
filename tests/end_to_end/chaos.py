"""Kills and freezes a server and its workers at random. No result may change by a bit.

As a program it takes a number of kills, and deals half of them to a store behind FUSE."""
import contextlib
import random
import signal
import sqlite3
import sys
import tempfile
import time
from pathlib import Path

from harness import BIN, Lab, physics, until
from mounts import mounted

RUNS = 80
VICTIMS = (0, 1, "server")
# So soon that most runs have a checkpoint when their worker dies.
SAVING = ("--checkpoint-seconds", 0.002)
SLOWER = 'size = "50 mm"\nalpha = 0.5\nnotch_half_length = ["2 mm", "8 mm"]\n'


def stored(store):
    with contextlib.closing(sqlite3.connect(store / "firn.db")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        return database.execute("SELECT seed, curve, peak_damage, final_damage, events FROM artifact a "
                                "JOIN computation c ON c.id = a.computation ORDER BY seed").fetchall()


def study_of(lab):
    return lab.study("s", SLOWER, f"realizations = {RUNS // 2}")


def undisturbed(lab):
    lab.run("run", study_of(lab), "--store", "calm")
    return physics(lab.json("results", "s", "--store", "calm")), stored(lab.directory / "calm")


def survive(lab, store, blows, dice, expected):
    """Deals the blows, each a victim and a signal. Returns the kills that fell before the study was done."""
    server = lab.server("--lease-seconds", 1, "--max-attempts", 100, store=store)
    workers = [server.worker(*SAVING), server.worker(*SAVING, threads=2)]
    lab.run("submit", study_of(lab))
    done = kills = 0
    for victim, how in dice.sample(blows, len(blows)):
        goal = done + dice.randint(1, 3)
        done = until(lambda: (count := server.status("s")["done"]) >= min(goal, RUNS) and count)
        if done == RUNS:
            break
        time.sleep(dice.uniform(0, 0.03))
        process = server.process if victim == "server" else workers[victim]
        process.send_signal(how)
        if how == signal.SIGSTOP:
            # The other worker is frozen too, or it would finish the study meanwhile.
            for worker in workers:
                worker.send_signal(signal.SIGSTOP)
            time.sleep(dice.uniform(1.2, 1.6))
            for frozen in (server.process, *dice.sample(workers, 2)):
                frozen.send_signal(signal.SIGCONT)
                time.sleep(dice.uniform(0, 0.05))
            continue
        assert process.wait() == -how
        kills += 1
        if victim == "server":
            server.start()
            assert server.status("s")["done"] >= done
        else:
            workers[victim] = server.worker(*SAVING, threads=victim + 1)
    lab.run("wait", "s")
    rows = lab.json("results", "s")
    assert any(row["attempts"] for row in rows)
    assert any(" resumed " in log.read_text() for log in lab.directory.glob("firn-worker-*.log"))
    lab.close()
    assert (physics(rows), stored(server.store)) == expected
    return kills


@contextlib.contextmanager
def new_lab():
    with tempfile.TemporaryDirectory(dir=BIN.parent) as directory, contextlib.closing(Lab(Path(directory))) as lab:
        yield lab


def main(wanted):
    with new_lab() as lab:
        expected = undisturbed(lab)
    dice = random.Random(1)
    kills = {"a local disk": 0, "bindfs": 0}
    while sum(kills.values()) < wanted:
        place = min(kills, key=kills.get)
        blows = [(victim, signal.SIGKILL) for victim in VICTIMS] * 10 + [(dice.choice(VICTIMS), signal.SIGSTOP)]
        with new_lab() as lab, mounted(lab, "home") if place == "bindfs" else contextlib.nullcontext():
            kills[place] += survive(lab, "home/store", blows, dice, expected)
        print(", ".join(f"{count} kills on {place}" for place, count in kills.items()), flush=True)
    print("No result was lost or changed.")


if __name__ == "__main__":
    main(int(sys.argv[1]))
