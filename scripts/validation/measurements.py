"""Tables of mean results, which need no law of notches."""
from collections import defaultdict
from statistics import mean, stdev

from validation.effects import geometry_factors, mean_strengths
from validation.runs import Json, fit, repeat_of, results, trends
from validation.text import signed, table, with_interval


def convergence_table() -> str:
    lines = []
    for result, name in ("peak_stress", "Peak stress"), ("modulus", "Modulus"):
        for alpha, (*coarser, finest) in trends("m-convergence", "m", result).items():
            line = [name, f"{alpha:g}"]
            for level in coarser:
                low, high = level["difference_interval"]
                margin = f" ± {50 * (high - low):.1f}" if high > low else ""
                line.append(signed(100 * level["difference"], 1) + margin)
            lines.append([*line, f"{100 * finest['stddev'] / finest['mean']:.1f}" if finest["stddev"] else ""])
    return table(["", "α", "m = 3", "4", "5", "8", "Scatter at m = 12"], lines)


def size_table() -> str:
    lines = []
    for study, loading in ("size-effect", "30 mm/s"), (repeat_of("size-effect"), "Quasi-static"):
        [model] = fit(study, ["sigma_hat ~ alpha; L0 ~ alpha"], law="duxbury").values()
        for alpha, levels in trends(study, "size").items():
            values = {one["name"]: one for one in model["parameters"] if one["group"] == {"alpha": alpha}}
            means = [f"{level['mean'] / 1e3:.2f}" + (f" ± {level['stddev'] / 1e3:.2f}" if level["stddev"] else "")
                     for level in levels]
            lines.append([loading, f"{alpha:g}", *means, with_interval(values["sigma_hat"], 1e3),
                          with_interval(values["L0"], 1e-3)])
    return table(["Loading", "α", "L = 50", "100", "200", "400", "σ̂", "L₀"], lines)


def rate_table() -> str:
    names = ["alpha", "size", "notch_half_length", "seed"]
    columns = ",".join([*names, "peak_stress"])

    def sample(run: Json) -> tuple[float, ...]:
        return tuple(run[name] for name in names)

    slow = {sample(run): run["peak_stress"] for run in results(repeat_of("notch"), columns)}
    rises: dict[float, dict[float, list[float]]] = defaultdict(lambda: defaultdict(list))
    for run in results("notch", columns):
        rises[run["alpha"]][run["size"]].append(100 * (run["peak_stress"] / slow[sample(run)] - 1))
    return table(["α", "L = 100", "200", "400"],
                 [[f"{alpha:g}", *(f"{mean(values):.1f} ± {stdev(values):.1f}" for values in by_size.values())]
                  for alpha, by_size in rises.items()])


def same_notch_table() -> str:
    """The strength times the geometry factor, which would not depend on the size if only the notch mattered."""
    columns = []
    for size in 100, 200, 400:
        where = f"alpha = 0.5 and size = {size} mm"
        factors = geometry_factors(repeat_of("notch"), where)
        strengths = mean_strengths(repeat_of("notch"), "notch_half_length", where)
        columns.append({notch: strength.over(1e3 / factors[notch]) for notch, strength in strengths.items()})
    return table(["a", "L = 100", "200", "400"],
                 [[f"{1e3 * notch:g}", *(column[notch].text() for column in columns)]
                  for notch in columns[0]])
