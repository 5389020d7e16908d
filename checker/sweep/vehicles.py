"""Wheel unloading and car-body acceleration, read off a sweep."""

from collections.abc import Iterator, Sequence

import numpy as np

from checker.dynamics.coupled_deck import BODIES, WHEELS, CoupledDeck, unloading
from checker.model.arrays import Floats
from checker.model.speeds import in_kmh, rounded_down_kmh
from checker.results.checks import UNLOADING
from checker.results.coupled import LimitState, Wheelset
from checker.rules.vehicle_limits import VehicleLimit, vehicle_limits
from checker.sweep.curves import Curve, bracket_of
from checker.sweep.sweep import Sweep, lowest_of


def vehicle_states(sweep: Sweep) -> list[LimitState]:
    """Empty if no train runs as vehicles."""
    if not sweep.trains_as_vehicles:
        return []
    limits = vehicle_limits(sweep.bridge, sweep.rules)
    by_the_deck = sweep.train_speed_limit(sweep.limit)

    def lowest_limit(curves: list[Curve]) -> float | None:
        all_curves = [*sweep.curves, *curves]
        by_vehicles = [train_speed_within(all_curves, state.id, state.limit) for state in limits]
        return lowest_of([*by_vehicles, by_the_deck])

    slower = sweep.followed_down(sweep.bridge.line_speed, lowest_limit)
    return [_limit_state(sweep, state, [*sweep.curves, *slower]) for state in limits]


def _limit_state(sweep: Sweep, state: VehicleLimit, for_speed_limit: list[Curve]) -> LimitState:
    peaks, at_listed_speeds = [], []
    for train, speeds, values in _state_curves(sweep.curves, state.id):
        highest = values[speeds <= sweep.design_speed].argmax()
        peaks.append((values[highest], train, speeds[highest]))
        at_listed_speeds.append(np.interp(sweep.listed, speeds, values, right=0))
    value, train, speed = max(peaks)
    speed_limit = train_speed_within(for_speed_limit, state.id, state.limit)
    return LimitState(
        id=state.id,
        title=state.title,
        unit=state.unit,
        limit=state.limit,
        value=float(value),
        train=sweep.bridge.trains[train].name,
        speed_kmh=float(in_kmh(speed)),
        train_speed_kmh=None if speed_limit is None else rounded_down_kmh(speed_limit),
        line_speed_kmh=sweep.line_speed_kmh(speed_limit),
        by_speed=np.max(at_listed_speeds, axis=0).tolist(),
    )


def train_speed_within(curves: Sequence[Curve], state_id: str, limit: float) -> float | None:
    """The highest speed up to which a limit state of the vehicles keeps within `limit`."""
    brackets = [
        bracket_of(speeds, values, limit) for _, speeds, values in _state_curves(curves, state_id)
    ]
    return lowest_of([bracket.within for bracket in brackets if bracket])


def wheelsets_of(sweep: Sweep) -> dict[str, list[Wheelset]]:
    """By train of vehicles: each wheelset's highest unloading up to the design speed."""
    highest: dict[int, Floats] = {}
    for deck, train, speeds in _under_vehicles(sweep.curves):
        for speed in speeds[speeds <= sweep.design_speed].tolist():
            responses = deck.solved[train, speed]
            by_profile = np.minimum([unloading(r, deck.consist(train)) for r in responses], 1.0)
            within_fractile = by_profile.max(axis=1) <= deck.peaks_at(train, speed)[WHEELS]
            at_speed = by_profile[within_fractile].max(axis=0, initial=0.0)
            highest[train] = np.maximum(highest.get(train, at_speed), at_speed)
    wheelsets = {}
    for train, values in highest.items():
        axles = zip(sweep.bridge.trains[train].loads, values.tolist(), strict=True)
        wheelsets[sweep.bridge.trains[train].name] = [
            Wheelset(number, load / 1e3, value) for number, (load, value) in enumerate(axles, 1)
        ]
    return wheelsets


def _under_vehicles(curves: Sequence[Curve]) -> Iterator[tuple[CoupledDeck, int, Floats]]:
    """The deck, the train and the speeds of each curve whose train runs as vehicles."""
    for curve in curves:
        if isinstance(curve.deck, CoupledDeck) and curve.deck.rolls(curve.train):
            yield curve.deck, curve.train, curve.speeds


def _state_curves(curves: Sequence[Curve], state_id: str) -> Iterator[tuple[int, Floats, Floats]]:
    """Of wheel unloading or the car bodies' acceleration: a train, its speeds, and the values."""
    state = WHEELS if state_id == UNLOADING else BODIES
    for deck, train, speeds in _under_vehicles(curves):
        values = [deck.peaks_at(train, speed)[state] for speed in speeds.tolist()]
        yield train, speeds, np.array(values)
