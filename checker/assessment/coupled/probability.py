"""The probabilistic assessment on a coupled model: each limit state, and wheel by wheel."""

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from checker.assessment.coupled.demand import Demand
from checker.assessment.coupled.limit_states import vehicle_states
from checker.assessment.coupled.samples import Samples
from checker.assessment.coupled.search import Search
from checker.assessment.deterministic import line_speed_kmh
from checker.dynamics.coupled_deck import BODIES, DECK, WHEELS, CoupledDeck
from checker.dynamics.deck import Deck
from checker.factors.demand import from_samples
from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.model.speeds import KMH, in_kmh, merged
from checker.probability.default_scatter import without_scatter
from checker.probability.estimator import COUNTING, EXTRAPOLATING
from checker.probability.evidence import FailureCurve
from checker.probability.probabilistic import described_variable, finite, mean_probability
from checker.probability.responses import Responses
from checker.probability.targets import first_reached, last_before, not_shown_below
from checker.reliability import tail_models
from checker.reliability.intervals import binomial_interval, reliability_index
from checker.reliability.result import Plan
from checker.reliability.sampling import normal_block
from checker.results.coupled import ByProbability, Wheelset
from checker.results.factors import ByDemand
from checker.results.probability import Correlation, Probabilistic, TrainReliability
from checker.rules import clauses
from checker.rules.ruleset import RuleSet
from checker.rules.speed_ranges import listed_speeds, lowest_checked, start_speeds, top_speeds
from checker.rules.targets import targets_of
from checker.settings import Settings
from checker.sweep.curves import envelope, is_peak
from checker.sweep.sweep import Sweep

PILOT = 64
_SPEED_STEP, _STEP_BELOW_THE_RANGE, _UP_TO_A_PEAK = 5, 20, 4  # km/h
# A resonance of the nominal deck under this share of the physical limit needs no speeds of its own.
_MINOR = 0.5
_FEWEST_BY_DEFAULT, _MOST_BY_DEFAULT = 2000, 10_000
_SHIFTS = np.linspace(0.95, 1.05, 41)
_PERCENTILES = (5, 50, 95)
_FEWEST_FOR_A_TAIL = 200


@dataclass(frozen=True)
class Found:
    result: Probabilistic
    states: list[ByProbability]
    curve: FailureCurve
    by_demand: ByDemand | None
    wheelsets: dict[str, list[Wheelset]]
    wheelsets_speed_kmh: float | None
    impossible: Counter[str]
    pilot: int
    warnings: list[str]


def sampled_speeds(bridge: Bridge, rules: RuleSet) -> Floats:
    lowest, highest = in_kmh(
        [lowest_checked(bridge, rules), listed_speeds(bridge, rules)[-1]]
    ).tolist()
    step = max(_SPEED_STEP, float(in_kmh(bridge.speed_step)))
    between = step * np.arange(math.ceil(lowest / step), math.ceil(highest / step))
    starts = start_speeds(bridge, rules)
    below = np.arange(float(in_kmh(starts.min())), lowest, _STEP_BELOW_THE_RANGE)
    return merged(
        np.array([*below, lowest, *between, highest]) * KMH,
        starts,
        top_speeds(bridge, rules, highest * KMH),
        clauses.design_speed(rules, bridge.line_speed),
    )


def _up_to_resonances(sweep: Sweep, limit: float) -> Floats:
    """Every whole km/h just below each of the nominal deck's major peaks, and the next above it.

    With little scatter in frequency, pf rises there within less than one step.
    """
    curves = [curve for curve in sweep.curves if curve.deck is sweep.nominal]
    speeds = merged(*(curve.speeds for curve in curves))
    worst = envelope(curves, speeds)[0]
    before = np.append(0.0, np.maximum.accumulate(worst)[:-1])
    major = is_peak(worst) & (worst > before) & (worst > _MINOR * limit)
    # Past a peak that is over the limit, most samples have failed.
    earlier_peaks = np.append(0.0, np.maximum.accumulate(worst * major)[:-1])
    peaks = np.ceil(in_kmh(speeds[major & (earlier_peaks < limit)]))
    wholes = (peaks[:, None] - np.arange(_UP_TO_A_PEAK + 1)).ravel() * KMH
    return np.asarray(wholes[(wholes > speeds[0]) & (wholes < speeds[-1])])


