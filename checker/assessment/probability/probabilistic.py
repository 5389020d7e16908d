"""Puts the probabilistic assessment of one bridge together."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import ndtr

from checker.assessment.probability import targets
from checker.assessment.probability.default_scatter import with_default_scatter
from checker.assessment.probability.estimator import COUNTING, Effort, Estimator
from checker.assessment.probability.exceedance import Count, count_exceedances
from checker.assessment.probability.population import Scatter
from checker.assessment.probability.remarks import remarks, too_many_impossible
from checker.assessment.probability.responses import Responses
from checker.assessment.probability.sensitivity import sensitivity
from checker.assessment.results import (
    Correlation,
    MeanProbability,
    PointEstimate,
    Probabilistic,
    RandomVariable,
    Screened,
    SecondTarget,
    TrainReliability,
)
from checker.assessment.settings import Progress, Settings
from checker.assessment.speed_grid import scan_speeds
from checker.assessment.sweep import Sweep
from checker.model.parameters import METHODS
from checker.model.speeds import in_kmh, merged
from checker.model.variable import Variable
from checker.reliability.intervals import reliability_index
from checker.reliability.sampling import normal_block

_FINEST_STEP = 0.002
_PERCENTILES = (5, 50, 95)
_MEAN_POINTS = 4000
_PILOT = {"screened": 4000, "direct": 200}
# The table reaches so far that what lies beyond it holds a hundredth of the rarest target.
_BEYOND_TABLE = 1e-2
_LEAST_REACH = 5.0


def probabilistic_result(
    sweep: Sweep, settings: Settings
) -> tuple[Probabilistic | None, list[str]]:
    """The result and its warnings. There is none if most samples are physically impossible."""
    rules, method, seed = settings.rules, settings.method, settings.seed
    defaults = not sweep.bridge.variables
    bridge = with_default_scatter(sweep.bridge, rules) if defaults else sweep.bridge
    scatter = Scatter(bridge, rules)
    target = bridge.target_pf or rules["reliability"]["target_pf"]
    second_pf = bridge.second_target_pf or rules["second_target"]["target_pf"]
    values = scatter.joint.from_normal(
        normal_block(True, _PILOT["screened"], len(scatter.variables), seed, 0)
    )
    pilot, impossible = scatter.at_values(values)
    if impossible.total() >= len(pilot):
        return None, [too_many_impossible(impossible)]

    damping = float(np.median(pilot.damping))
    speeds = merged(
        scan_speeds(sweep.lowest, sweep.listed[-1], damping, _FINEST_STEP), sweep.listed
    )
    modes = max(len(deck.frequencies) for deck in sweep.decks)
    responses = Responses(scatter, speeds, modes, settings.jobs)
    rarest = min(target, second_pf) if bridge.second_target else target
    reach = max(float(reliability_index(_BEYOND_TABLE * rarest)), _LEAST_REACH)
    responses.tabulate(scatter.extremes(reach, seed), partial(settings.progress, "response table"))
    effort = Effort.of(settings, responses)
    listed = np.searchsorted(speeds, sweep.listed)
    steps = np.union1d(listed, np.flatnonzero(in_kmh(speeds) % 1 == 0))
    impossible_share, beyond = scatter.unseen(responses.within_reach, seed)
    if responses.table:  # Each of its three axes has two ends.
        beyond = max(beyond, 6 * float(ndtr(-reach)))
    estimator = Estimator(
        responses, steps, effort, seed, impossible_share, beyond, settings.progress
    )
    pilot = pilot if responses.table else pilot[: min(_PILOT["direct"], max(effort.counted, 20))]
    sample = responses.log_utilisation(pilot, by_speed=True)
    design, shown = estimator.step_of(sweep.design_speed), np.searchsorted(steps, listed)

    def second_target(progress: Progress) -> tuple[SecondTarget | None, list[str]]:
        if not (bridge.second_target and scatter.variables and effort.search_budget):
            return None, []
        limit = bridge.second_limit or rules["second_target"]["limit_m_s2"]
        rescaled = sample + np.log(pilot.limit / limit)[:, None]
        own = replace(estimator, limit=limit, progress=progress)
        return targets.second_target(own, method, second_pf, design, rescaled)

    # On a table that search is mostly Python, which leaves a core free for the count.
    beside = bool(responses.table) and settings.jobs > 1
    with ThreadPoolExecutor(1) as pool:
        early = pool.submit(second_target, lambda *_: None) if beside else None
        done, stratified = partial(settings.progress, "samples"), method != "mc"
        count = count_exceedances(
            responses,
            effort.counted,
            seed,
            target,
            done,
            stratified=stratified,
            exact=method in COUNTING,
        )
    if not count.samples:
        return None, [too_many_impossible(count.impossible)]
    first = targets.first_target(estimator, method, count, target, design, sample)
    critical, train_doubts = targets.critical_speeds(estimator, method, count, target, first, pilot)
    second, second_doubts = early.result() if early else second_target(settings.progress)

    # A speed limit is a listed speed; below min_speed, any whole km/h.
    limits = np.union1d(shown, np.flatnonzero(estimator.speeds < (bridge.min_speed or 0)))
    focus = int(first.reached.argmax()) if first.reached.any() else design
    pf, interval = first.pf[shown], first.interval[shown]
    # Where a method gave pf up to a speed, the count at that speed must not overtake it.
    at = np.minimum(count.tally.at_speed[listed] / count.samples, pf)
    at_interval = count.intervals(up_to=False)[listed]
    at_interval[:, 0] = np.minimum(at_interval[:, 0], at)
    band = np.percentile(np.exp(sample[:, listed]) * pilot.limit[:, None], _PERCENTILES, axis=0)
    result = Probabilistic(
        method=method,
        samples=effort.counted,
        impossible_samples=count.impossible.total(),
        converged=first.established,
        default_variables=defaults,
        variables=[_described(variable) for variable in bridge.variables],
        correlations=[Correlation(*row) for row in bridge.correlations],
        physical_limit_m_s2=scatter.mean_limit,
        target_pf=target,
        target_beta=float(reliability_index(target)),
        target_at_design_speed=first.standing,
        at_design_speed=first.at_design_speed,
        speed_limit_kmh=targets.last_before(estimator.speeds[limits], first.reached[limits]),
        confident_speed_limit_kmh=targets.last_before(
            estimator.speeds[limits], (first.reached | (first.interval[:, 1] >= target))[limits]
        ),
        second_target=second,
        mean_pf=_mean_probability(sweep, count, responses),
        speeds_kmh=in_kmh(sweep.listed).tolist(),
        failures_at_speed=count.tally.at_speed[listed].tolist(),
        failures_up_to_speed=count.tally.up_to[listed].tolist(),
        pf_at_speed=at.tolist(),
        pf_at_speed_interval=at_interval.tolist(),
        pf_up_to_speed=pf.tolist(),
        pf_up_to_speed_interval=interval.tolist(),
        beta_up_to_speed=[_finite(beta) for beta in reliability_index(pf)],
        beta_up_to_speed_interval=[
            list(map(_finite, b)) for b in reliability_index(interval[:, ::-1])
        ],
        estimates=first.estimates,
        acceleration_percentiles_m_s2={
            str(p): row.tolist() for p, row in zip(_PERCENTILES, band, strict=True)
        },
        trains={
            t.name: TrainReliability(speed)
            for t, speed in zip(bridge.trains, critical, strict=True)
        },
        screening=_screening(responses, count),
        sensitivity=sensitivity(estimator, focus, values[pilot.row], sample)
        if scatter.variables
        else None,
        method_comparison=_compared(estimator, focus, settings) if scatter.variables else [],
    )
    return result, remarks(
        result,
        sweep,
        count.impossible,
        impossible_share,
        [*first.doubts, *second_doubts, *train_doubts],
    )


def _compared(estimator: Estimator, step: int, settings: Settings) -> list[PointEstimate]:
    """Every method at one speed, on the same budget."""
    if not settings.compare_methods:
        return []
    budget = 100_000 if estimator.responses.table else estimator.effort.budget
    found = []
    for done, method in enumerate(METHODS):
        settings.progress("comparing methods", done, len(METHODS))
        found.append(estimator.described(step, estimator.run(method, step, budget, None)))
    return found


def _mean_probability(sweep: Sweep, count: Count, responses: Responses) -> MeanProbability:
    """Of failure at a speed that is equally likely to be anywhere in the range."""
    start, end = sweep.bridge.mean_pf_speeds
    end = float(np.clip(end or sweep.design_speed, sweep.lowest, sweep.listed[-1]))
    start = float(np.clip(start or sweep.lowest, sweep.lowest, end))
    even = start + (end - start) * (np.arange(_MEAN_POINTS) + 0.5) / _MEAN_POINTS
    curves = count.tally.at_speed / count.samples, *count.intervals(up_to=False).T
    pf, low, high = (float(np.interp(even, responses.speeds, curve).mean()) for curve in curves)
    return MeanProbability(float(in_kmh(start)), float(in_kmh(end)), pf, [low, high])


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _described(variable: Variable) -> RandomVariable:
    size = variable.unit_size
    return RandomVariable(
        name=variable.name,
        distribution=variable.distribution,
        unit=variable.unit,
        mean=variable.mean / size,
        std=variable.std / size,
        min=_finite(variable.low / size),
        mode=None if variable.mode is None else variable.mode / size,
        max=_finite(variable.high / size),
        origin=variable.origin,
    )


def _screening(responses: Responses, count: Count) -> Screened | None:
    if not responses.table:
        return None
    measured = count.tally.measured
    return Screened(
        table_passages=responses.table.grid.size * len(responses.trains),
        confirmed_passages=measured.solved,
        confirmed_at_every_speed=bool(count.exact_speeds.all()),
        largest_error_percent=100 * math.expm1(measured.largest_error),
        largest_share_of_margin=measured.largest_share_of_margin,
    )
