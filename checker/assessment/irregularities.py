"""The code check's profiles, held against the spectrum and the alert limits."""

import math

import numpy as np
from scipy.signal import welch

from checker.dynamics.coupled.profiles import GRID, MeasuredProfile, RandomProfile
from checker.dynamics.coupled_deck import CoupledDeck
from checker.dynamics.irregularity_rules import alert_of, spectrum_of
from checker.results.coupled import Irregularities
from checker.rules.catalogue import railspan_choices

# The figure shows so many profiles, from so many metres before the deck to so many after it.
_MOST_SHOWN, _SHOWN_BEFORE, _SHOWN_AFTER = 3, 60.0, 30.0
_WINDOW = 1024  # Points in each segment of Welch's estimate of the spectrum.


def irregularities_of(deck: CoupledDeck) -> tuple[Irregularities | None, list[str]]:
    """With warnings. None for a perfect rail."""
    spectrum = spectrum_of(deck.rules)
    alert = alert_of(deck.rules, deck.bridge.line_speed)
    level = deck.track.get("irregularity_level", 0.0)
    along = np.arange(-_SHOWN_BEFORE, deck.modes.length + _SHOWN_AFTER, GRID)
    records, qualities, shown = [], [], []
    for profile in deck.profiles:
        if isinstance(profile, RandomProfile):
            records.append(profile.levels()[0])
            qualities.append(profile.quality(records[-1]))
        elif isinstance(profile, MeasuredProfile):
            records.append(profile(profile.grid))
            qualities.append(profile.quality(spectrum, alert.length, deck.modes.length / 2))
        else:
            return None, []
        shown.append(1e3 * profile(along))
    cycles, densities = welch(np.array(records), 1 / GRID, nperseg=min(_WINDOW, len(records[0])))
    target_densities = spectrum.density(level, 2 * math.pi * cycles[1:])
    deviations, peaks = (1e3 * np.transpose(qualities)).tolist()
    within = max(deviations) <= 1e3 * alert.deviation and max(peaks) <= 1e3 * alert.peak
    fractile = None if deck.coupled.profile else railspan_choices()["random_profiles"]["fractile"]
    result = Irregularities(
        kind=deck.coupled.irregularity,
        spectrum_deviation_mm=None if deck.coupled.profile else 1e3 * spectrum.deviation(level),
        deviations_mm=deviations,
        peaks_mm=peaks,
        alert_deviation_mm=1e3 * alert.deviation,
        alert_peak_mm=1e3 * alert.peak,
        within_alert_limits=within,
        levels=np.column_stack([along + deck.modes.start, *shown[:_MOST_SHOWN]]),
        spectra=np.column_stack([1 / cycles[1:], densities.mean(axis=0)[1:], target_densities]),
        fractile=fractile,
    )
    if within:
        return result, []
    return result, [
        "The track irregularities exceed the alert limits for this line speed. The standard "
        f"deviation is {max(deviations):.2f} mm (limit {result.alert_deviation_mm:g} mm), and the "
        f"peak is {max(peaks):.1f} mm (limit {result.alert_peak_mm:g} mm)."
    ]
