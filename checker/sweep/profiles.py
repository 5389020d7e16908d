"""Under vehicles on random profiles: chooses the speeds that are solved over all the profiles."""

import numpy as np

from checker.dynamics.coupled_deck import DECK, STATES, WHEELS, CoupledDeck
from checker.model.arrays import Floats
from checker.rules.vehicle_limits import vehicle_limits
from checker.sweep.curves import Curve

# The ratio of the fractile of all profiles to the first ones' highest changes with speed: by at
# most about so many per cent for each per cent of speed, and by this share in all.
_DRIFT, _MOST_DRIFT = 6.0, 0.5
# Well below its limit, a peak may be read this much too low.
_TOLERANCE = 1.05


def over_all_profiles(curve: Curve, design_speed: float, deck_limit: float, jobs: int) -> Curve:
    """The curve, with all profiles solved wherever that could change a check."""
    deck, train, speeds = curve.deck, curve.train, curve.speeds
    if not deck.has_more_profiles(train):
        return curve
    assert isinstance(deck, CoupledDeck), "only vehicles run on profiles"
    of_vehicles = vehicle_limits(deck.bridge, deck.rules)
    limits = np.array([deck_limit, *(state.limit for state in of_vehicles)])
    while (speed := _next_speed(deck, train, speeds, design_speed, limits)) is not None:
        deck.solve_all_profiles(train, speed, jobs)
    return Curve(deck, train, speeds, *deck.peaks(train, speeds))


def _next_speed(
    deck: CoupledDeck, train: int, speeds: Floats, design_speed: float, limits: Floats
) -> float | None:
    """The next speed that could give a limit state's highest value, or its first exceedance."""
    # The arrays are (speed, limit state). Only the values at `complete` speeds are certain.
    complete = np.isin(speeds, deck.speeds_with_all_profiles(train))[:, None]
    in_range = (speeds <= design_speed)[:, None]
    values = np.array([deck.peaks_at(train, speed) for speed in speeds.tolist()])[:, : len(STATES)]
    if not complete.any():
        return float(speeds[np.where(in_range, values, 0.0)[:, DECK].argmax()])
    distances = np.abs(np.log(speeds[:, None] / speeds[complete[:, 0]])).min(axis=1)
    at_most = values * (1 + np.minimum(_DRIFT * distances, _MOST_DRIFT))[:, None]

    highest = np.where(complete & in_range, values, 0.0).max(axis=0).clip(1e-12)
    may_govern = in_range & ~complete & ((values > highest) | (at_most > _TOLERANCE * highest))
    may_govern[:, WHEELS] &= highest[WHEELS] < 1  # Nothing is worse than a wheelset that lifts.
    if may_govern.any():
        return float(speeds[np.where(may_govern, at_most / highest, 0.0).max(axis=1).argmax()])

    already_exceeded = np.logical_or.accumulate(complete & (values > limits), axis=0)
    undecided = ~already_exceeded & ~complete
    seems_over = (undecided & (values > limits)).any(axis=1)
    if seems_over.any():
        return float(speeds[seems_over.argmax()])
    utilisation = np.where(undecided, at_most / limits, 0.0).max(axis=1)
    return float(speeds[utilisation.argmax()]) if utilisation.max() > 1 else None
