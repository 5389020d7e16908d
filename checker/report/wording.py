"""Numbers, speed limits and verdicts as text, the same in the report, workbook and terminal."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import NormalDist

from checker.results.assessment import Options, Ranked
from checker.results.bridge import BridgeAssessment
from checker.results.checks import Check
from checker.results.design import Fix
from checker.results.deterministic import Deterministic, Passage, TrainResponse
from checker.results.factors import SpeedLimit
from checker.results.probability import is_only_a_bound

# Words after "limited by", for the checks whose titles do not fit there. A check that is not
# listed needs no entry: it is named by its title.
_LIMITED_BY = {
    "deck_acceleration": "deck acceleration",
    "deflection": "deflection",
    "uplift": "uplift",
    "deck_end": "vertical deck-end movement",
    "deck_end_horizontal": "horizontal deck-end movement",
    "comfort": "passenger comfort",
    "carbody_acceleration": "car-body acceleration",
    "hslm_b": "HSLM-B, which is not checked",
    "skew": "skew, which is not modelled",
    "torsion_modes": "torsion, which is not modelled",
    "missing_modes": "missing modes",
    "doubtful_modes": "doubtful modes",
    "doubtful_input": "a doubtful input",
    "soft_track": "a track that is too soft for the model",
    "time_step": "the error of the time step",
}
_MOST_SPEED_RANGES = 3  # More do not fit into the table on page one.
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


# Numbers


def superscript(exponent: int) -> str:
    return str(exponent).translate(_SUPERSCRIPTS)


def scientific(value: float, decimals: int = 1) -> str:
    mantissa, exponent = f"{value:.{decimals}e}".split("e")
    if "." in mantissa:
        mantissa = mantissa.rstrip("0").rstrip(".")
    return f"{mantissa}×10{superscript(int(exponent))}".replace("-", "−")


def number(value: float | None, digits: int = 5) -> str:
    """To so many significant digits."""
    if value is None:
        return "–"
    if value and not 1e-3 <= abs(value) < 1e6:
        return scientific(value, digits - 1)
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:g}".replace("-", "−")


def signed(value: float, decimals: int = 0) -> str:
    text = f"{value:+.{decimals}f}".replace("-", "−")
    return text if round(value, decimals) else text[1:]  # Zero has no sign.


def fixed(value: float | None, decimals: int = 2) -> str:
    return "–" if value is None else signed(value, decimals).removeprefix("+")


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def speed(value: float) -> str:
    return f"{round(value, 1):g}"


def unit(text: str | None) -> str:
    if text is None or text == "-":
        return ""
    return text.replace("m2", "m²").replace("m3", "m³").replace("m4", "m⁴").replace("s2", "s²")


def with_unit(value: str, unit_text: str | None) -> str:
    return f"{value} {unit(unit_text)}".rstrip()


def short(name: str, length: int = 18) -> str:
    return name if len(name) <= length else name[: length - 1] + "…"


# Probabilities


def probability(value: float) -> str:
    if 0.999 < value < 1:  # Rounded down, so that it does not read as certain.
        return f"{math.floor(value * 1e5) / 1e5:g}"
    return f"{value:.3g}" if value >= 0.01 or value == 0 else scientific(value)


def estimated(pf: float, interval: list[float]) -> str:
    """With no failure seen, only the upper end of the interval is known."""
    if pf:
        return probability(pf)
    return f"< {probability(interval[1])}" if interval[1] < 1 else "not found"


def estimated_or_bound(pf: float, interval: list[float]) -> str:
    """For a headline, which stands without its interval."""
    return estimated(0 if is_only_a_bound(pf, interval) else pf, interval)


def interval(bounds: list[float]) -> str:
    return "none" if bounds == [0, 1] else " to ".join(map(probability, bounds))


def index_or_bound(pf: float, interval: list[float]) -> tuple[float | None, str]:
    """The reliability index β and "", or a bound on β and ">" or "<"."""
    low, high = interval
    if is_only_a_bound(pf, interval):
        return -NormalDist().inv_cdf(high), ">"
    if pf == 1 and 0 < low < 1:
        return -NormalDist().inv_cdf(low), "<"
    if 0 < pf < 1:
        return -NormalDist().inv_cdf(pf), ""
    return None, ""


def index(pf: float, interval: list[float]) -> str:
    beta, side = index_or_bound(pf, interval)
    return "–" if beta is None else f"{side}\u00a0{beta:.2f}".strip().replace("-", "−")


# Speed limits. In each, None means that the limit lies above the highest speed calculated, and 0
# that no speed qualifies.


def limit_text(limit_kmh: float | None, highest_kmh: float, unit: str = "") -> str:
    if limit_kmh == 0:
        return "none"
    if limit_kmh is None:
        return with_unit(f"at least {_rounded_down(highest_kmh)}", unit)
    return with_unit(speed(limit_kmh), unit)


def _rounded_down(speed_kmh: float) -> int:
    return int(speed_kmh + 1e-6)  # Dividing by the speed factor can fall just short of a whole.


def _code_check(bridge: BridgeAssessment) -> Deterministic:
    assert bridge.deterministic, "only an analysed bridge has speed limits"
    return bridge.deterministic


def sampled_speed(limit_kmh: float | None, bridge: BridgeAssessment) -> str:
    """A train speed that is searched for only within the speeds calculated."""
    code_check = _code_check(bridge)
    if limit_kmh is None:
        return f"≥\u00a0{speed(code_check.speeds_kmh[-1])}"
    return speed(limit_kmh) if limit_kmh else f"<\u00a0{speed(code_check.lowest_speed_kmh)}"


def train_speed(limit: SpeedLimit, bridge: BridgeAssessment, unit: str = "") -> str:
    return speed_limit(limit.train_speed_kmh, bridge, 1.0, limit.converged, unit)


def line_speed(limit: SpeedLimit, bridge: BridgeAssessment, unit: str = "") -> str:
    return speed_limit(limit.line_speed_kmh, bridge, limit.speed_factor, limit.converged, unit)


def speed_limit(
    limit_kmh: float | None,
    bridge: BridgeAssessment,
    speed_factor: float,
    converged: bool | None,
    unit: str = "",
) -> str:
    """`speed_factor` is 1 for a train speed. `converged` is None for the limit of a rule set."""
    code_check = _code_check(bridge)
    if converged is not None and limit_kmh == 0:  # No lower speed was sampled.
        return with_unit(f"below {_rounded_down(code_check.lowest_speed_kmh / speed_factor)}", unit)
    text = limit_text(limit_kmh, code_check.speeds_kmh[-1] / speed_factor, unit)
    if converged is False:
        text += ", unproven"
    return f"{text}, provisional" if bridge.provisional else text


def highest_line_speed(bridge: BridgeAssessment) -> float:
    """The line speed whose design speed is the highest speed calculated."""
    if not (bridge.deterministic and bridge.safety_factors):
        return 0.0
    return bridge.deterministic.speeds_kmh[-1] / bridge.safety_factors.rule_sets[0].speed_factor


def permitted_speed(bridge: BridgeAssessment, unit: str = "") -> str:
    return _permitted(bridge.permitted_speed_kmh, highest_line_speed(bridge), bridge.scope, unit)


def ranked_speed(ranked: Ranked, unit: str = "") -> str:
    return _permitted(ranked.permitted_speed_kmh, ranked.checked_up_to_kmh or 0, ranked.scope, unit)


def _permitted(limit_kmh: float | None, highest_kmh: float, scope: str, unit: str) -> str:
    text = limit_text(limit_kmh, highest_kmh, unit)
    return f"{text}, provisional" if scope and limit_kmh != 0 else text


def limiting_check(check_id: str | None, checks: Sequence[Check] = ()) -> str:
    """What sets a permitted speed. `checks` are the bridge's, and give the title."""
    if not check_id:
        return ""
    if check_id in _LIMITED_BY:
        return _LIMITED_BY[check_id]
    for check in checks:
        if check.id == check_id:
            return in_a_sentence(check.title)
    # A check that applies only on a faster line is not among the bridge's.
    return check_id.replace("_", " ")


