"""What a tail and a part cost. docs/tails.md and docs/parts.md explain each figure."""
import time

from bench import new_lab, show
from harness import ROOT

PLATE = 'size = "40 mm"\nalpha = 0.5\n'
MIDDLE_PLANE = '[[regions]]\nwhere = "x < horizon and abs(z - thickness / 2) < horizon / 2"\nheld = "z"\n'


def timed(command, *arguments):
    began = time.monotonic()
    return command(*arguments), time.monotonic() - began


def reliability():
    with new_lab() as lab:
        costs = []
        for name, realizations in (("plain", "2750"), ("tail", "{ tail = 1e-6 }")):
            study = lab.study(name, PLATE, f"realizations = {realizations}")
            _, seconds = timed(lab.run, "run", study, "--store", name)
            costs.append((seconds, (lab.directory / name / "firn.db").stat().st_size))
        show("a tail", costs[1][0] / costs[0][0], "× the time of as many plain runs")
        show("a tail", costs[1][1] / costs[0][1], "× their room in the store", at_most=1.05)
        rare = lab.json("predict", "tail", "--quantile", 1e-6, "--store", "tail")["predictions"][0]
        show("its interval at 1e-6", 50 * (rare["interval"][1] - rare["interval"][0]) / rare["value"], "%", at_most=10)

        for dimensions, more in ((2, ""), (3, MIDDLE_PLANE)):
            for name, tables in (("alumina.toml", ""), ("alumina/part.toml", more)):
                text = (ROOT / "examples" / name).read_text()
                (lab.directory / name.replace("/", "-")).write_text(
                    text.replace("[parameters]", f"[parameters]\ndimensions = {dimensions}") + tables)
            _, seconds = timed(lab.run, "predict", "--csv", ROOT / "examples/alumina/bars.csv",
                               "--specimen", "alumina.toml", "--part", "alumina-part.toml")
            show(f"the alumina strap from its bars in {dimensions}D", seconds, "s", at_most=60)
