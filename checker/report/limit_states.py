"""A coupled model's limit states as text, the same in the report, workbook and terminal."""

from dataclasses import dataclass

from checker.report import wording
from checker.results.bridge import BridgeAssessment


@dataclass(frozen=True)
class StateRow:
    title: str
    value: float
    limit: float
    unit: str
    train_speed: str
    line_speed: str
    train_speed_by_probability: str
    line_speed_by_probability: str
    governs: bool = False


def state_rows(bridge: BridgeAssessment) -> list[StateRow]:
    """The last is the deck under moving loads, which is there only for comparison."""
    if not (coupled := bridge.coupled):
        return []
    assert bridge.safety_factors, "an analysed bridge has them"
    overs = 1.0, bridge.safety_factors.rule_sets[0].speed_factor

    def speeds(
        train: float | None, line: float | None, converged: bool | None = None
    ) -> tuple[str, str]:
        first, second = (
            wording.speed_limit(v, bridge, over, converged)
            for v, over in zip((train, line), overs, strict=True)
        )
        return first, second

    rows, unsampled = [], ("not checked", "not checked")
    for state in coupled.limit_states:
        own = state.probabilistic
        sampled = (
            speeds(own.train_speed_kmh, own.line_speed_kmh, own.converged) if own else unsampled
        )
        by_code = speeds(state.train_speed_kmh, state.line_speed_kmh)
        rows.append(
            StateRow(
                state.title,
                state.value,
                state.limit,
                state.unit,
                *by_code,
                *sampled,
                state.id == coupled.governing,
            )
        )
    beam, deck = coupled.moving_loads, rows[0]
    sampled = (
        unsampled
        if beam.probabilistic_converged is None
        else speeds(
            beam.probabilistic_train_speed_kmh,
            beam.probabilistic_line_speed_kmh,
            beam.probabilistic_converged,
        )
    )
    by_code = speeds(beam.train_speed_kmh, beam.line_speed_kmh)
    return [
        *rows,
        StateRow(
            "Deck acceleration under moving loads",
            beam.max_acceleration_m_s2,
            deck.limit,
            deck.unit,
            *by_code,
            *sampled,
        ),
    ]


def permitted_by_probability(bridge: BridgeAssessment) -> tuple[str, str]:
    factors, coupled = bridge.safety_factors, bridge.coupled
    if not (factors and factors.probabilistic):
        return "not checked", ""
    if not coupled:
        return wording.line_speed(factors.probabilistic, bridge), "deck acceleration"
    ids, rows = [state.id for state in coupled.limit_states], state_rows(bridge)
    if coupled.governing_by_probability is None:
        unproven = (row for row in rows[:-1] if "unproven" in row.line_speed_by_probability)
        return next(unproven, rows[0]).line_speed_by_probability, "each limit state"
    row = rows[ids.index(coupled.governing_by_probability)]
    text = row.line_speed_by_probability
    doubted = any("unproven" in other.line_speed_by_probability for other in rows[:-1])
    return text + ", unproven" * (doubted and "unproven" not in text), _named(row)


def _named(row: StateRow) -> str:
    return row.title.split(",")[0].lower()
