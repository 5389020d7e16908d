"""Deck acceleration, wheel unloading and car-body acceleration in the code check."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from checker.assessment.deterministic import line_speed_kmh
from checker.dynamics.coupled_deck import BODIES, WHEELS, CoupledDeck, unloading
from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.model.speeds import in_kmh, rounded_down_kmh
from checker.results.checks import ACCELERATION, CARBODY, UNLOADING, Check
from checker.results.coupled import LimitState, Wheelset
from checker.results.deterministic import Deterministic
from checker.results.factors import SpeedLimit
from checker.rules import clauses, design_clauses
from checker.rules.ruleset import RuleSet
from checker.sweep.curves import Curve
from checker.sweep.sweep import Sweep, lowest_of


@dataclass(frozen=True)
class VehicleState:
    id: str
    title: str
    unit: str
    clause: str
    limit: float
    physical_limit: float


def vehicle_states(bridge: Bridge, rules: RuleSet) -> list[VehicleState]:
    rule, level = rules["wheel_unloading"], bridge.design.comfort
    comfort = design_clauses.comfort_acceleration(rules, level)
    return [
        VehicleState(
            UNLOADING,
            "Wheel unloading",
            "-",
            rule.clause,
            rule["most_unloading"],
            rule["physical_unloading"],
        ),
        VehicleState(
            CARBODY,
            f"Car-body acceleration, {level}",
            "m/s2",
            rules["comfort_levels"].clause,
            comfort,
            comfort,
        ),
    ]


def envelope_at_listed(result: Deterministic) -> list[float]:
    return list(
        np.max([train.acceleration_m_s2 for train in result.trains.values()], axis=0).tolist()
    )


def deck_state(result: Deterministic, limit: SpeedLimit) -> LimitState:
    return LimitState(
        ACCELERATION,
        "Deck acceleration",
        "m/s2",
        result.limit_m_s2,
        result.max_acceleration_m_s2,
        result.governing_train,
        result.governing_speed_kmh,
        limit.train_speed_kmh,
        limit.line_speed_kmh,
        envelope_at_listed(result),
    )


def _rolling(curves: Sequence[Curve]) -> list[tuple[CoupledDeck, int, Floats]]:
    """Each mass and train of vehicles, with the speeds that were solved."""
    return [
        (curve.deck, curve.train, curve.speeds)
        for curve in curves
        if isinstance(curve.deck, CoupledDeck) and curve.deck.rolls(curve.train)
    ]


def _curves(curves: Sequence[Curve], check: str) -> list[tuple[int, Floats, Floats]]:
    """Of wheel unloading or the car bodies' acceleration: a train, its speeds, and the values."""
    state = WHEELS if check == UNLOADING else BODIES
    return [
        (train, speeds, np.array([deck.peaks_at((train, v))[state] for v in speeds.tolist()]))
        for deck, train, speeds in _rolling(curves)
    ]


def train_speed_within(curves: Sequence[Curve], check: str, limit: float) -> float | None:
    """The highest speed up to which a limit state of the vehicles keeps within `limit`."""
    return lowest_of([_last_within(v, values, limit) for _, v, values in _curves(curves, check)])


def _followed_down(sweep: Sweep) -> list[Curve]:
    """A low speed limit makes this a slow line, whose check starts lower."""
    curves, line_speed = sweep.curves, sweep.bridge.line_speed
    while True:
        own = [
            train_speed_within(curves, state.id, state.limit)
            for state in vehicle_states(sweep.bridge, sweep.rules)
        ]
        least = lowest_of([*own, *sweep.speed_limits(sweep.limit)])
        if not least or (slower := clauses.permitted_line_speed(sweep.rules, least)) >= line_speed:
            return curves
        curves, line_speed = [*sweep.curves, *sweep.curves_at(slower)], slower


def states_of_vehicles(sweep: Sweep) -> tuple[list[LimitState], list[Check]]:
    """Nothing if no train runs as vehicles."""
    if not _rolling(sweep.curves):
        return [], []
    bridge, states, checks, for_limits = sweep.bridge, [], [], _followed_down(sweep)
    for state in vehicle_states(bridge, sweep.rules):
        curves = _curves(sweep.curves, state.id)
        peaks = [
            (own[n], train, v[n])
            for train, v, own in curves
            for n in [own[v <= sweep.design_speed].argmax()]
        ]
        value, train, speed = max(peaks)
        last = train_speed_within(for_limits, state.id, state.limit)
        listed = [np.interp(sweep.listed, v, own, right=0) for _, v, own in curves]
        states.append(
            LimitState(
                state.id,
                state.title,
                state.unit,
                state.limit,
                float(value),
                bridge.trains[train].name,
                float(in_kmh(speed)),
                last and rounded_down_kmh(last),
                line_speed_kmh(sweep, last),
                np.max(listed, axis=0).tolist(),
            )
        )
        names = ", ".join(dict.fromkeys(bridge.trains[train].name for train, _, _ in curves))
        checks.append(
            Check(
                state.id,
                state.title,
                state.clause,
                "pass" if value <= state.limit else "fail",
                float(value),
                state.limit,
                state.unit,
                float(value) / state.limit,
                remark=f"For {names}.",
            )
        )
    return states, checks


def wheelsets_of(sweep: Sweep) -> dict[str, list[Wheelset]]:
    """By train of vehicles: each wheelset's highest unloading up to the design speed."""
    worst: dict[int, Floats] = {}
    for deck, train, speeds in _rolling(sweep.curves):
        for speed in speeds[speeds <= sweep.design_speed].tolist():
            by_profile = np.array(
                [unloading(r, deck.consist(train)) for r in deck.solved[train, speed]]
            )
            # Profiles beyond the fractile do not count.
            by_profile = np.minimum(by_profile, 1.0)
            counted = by_profile.max(axis=1) <= deck.peaks_at((train, speed))[WHEELS]
            own = by_profile[counted].max(axis=0, initial=0.0)
            worst[train] = np.maximum(worst.get(train, own), own)
    return {
        sweep.bridge.trains[train].name: [
            Wheelset(number, load / 1e3, own)
            for number, (load, own) in enumerate(
                zip(sweep.bridge.trains[train].loads, values.tolist(), strict=True), 1
            )
        ]
        for train, values in worst.items()
    }


def _last_within(speeds: Floats, values: Floats, limit: float) -> float | None:
    over = np.flatnonzero(values > limit)
    return None if not len(over) else float(speeds[over[0] - 1]) if over[0] else 0.0