def in_a_sentence(title: str) -> str:
    """Without its capital, unless it starts with a symbol or an abbreviation such as HSLM."""
    return title[0].lower() + title[1:] if title[1:2].islower() else title


def permitted_headline(bridge: BridgeAssessment) -> str:
    permitted = permitted_speed(bridge, "km/h")
    if not bridge.deterministic:
        return f"{permitted}, because the bridge was not analysed"
    if bridge.permitted_speed_kmh is None:
        return f"{permitted}; no check reaches its limit at the speeds calculated"
    limited_by = limiting_check(bridge.permitted_speed_limited_by, bridge.checks)
    return f"{permitted}, limited by {limited_by}"


# Verdicts and fixes


def verdict(bridge: BridgeAssessment) -> str:
    """A pass says what it is for, if that is less than the code requires."""
    if bridge.verdict == "pass" and bridge.scope:
        return f"PASS {bridge.scope}"
    return bridge.verdict.upper()


def ranked_verdict(ranked: Ranked) -> str:
    """The same, short enough for a table."""
    if ranked.verdict == "pass" and ranked.scope:
        return "PASS for fewer trains or modes"
    return ranked.verdict.upper()


def titles_of(bridge: BridgeAssessment, status: str) -> list[str]:
    return [check.title for check in bridge.checks if check.status == status]


