"""Where the limit is exceeded outside what the code checks: at low speeds, or less spread."""

from dataclasses import replace

import numpy as np

from checker.dynamics.deck import Deck
from checker.model.speeds import KMH, in_kmh, merged
from checker.rules.speed_ranges import low_speed
from checker.sweep.curves import envelope
from checker.sweep.size_search import RoughCurves
from checker.sweep.sweep import Sweep

# A rough curve under this share of the limit needs no closer look. For a modelled track, that curve
# is the beam's.
_CLEAR, _CLEAR_OF_A_TRACK = 0.93, 0.7
_SAME_STRETCH, _MOST_STRETCHES = 5 * KMH, 4


def below_the_range(sweep: Sweep) -> list[str]:
    """Trains do run below the range of their check, and a slower line would count those speeds."""
    bridge, limit = sweep.bridge, sweep.limit
    low = max(low_speed(), sweep.slowest + KMH)
    beam = replace(bridge, load_distribution="rail") if bridge.coupled else bridge
    floor = limit * (_CLEAR_OF_A_TRACK if bridge.coupled else _CLEAR)
    lows = np.full(len(bridge.trains), low)
    first = RoughCurves(sweep.rules).first_above(beam, lows, sweep.starts, floor, sweep.jobs)
    stretches = [
        (deck, train, max(first, low), start)
        for deck in sweep.decks
        for train, start in enumerate(sweep.starts.tolist())
        if max(first, low) < start
    ]
    curves = sweep.scan(stretches, floor=limit)
    if not curves:
        return []
    peak, speed, curve = sweep.worst(curves)
    if peak <= limit:
        return []
    speeds = merged(*(curve.speeds for curve in curves))
    over = speeds[envelope(curves, speeds)[0] > limit]
    runs = np.split(over, np.flatnonzero(np.diff(over) > _SAME_STRETCH) + 1)
    runs = runs if len(runs) <= _MOST_STRETCHES else [over]
    where = ", ".join(f"{np.floor(in_kmh(r[0])):g} to {np.ceil(in_kmh(r[-1])):g}" for r in runs)
    return [
        f"Below the code's range the limit is exceeded: {bridge.trains[curve.train].name} gives "
        f"{peak:.2f} m/s² at {in_kmh(speed):.0f} km/h. It is exceeded from {where} km/h, so a line "
        "speed that is low enough to count those speeds would fail. To count them, lower min_speed."
    ]


def with_less_spreading(sweep: Sweep) -> list[str]:
    """For a bridge within the limit. The code offers three sleepers, and on short spans only."""
    bridge, rules, rule = sweep.bridge, sweep.rules, sweep.rules["short_loaded_length"]
    is_short = bridge.span < rule["below_m"]
    is_wider = (
        bridge.load_distribution == "rail" if is_short else bridge.load_distribution != "none"
    )
    if bridge.coupled or not is_wider:
        return []
    other = replace(bridge, load_distribution="sleepers" if is_short else "none")
    first = RoughCurves(rules).first_above(
        other, sweep.starts, sweep.tops, _CLEAR * sweep.limit, sweep.jobs
    )
    if first >= sweep.tops.max():
        return []
    decks = [Deck(other, rules, deck.mass) for deck in sweep.decks]
    peak, spread = sweep.highest_on(decks, first), sweep.governing()[0]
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
