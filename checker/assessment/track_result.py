"""What a model with track and vehicles adds to a bridge's result."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from checker.assessment.irregularities import irregularities_of
from checker.checks.analysis import Analysis
from checker.dynamics.coupled_deck import WHEELS, CoupledDeck
from checker.dynamics.models import notes_on_trains
from checker.factors.comparison import by_rule_sets, with_probabilities
from checker.model.coupled import SMOOTH, SNCF
from checker.model.speeds import rounded_down_kmh
from checker.probability.cheap.table_store import TableStore
from checker.probability.costly.sampling import CostlySampling
from checker.probability.costly.wheelsets import wheel_by_wheel
from checker.probability.pipeline import Evidence, assess_probability
from checker.probability.result import limit_state_result
from checker.results.bridge import BridgeAssessment
from checker.results.checks import ACCELERATION
from checker.results.coupled import CoupledResult, LimitState, MovingLoads
from checker.results.deterministic import Deterministic
from checker.rules.catalogue import railspan_choices
from checker.settings import Settings
from checker.sweep.acceleration import deterministic_result
from checker.sweep.sweep import Sweep, lowest_of
from checker.sweep.vehicles import wheelsets_of


class TrackResult:
    def __init__(self, analysis: Analysis, settings: Settings, tables: TableStore) -> None:
        """Made before the samples are solved, so that they can use the beam's response table."""
        assert isinstance(analysis.sweep.nominal, CoupledDeck)
        self._analysis, self._deck = analysis, analysis.sweep.nominal
        self._wheelsets = wheelsets_of(analysis.sweep)
        self._moving_loads = _under_moving_loads(analysis.moving_forces, settings, tables)

    def added_to(
        self, result: BridgeAssessment, evidence: Evidence | None, crossings: int
    ) -> BridgeAssessment:
        analysis, deck = self._analysis, self._deck
        states = self._limit_states(evidence)
        by_probability = [
            s.probabilistic.train_speed_kmh if s.probabilistic else None for s in states
        ]
        wheelsets, wheelsets_speed = self._wheelsets, None
        irregularities, warnings = None, notes_on_trains(analysis.bridge)
        if analysis.vehicle_states:
            irregularities, beyond_alert_limits = irregularities_of(deck)
            warnings += [*beyond_alert_limits, *self._notes_on_the_rail()]
            if evidence:
                assert isinstance(evidence.sampling, CostlySampling)
                wheelsets, wheelsets_speed = wheel_by_wheel(
                    evidence.sampling, evidence.findings[WHEELS], wheelsets
                )
        first_frequency = deck.first_frequency()
        coupled = CoupledResult(
            model=deck.coupled.model,
            trains_as_vehicles=analysis.sweep.trains_as_vehicles,
            limit_states=states,
            governing=_with_lowest_speed(states, [state.train_speed_kmh for state in states]),
            governing_by_probability=_with_lowest_speed(states, by_probability),
            wheelsets=wheelsets,
            wheelsets_speed_kmh=wheelsets_speed,
            irregularities=irregularities,
            moving_loads=self._moving_loads,
            step_error_percent=100 * float(analysis.step_errors.max()),
            crossings=crossings,
            pilot_samples=len(evidence.sampling.pilot_values) if evidence else 0,
            first_frequency_hz=first_frequency,
        )
        return replace(
            result,
            coupled=coupled,
            frequencies_hz=[first_frequency, *result.frequencies_hz[1:]],
            warnings=[*result.warnings, *warnings],
        )

    def _limit_states(self, evidence: Evidence | None) -> list[LimitState]:
        sweep, result = self._analysis.sweep, self._analysis.deterministic
        train_speed = sweep.train_speed_limit(sweep.limit)
        of_the_deck = LimitState(
            id=ACCELERATION,
            title="Deck acceleration",
            unit="m/s2",
            limit=result.limit_m_s2,
            value=result.max_acceleration_m_s2,
            train=result.governing_train,
            speed_kmh=result.governing_speed_kmh,
            train_speed_kmh=None if train_speed is None else rounded_down_kmh(train_speed),
            line_speed_kmh=sweep.line_speed_kmh(train_speed),
            by_speed=_worst_train_by_speed(result),
        )
        states = [of_the_deck, *self._analysis.vehicle_states]
        if not evidence:
            return states
        return [
            replace(state, probabilistic=limit_state_result(evidence.sampling, finding))
            for state, finding in zip(states, evidence.findings, strict=True)
        ]

    def _notes_on_the_rail(self) -> Iterator[str]:
        model, entries = self._deck.coupled, self._analysis.bridge.entries
        if model.irregularity == SNCF:
            profiles = railspan_choices()["random_profiles"]
            yield (
                f"Under vehicles, the verdict takes the {100 * profiles['fractile']:g} % fractile "
                f"of {profiles['count']} random profiles at each speed."
            )
        if model.irregularity == SMOOTH:
            yield (
                "Wheel unloading and the car bodies' acceleration are for a perfect rail. On a "
                "real one they can be several times as high: set irregularity to sncf or measured."
            )
        elif not model.is_rough:
            yield (
                "The rail's level is smoother than that of a good track, so the deck keeps the "
                "code's track-defect factor. Wheel unloading and the car bodies' acceleration hold "
                "only while the rail stays so smooth."
            )
        elif any(entry.parameter == "track_maintenance" and entry.cell for entry in entries):
            trains = ", ".join(self._analysis.sweep.trains_as_vehicles)
            yield (
                f"track_maintenance has no effect on the accelerations under {trains}: the rail's "
                "level takes the place of the code's track-defect factor."
            )


def _with_lowest_speed(states: list[LimitState], speeds: list[float | None]) -> str | None:
    lowest = lowest_of(speeds)
    return None if lowest is None else states[speeds.index(lowest)].id


def _worst_train_by_speed(result: Deterministic) -> list[float]:
    by_train = [train.acceleration_m_s2 for train in result.trains.values()]
    return list(np.max(by_train, axis=0).tolist())


def _under_moving_loads(beam: Sweep, settings: Settings, tables: TableStore) -> MovingLoads:
    result = deterministic_result(beam)
    factors = by_rule_sets(beam)
    by_probability = None
    if settings.probabilistic and not settings.in_study:
        # `samples` is meant for the costly model, and would be too few to count with here.
        brief = replace(settings, samples=None, method="auto", compare_methods=False, in_study=True)
        if evidence := assess_probability(beam, brief, tables)[0]:
            by_probability = with_probabilities(beam, factors, evidence.result).probabilistic
    return MovingLoads(
        max_acceleration_m_s2=result.max_acceleration_m_s2,
        train_speed_kmh=factors.rule_sets[0].train_speed_kmh,
        line_speed_kmh=factors.rule_sets[0].line_speed_kmh,
        acceleration_m_s2=_worst_train_by_speed(result),
        probabilistic_train_speed_kmh=by_probability.train_speed_kmh if by_probability else None,
        probabilistic_line_speed_kmh=by_probability.line_speed_kmh if by_probability else None,
        probabilistic_converged=by_probability.converged if by_probability else None,
    )
