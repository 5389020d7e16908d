"""The assessment of a bridge with `model = track` or `interaction`, beside its moving loads."""

import math
from dataclasses import replace

from checker.assessment.coupled.deck import CoupledDeck
from checker.assessment.coupled.effort import Counter
from checker.assessment.coupled.irregularities import irregularities_of
from checker.assessment.coupled.limit_states import (
    deck_state,
    envelope_at_listed,
    states_of_vehicles,
)
from checker.assessment.coupled.probability import Found, assess_by_sampling
from checker.assessment.coupled.results import CoupledResult, LimitState, MovingLoads, Wheelset
from checker.assessment.description import described_in_full
from checker.assessment.deterministic import deterministic_result
from checker.assessment.factors.comparison import by_rule_sets, with_probabilities
from checker.assessment.probability.default_scatter import with_scatter
from checker.assessment.probability.evidence import FailureCurve
from checker.assessment.probability.preparation import Prepared, prepare
from checker.assessment.probability.probabilistic import probabilistic_result
from checker.assessment.probability.remarks import remarks, too_many_impossible
from checker.assessment.probability.table_store import TableStore
from checker.assessment.results import BridgeAssessment, Check
from checker.assessment.settings import Settings
from checker.assessment.sweep import Sweep, lowest_of
from checker.model.bridge import Bridge
from checker.model.coupled import INTERACTION, SMOOTH
from checker.model.speeds import KMH, in_kmh
from checker.rules import clauses

_MOST_STEP_ERROR = 0.02


def as_beam(bridge: Bridge) -> Bridge:
    return replace(bridge, coupled=None, second_target=False) if bridge.coupled else bridge


def as_modelled(bridge: Bridge) -> Bridge:
    """Vehicles bring the damping that the code's additional damping stands for."""
    if not bridge.coupled:
        return bridge
    added = bridge.additional_damping and not _rolling(bridge)
    return replace(bridge, second_target=False, additional_damping=added)


def assess_coupled(
    bridge: Bridge, beam: Sweep, settings: Settings, further: list[Check]
) -> tuple[BridgeAssessment, Sweep, FailureCurve | None]:
    """`beam` is the sweep of `as_beam(bridge)`."""
    counter = Counter(bridge, settings)
    sweep = Sweep(as_modelled(bridge), settings.rules, settings.jobs, counter.add)
    deterministic, tables = deterministic_result(sweep), TableStore()
    vehicles, checks, wheelsets = states_of_vehicles(sweep)
    moving_loads = _moving_loads(beam, settings, tables)
    found, warnings = (
        _sampled(sweep, wheelsets, settings, tables) if settings.probabilistic else (None, [])
    )

    factors = by_rule_sets(sweep, settings.jobs, found.curve.read if found else None)
    states = [deck_state(deterministic, factors.rule_sets[0]), *vehicles]
    if found:
        factors = replace(
            with_probabilities(sweep, factors, found.result), by_demand=found.by_demand
        )
        factors = factors if len(bridge.trains) == 1 else replace(factors, trains={})
        states = [
            replace(state, probabilistic=each)
            for state, each in zip(states, found.states, strict=True)
        ]
    nominal = sweep.nominal
    assert isinstance(nominal, CoupledDeck)
    irregularities, beyond_alert = irregularities_of(nominal) if vehicles else (None, [])
    names = [train.name for train in bridge.trains]
    step_error = max(nominal.step_error(names.index(s.train), s.speed_kmh * KMH) for s in states)
    if step_error > _MOST_STEP_ERROR:
        warnings.append(
            f"Halving the time step moves a peak by {step_error:.1%}. Raise step_refinement."
        )
    permitted = lowest_of([state.line_speed_kmh for state in states])
    by_vehicles = [state.line_speed_kmh for state in vehicles]
    trains = dict(deterministic.trains)
    for name in _rolling(bridge):
        own = lowest_of([trains[name].permitted_speed_kmh, *by_vehicles])
        trains[name] = replace(trains[name], permitted_speed_kmh=own)
    warnings += _on_the_vehicles(bridge, states[1:])
    result = described_in_full(
        sweep,
        replace(deterministic, permitted_speed_kmh=permitted, trains=trains),
        found.result if found else None,
        factors,
        [*further, *checks],
        [*_notes(bridge, sweep, permitted, found), *beyond_alert, *warnings],
    )
    coupled = CoupledResult(
        model=nominal.coupled.model,
        trains_as_vehicles=_rolling(bridge),
        limit_states=states,
        governing=_lowest(states, [state.train_speed_kmh for state in states]),
        governing_by_probability=_lowest(
            states, [s.probabilistic.train_speed_kmh if s.probabilistic else None for s in states]
        ),
        wheelsets=found.wheelsets if found else wheelsets,
        wheelsets_speed_kmh=found.wheelsets_speed_kmh if found else None,
        irregularities=irregularities,
        moving_loads=moving_loads,
        step_error_percent=100 * step_error,
        crossings=counter.total,
        pilot_samples=found.pilot if found else 0,
    )
    return replace(result, coupled=coupled), sweep, found.curve if found else None


