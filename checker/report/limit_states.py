"""A coupled model's limit states as text, the same in the report, workbook and terminal."""

from dataclasses import dataclass, replace

from checker.report import wording
from checker.results.bridge import BridgeAssessment
from checker.results.coupled import LimitState, MovingLoads

_NOT_CHECKED = "not checked"


@dataclass(frozen=True)
class StateRow:
    title: str
    value: float
    limit: float
    unit: str
    train_speed: str
    line_speed: str
    train_speed_by_probability: str = _NOT_CHECKED
    line_speed_by_probability: str = _NOT_CHECKED
    governs: bool = False


def state_rows(bridge: BridgeAssessment) -> list[StateRow]:
    """The last is the deck under moving loads, which is there only for comparison."""
    if not bridge.coupled:
        return []
    states = bridge.coupled.limit_states
    rows = [
        replace(_state_row(state, bridge), governs=state.id == bridge.coupled.governing)
        for state in states
    ]
    return [*rows, _moving_loads_row(bridge.coupled.moving_loads, states[0], bridge)]


def _state_row(state: LimitState, bridge: BridgeAssessment) -> StateRow:
    speeds = _speeds(bridge, state.train_speed_kmh, state.line_speed_kmh)
    row = StateRow(state.title, state.value, state.limit, state.unit, *speeds)
    if sampled := state.probabilistic:
        speeds = _speeds(bridge, sampled.train_speed_kmh, sampled.line_speed_kmh, sampled.converged)
        return _with_probability(row, *speeds)
    return row


def _moving_loads_row(loads: MovingLoads, deck: LimitState, bridge: BridgeAssessment) -> StateRow:
    title = "Deck acceleration under moving loads"
    speeds = _speeds(bridge, loads.train_speed_kmh, loads.line_speed_kmh)
    row = StateRow(title, loads.max_acceleration_m_s2, deck.limit, deck.unit, *speeds)
    if loads.probabilistic_converged is None:
        return row
    speeds = _speeds(
        bridge,
        loads.probabilistic_train_speed_kmh,
        loads.probabilistic_line_speed_kmh,
        loads.probabilistic_converged,
    )
    return _with_probability(row, *speeds)


def _with_probability(row: StateRow, train_speed: str, line_speed: str) -> StateRow:
    return replace(
        row, train_speed_by_probability=train_speed, line_speed_by_probability=line_speed
    )


def _speed_factor(bridge: BridgeAssessment) -> float:
    assert bridge.safety_factors, "an analysed bridge has them"
    return bridge.safety_factors.rule_sets[0].speed_factor


def _speeds(
    bridge: BridgeAssessment,
    train_kmh: float | None,
    line_kmh: float | None,
    converged: bool | None = None,
) -> tuple[str, str]:
    return (
        wording.speed_limit(train_kmh, bridge, 1.0, converged),
        wording.speed_limit(line_kmh, bridge, _speed_factor(bridge), converged),
    )


def permitted_by_probability(bridge: BridgeAssessment, unit: str = "") -> tuple[str, str]:
    """The lowest line speed by probability, and the limit state that sets it."""
    factors = bridge.safety_factors
    if not (factors and factors.probabilistic):
        return _NOT_CHECKED, ""
    if not bridge.coupled:
        return wording.line_speed(factors.probabilistic, bridge, unit), "deck acceleration"
    states = bridge.coupled.limit_states
    line_kmh, set_by = None, "each limit state"
    for state in states:
        if state.probabilistic and state.id == bridge.coupled.governing_by_probability:
            line_kmh, set_by = state.probabilistic.line_speed_kmh, state_name(state).lower()
    # Any limit state that is unproven might set a lower speed.
    converged = all(state.probabilistic.converged for state in states if state.probabilistic)
    return wording.speed_limit(line_kmh, bridge, _speed_factor(bridge), converged, unit), set_by


def state_name(state: LimitState) -> str:
    """Its title without what follows a comma, such as the level of comfort."""
    return state.title.split(",")[0]
