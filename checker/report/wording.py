"""Numbers and speed limits as text, the same in the report and in the terminal."""

import math
from collections import defaultdict
from statistics import NormalDist

from checker.results.assessment import Options, Ranked
from checker.results.bridge import BridgeAssessment
from checker.results.design import Fix
from checker.results.deterministic import Deterministic, Passage, TrainResponse
from checker.results.factors import SpeedLimit
from checker.results.probability import is_only_a_bound

_LIMITED_BY = {
    "deck_end": "vertical deck-end movement",
    "deck_end_horizontal": "horizontal deck-end movement",
    "comfort": "passenger comfort",
    "carbody_acceleration": "car-body acceleration",
    "hslm_b": "HSLM-B, which is not checked",
    "skew": "skew, which is not modelled",
    "torsion_modes": "torsion, which is not modelled",
    "doubtful_input": "a doubtful input",
    "soft_track": "a track that is too soft for the model",
    "time_step": "the error of the time step",
}
"""By the id of a check, where that id is not plain enough."""
_MOST_RANGES = 3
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


def verdict(result: BridgeAssessment) -> str:
    """A pass says what it is for, if that is less than the code asks for."""
    scope = result.scope if result.verdict == "pass" else ""
    return f"{result.verdict.upper()} {scope}".strip()


def ranked_verdict(ranked: Ranked) -> str:
    """The same, short enough for a table."""
    for_less = ranked.verdict == "pass" and ranked.scope
    return "PASS for fewer trains or modes" if for_less else ranked.verdict.upper()


def ranked_speed(ranked: Ranked) -> str:
    return _permitted(ranked.permitted_speed_kmh, ranked.checked_up_to_kmh or 0, ranked.scope)


def permitted_speed(bridge: BridgeAssessment, unit: str = "") -> str:
    result, factors, swept = bridge.deterministic, bridge.safety_factors, 0.0
    if result and factors:
        swept = result.speeds_kmh[-1] / factors.rule_sets[0].speed_factor
    return _permitted(bridge.permitted_speed_kmh, swept, bridge.scope, unit)


def _permitted(value: float | None, swept: float, scope: str, unit: str = "") -> str:
    if value == 0:
        return "none"
    text = f"{limit_text(value, swept)} {unit}".strip()
    return f"{text}, provisional" if scope else text


def limiting_check(check: str | None) -> str:
    """What sets a permitted speed."""
    return _LIMITED_BY.get(check, check.replace("_", " ")) if check else ""


def permitted_headline(bridge: BridgeAssessment) -> str:
    speed = permitted_speed(bridge, "km/h")
    if not bridge.deterministic:
        return f"{speed}, since the bridge was not analysed"
    if bridge.permitted_speed_kmh is None:
        return f"{speed}; no check reaches its limit within the speeds that were swept"
    return f"{speed}, limited by {limiting_check(bridge.permitted_speed_limited_by)}"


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


def fix_with_probability(found: Fix) -> str:
    if found.pf is None or found.pf_interval is None:
        return fix(found)
    return f"{fix(found)} (pf {fix_probability(found)})"


def fix_probability(found: Fix) -> str:
    if found.pf is None or found.pf_interval is None:
        return "–"
    vague = is_only_a_bound(found.pf, found.pf_interval)
    text = estimated(0 if vague else found.pf, found.pf_interval)
    return f"{text}, above the target" if found.target_at_design_speed == "missed" else text


def speed_range(train: TrainResponse) -> str:
    return f"{speed(train.lowest_speed_kmh or 0)} to {speed(train.design_speed_kmh or 0)}"


def speeds_checked(result: Deterministic) -> str:
    """Each range with its trains, unless all have the same."""
    by_range = defaultdict(list)
    for name, train in result.trains.items():
        by_range[speed_range(train)].append(name)
    if len(by_range) == 1:
        return f"{next(iter(by_range))} km/h"
    if len(by_range) > _MOST_RANGES:
        whole = f"{speed(result.lowest_speed_kmh)} to {speed(result.design_speed_kmh)}"
        return f"{whole} km/h, each train over its own range"

    def named(names: list[str]) -> str:
        if all(name.startswith("HSLM") for name in names):
            return "HSLM"
        return short(names[0], 24).strip() if len(names) == 1 else counted(len(names), "train")

    return "; ".join(f"{own} km/h for {named(names)}" for own, names in by_range.items())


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
