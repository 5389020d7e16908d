"""Writes what was found in the form of results.json."""

import numpy as np

from checker.model.arrays import Floats
from checker.model.speeds import KMH, in_kmh
from checker.model.variable import Variable
from checker.probability.default_scatter import without_scatter
from checker.probability.sampling import Sampling
from checker.probability.target import Finding, last_before, not_shown_below
from checker.reliability.intervals import reliability_index
from checker.results.coupled import ByProbability
from checker.results.json_keys import finite_or_none
from checker.results.probability import (
    Correlation,
    MeanProbability,
    Probabilistic,
    RandomVariable,
    SecondTarget,
    TrainReliability,
)
from checker.sweep.sweep import Sweep

_PERCENTILES = (5, 50, 95)
_MEAN_POINTS = 4000


def build_result(
    sampling: Sampling, first: Finding, second: Finding | None, critical_speeds: list[float | None]
) -> Probabilistic:
    sweep, settings, scattered = sampling.sweep, sampling.settings, sampling.scatter.bridge
    observed = sampling.observed(first)
    pf, interval = first.pf[observed.steps], first.interval[observed.steps]
    candidates = observed.limit_steps
    not_surely_safe = first.reached | not_shown_below(first.interval, first.target.pf)
    percentiles = np.percentile(observed.accelerations, _PERCENTILES, axis=0)
    trains = zip(scattered.trains, critical_speeds, strict=True)
    return Probabilistic(
        method="auto" if settings.method == "auto" else first.method,
        samples=observed.samples,
        impossible_samples=sampling.impossible.total(),
        converged=first.converged,
        default_variables=sweep.bridge.default_scatter and not sweep.bridge.variables,
        variables=[_variable(variable) for variable in scattered.variables],
        correlations=[Correlation(*row) for row in scattered.correlations],
        physical_limit_m_s2=sampling.scatter.mean_limit,
        target_pf=first.target.pf,
        target_beta=float(reliability_index(first.target.pf)),
        target_at_design_speed=first.target_at_design_speed,
        at_design_speed=first.at_design_speed,
        speed_limit_kmh=last_before(sampling.speeds[candidates], first.reached[candidates]),
        confident_speed_limit_kmh=last_before(
            sampling.speeds[candidates], not_surely_safe[candidates]
        ),
        second_target=_second_target(sampling, second) if second else None,
        mean_pf=_mean_probability(sweep, observed.finely),
        speeds_kmh=in_kmh(sampling.speeds[observed.steps]).tolist(),
        failures_at_speed=observed.failures_at.tolist(),
        failures_up_to_speed=observed.failures_up_to.tolist(),
        pf_at_speed=observed.pf_at.tolist(),
        pf_at_speed_interval=observed.pf_at_interval.tolist(),
        pf_up_to_speed=pf.tolist(),
        pf_up_to_speed_interval=interval.tolist(),
        beta_up_to_speed=[finite_or_none(beta) for beta in reliability_index(pf)],
        beta_up_to_speed_interval=[
            [finite_or_none(beta) for beta in ends] for ends in reliability_index(interval[:, ::-1])
        ],
        estimates=first.estimates,
        acceleration_percentiles_m_s2={
            str(percent): row.tolist()
            for percent, row in zip(_PERCENTILES, percentiles, strict=True)
        },
        trains={train.name: TrainReliability(speed) for train, speed in trains},
        screening=observed.table,
        sensitivity=None,
        method_comparison=[],
        without_scatter=without_scatter(scattered),
    )


def limit_state_result(sampling: Sampling, finding: Finding) -> ByProbability:
    """For one of several limit states."""
    speed = last_before(sampling.speeds, finding.reached)
    return ByProbability(
        physical_limit=finding.target.limit or sampling.scatter.mean_limit,
        train_speed_kmh=speed,
        line_speed_kmh=sampling.sweep.line_speed_kmh(None if speed is None else speed * KMH),
        converged=finding.converged,
        target_at_design_speed=finding.target_at_design_speed,
        at_design_speed=finding.at_design_speed,
        estimates=finding.estimates,
        guide_shortfall_percent=100 * finding.shortfall,
    )


def _second_target(sampling: Sampling, finding: Finding) -> SecondTarget:
    assert finding.target.limit, "the second target has its own"
    return SecondTarget(
        limit_m_s2=finding.target.limit,
        target_pf=finding.target.pf,
        speed_limit_kmh=last_before(sampling.speeds, finding.reached),
        converged=finding.converged,
        target_at_design_speed=finding.target_at_design_speed,
        at_design_speed=finding.at_design_speed,
        estimates=finding.estimates,
    )


def _mean_probability(sweep: Sweep, finely: Floats) -> MeanProbability:
    """Of failure at a speed that is equally likely to be anywhere in the range."""
    speeds, *curves = finely
    start, end = sweep.bridge.mean_pf_speeds
    end = float(np.clip(end or sweep.design_speed, sweep.lowest, sweep.listed[-1]))
    start = float(np.clip(start or sweep.lowest, sweep.lowest, end))
    evenly = start + (end - start) * (np.arange(_MEAN_POINTS) + 0.5) / _MEAN_POINTS
    pf, low, high = (float(np.interp(evenly, speeds, curve).mean()) for curve in curves)
    return MeanProbability(float(in_kmh(start)), float(in_kmh(end)), pf, [low, high])


def _variable(variable: Variable) -> RandomVariable:
    size = variable.unit_size
    return RandomVariable(
        name=variable.name,
        distribution=variable.distribution,
        unit=variable.unit,
        mean=variable.mean / size,
        std=variable.std / size,
        min=finite_or_none(variable.low / size),
        mode=None if variable.mode is None else variable.mode / size,
        max=finite_or_none(variable.high / size),
        origin=variable.origin,
    )
