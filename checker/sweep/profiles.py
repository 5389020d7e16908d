"""Under vehicles on random profiles: chooses the speeds that are solved over all the profiles."""

import numpy as np

from checker.dynamics.coupled_deck import DECK, STATES, WHEELS, CoupledDeck
from checker.model.arrays import Floats
from checker.rules.vehicle_limits import vehicle_limits
from checker.sweep.curves import Curve

# The fractile of all profiles over the first ones' highest changes with speed: by about so
# many per cent for each per cent of speed at most, and by this share in all.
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
    complete = np.isin(speeds, deck.with_all_profiles(train))[:, None]
    in_range = (speeds <= design_speed)[:, None]
    values = np.array([deck.peaks_at((train, v)) for v in speeds.tolist()])[:, : len(STATES)]
    if not complete.any():
        return float(speeds[(values[:, DECK] * in_range[:, 0]).argmax()])
    distances = np.abs(np.log(speeds[:, None] / speeds[complete[:, 0]])).min(axis=1)
    upper = values * (1 + np.minimum(_DRIFT * distances, _MOST_DRIFT))[:, None]
    highest = (values * (complete & in_range)).max(axis=0).clip(1e-12)
    may_govern = in_range & ~complete & ((values > highest) | (upper > _TOLERANCE * highest))
    # Nothing is beyond the lifting of a wheelset.
    may_govern[:, WHEELS] &= highest[WHEELS] < 1
    if may_govern.any():
        return float(speeds[(upper / highest * may_govern).max(axis=1).argmax()])

    exceeded = np.logical_or.accumulate(complete & (values > limits), axis=0)
    open_question = ~exceeded & ~complete
    if (seems_over := (open_question & (values > limits)).any(axis=1)).any():
        return float(speeds[seems_over.argmax()])
    could_be_over = (upper / limits * open_question).max(axis=1)
    return float(speeds[could_be_over.argmax()]) if could_be_over.max() > 1 else None
