"""Numbers and tables in Markdown."""
import math
from collections.abc import Iterable, Sequence

from validation.runs import Json

TOUGHNESS_UNIT = math.sqrt(1000)  # kPa·√mm in Pa·√m


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join("| " + " | ".join(row) + " |\n" for row in [header, ["---"] * len(header), *rows])


def digits(value: float) -> str:
    if 0 < value < 0.01:
        return f"{value:.1g}"
    return f"{value:.{2 if abs(value) < 4.5 else 1 if abs(value) < 99.95 else 0}f}".replace("-", "−")


def signed(value: float, decimals: int = 0) -> str:
    return f"{value:+.{decimals}f}".replace("-", "−") if round(value, decimals) else f"{0:.{decimals}f}"


def with_interval(parameter: Json, unit: float) -> str:
    if not parameter["determined"]:
        return "not determined"
    low, high = (digits(end / unit) if end is not None else "∞" for end in parameter["interval"])
    return f"{digits(parameter['value'] / unit)} ({low}–{high})"
