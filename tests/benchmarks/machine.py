"""What a machine's exports, events and checkpoints cost."""
import numpy
from bench import TOOLS, new_lab, show
from harness import output_of
from server import timed


def million_points() -> None:
    with new_lab() as lab:
        way = numpy.linspace(0, 1, 10 ** 6)
        file = lab.directory / "test.csv"
        numpy.savetxt(file, numpy.column_stack([100 * way, way, 2000 * numpy.sin(3 * way)]), "%.6f", ",",
                      header="Time,Extension,Load\n(s),(mm),(N)", comments="")
        seconds = timed(lambda: lab.run("measure", file))
        show("measure, a million points", seconds, "s")
        show("  over the time of numpy.genfromtxt",
             seconds / timed(lambda: numpy.genfromtxt(file, delimiter=",", skip_header=2)), at_most=2)


def recording() -> None:
    for line in output_of(TOOLS / "recording_benchmark").splitlines():
        name, ratio = line.split("\t")
        show(f"the events of {name}", 100 * (float(ratio) - 1), "% of the time", at_most=3)


def checkpoints() -> None:
    def seconds(interval: float) -> tuple[float, int]:
        with new_lab() as lab:
            worker = lab.server().worker("--checkpoint-seconds", interval)
            lab.run("run", lab.study("s", 'size = "200 mm"\nalpha = 0.5\nvelocity = "1.5 mm/s"', ""))
            return lab.json("results", "s")[0]["wall_time"], worker.log.read_text().count("saved after")
    often, never = (min(own) for own in zip(*[(seconds(0.01), seconds(1e6)) for _ in range(5)]))
    show(f"{often[1]} checkpoints, as often as a worker allows", 100 * (often[0] / never[0] - 1), "% of the time",
         at_most=2)
