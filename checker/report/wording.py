"""Numbers and speed limits as text, the same in the report and in the terminal."""

import math
from statistics import NormalDist

from checker.assessment.results import BridgeAssessment, SpeedLimit, is_only_a_bound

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
    return _limit_of(limit, limit.train_speed_kmh, bridge, 1.0)


def line_speed(limit: SpeedLimit, bridge: BridgeAssessment) -> str:
    return _limit_of(limit, limit.line_speed_kmh, bridge, limit.speed_factor)


def _limit_of(limit: SpeedLimit, value: float | None, bridge: BridgeAssessment, over: float) -> str:
    assert bridge.deterministic, "only an analysed bridge has speed limits"
    text = limit_text(value, bridge.deterministic.speeds_kmh[-1] / over)
    if limit.converged is not None and value == 0:
        return f"below {int(bridge.deterministic.lowest_speed_kmh / over + 1e-6)}"
    if limit.converged is False:
        text += ", unproven"
    return f"{text}, provisional" if bridge.provisional else text


def shared_notes(bridges: list[BridgeAssessment]) -> list[str]:
    """Each warning once, after the numbers of the bridges that have it; the rarest first."""
    numbers: dict[str, list[str]] = {}
    for number, bridge in enumerate(bridges, 1):
        for warning in bridge.warnings:
            numbers.setdefault(warning, []).append(str(number))
    return [
        f"All bridges: {warning}"
        if len(found) == len(bridges)
        else f"Bridge{'s' * (len(found) > 1)} {', '.join(found)}: {warning}"
        for warning, found in sorted(numbers.items(), key=lambda item: len(item[1]))
    ]


def short(name: str, length: int = 18) -> str:
    """A name that fits a legend, which would also hide one that starts with '_'."""
    text = name if len(name) <= length else name[: length - 1] + "…"
    return f" {text}" if text.startswith("_") else text