def budget_of(bridge: Bridge, settings: Settings) -> int:
    """The most samples for one estimate."""
    usual = round(1 / targets_of(bridge, settings.rules)[0])
    return settings.samples or min(max(usual, _FEWEST_BY_DEFAULT), _MOST_BY_DEFAULT)


def assess_by_sampling(
    sweep: Sweep, guide: Responses, wheelsets: dict[str, list[Wheelset]], settings: Settings
) -> Found | None:
    """None if no sample of the pilot is possible."""
    bridge, rules = sweep.bridge, sweep.rules
    nominal = sweep.nominal
    assert isinstance(nominal, CoupledDeck)
    samples = Samples(nominal, guide, max(len(deck.frequencies) for deck in sweep.decks), settings)
    speeds, budget, target = (
        merged(sampled_speeds(bridge, rules), _up_to_resonances(sweep, guide.scatter.mean_limit)),
        budget_of(bridge, settings),
        targets_of(bridge, rules)[0],
    )
    points = normal_block(True, min(PILOT, budget), len(samples.joint.variables), settings.seed, 0)
    if not (pilot := [each for each in samples.at(samples.joint.from_normal(points)) if each]):
        return None
    demand = Demand(samples, speeds, _shift(sweep, nominal, guide), pilot)
    method = settings.method if settings.method in (*COUNTING, *EXTRAPOLATING) else "enhanced"
    design, plan = int(np.searchsorted(speeds, sweep.design_speed)), Plan(budget, settings.seed)
    searches = {"deck acceleration": Search(demand, DECK, None, method, plan, target)}
    for number, state in (
        zip((WHEELS, BODIES), vehicle_states(bridge, rules), strict=True) if demand.rolling else ()
    ):
        searches[state.title.lower()] = Search(
            demand, number, state.physical_limit, method, plan, target
        )
    for search in searches.values():
        search.run(design)

    deck, *others = searches.values()
    states = [
        _state(sweep, search, design, guide.scatter.mean_limit) for search in searches.values()
    ]
    result = _result(sweep, deck, states[0], settings)
    warnings = [
        f"The probabilistic speed limit by {name} cannot be relied on. {doubt}"
        for name, search in searches.items()
        if (doubt := search.doubt())
    ]
    if settings.method not in ("auto", method):
        warnings.append(
            f"The method '{settings.method}' cannot search among random profiles, so '{method}' "
            "was used."
        )
    pf, interval = deck.by_speed()
    tight = states[0].converged and method in COUNTING  # An extrapolation's intervals are wide.
    curve = FailureCurve(speeds, pf, interval, method, target, tight, np.zeros(len(speeds), bool))
    used, responses = deck.drawn.get(design, ([], np.empty(0)))
    by_demand = from_samples(
        responses, deck.limits(used), result.at_design_speed, result.target_beta, settings.seed
    )
    at = others[0].focus if others and others[0].drawn else None
    if at is not None:
        wheelsets = _wheel_by_wheel(others[0], at, bridge, wheelsets)
    speed = None if at is None else float(in_kmh(speeds[at]))
    return Found(
        result, states, curve, by_demand, wheelsets, speed, samples.impossible, len(pilot), warnings
    )


def _shift(sweep: Sweep, nominal: CoupledDeck, guide: Responses) -> float:
    """The factor on the beam model's speeds that best lines its peaks up with the coupled one's."""
    beam = Deck(guide.scatter.bridge, sweep.rules, nominal.mass)
    curves = [curve for curve in sweep.curves if curve.deck is nominal]
    trains = np.array([[curve.train] for curve in curves])
    theirs = beam.peaks(trains, guide.speeds, guide.jobs)[0] * guide.runs.T

    def agreement(shift: float) -> float:
        ours = np.array([np.interp(shift * guide.speeds, c.speeds, c.acceleration) for c in curves])
        return float((ours**2 * theirs**2).sum() / np.sqrt((ours**4).sum()))

    return float(max(_SHIFTS.tolist(), key=agreement))


