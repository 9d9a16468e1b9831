"""Each of the paper's claims as a ratio, and the verdict that follows from its interval."""
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from validation import effects
from validation.effects import Ratio
from validation.runs import LONG_CORRELATION, fit, repeat_of, results
from validation.text import table

# A claim that is certainly off, but by less than this, nearly holds.
MARGIN = 0.1
MORE, LESS = "over 1", "under 1"

SIZE, NOTCH, ENERGY, STRETCH, CORRELATION, LONG, SHORT = map(repeat_of, (
    "size-effect", "notch", "fixed-energy", "fixed-stretch", "correlation-length", "horizon-long-correlation",
    "horizon-short-correlation"))
# Some points of the two horizon studies have more realizations in other studies.
AT_LONG = f"{LONG} {CORRELATION} {ENERGY}", LONG_CORRELATION
AT_SHORT = f"{SHORT} {CORRELATION}", "correlation_length = 2 mm"
HORIZONS = 2, 8  # mm


@dataclass
class Claim:
    text: str
    section: str
    ratio: str
    claimed: float | str
    # Takes whether to use the geometry factor, if the ratio comes from the law of notches.
    measure: Callable[[bool], Ratio] | Ratio


def between(studies: str, where: str, model: str, axis: str, ends: tuple[float, float]) -> Callable[[bool], Ratio]:
    return partial(effects.between_ends, studies, model, axis, ends, where)


def by_disorder(name: str, upper: float, lower: float, geometry: bool) -> Ratio:
    """Under H2, which fits each α by itself."""
    [model] = fit(NOTCH, ["Kc ~ alpha; a0 ~ alpha + size"], geometry=geometry).values()
    size = {"size": 0.4} if name == "a0" else {}
    return effects.of_independent(*(effects.estimate(model, name, alpha=alpha, **size) for alpha in (upper, lower)))


def zone_in_horizons(geometry: bool) -> Ratio:
    [model] = fit(LONG, ["Kc ~ 1; a0 ~ horizon^1"], "alpha = 0", geometry).values()
    return effects.estimate(model, "a0")


def notch_law_misfit(geometry: bool) -> Ratio:
    return effects.largest([effects.notch_law_misfit(NOTCH, f"size = 400 mm and alpha = {alpha}", geometry)
                            for alpha in (0.5, 1)])


def strength_claims() -> list[Claim]:
    cracks = results(NOTCH, "crack_through_notch", "size = 400 mm and alpha = 1 and notch_half_length = 16 mm")
    sizes = effects.mean_strengths(SIZE, "size", "alpha = 0.1")
    return [
        Claim("The lattice does not matter above m = 3", "the-lattice", "σ at m = 4 and at 12, for α = 0.5", 1,
              effects.to_last("m-convergence", "m", 0.5, 4)),
        Claim("Small samples seem softer", "the-size-effect", "Modulus at L = 50 and at 400, for α = 0.1", LESS,
              effects.to_last(SIZE, "size", 0.1, 0.05, "modulus")),
        Claim("With weak disorder, size does not matter", "the-size-effect", "σ at L = 400 and at 50, for α = 0.1", 1,
              effects.of_independent(sizes[0.4], sizes[0.05])),
        Claim("With strong disorder, σ follows Duxbury's law", "the-size-effect", "The worst mean σ and the law", 1,
              effects.largest([effects.size_law_misfit(SIZE, f"alpha = {alpha}") for alpha in (0.5, 1)])),
        Claim("At α = 1, a crack can miss the notch", "cracks", "Cracks through a notch of a = 16, and all cracks",
              LESS, effects.share(sum(run["crack_through_notch"] for run in cracks), len(cracks))),
        Claim("σ follows the McClintock–Irwin law", "notches", "The worst mean σ and the law, for L = 400", 1,
              notch_law_misfit)]


