"""Ratios between two conditions, each with its 95 % interval."""
import math
from collections import defaultdict
from statistics import mean, stdev
from typing import NamedTuple

from validation.runs import Json, fit, fit_answer, results, trends

NORMAL_QUANTILE = 1.96


class Ratio(NamedTuple):
    value: float
    low: float
    high: float

    def over(self, divisor: float) -> "Ratio":
        return Ratio(*(end / divisor for end in self))

    def text(self) -> str:
        return "{:.2f} ({:.2f}–{:.2f})".format(*self)


def estimate(model: Json, name: str, **group: float) -> Ratio:
    [parameter] = [one for one in model["parameters"] if one["name"] == name and one["group"] == group]
    if not parameter["determined"]:
        raise RuntimeError(f"{model['formula']}: {name} is not determined: {parameter['reason']}")
    return Ratio(parameter["value"], *parameter["interval"])


def between_ends(studies: str, model: str, axis: str, ends: tuple[float, float], where: str,
                 geometry: bool) -> Ratio:
    """The change of the parameter to which the model gives a fitted power of the axis. With only the runs at two
    values (in mm) that power assumes nothing, and its bootstrap allows for shared fields and coefficients."""
    chosen = " or ".join(f"{axis} = {end} mm" for end in ends)
    [fitted] = fit(studies, [model], f"({chosen}) and ({where})" if where else chosen, geometry).values()
    [name] = [one["name"] for one in fitted["parameters"] if one["name"].endswith("_power")]
    return Ratio(*((ends[1] / ends[0]) ** power for power in estimate(fitted, name)))


def of_independent(upper: Ratio, lower: Ratio) -> Ratio:
    """Adds the two errors of the logarithm in quadrature, on each side by itself."""
    value = upper.value / lower.value
    down = math.hypot(math.log(upper.value / upper.low), math.log(lower.high / lower.value))
    up = math.hypot(math.log(upper.high / upper.value), math.log(lower.value / lower.low))
    return Ratio(value, value * math.exp(-down), value * math.exp(up))


def to_last(study: str, axis: str, alpha: float, value: float, result: str = "peak_stress") -> Ratio:
    """The mean result at one value of an axis, over that at its largest value."""
    [level] = [one for one in trends(study, axis, result)[alpha] if math.isclose(one["value"], value)]
    return Ratio(*(1 + difference for difference in (level["difference"], *level["difference_interval"])))


def mean_of(values: list[float]) -> Ratio:
    margin = NORMAL_QUANTILE * stdev(values) / math.sqrt(len(values))
    return Ratio(mean(values), mean(values) - margin, mean(values) + margin)


def mean_strengths(study: str, axis: str, where: str) -> dict[float, Ratio]:
    strengths = defaultdict(list)
    for run in results(study, f"{axis},peak_stress", where):
        strengths[run[axis]].append(run["peak_stress"])
    return {value: mean_of(peaks) for value, peaks in strengths.items()}


def geometry_factors(study: str, where: str) -> dict[float, float]:
    """By the notch's length, among runs of one size."""
    return {one["group"]["notch_half_length"]: one["factor"]
            for one in fit_answer(study, ["Kc ~ 1; a0 ~ 1"], where, geometry=True)["geometry"]}


def largest(ratios: list[Ratio]) -> Ratio:
    return max(ratios, key=lambda ratio: abs(math.log(ratio.value)))


def notch_law_misfit(study: str, where: str, geometry: bool) -> Ratio:
    """Of one curve's means, the one that is furthest from the McClintock–Irwin law, over the law's value."""
    [model] = fit(study, ["Kc ~ 1; a0 ~ 1"], where, geometry).values()
    toughness, zone = estimate(model, "Kc").value, estimate(model, "a0").value
    factors = geometry_factors(study, where) if geometry else {}
    return largest([strength.over(toughness / math.sqrt(math.pi * (zone + notch)) / factors.get(notch, 1))
                    for notch, strength in mean_strengths(study, "notch_half_length", where).items()])


def size_law_misfit(study: str, where: str) -> Ratio:
    """The same for Duxbury's law."""
    [model] = fit(study, ["sigma_hat ~ 1; L0 ~ 1"], where, law="duxbury").values()
    scale, length = estimate(model, "sigma_hat").value, estimate(model, "L0").value
    return largest([strength.over(scale / (1 + math.log(size / length)))
                    for size, strength in mean_strengths(study, "size", where).items()])


def share(hits: int, count: int) -> Ratio:
    """With Wilson's interval."""
    square = NORMAL_QUANTILE ** 2
    middle = (hits + square / 2) / (count + square)
    margin = NORMAL_QUANTILE * math.sqrt(hits * (count - hits) / count + square / 4) / (count + square)
    return Ratio(hits / count, middle - margin, middle + margin)
