"""The assessment of a bridge with `model = track` or `interaction`, beside its moving loads."""

from dataclasses import replace
from functools import partial

from checker.assessment.checks import TIME_STEP
from checker.assessment.coupled.effort import Counter
from checker.assessment.coupled.irregularities import irregularities_of
from checker.assessment.coupled.limit_states import (
    deck_state,
    envelope_at_listed,
    states_of_vehicles,
    train_speed_within,
    wheelsets_of,
)
from checker.assessment.coupled.probability import Found, assess_by_sampling
from checker.assessment.coupled.soft_track import soft_track
from checker.assessment.coupled.sweep import CoupledSweep
from checker.assessment.coupled.time_step import StepErrors
from checker.assessment.description import described_in_full
from checker.assessment.deterministic import deterministic_result
from checker.assessment.permitted import (
    Limit,
    Limiter,
    OtherChecks,
    by_acceleration,
    by_train_speed,
)
from checker.dynamics.coupled_deck import CoupledDeck
from checker.factors.comparison import by_rule_sets, with_probabilities
from checker.model.bridge import Bridge
from checker.model.coupled import INTERACTION, SMOOTH, SNCF
from checker.probability.default_scatter import with_scatter
from checker.probability.evidence import FailureCurve
from checker.probability.preparation import Prepared, prepare
from checker.probability.probabilistic import probabilistic_result
from checker.probability.remarks import remarks, too_many_impossible
from checker.probability.table_store import TableStore
from checker.results.bridge import BridgeAssessment
from checker.results.coupled import CoupledResult, LimitState, MovingLoads, Wheelset
from checker.rules.catalogue import own_choices
from checker.settings import Settings
from checker.sweep.sweep import Sweep, lowest_of


def as_beam(bridge: Bridge) -> Bridge:
    return replace(bridge, coupled=None, second_target=False) if bridge.coupled else bridge


def as_modelled(bridge: Bridge) -> Bridge:
    """Vehicles bring the damping that the code's additional damping stands for."""
    if not bridge.coupled:
        return bridge
    added = bridge.additional_damping and not _rolling(bridge)
    return replace(bridge, second_target=False, additional_damping=added)


def assess_coupled(
    bridge: Bridge, beam: Sweep, settings: Settings, others: OtherChecks
) -> tuple[BridgeAssessment, Sweep, FailureCurve | None]:
    """`beam` is the sweep of `as_beam(bridge)`."""
    counter = Counter(bridge, settings)
    sweep = CoupledSweep(as_modelled(bridge), settings.rules, settings.jobs, counter.add)
    deterministic, tables = deterministic_result(sweep), TableStore()
    (vehicles, checks), wheelsets = states_of_vehicles(sweep), wheelsets_of(sweep)
    moving_loads = _moving_loads(beam, settings, tables)
    found, warnings = (
        _sampled(sweep, wheelsets, settings, tables) if settings.probabilistic else (None, [])
    )

    factors = by_rule_sets(sweep, found.curve.read if found else None)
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
    nominal, governing = sweep.nominal, sweep.governing()[2].deck
    assert isinstance(nominal, CoupledDeck)
    assert isinstance(governing, CoupledDeck)
    irregularities, beyond_alert = irregularities_of(nominal) if vehicles else (None, [])
    errors = StepErrors.of(governing, states)
    warnings += errors.warnings
    too_soft = soft_track(sweep.decks)
    others = OtherChecks(
        [*others.checks, *checks, *errors.checks(states), *too_soft.checks],
        [*too_soft.limiters, *others.limiters, *_limiters(sweep, states, errors)],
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
        others,
        [*_notes(bridge, found), *beyond_alert, *warnings],
    )
    if result.verdict == "fail":
        result.warnings.append("What would make it pass is searched for only with model = beam.")
    first_frequency = nominal.first_frequency()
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
        step_error_percent=100 * errors.largest,
        crossings=counter.total,
        pilot_samples=found.pilot if found else 0,
        first_frequency_hz=first_frequency,
    )
    frequencies = [first_frequency, *result.frequencies_hz[1:]]
    result = replace(result, coupled=coupled, frequencies_hz=frequencies)
    return result, sweep, found.curve if found else None


def _limiters(sweep: Sweep, states: list[LimitState], errors: StepErrors) -> list[Limiter]:
    """Those of the vehicles, and then those of every limit state less the time step's error."""

    def by_vehicles(state: LimitState, limit: float, check: str, line_speed: float) -> Limit | None:
        curves = [*sweep.curves, *sweep.curves_at(line_speed)]  # A slow line's start lower.
        return by_train_speed(sweep, train_speed_within(curves, state.id, limit), check, line_speed)

    (deck, deck_margin), *vehicles = zip(states, errors.margins, strict=True)
    return [
        *(partial(by_vehicles, state, state.limit, state.id) for state, _ in vehicles),
        *(partial(by_vehicles, s, s.limit / margin, TIME_STEP) for s, margin in vehicles),
        partial(by_acceleration, sweep, deck.limit / deck_margin, TIME_STEP),
    ]


def _on_the_vehicles(bridge: Bridge, states: list[LimitState]) -> list[str]:
    found = [
        f"{state.title}: the probability of exceeding its physical limit by the design speed is "
        "above the target."
        for state in states
        if state.probabilistic and state.probabilistic.target_at_design_speed == "missed"
    ]
    if not (states and bridge.coupled):
        return found
    if bridge.coupled.irregularity == SMOOTH:
        found.append(
            "Wheel unloading and the car bodies' acceleration are for a perfect rail. On a real "
            "one they can be several times as high: set irregularity to sncf or measured."
        )
    elif not bridge.coupled.is_rough:
        found.append(
            "The rail's level is smoother than that of a good track, so the deck keeps the code's "
            "track-defect factor. Wheel unloading and the car bodies' acceleration hold only "
            "while the rail stays so smooth."
        )
    elif any(entry.parameter == "track_maintenance" and entry.cell for entry in bridge.entries):
        trains = ", ".join(_rolling(bridge))
        found.append(
            f"track_maintenance has no effect on the accelerations under {trains}: "
            "the rail's level takes the place of the code's track-defect factor."
        )
    return found


def _rolling(bridge: Bridge) -> list[str]:
    return [t.name for t in bridge.trains if bridge.coupled and bridge.coupled.rolls(t.name)]


def _lowest(states: list[LimitState], speeds: list[float | None]) -> str | None:
    least = lowest_of(speeds)
    return None if least is None else states[speeds.index(least)].id


def _moving_loads(beam: Sweep, settings: Settings, tables: TableStore) -> MovingLoads:
    result, evidence = deterministic_result(beam), None
    factors = by_rule_sets(beam)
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


def _notes(bridge: Bridge, found: Found | None) -> list[str]:
    notes = notes_on_trains(bridge)
    if _rolling(bridge) and bridge.coupled and bridge.coupled.irregularity == SNCF:
        chosen = own_choices()["random_profiles"]
        notes.append(
            f"Under vehicles, the verdict takes the {100 * chosen['fractile']:g} % fractile of "
            f"{chosen['count']} random profiles at each speed."
        )
    if found:
        notes.append(
            f"The probabilities come from at most {found.result.samples:,} samples at a speed, "
            "and rarer ones than they can count are extrapolated."
        )
    return notes