def fix(change: Fix) -> str:
    def amount(value: float) -> str:
        return f"{value:,.2f}".rstrip("0").rstrip(".") + f" {change.unit}"

    if change.added is None:
        return f"adding up to {amount(change.searched_up_to)} of {change.change} is not enough"
    text = f"add {amount(change.added)} of {change.change}"
    return f"{text} (still incomplete)" if change.verdict == "incomplete" else text


def fix_probability(change: Fix) -> str:
    if change.pf is None or change.pf_interval is None:
        return "–" if change.added is None else "not checked"
    text = estimated_or_bound(change.pf, change.pf_interval)
    return f"{text}, above the target" if change.target_at_design_speed == "missed" else text


def fix_with_probability(change: Fix) -> str:
    if change.pf is None or change.pf_interval is None:
        return fix(change)
    return f"{fix(change)} (pf {fix_probability(change)})"


# What was calculated


def place(passage: Passage) -> str:
    """Where the acceleration peaks."""
    parts = []
    if passage.peak_acceleration_point:
        parts.append(short(passage.peak_acceleration_point, 30))
    if passage.peak_acceleration_position_m is not None:
        parts.append(f"x = {fixed(passage.peak_acceleration_position_m)} m")
    return ", ".join(parts)


def between_the_mass_cases(code_check: Deterministic) -> str:
    """While the limit is met, the stated peak is that of the bounds, and may not be the highest."""
    between = code_check.worst_mass_between
    if between and between.max_acceleration_m_s2 > code_check.max_acceleration_m_s2:
        peak = fixed(between.max_acceleration_m_s2)
        return f"That is for the two mass cases; a mass between them gives {peak} m/s²."
    return ""


def speed_range(train: TrainResponse) -> str:
    return f"{speed(train.lowest_speed_kmh or 0)} to {speed(train.design_speed_kmh or 0)}"


def speeds_checked(code_check: Deterministic) -> str:
    """Each range of speeds with its trains, unless all trains have the same."""
    trains_by_range = defaultdict(list)
    for name, train in code_check.trains.items():
        trains_by_range[speed_range(train)].append(name)
    if len(trains_by_range) == 1:
        return f"{next(iter(trains_by_range))} km/h"
    if len(trains_by_range) > _MOST_SPEED_RANGES:
        lowest, highest = speed(code_check.lowest_speed_kmh), speed(code_check.design_speed_kmh)
        return f"{lowest} to {highest} km/h; each train has its own range"
    return "; ".join(
        f"{speeds} km/h for {_train_names(names)}" for speeds, names in trains_by_range.items()
    )


def _train_names(names: list[str]) -> str:
    if all(name.startswith("HSLM") for name in names):
        return "HSLM"
    return short(names[0], 24) if len(names) == 1 else counted(len(names), "train")


def options(chosen: Options) -> str:
    parts = [chosen.command]
    if chosen.probabilistic:
        parts.append(f"method {chosen.method}")
        if chosen.samples:
            parts.append(counted(chosen.samples, "sample"))
        if chosen.compare_methods:
            parts.append("methods compared")
    else:
        parts.append("no probabilistic assessment")
    if chosen.bridge:
        parts.append(f"only {chosen.bridge}")
    return "; ".join(parts)
