"""How far the toughness of ten realizations strays at λ = 8 mm and α = 1, where the paper's is above Firn's."""
import random
import tempfile
from collections import defaultdict
from itertools import pairwise, product
from statistics import mean, quantiles

from validation.paper_fits import published
from validation.runs import LONG_CORRELATION, NOTCHES, ask, fit, repeat_of, results
from validation.text import TOUGHNESS_UNIT, table, with_interval

SETS = 2000
GENERATOR = "long-correlation-generator"

Pool = dict[float, list[float]]  # the strengths at each notch, by realization


def pool_at(horizon: int) -> Pool:
    pool = defaultdict(list)
    for run in results(GENERATOR, "notch_half_length,peak_stress", f"horizon = {horizon} mm"):
        pool[run["notch_half_length"]].append(run["peak_stress"])
    return pool


def toughnesses(pool: Pool, count: int, shared: bool) -> list[float]:
    """K_c of many sets of `count` realizations, drawn with replacement. With `shared`, a set has the same ones at
    every notch. The means of equally many runs give the same fit as the runs do."""
    draws = random.Random(1)
    realizations = range(min(map(len, pool.values())))
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
        print("draw,notch_half_length,peak_stress", file=file)
        for number in range(SETS):
            chosen = draws.choices(realizations, k=count)
            for notch, peaks in pool.items():
                chosen = chosen if shared else draws.choices(realizations, k=count)
                print(number, notch, mean(peaks[i] for i in chosen), sep=",", file=file)
        file.flush()
        answer = ask("fit", "irwin", f"--csv={file.name}", "--model=Kc ~ draw; a0 ~ draw", "--bootstrap=0")
    return [one["value"] / TOUGHNESS_UNIT for one in answer["models"][0]["parameters"] if one["name"] == "Kc"]


def generator_table() -> str:
    lines = []
    for generator, loading, horizon, study in (
            ("Firn's", "30 mm/s", 8, "horizon-long-correlation"), ("Firn's", "30 mm/s", 8, "long-correlation-repeats"),
            ("The paper's", "30 mm/s", 8, GENERATOR), ("Firn's", "Quasi-static", 8, repeat_of("fixed-energy")),
            ("Firn's", "30 mm/s", 4, "correlation-length"), ("The paper's", "30 mm/s", 4, GENERATOR),
            ("Firn's", "Quasi-static", 4, repeat_of("correlation-length"))):
        where = f"{LONG_CORRELATION} and horizon = {horizon} mm"
        [model] = fit(study, ["Kc ~ 1; a0 ~ 1"], where).values()
        toughness, zone = model["parameters"]
        lines.append([str(horizon), generator, loading, str(model["n"] // len(NOTCHES)),
                      with_interval(toughness, TOUGHNESS_UNIT), with_interval(zone, 1e-3)])
    return table(["δ", "Generator", "Loading", "Realizations", "K_c", "a₀"], lines)


def chance_table() -> str:
    [theirs] = {float(row["Kc (kPa·√mm)"]) for row in published() if (row["hypothesis"], row["alpha"]) == ("dH2", "1")}
    kinds = (("Ten, with other fields at each notch", 10, False), ("Ten, with the same fields at each notch", 10, True),
             ("Thirty, with other fields at each notch", 30, False))
    lines = []
    for horizon, (name, count, shared) in product((8, 4), kinds):
        values = toughnesses(pool_at(horizon), count, shared)
        low, *_, high = quantiles(values, n=40)
        apart = mean(min(pair) <= 0.8 * max(pair) for pair in pairwise(values))
        lines.append([str(horizon), name, f"{low:.1f} to {high:.1f}", f"{100 * apart:.1f}",
                      f"{100 * mean(value >= theirs for value in values):.1f}"])
    return table(["δ", "Realizations in a set", "K_c of 95 % of the sets", "Pairs of sets that are a fifth apart (%)",
                  f"Sets that reach {theirs} (%)"], lines)
