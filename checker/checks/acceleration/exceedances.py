"""Where the limit is exceeded outside what the code checks: at low speeds, or less spread."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from checker.dynamics.deck import Deck
from checker.dynamics.models import stand_in
from checker.model.speeds import KMH, in_kmh, merged
from checker.rules.speed_ranges import low_speed
from checker.sweep.curves import Curve, envelope
from checker.sweep.rough_curves import RoughCurves
from checker.sweep.sweep import Stretch, Sweep

# A rough curve under this share of the limit needs no closer look. For a costly model that curve is
# the stand-in's, which is less like it.
_CLEAR, _CLEAR_ON_A_STAND_IN = 0.93, 0.7
_SAME_STRETCH, _MOST_STRETCHES = 5 * KMH, 4


def below_the_range(sweep: Sweep) -> list[str]:
    """Trains do run below the range of their check, and a slower line would count those speeds."""
    bridge, limit = sweep.bridge, sweep.limit
    low = max(low_speed(), sweep.slowest + KMH)
    lows = np.full(len(bridge.trains), low)
    floor = limit * (_CLEAR_ON_A_STAND_IN if sweep.nominal.is_costly else _CLEAR)
    rough = RoughCurves(sweep.rules)
    first = max(rough.first_above(stand_in(bridge), lows, sweep.starts, floor, sweep.jobs), low)
    stretches = [
        Stretch(deck, train, first, start)
        for deck in sweep.decks
        for train, start in enumerate(sweep.starts.tolist())
        if first < start
    ]
    curves = sweep.scan(stretches, floor=limit)
    if not curves:
        return []
    peak, speed, curve = sweep.worst(curves)
    if peak <= limit:
        return []
    return [
        f"Below the code's range the limit is exceeded: {bridge.trains[curve.train].name} gives "
        f"{peak:.2f} m/s² at {in_kmh(speed):.0f} km/h. It is exceeded from "
        f"{_speeds_above(curves, limit)} km/h, so a line speed that is low enough to count those "
        "speeds would fail. To count them, lower min_speed."
    ]


def _speeds_above(curves: Sequence[Curve], limit: float) -> str:
    """Such as "100 to 104, 138 to 144". Many stretches are given as one."""
    speeds = merged(*(curve.speeds for curve in curves))
    over = speeds[envelope(curves, speeds).acceleration > limit]
    stretches = np.split(over, np.flatnonzero(np.diff(over) > _SAME_STRETCH) + 1)
    if len(stretches) > _MOST_STRETCHES:
        stretches = [over]
    return ", ".join(f"{np.floor(in_kmh(s[0])):g} to {np.ceil(in_kmh(s[-1])):g}" for s in stretches)


def with_less_spreading(sweep: Sweep) -> list[str]:
    """For a bridge within the limit. The code offers three sleepers, and on short spans only."""
    bridge, rules = sweep.bridge, sweep.rules
    rule = rules["short_loaded_length"]
    is_short = bridge.span < rule["below_m"]
    if is_short:
        is_wider = bridge.load_distribution == "rail"
    else:
        is_wider = bridge.load_distribution != "none"
    if not (is_wider and sweep.nominal.loads_act_on_deck):
        return []
    other = replace(bridge, load_distribution="sleepers" if is_short else "none")
    first = RoughCurves(rules).first_above(
        other, sweep.starts, sweep.tops, _CLEAR * sweep.limit, sweep.jobs
    )
    if first >= sweep.tops.max():
        return []
    decks = [Deck(other, rules, deck.mass) for deck in sweep.decks]
    peak = sweep.highest_on(decks, first)
    spread = sweep.governing().acceleration
    if peak <= sweep.limit:
        return []
    if is_short:
        note = (
            f"The limit is met only with the axle loads spread by the rails: {spread:.2f} m/s², "
            f"against {peak:.2f} m/s² with the code's three sleepers."
        )
    else:
        note = (
            f"The limit is met only with the axle loads spread: {spread:.2f} m/s², against "
            f"{peak:.2f} m/s² under point loads. The code offers spreading for loaded lengths "
            f"under {rule['below_m']:g} m."
        )
    if sweep.nominal.has_a_moving_end:
        note += (
            " The higher value may be overstated, since those loads strike an end that can move."
        )
    return [note]
