"""Numbers and speed limits as text, the same in the report and in the terminal."""

import math
from statistics import NormalDist

from checker.assessment.design.results import Fix
from checker.assessment.results import (
    BridgeAssessment,
    Options,
    Passage,
    Ranked,
    SpeedLimit,
    is_only_a_bound,
)

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def scientific(value: float, decimals: int = 1) -> str:
    mantissa, exponent = f"{value:.{decimals}e}".split("e")
    mantissa = mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa
    return f"{mantissa}×{power_of_ten(int(exponent))}"


def number(value: float | None, digits: int = 5) -> str:
    if value is None:
        return "–"
    if value and not 1e-3 <= abs(value) < 1e6:
        return scientific(value, digits - 1)
    return f"{float(f'{value:.{digits}g}'):g}".replace("-", "−")


def fixed(value: float | None, decimals: int = 2) -> str:
    return "–" if value is None else signed(value, decimals).removeprefix("+")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def signed(value: float, decimals: int = 0) -> str:
    text = f"{value:+.{decimals}f}".replace("-", "−")
    return text if round(value, decimals) else text[1:]


def probability(value: float) -> str:
    if 0.999 < value < 1:
        return f"{math.floor(value * 1e5) / 1e5:g}"
    return f"{value:.3g}" if value >= 0.01 or value == 0 else scientific(value)


def estimated(value: float, interval: list[float]) -> str:
    """A probability. With no failure seen, only its upper bound is known."""
    if value:
        return probability(value)
    return f"< {probability(interval[1])}" if interval[1] < 1 else "not found"


def index_or_bound(pf: float, interval: list[float]) -> tuple[float | None, str]:
    """β, or the bound on it that is all that is known, with ">" or "<"."""
    low, high = interval
    if is_only_a_bound(pf, interval):
        return -NormalDist().inv_cdf(high), ">"
    if pf == 1 and 0 < low < 1:
        return -NormalDist().inv_cdf(low), "<"
    return -NormalDist().inv_cdf(pf) if 0 < pf < 1 else None, ""


def index(pf: float, interval: list[float]) -> str:
    beta, side = index_or_bound(pf, interval)
    return "–" if beta is None else f"{side}\u00a0{beta:.2f}".strip().replace("-", "−")


def index_or_text(pf: float, interval: list[float]) -> float | str:
    beta, side = index_or_bound(pf, interval)
    return index(pf, interval) if side or beta is None else beta


def interval(bounds: list[float]) -> str:
    return "none" if bounds == [0, 1] else " to ".join(map(probability, bounds))


def speed(value: float) -> str:
    return f"{round(value, 1):g}"


def unit(text: str) -> str:
    shown = text.replace("m2", "m²").replace("m3", "m³").replace("m4", "m⁴").replace("s2", "s²")
    return "" if shown == "-" else shown


def limit_text(value: float | None, at_least: float) -> str:
    """A speed limit: None means that it lies beyond the sweep, and 0 that no speed qualifies."""
    if value is None:
        return f"at least {int(at_least + 1e-6)}"
    return speed(value) if value else "none"


def sampled_speed(value: float | None, bridge: BridgeAssessment) -> str:
    """A speed that is looked for only within the sweep."""
    assert bridge.deterministic, "only an analysed bridge has speed limits"
    if value is None:
        return f"≥\u00a0{speed(bridge.deterministic.speeds_kmh[-1])}"
    return speed(value) if value else f"<\u00a0{speed(bridge.deterministic.lowest_speed_kmh)}"


def train_speed(limit: SpeedLimit, bridge: BridgeAssessment) -> str:
    return speed_limit(limit.train_speed_kmh, bridge, 1.0, limit.converged)


def line_speed(limit: SpeedLimit, bridge: BridgeAssessment) -> str:
    return speed_limit(limit.line_speed_kmh, bridge, limit.speed_factor, limit.converged)


def speed_limit(
    value: float | None, bridge: BridgeAssessment, over: float, converged: bool | None
) -> str:
    """`over` is the train speed over this one. `converged` is None for a rule set's limit."""
    assert bridge.deterministic, "only an analysed bridge has speed limits"
    text = limit_text(value, bridge.deterministic.speeds_kmh[-1] / over)
    if converged is not None and value == 0:
        return f"below {int(bridge.deterministic.lowest_speed_kmh / over + 1e-6)}"
    if converged is False:
        text += ", unproven"
    return f"{text}, provisional" if bridge.provisional else text


def ranked_speed(ranked: Ranked) -> str:
    if not ranked.speed_holds:
        return "not shown"
    text = limit_text(ranked.permitted_speed_kmh, ranked.checked_up_to_kmh or 0)
    return f"{text}, provisional" if ranked.provisional else text


def supports(bridge: BridgeAssessment) -> str:
    assert bridge.model, "only an analysed bridge has one"
    if bridge.model.imported:
        return "with imported modes"
    vertical = {support.vertical_stiffness_n_m for support in bridge.model.supports}
    restrained = any(s.rotational_stiffness_n_m_rad != 0 for s in bridge.model.supports)
    text = "on elastic bearings"
    if len(vertical) == 1:
        spring = vertical.pop()
        text = f"on bearings of {number(spring / 1e6)} MN/m" if spring else "on rigid supports"
    return text + ", with rotational restraint" * restrained


def place(passage: Passage) -> str:
    """Where the acceleration peaks."""
    point, position = passage.peak_acceleration_point, passage.peak_acceleration_position_m
    parts = (
        point and short(point, 30).strip(),
        "" if position is None else f"x = {fixed(position)} m",
    )
    return ", ".join(filter(None, parts))


def fix(found: Fix) -> str:
    def amount(value: float) -> str:
        return f"{value:,.2f}".rstrip("0").rstrip(".") + f" {found.unit}"

    if found.added is None:
        return f"no added {found.change} up to {amount(found.searched_up_to)} will do"
    return f"add {amount(found.added)} of {found.change}" + " (still incomplete)" * (
        found.verdict == "incomplete"
    )


def options(chosen: Options) -> str:
    parts = (
        chosen.command,
        f"method {chosen.method}" if chosen.probabilistic else "no probabilistic assessment",
        chosen.probabilistic and chosen.samples and counted(chosen.samples, "sample"),
        chosen.probabilistic and chosen.compare_methods and "methods compared",
        chosen.bridge and f"only {chosen.bridge}",
    )
    return "; ".join(part for part in parts if part)


def never_checked(bridges: list[BridgeAssessment]) -> list[str]:
    """The titles of the checks that no bridge has had, unless they have a note of their own."""
    first, *others = (
        [check.title for check in bridge.checks if check.status == "not checked" and not check.note]
        for bridge in bridges
    )
    return [title for title in first if all(title in own for own in others)]


def short(name: str, length: int = 18) -> str:
    """A name that fits a legend, which would also hide one that starts with '_'."""
    text = name if len(name) <= length else name[: length - 1] + "…"
    return f" {text}" if text.startswith("_") else text