def toughness_claims() -> list[Claim]:
    scaled = "Kc ~ horizon^?; a0 ~ alpha + horizon"
    horizons = "K_c at δ = {1} and at {0}".format(*HORIZONS)
    return [
        Claim("K_c does not depend on disorder", "toughness-and-disorder", "K_c at α = 0.5 and at 0", 1,
              partial(by_disorder, "Kc", 0.5, 0)),
        Claim("The same, for stronger disorder", "toughness-and-disorder", "K_c at α = 1 and at 0.5", 1,
              partial(by_disorder, "Kc", 1, 0.5)),
        Claim("K_c does not depend on size", "toughness-and-size", "K_c at L = 400 and at 100", 1,
              between(NOTCH, "", "Kc ~ size^?; a0 ~ alpha + size", "size", (100, 400))),
        Claim("At a fixed G, K_c does not depend on δ = λ", "horizon-and-correlation-length-together",
              "K_c at δ = 8 and at 4", 1, between(ENERGY, "", scaled, "horizon", (4, 8))),
        Claim("At a fixed s_c, K_c grows as √δ", "horizon-and-correlation-length-together",
              "K_c at δ = 8 and at 4", math.sqrt(2), between(STRETCH, "", scaled, "horizon", (4, 8))),
        Claim("K_c does not depend on λ", "the-correlation-length", "K_c at λ = 8 and at 2", 1,
              between(CORRELATION, "", "Kc ~ correlation_length^?; a0 ~ correlation_length", "correlation_length",
                      (2, 8))),
        Claim("K_c does not depend on δ where δ ≤ λ", "the-horizon", horizons, 1,
              between(*AT_LONG, scaled, "horizon", HORIZONS)),
        Claim("K_c does not depend on δ where δ ≥ λ", "the-horizon", horizons, 1,
              between(*AT_SHORT, scaled, "horizon", HORIZONS))]


def zone_claims() -> list[Claim]:
    """With one K_c for all groups, as in the hypotheses that the paper prefers."""
    scaled = "Kc ~ 1; a0 ~ alpha + horizon^?"
    horizons = "a₀ at δ = {1} and at {0}".format(*HORIZONS)
    return [
        Claim("Without disorder, a₀ is about δ/2", "the-horizon", "a₀ and δ", 0.5, zone_in_horizons),
        Claim("a₀ grows with disorder", "the-process-zone", "a₀ at α = 1 and at 0.5", MORE,
              partial(by_disorder, "a0", 1, 0.5)),
        Claim("a₀ grows with size", "the-process-zone", "a₀ at L = 400 and at 100, for α = 1", MORE,
              between(NOTCH, "alpha = 1", "Kc ~ 1; a0 ~ size^?", "size", (100, 400))),
        Claim("a₀ is proportional to δ = λ", "horizon-and-correlation-length-together", "a₀ at δ = 8 and at 4", 2,
              between(ENERGY, "", scaled, "horizon", (4, 8))),
        Claim("a₀ is proportional to λ", "the-correlation-length", "a₀ at λ = 8 and at 2", 4,
              between(CORRELATION, "", "Kc ~ 1; a0 ~ correlation_length^?", "correlation_length", (2, 8))),
        Claim("a₀ does not depend on δ where δ ≤ λ", "the-horizon", horizons, 1,
              between(*AT_LONG, scaled, "horizon", HORIZONS)),
        Claim("a₀ falls with δ where δ ≥ λ", "the-horizon", horizons, LESS,
              between(*AT_SHORT, scaled, "horizon", HORIZONS))]


def verdict(claimed: float | str, measured: Ratio) -> str:
    if isinstance(claimed, str):
        if measured.low <= 1 <= measured.high:
            return "Not decidable"
        return "Holds" if (measured.value > 1) == (claimed == MORE) else "Fails"
    value, low, high = measured.over(claimed)
    if low <= 1 <= high:
        return f"Holds within {math.ceil(100 * max(high - 1, 1 - low))} %"
    return "Nearly holds" if abs(value - 1) < MARGIN else "Fails"


def verdict_table() -> str:
    lines = []
    for claim in strength_claims() + toughness_claims() + zone_claims():
        ratios = [claim.measure] if isinstance(claim.measure, Ratio) else [claim.measure(False), claim.measure(True)]
        plain, *corrected = (verdict(claim.claimed, ratio) for ratio in ratios)
        changes = "".join(f"; {other.lower()} with Y" for other in corrected if other.split()[0] != plain.split()[0])
        claimed = claim.claimed if isinstance(claim.claimed, str) else f"{claim.claimed:.3g}"
        lines.append([f"[{claim.text}](#{claim.section})", f"**{plain}**{changes}", claim.ratio, claimed,
                      *[*map(Ratio.text, ratios), ""][:2]])
    return table(["The paper's claim", "Verdict", "The ratio of", "Claimed", "Firn", "With Y"], lines)
