"""The rule set's spectrum of track irregularities and its alert limits."""

import numpy as np

from checker.dynamics.coupled.profiles import AlertLimits, MeasuredProfile, Spectrum
from checker.model.speeds import KMH, in_kmh
from checker.rules.catalogue import typical_track
from checker.rules.ruleset import RuleSet

_BESIDE_THE_DECK = 5.0  # metres


def spectrum_of(rules: RuleSet) -> Spectrum:
    rule = rules["irregularity"]
    wavelengths = rule["wavelengths_m"]
    return Spectrum(rule["reference_per_m"], (min(wavelengths), max(wavelengths)))


def alert_of(rules: RuleSet, line_speed: float) -> AlertLimits:
    rule = rules["alert_limits"]
    last_row = len(rule["speeds_kmh"]) - 1  # It also holds for any faster line.
    row = min(int(np.searchsorted(rule["speeds_kmh"], in_kmh(line_speed))), last_row)
    return AlertLimits(
        rule["length_m"], rule["deviation_mm"][row] / 1e3, rule["peak_mm"][row] / 1e3
    )


def strictest_alert(rules: RuleSet, level: float) -> AlertLimits:
    """Of those that the spectrum at this level meets, so that it is the same at any line speed."""
    alerts = [alert_of(rules, speed * KMH) for speed in rules["alert_limits"]["speeds_kmh"]]
    met = [alert for alert in alerts if spectrum_of(rules).deviation(level) <= alert.deviation]
    return min(met or alerts, key=lambda alert: alert.deviation)


def good_track_level() -> float:
    """The lowest `irregularity_level` of a good track. A smoother rail does not replace φ″."""
    return float(typical_track()["irregularity_level"]["range"][0])


def is_as_rough_as(profile: MeasuredProfile, level: float, rules: RuleSet, length: float) -> bool:
    """Whether it is at least as rough as the spectrum at this level, around a deck of `length`."""
    spectrum = spectrum_of(rules)
    least = spectrum.deviation(level)
    stretch = max(rules["alert_limits"]["length_m"], length)
    around, _ = profile.quality(spectrum, stretch, length / 2)
    # So short a stretch of a rough track can be fairly smooth by chance, but not level.
    on_deck, _ = profile.quality(spectrum, length + 2 * _BESIDE_THE_DECK, length / 2)
    return around >= least and on_deck >= least / 2
