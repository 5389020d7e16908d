"""Deck acceleration, wheel unloading and car-body acceleration in the code check."""

from dataclasses import dataclass

import numpy as np

from checker.assessment.checks import ACCELERATION, CARBODY, UNLOADING
from checker.assessment.coupled.deck import CoupledDeck, unloading
from checker.assessment.coupled.results import LimitState, Wheelset
from checker.assessment.deterministic import line_speed_kmh
from checker.assessment.results import Check, Deterministic, SpeedLimit
from checker.assessment.sweep import Sweep, lowest_of
from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.model.speeds import in_kmh, rounded_down_kmh
from checker.rules import design_clauses
from checker.rules.ruleset import RuleSet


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


def _rolling(sweep: Sweep) -> list[tuple[int, Floats, Floats, Floats]]:
    """For each mass case and train of vehicles: the train, its speeds, and by speed each
    wheelset's unloading and the car bodies' acceleration, at their worst."""
    found = []
    for curve in sweep.curves:
        deck, train = curve.deck, curve.train
        if isinstance(deck, CoupledDeck) and deck.rolls(train):
            solved = [deck.solved[train, speed] for speed in curve.speeds.tolist()]
            wheels = np.max(
                [[unloading(r, deck.consist(train)) for r in each] for each in solved], axis=1
            )
            bodies = np.array([max(r.body_accelerations.max() for r in each) for each in solved])
            found.append((train, curve.speeds, np.minimum(wheels, 1.0), bodies))
    return found


def states_of_vehicles(
    sweep: Sweep,
) -> tuple[list[LimitState], list[Check], dict[str, list[Wheelset]]]:
    """Nothing if no train runs as vehicles."""
    bridge, rolling, states, checks = sweep.bridge, _rolling(sweep), [], []
    for state in vehicle_states(bridge, sweep.rules) if rolling else ():
        curves = [
            (t, v, wheels.max(axis=1) if state.id == UNLOADING else bodies)
            for t, v, wheels, bodies in rolling
        ]
        peaks = [
            (own[n], train, v[n])
            for train, v, own in curves
            for n in [own[v <= sweep.design_speed].argmax()]
        ]
        value, train, speed = max(peaks)
        last = lowest_of([_last_within(v, own, state.limit) for _, v, own in curves])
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
                np.max([np.interp(sweep.listed, v, own) for _, v, own in curves], axis=0).tolist(),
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
    wheelsets = {}
    for train in dict.fromkeys(train for train, *_ in rolling):
        worst = np.max(
            [w[v <= sweep.design_speed].max(axis=0) for t, v, w, _ in rolling if t == train], axis=0
        )
        pairs = zip(bridge.trains[train].loads, worst.tolist(), strict=True)
        wheelsets[bridge.trains[train].name] = [
            Wheelset(n, load / 1e3, own) for n, (load, own) in enumerate(pairs, 1)
        ]
    return states, checks, wheelsets


def _last_within(speeds: Floats, values: Floats, limit: float) -> float | None:
    over = np.flatnonzero(values > limit)
    return None if not len(over) else float(speeds[over[0] - 1]) if over[0] else 0.0
