"""Puts the probabilistic assessment of one bridge together."""

import math
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from checker.execution.progress import Progress, ignore
from checker.model.arrays import Floats
from checker.model.parameters import METHODS
from checker.model.speeds import in_kmh
from checker.model.variable import Variable
from checker.probability import targets
from checker.probability.default_scatter import without_scatter
from checker.probability.estimator import COUNTING, Estimator
from checker.probability.evidence import Evidence
from checker.probability.exceedance import AUDITED, Count, count_exceedances
from checker.probability.preparation import Prepared, prepare
from checker.probability.remarks import remarks, too_many_impossible
from checker.probability.responses import Responses
from checker.probability.sensitivity import sensitivity
from checker.probability.table_store import TableStore
from checker.reliability.intervals import reliability_index
from checker.results.probability import (
    Correlation,
    MeanProbability,
    PointEstimate,
    Probabilistic,
    RandomVariable,
    Screened,
    SecondTarget,
    TrainReliability,
)
from checker.rules.targets import targets_of
from checker.settings import Settings
from checker.sweep.sweep import Sweep

_PERCENTILES = (5, 50, 95)
_MEAN_POINTS = 4000
_AUDITED_IN_STUDY = 1500


def probabilistic_result(
    sweep: Sweep, settings: Settings, tables: TableStore
) -> tuple[Evidence | None, list[str]]:
    """The result and its warnings. There is none if most samples are physically impossible."""
    rules, method, seed = settings.rules, settings.method, settings.seed
    modes = max(len(deck.frequencies) for deck in sweep.decks)
    prepared = prepare(sweep.bridge, settings, sweep.listed, modes, tables)
    if not isinstance(prepared, Prepared):
        return None, [too_many_impossible(prepared)]
    estimator, pilot = prepared.estimator, prepared.pilot
    responses, effort, steps = estimator.responses, estimator.effort, estimator.steps
    scatter, bridge = responses.scatter, responses.scatter.bridge
    target, second_pf = targets_of(bridge, rules)
    listed = np.searchsorted(responses.speeds, sweep.listed)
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
        early = pool.submit(second_target, ignore) if beside else None
        done, stratified = partial(settings.progress, "samples"), method != "mc"
        count = count_exceedances(
            responses,
            effort.counted,
            seed,
            target,
            done,
            stratified=stratified,
            exact=method in COUNTING,
            audited=_AUDITED_IN_STUDY if settings.in_study else AUDITED,
            demand_up_to=int(steps[design]),
            cluster=settings.cluster,
        )
    if not count.samples:
        return None, [too_many_impossible(count.impossible)]
    first = targets.first_target(estimator, method, count, target, design, sample)
    critical, train_doubts = targets.critical_speeds(estimator, method, count, target, first, pilot)
    second, second_doubts = early.result() if early else second_target(settings.progress)

    # A speed limit is a listed speed; below those, any whole km/h.
    limits = np.union1d(shown, np.flatnonzero(estimator.speeds < sweep.listed[0]))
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
        default_variables=sweep.bridge.default_scatter and not sweep.bridge.variables,
        variables=[described_variable(variable) for variable in bridge.variables],
        correlations=[Correlation(*row) for row in bridge.correlations],
        physical_limit_m_s2=scatter.mean_limit,
        target_pf=target,
        target_beta=float(reliability_index(target)),
        target_at_design_speed=first.standing,
        at_design_speed=first.at_design_speed,
        speed_limit_kmh=targets.last_before(estimator.speeds[limits], first.reached[limits]),
        confident_speed_limit_kmh=targets.last_before(
            estimator.speeds[limits],
            (first.reached | targets.not_shown_below(first.interval, target))[limits],
        ),
        second_target=second,
        mean_pf=mean_probability(
            sweep,
            responses.speeds,
            (count.tally.at_speed / count.samples, *count.intervals(up_to=False).T),
        ),
        speeds_kmh=in_kmh(sweep.listed).tolist(),
        failures_at_speed=count.tally.at_speed[listed].tolist(),
        failures_up_to_speed=count.tally.up_to[listed].tolist(),
        pf_at_speed=at.tolist(),
        pf_at_speed_interval=at_interval.tolist(),
        pf_up_to_speed=pf.tolist(),
        pf_up_to_speed_interval=interval.tolist(),
        beta_up_to_speed=[finite(beta) for beta in reliability_index(pf)],
        beta_up_to_speed_interval=[
            list(map(finite, b)) for b in reliability_index(interval[:, ::-1])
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
        sensitivity=sensitivity(estimator, focus, prepared.values, sample)
        if scatter.variables and not settings.in_study
        else None,
        method_comparison=_compared(estimator, focus, settings) if scatter.variables else [],
        without_scatter=without_scatter(bridge),
    )
    doubts = [*first.doubts, *second_doubts, *train_doubts]
    warnings = remarks(result, sweep, count.impossible, estimator.impossible_share, doubts)
    curve = targets.failure_curve(estimator, method, count, target, first)
    return Evidence(result, estimator, count, curve), warnings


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


def mean_probability(sweep: Sweep, speeds: Floats, curves: Iterable[Floats]) -> MeanProbability:
    """Of failure at a speed that is equally likely to be anywhere in the range.

    `curves` are pf at each of the speeds, and the ends of its interval.
    """
    start, end = sweep.bridge.mean_pf_speeds
    end = float(np.clip(end or sweep.design_speed, sweep.lowest, sweep.listed[-1]))
    start = float(np.clip(start or sweep.lowest, sweep.lowest, end))
    even = start + (end - start) * (np.arange(_MEAN_POINTS) + 0.5) / _MEAN_POINTS
    pf, low, high = (float(np.interp(even, speeds, curve).mean()) for curve in curves)
    return MeanProbability(float(in_kmh(start)), float(in_kmh(end)), pf, [low, high])


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def described_variable(variable: Variable) -> RandomVariable:
    size = variable.unit_size
    return RandomVariable(
        name=variable.name,
        distribution=variable.distribution,
        unit=variable.unit,
        mean=variable.mean / size,
        std=variable.std / size,
        min=finite(variable.low / size),
        mode=None if variable.mode is None else variable.mode / size,
        max=finite(variable.high / size),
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