def _on_the_vehicles(bridge: Bridge, states: list[LimitState]) -> list[str]:
    found = [
        f"{state.title}: the probability of exceeding its physical limit by the design speed is "
        "above the target."
        for state in states
        if state.probabilistic and state.probabilistic.target_at_design_speed == "missed"
    ]
    if states and bridge.coupled and bridge.coupled.irregularity == SMOOTH:
        found.append(
            "Wheel unloading and the car bodies' acceleration are for a perfect rail. On a real "
            "one they can be several times as high: set irregularity to sncf or measured."
        )
    return found


def _rolling(bridge: Bridge) -> list[str]:
    return [t.name for t in bridge.trains if bridge.coupled and bridge.coupled.rolls(t.name)]


def _lowest(states: list[LimitState], speeds: list[float | None]) -> str | None:
    least = lowest_of(speeds)
    return None if least is None else states[speeds.index(least)].id


def _moving_loads(beam: Sweep, settings: Settings, tables: TableStore) -> MovingLoads:
    result, evidence = deterministic_result(beam), None
    factors = by_rule_sets(beam, settings.jobs)
    if settings.probabilistic and not settings.in_study:
        # `samples` is meant for the costly model, and would be too few to count with here.
        usual = replace(settings, samples=None, method="auto", compare_methods=False, in_study=True)
        evidence, _ = probabilistic_result(beam, usual, tables)
    limit = with_probabilities(beam, factors, evidence.result).probabilistic if evidence else None
    return MovingLoads(
        max_acceleration_m_s2=result.max_acceleration_m_s2,
        train_speed_kmh=factors.rule_sets[0].train_speed_kmh,
        line_speed_kmh=factors.rule_sets[0].line_speed_kmh,
        acceleration_m_s2=envelope_at_listed(result),
        probabilistic_train_speed_kmh=limit.train_speed_kmh if limit else None,
        probabilistic_line_speed_kmh=limit.line_speed_kmh if limit else None,
        probabilistic_converged=limit.converged if limit else None,
    )


def _sampled(
    sweep: Sweep, wheelsets: dict[str, list[Wheelset]], settings: Settings, tables: TableStore
) -> tuple[Found | None, list[str]]:
    # A beam that takes its axles gradually is the most like the track.
    bridge = sweep.bridge
    guide = replace(as_beam(with_scatter(bridge, sweep.rules)), load_distribution="rail")
    shared = bridge.load_distribution == "rail" and not settings.in_study
    modes = max(len(deck.frequencies) for deck in sweep.decks)
    prepared = prepare(guide, settings, sweep.listed, modes, tables if shared else TableStore())
    if not isinstance(prepared, Prepared):
        return None, [too_many_impossible(prepared)]
    estimator = prepared.estimator
    if not (found := assess_by_sampling(sweep, estimator.responses, wheelsets, settings)):
        return None, ["No probabilistic result: the first samples are impossible."]
    return found, remarks(
        found.result, sweep, found.impossible, estimator.impossible_share, found.warnings
    )


def notes_on_trains(bridge: Bridge) -> list[str]:
    notes, rolling = [], _rolling(bridge)
    if bridge.coupled and bridge.coupled.model == INTERACTION and len(rolling) < len(bridge.trains):
        which = (
            f"Only {', '.join(rolling)} ran as vehicles. The other trains have"
            if rolling
            else "No train listed has vehicles. They have"
        )
        notes.append(f"{which} only axle loads, and ran as moving forces on the track.")
    if bridge.additional_damping and rolling:
        notes.append("Additional damping was left out: the vehicles are modelled.")
    return notes


def _notes(bridge: Bridge, sweep: Sweep, permitted: float | None, found: Found | None) -> list[str]:
    notes = notes_on_trains(bridge)
    if (
        permitted is not None
        and clauses.lowest_speed(sweep.rules, permitted * KMH) < sweep.lowest - 1e-6
    ):
        notes.append(
            f"No speed below {in_kmh(sweep.lowest):g} km/h was solved, where the check of so slow "
            "a line would start. Check the bridge again at the line speed that you choose."
        )
    if sweep.bridge.line_speed > KMH * (permitted if permitted is not None else math.inf):
        notes.append("What would make it pass is searched for only with model = beam.")
    if found:
        notes.append(
            f"The probabilities come from at most {found.result.samples:,} samples at a speed, "
            "and rarer ones than they can count are extrapolated."
        )
    return notes
