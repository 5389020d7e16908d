"""The ballastless study's factor, from the scatter of the highest acceleration and from β."""

import math

import numpy as np
from numpy.typing import ArrayLike

from checker.model.arrays import Floats, Ints
from checker.probability.pipeline import Evidence
from checker.reliability.intervals import reliability_index
from checker.reliability.tails import median_beta
from checker.results.factors import ByDemand
from checker.results.probability import is_only_a_bound
from checker.rules.catalogue import factor_constants

_RESAMPLES = 200
_FEWEST_SAMPLES = 100
_INTERVAL_ENDS = (0.025, 0.975)


def factor_from_moments(beta: ArrayLike, cov: ArrayLike, k: ArrayLike) -> Floats:
    """γ = (1 + θ β CoV) / (1 + k CoV), where k is the standardised characteristic value."""
    separation = factor_constants()["demand"]["separation"]
    return np.asarray((1 + separation * np.multiply(beta, cov)) / (1 + np.multiply(k, cov)))


def by_demand(evidence: Evidence) -> ByDemand | None:
    """None where there are too few samples, or the demand does not scatter."""
    sampling = evidence.sampling
    estimate = evidence.result.at_design_speed
    if evidence.curve.improvable[sampling.design_step]:
        estimate = evidence.up_to(sampling.sweep.design_speed)
    demand, limits = sampling.demand_at_design_speed(factor_constants()["demand"]["samples"])
    if len(demand) < _FEWEST_SAMPLES or demand.std() < 1e-9 * demand.mean():
        return None
    highest_beta, lowest_beta = reliability_index(estimate.interval).tolist()
    beta = estimate.beta
    extrapolated = is_only_a_bound(estimate.pf, estimate.interval)
    if extrapolated:
        beta = max(median_beta(demand / limits - 1), lowest_beta)
        highest_beta = math.inf

    ranked = np.sort(demand)
    mean, std, characteristic = _moments(ranked, np.ones(len(ranked)))
    cov, k = std / mean, (characteristic - mean) / std
    covs, ks = _bootstrap(ranked, sampling.settings.seed)

    def interval(low_beta: float, high_beta: float) -> list[float | None]:
        return [
            float(np.quantile(factor_from_moments(b, covs, ks), end)) if math.isfinite(b) else None
            for b, end in zip((low_beta, high_beta), _INTERVAL_ENDS, strict=True)
        ]

    target = evidence.result.target_beta
    return ByDemand(
        speed_kmh=estimate.speed_kmh,
        samples=len(demand),
        mean_m_s2=mean,
        cov=cov,
        characteristic_m_s2=characteristic,
        k=k,
        beta=beta,
        extrapolated=extrapolated,
        existing_factor=None if beta is None else float(factor_from_moments(beta, cov, k)),
        existing_interval=interval(lowest_beta, highest_beta),
        target_beta=target,
        required_factor=float(factor_from_moments(target, cov, k)),
        required_interval=interval(target, target),
    )


def _bootstrap(ranked: Floats, seed: int) -> tuple[Floats, Floats]:
    """The CoV and the k of each resample."""
    size = len(ranked)
    rng = np.random.default_rng([seed, size])
    moments = [
        _moments(ranked, np.bincount(rng.integers(size, size=size), minlength=size))
        for _ in range(_RESAMPLES)
    ]
    means, stds, characteristics = np.array(moments).T
    return stds / means, (characteristics - means) / stds.clip(1e-300)


def _moments(ranked: Floats, counts: Floats | Ints) -> tuple[float, float, float]:
    """Mean, deviation and characteristic value of ascending values, each taken `counts` times."""
    size = len(ranked)
    fractile = factor_constants()["demand"]["characteristic_fractile"]
    mean = float(np.sum(ranked * counts)) / size
    variance = float(np.sum((ranked - mean) ** 2 * counts)) / (size - 1)
    place = np.searchsorted(np.cumsum(counts), fractile * size)
    return mean, math.sqrt(variance), float(ranked[place])
