"""The code's formulas as small functions. Metres, hertz, metres per second, damping as a ratio."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from checker.model.arrays import Floats
from checker.model.speeds import merged, whole_kmh_below
from checker.rules.ruleset import BY_SPAN, RuleSet

Bands = list[list[float]]
"""Rows of from span, to span and limit."""


def acceleration_limit(
    rules: RuleSet, track: str, span: float, bands: Bands | None = None
) -> float:
    """A span on the edge of two bands takes the lower limit, and one in none the general limit.

    `bands` stand in for the rule set's own.
    """
    general = rules["acceleration_limit"][f"{track}_m_s2"]
    return float(min(band_limits(rules, track, span, bands), default=general))


def span_bands(rules: RuleSet, track: str) -> Bands:
    return list(rules["acceleration_limit"].values.get(BY_SPAN[track], ()))


def band_limits(rules: RuleSet, track: str, span: float, bands: Bands | None = None) -> list[float]:
    bands = span_bands(rules, track) if bands is None else bands
    rounding = 1e-9
    return [limit for start, end, limit in bands if start - rounding <= span <= end + rounding]


def overlaid(below: Bands, above: Bands) -> Bands:
    """The bands `above`, and what they leave uncovered of those `below`."""
    for start, end, _ in above:
        below = [part for band in below for part in _outside(band, start, end)]
    return sorted([*below, *above])


def _outside(band: list[float], start: float, end: float) -> Bands:
    """The parts of the band that lie before `start` and after `end`."""
    shortest, longest, limit = band
    if end < shortest or longest < start:
        return [band]
    parts = [shortest, start, limit], [end, longest, limit]
    return [part for part in parts if part[0] < part[1]]


def has_span_bands(rules: RuleSet) -> bool:
    return any(span_bands(rules, track) for track in BY_SPAN)


def physical_limit(rules: RuleSet, track: str) -> float:
    return float(rules["physical_limit"][f"{track}_m_s2"])


def design_speed(rules: RuleSet, line_speed: float) -> float:
    return _rounded(rules["design_speed"]["factor"] * line_speed)


def _rounded(speed: float) -> float:
    """To the same bits as that speed has in a sweep."""
    return float(merged(speed)[0])


def permitted_line_speed(rules: RuleSet, train_speed: float) -> float:
    """The highest line speed, in whole km/h, whose design speed is within `train_speed`."""
    return whole_kmh_below(train_speed / rules["design_speed"]["factor"])


def lowest_speed(rules: RuleSet, line_speed: float) -> float:
    """Where the check starts. On a line no faster than the code's start, at half the line speed."""
    start = _rounded(rules["lowest_speed"]["speed_m_s"])
    return start if _rounded(line_speed) > start else whole_kmh_below(line_speed / 2)


def damping_terms(rules: RuleSet, deck_type: str) -> tuple[float, float, float]:
    """Base and slope in per cent, and the span from which damping is constant."""
    base, slope = rules["damping"][f"{deck_type.replace(' ', '_')}_percent"]
    return base, slope, rules["damping"]["constant_from_m"]


def code_damping(rules: RuleSet, deck_type: str, span: float) -> float:
    """ζ = base + slope × (20 − L) per cent below 20 m, and base from there on."""
    base, slope, constant_from = damping_terms(rules, deck_type)
    return (base + slope * max(constant_from - span, 0.0)) / 100


def additional_damping(rules: RuleSet, span: ArrayLike) -> Floats:
    """Δζ, a ratio of two polynomials in L on short spans, and never negative."""
    rule = rules["additional_damping"]
    length = np.asarray(span, dtype=float)
    with np.errstate(all="ignore"):
        percent = polyval(length, rule["numerator"]) / polyval(length, rule["denominator"])
    return np.where((length < rule["below_span_m"]) & (percent > 0), percent / 100, 0.0)


def cutoff_frequency(rules: RuleSet, frequencies: Floats) -> float:
    """max(30 Hz, 1.5 f₁, f₃)."""
    rule = rules["mode_cutoff"]
    by_first = rule["first_mode_factor"] * frequencies[0]
    by_count = frequencies[: rule["least_modes"]][-1]  # Imported modes can be fewer.
    return float(max(rule["frequency_hz"], by_first, by_count))


def track_defect(rules: RuleSet, span: ArrayLike, frequency: ArrayLike) -> Floats:
    """φ″ at full speed (α = 1), never negative."""
    rule = rules["track_defects"]
    first, second = rule["amplitudes"]
    short, long = rule["lengths_m"]
    length = np.asarray(span, dtype=float)
    stiffness_term = length * frequency / rule["span_frequency_m_hz"] - 1
    percent = first * np.exp(-((length / short) ** 2))
    percent = percent + second * stiffness_term * np.exp(-((length / long) ** 2))
    return np.asarray(np.maximum(percent / 100, 0.0))


def track_defect_share(rules: RuleSet, maintenance: str) -> float:
    return 0.0 if maintenance == "ignore" else rules["track_defects"][f"{maintenance}_share"]


def track_defect_ramp(rules: RuleSet, speed: ArrayLike) -> Floats:
    """α = min(v / 22, 1)."""
    return np.asarray(np.minimum(np.divide(speed, rules["track_defects"]["full_speed_m_s"]), 1.0))


def track_defect_factor(
    rules: RuleSet, maintenance: str, span: ArrayLike, frequency: ArrayLike, speed: ArrayLike
) -> Floats:
    """1 + share × φ″."""
    defect = track_defect_share(rules, maintenance) * track_defect(rules, span, frequency)
    return np.asarray(1 + defect * track_defect_ramp(rules, speed))


def is_skew(rules: RuleSet, skew: float) -> bool:
    """Whether the angle is more than a straight beam can stand for."""
    return bool(round(math.degrees(skew), 6) > rules["skew"]["negligible_deg"])


def load_spreading(rules: RuleSet, wavelength: ArrayLike) -> Floats:
    """R(λ): a polynomial between two wavelengths, constant below them and 1 above."""
    rule = rules["load_spreading"]
    shortest, longest = rule["wavelengths_m"]
    least = rule["shortest_factor"]
    length = np.asarray(wavelength, dtype=float)
    between = np.clip(polyval(length, rule["polynomial"]), least, 1.0)
    return np.where(length <= shortest, least, np.where(length >= longest, 1.0, between))


def needs_hslm_b(rules: RuleSet, spans: Sequence[float]) -> bool:
    """On a short single span."""
    return bool(len(spans) == 1 and spans[0] < rules["hslm_b"]["below_span_m"])


def is_on_hslm_b_figure(rules: RuleSet, axles: int, spacing: float) -> bool:
    shortest, longest = rules["hslm_b"]["spacings_m"]
    return bool(axles <= rules["hslm_b"]["most_axles"] and shortest <= round(spacing, 6) <= longest)
