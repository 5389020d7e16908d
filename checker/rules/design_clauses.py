"""The clauses for load effects and deformations. Metres, hertz, metres per second."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from checker.model.arrays import Floats
from checker.model.speeds import in_kmh
from checker.rules.ruleset import RuleSet


def determinant_length(rules: RuleSet, spans: Sequence[float]) -> float:
    """The span; or on a continuous deck a multiple of the mean span, but at least the longest."""
    multiples = [1.0, *rules["determinant_length"]["multiples"]]
    multiple = multiples[min(len(spans), len(multiples)) - 1]
    return float(max(multiple * sum(spans) / len(spans), *spans))


def dynamic_factor_terms(rules: RuleSet, maintenance: str) -> tuple[str, list[float]]:
    """Its symbol and constants. A track whose defects are ignored counts as a careful one."""
    if maintenance == "standard":
        return "Φ₃", rules["dynamic_factor"]["standard"]
    return "Φ₂", rules["dynamic_factor"]["careful"]


def dynamic_factor(rules: RuleSet, maintenance: str, length: float) -> float:
    """Φ = a / (√L − b) + c, from 1 to its upper limit."""
    _, (a, b, c, most) = dynamic_factor_terms(rules, maintenance)
    denominator = max(math.sqrt(length) - b, 1e-9)  # Beyond the pole, the upper limit holds.
    return max(min(a / denominator + c, most), 1.0)


def enhancement(rules: RuleSet, length: float, frequency: float, speed: ArrayLike) -> Floats:
    """φ′ = K / (1 − K + K⁴) with K = v / (2 L n₀), and constant from K = 0.76."""
    rule = rules["enhancement"]
    k = np.divide(speed, 2 * length * frequency)
    return np.where(k < rule["up_to"], k / (1 - k + k**4), rule["most"])


def frequency_band(rules: RuleSet, span: float) -> tuple[float, float] | None:
    """The lower and the upper limit of n₀; None outside the figure."""
    rule = rules["frequency_band"]
    shortest, middle, longest = rule["spans_m"]
    if not shortest <= span <= longest:
        return None
    lower = rule["short_lower_curve" if span <= middle else "long_lower_curve"]
    low, high = (a * span**-b for a, b in (lower, rule["upper_curve"]))
    return low, high


def vertical_end_limit(rules: RuleSet, line_speed: float) -> float:
    rule = rules["deck_end"]
    slow_line, fast_line = rule["vertical_mm"]
    return float((fast_line if in_kmh(line_speed) > rule["speed_kmh"] else slow_line) / 1e3)


def horizontal_end_limit(rules: RuleSet, *, combined_response: bool) -> float:
    combined, deck_alone = rules["deck_end"]["horizontal_mm"]
    return float((combined if combined_response else deck_alone) / 1e3)


def within_comfort_figure(rules: RuleSet, span: float, line_speed: float) -> bool:
    rule = rules["comfort"]
    return bool(in_kmh(line_speed) <= max(rule["speeds_kmh"]) and span <= max(rule["last_spans_m"]))


def comfort_curve(rules: RuleSet, span: float, line_speed: float) -> float:
    """L/δ for very good comfort on a long row of simple spans.

    Straight lines join the figure's curves. Beyond it, its nearest point is taken.
    """
    rule = rules["comfort"]
    spans = np.transpose([rule["first_spans_m"], rule["peak_spans_m"], rule["last_spans_m"]])
    ratios = np.transpose([rule["first_ratios"], rule["peak_ratios"], rule["last_ratios"]])
    by_speed = [np.interp(span, *curve) for curve in zip(spans, ratios, strict=True)]
    return float(np.interp(float(in_kmh(line_speed)), rule["speeds_kmh"], by_speed))


def comfort_span_factor(rules: RuleSet, spans: int, decks: int) -> float:
    """For `decks` like decks in a row, each continuous over `spans`."""
    if spans * decks < 3:
        return float(rules["comfort"]["few_spans"])
    return 1.0 if spans == 1 else float(rules["comfort"]["continuous"])


def comfort_acceleration(rules: RuleSet, level: str) -> float:
    return float(rules["comfort_levels"][f"{level.replace(' ', '_')}_m_s2"])
