"""The few speeds at which costly samples are solved, and how a beam's speeds map onto them."""

import math

import numpy as np

from checker.dynamics.deck import Deck
from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.model.speeds import KMH, in_kmh, merged
from checker.probability.cheap.responses import Responses
from checker.rules import clauses
from checker.rules.ruleset import RuleSet
from checker.rules.speed_ranges import listed_speeds, lowest_checked, start_speeds, top_speeds
from checker.sweep.curves import envelope, is_peak
from checker.sweep.sweep import Sweep

_SPEED_STEP, _STEP_BELOW_THE_RANGE, _UP_TO_A_PEAK = 5, 20, 4  # km/h

# A resonance of the nominal deck under this share of the physical limit needs no speeds of its own.
_MINOR = 0.5
_SHIFTS = np.linspace(0.95, 1.05, 41)


def sampled_speeds(bridge: Bridge, rules: RuleSet) -> Floats:
    lowest = float(in_kmh(lowest_checked(bridge, rules)))
    highest = float(in_kmh(listed_speeds(bridge, rules)[-1]))
    step = max(_SPEED_STEP, float(in_kmh(bridge.speed_step)))
    between = step * np.arange(math.ceil(lowest / step), math.ceil(highest / step))
    starts = start_speeds(bridge, rules)
    below = np.arange(float(in_kmh(starts.min())), lowest, _STEP_BELOW_THE_RANGE)
    return merged(
        np.array([*below, lowest, *between, highest]) * KMH,
        starts,
        top_speeds(bridge, rules, highest * KMH),
        clauses.design_speed(rules, bridge.line_speed),
    )


def up_to_resonances(sweep: Sweep, limit: float) -> Floats:
    """Every whole km/h just below each of the nominal deck's major peaks, and the next above it.

    With little scatter in frequency, pf rises there within less than one step.
    """
    curves = [curve for curve in sweep.curves if curve.deck is sweep.nominal]
    speeds = merged(*(curve.speeds for curve in curves))
    worst = envelope(curves, speeds).acceleration
    major = is_peak(worst) & (worst > _highest_before(worst)) & (worst > _MINOR * limit)
    # Past a peak that is over the limit, most samples have failed.
    earlier_peaks = _highest_before(np.where(major, worst, 0.0))
    peaks = np.ceil(in_kmh(speeds[major & (earlier_peaks < limit)]))
    wholes = (peaks[:, None] - np.arange(_UP_TO_A_PEAK + 1)).ravel() * KMH
    return np.asarray(wholes[(wholes > speeds[0]) & (wholes < speeds[-1])])


def _highest_before(values: Floats) -> Floats:
    return np.append(0.0, np.maximum.accumulate(values)[:-1])


def shift_of_resonances(sweep: Sweep, guide: Responses) -> float:
    """The factor on the beam model's speeds that best lines its peaks up with the coupled one's."""
    beam = Deck(guide.scatter.bridge, sweep.rules, sweep.nominal.mass)
    curves = [curve for curve in sweep.curves if curve.deck is sweep.nominal]
    trains = np.array([[curve.train] for curve in curves])
    on_beam = beam.peaks(trains, guide.speeds, guide.jobs).acceleration * guide.runs.T

    def agreement(shift: float) -> float:
        """The correlation of the squares, so that the peaks count most."""
        shifted = shift * guide.speeds
        coupled = np.array([np.interp(shifted, c.speeds, c.acceleration) for c in curves])
        return float((coupled**2 * on_beam**2).sum() / np.sqrt((coupled**4).sum()))

    return float(max(_SHIFTS.tolist(), key=agreement))