def _state(sweep: Sweep, search: Search, design: int, mean_limit: float) -> ByProbability:
    speed = last_before(search.demand.speeds, search.reached)
    return ByProbability(
        physical_limit=search.limit or mean_limit,
        train_speed_kmh=speed,
        line_speed_kmh=line_speed_kmh(sweep, speed and speed * KMH),
        converged=not search.doubt(),
        target_at_design_speed=search.standing_at(design),
        at_design_speed=search.described(design),
        estimates=[search.described(step) for step in sorted(search.curve.estimates)],
        guide_shortfall_percent=100 * search.shortfall,
    )


def _result(
    sweep: Sweep, search: Search, state: ByProbability, settings: Settings
) -> Probabilistic:
    demand, (pf, interval) = search.demand, search.by_speed()
    speeds, scattered, failures = (
        demand.speeds,
        demand.samples.scatter.bridge,
        (search.pilot >= 1).sum(axis=0),
    )
    at = np.minimum(failures / len(demand.pilot), pf)
    low, high = binomial_interval(failures, len(demand.pilot)).T
    at_interval = np.column_stack([np.minimum(low, at), np.minimum(high, interval[:, 1])])
    band = np.percentile(demand.at_each_speed[:, :, DECK], _PERCENTILES, axis=0)
    critical = TrainReliability(first_reached(speeds, search.reached))
    return Probabilistic(
        method=settings.method if settings.method == "auto" else search.method,
        samples=search.plan.budget,
        impossible_samples=demand.samples.impossible.total(),
        converged=state.converged,
        default_variables=sweep.bridge.default_scatter and not sweep.bridge.variables,
        variables=[described_variable(variable) for variable in scattered.variables],
        correlations=[Correlation(*row) for row in scattered.correlations],
        physical_limit_m_s2=state.physical_limit,
        target_pf=search.target,
        target_beta=float(reliability_index(search.target)),
        target_at_design_speed=state.target_at_design_speed,
        at_design_speed=state.at_design_speed,
        speed_limit_kmh=state.train_speed_kmh,
        confident_speed_limit_kmh=last_before(
            speeds, search.reached | not_shown_below(interval, search.target)
        ),
        second_target=None,
        mean_pf=mean_probability(sweep, speeds, (at, *at_interval.T)),
        speeds_kmh=in_kmh(speeds).tolist(),
        failures_at_speed=failures.tolist(),
        failures_up_to_speed=search.pilot_failures.tolist(),
        pf_at_speed=at.tolist(),
        pf_at_speed_interval=at_interval.tolist(),
        pf_up_to_speed=pf.tolist(),
        pf_up_to_speed_interval=interval.tolist(),
        beta_up_to_speed=[finite(beta) for beta in reliability_index(pf)],
        beta_up_to_speed_interval=[
            list(map(finite, b)) for b in reliability_index(interval[:, ::-1])
        ],
        estimates=state.estimates,
        acceleration_percentiles_m_s2={
            str(p): row.tolist() for p, row in zip(_PERCENTILES, band, strict=True)
        },
        trains={train.name: critical for train in sweep.bridge.trains},
        screening=None,
        sensitivity=None,
        method_comparison=[],
        without_scatter=without_scatter(scattered),
    )


def _wheel_by_wheel(
    search: Search, step: int, bridge: Bridge, known: dict[str, list[Wheelset]]
) -> dict[str, list[Wheelset]]:
    """At one speed: how often each wheelset is its train's worst, and its pf by a Pareto tail."""
    samples, speed, found = search.drawn[step][0], float(search.demand.speeds[step]), dict(known)
    for train in search.demand.rolling if samples else ():
        name = bridge.trains[train].name
        if (train, speed) not in samples[0].wheelsets:  # It does not run at this speed.
            continue
        unloading = np.array([sample.wheelsets[train, speed] for sample in samples])
        shares = np.bincount(unloading.argmax(axis=1), minlength=unloading.shape[1]) / len(samples)
        found[name] = [
            replace(wheelset, share_as_worst=share, pf=_beyond(own, search.limit or 1.0))
            for wheelset, share, own in zip(known[name], shares.tolist(), unloading.T, strict=True)
        ]
    return found


def _beyond(values: Floats, limit: float) -> float | None:
    if len(values) < _FEWEST_FOR_A_TAIL:
        return None
    ranked, count = -np.sort(limit - values), tail_models.hasofer_count(len(values))
    if ranked[count] >= 0:
        return float(np.mean(ranked >= 0))
    return float(tail_models.pareto(ranked, count)(np.zeros(1))[0])
