"""The paper's hypotheses, with its fitted values beside Firn's."""
import csv
import math
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import mean

from validation.runs import NOTCHES, PAPER, Json, fit, repeat_of
from validation.text import TOUGHNESS_UNIT, table, with_interval

Row = dict[str, str]

# For each quantity: its symbol, its column in published.csv, and the SI size of that column's unit.
AXES = {"alpha": ("α", "alpha", 1.0), "size": ("L", "size (mm)", 1e-3), "horizon": ("δ", "horizon (mm)", 1e-3),
        "correlation_length": ("λ", "correlation_length (mm)", 1e-3)}
PARAMETERS = {"Kc": ("K_c", "Kc (kPa·√mm)", TOUGHNESS_UNIT), "a0": ("a₀", "a0 (mm)", 1e-3)}
# The ways in which Firn fits a hypothesis: whether to the quasi-static repeat, and whether with the geometry factor.
WAYS = {"30 mm/s": (False, False), "Quasi-static": (True, False), "Quasi-static, with Y": (True, True)}


@dataclass
class Hypothesis:
    fits: list[Json]  # in each of the ways
    published: list[Row]
    published_delta_aic: float


def published() -> list[Row]:
    with (PAPER / "published.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def point_of(row: Row) -> dict[str, float]:
    return {axis: float(row[column]) * unit for axis, (_, column, unit) in AXES.items() if row[column]}


def parameter_at(model: Json, name: str, point: dict[str, float]) -> tuple[Json, float]:
    """A model's parameter at a point, and what to divide it by for its value there in the paper's unit."""
    [parameter] = [one for one in model["parameters"] if one["name"] == name
                   and all(math.isclose(value, point[axis]) for axis, value in one["group"].items())]
    factor = {None: 1, "sqrt(horizon)": math.sqrt(point.get("horizon", 0))}[parameter["times"]]
    return parameter, PARAMETERS[name][2] / factor


def curve_gap(model: Json, rows: list[Row]) -> list[str]:
    """The mean and the largest difference between a model's curves and the paper's, at the notches that ran."""
    gaps = []
    for row in rows:
        ours = [parameter_at(model, name, point_of(row)) for name in PARAMETERS]
        if not all(parameter["determined"] for parameter, _ in ours):
            return ["", ""]
        toughness, zone = (parameter["value"] / unit for parameter, unit in ours)
        their_toughness, their_zone = (float(row[column]) for _, column, _ in PARAMETERS.values())
        gaps += [100 * abs(toughness / their_toughness * math.sqrt((their_zone + a) / (zone + a)) - 1)
                 for a in NOTCHES if 5 * a < float(row["size (mm)"] or 400)]
    return [f"{mean(gaps):.0f}", f"{max(gaps):.0f}"]


def hypotheses(study: str) -> Iterator[Hypothesis]:
    for request in tomllib.loads((PAPER / f"{study}.toml").read_text())["fit"]:
        where = request.get("where", "")
        fits = [fit(repeat_of(study) if repeat else study, request["models"], where, geometry)
                for repeat, geometry in WAYS.values()]
        rivals = [row for row in published() if row["study"] == study and where in ("", f"alpha = {row['alpha']}")]
        for name in sorted(fits[0]):
            rows = [row for row in rivals if row["hypothesis"] == name]
            yield Hypothesis([one[name] for one in fits], rows,
                             float(rows[0]["aic"]) - min(float(row["aic"]) for row in rivals))


def ranking_table() -> str:
    lines = []
    for study in dict.fromkeys(row["study"] for row in published()):
        for one in hypotheses(study):
            first, alphas = one.fits[0], {row["alpha"] for row in one.published}
            name = first["name"] + (f", α = {min(alphas)}" if len(alphas) == 1 and alphas != {""} else "")
            lines.append([name, f"`{first['formula']}`", f"{one.published_delta_aic:.1f}",
                          *(f"{model['delta_aic']:.1f}" for model in one.fits), *curve_gap(first, one.published)])
    return table(["Hypothesis", "Model", "Paper", *WAYS, "Mean gap (%)", "Largest gap (%)"], lines)


def fits_table(study: str) -> str:
    """A row for each of the paper's distinct values."""
    lines = []
    for one in hypotheses(study):
        seen: set[tuple[str, str]] = set()
        for name, (symbol, column, _) in PARAMETERS.items():
            for row in one.published:
                ours = [parameter_at(model, name, point_of(row)) for model in one.fits]
                axes = [*ours[0][0]["group"], *(["horizon"] if ours[0][0]["times"] else [])]
                if len({other["alpha"] for other in one.published}) == 1 and row["alpha"]:
                    axes.insert(0, "alpha")
                place = ", ".join(f"{AXES[axis][0]} = {row[AXES[axis][1]]}" for axis in axes) or "all"
                if (name, place) not in seen:
                    lines.append(["" if seen else row["hypothesis"], symbol, place, row[column],
                                  *(with_interval(*fitted) for fitted in ours)])
                    seen.add((name, place))
    return table(["", "", "For", "Paper", *WAYS], lines)
