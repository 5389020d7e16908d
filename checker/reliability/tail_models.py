"""Models of the upper tail of a sample, each giving the probability of exceeding any level.

A sample is the demand −g, sorted in descending order, so that failure is exceeding 0.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import Polynomial
from scipy.optimize import least_squares, minimize_scalar
from scipy.special import log_expit, ndtr, ndtri

from checker.model.arrays import Floats, Ints

Exceedance = Callable[[Floats], Floats]

_FEWEST_IN_TAIL = 20
_FIT_POINTS = 60
_BETAS = np.linspace(0.0, 12.0, 1201)[1:]


def hasofer_count(samples: int) -> int:
    """How many of the samples are the tail, by Hasofer's rule."""
    return max(round(1.5 * math.sqrt(samples)), _FEWEST_IN_TAIL)


def boos_count(samples: int) -> int:
    """The same by Boos's rule."""
    return max(round((0.02 if samples < 500 else 0.1) * samples), _FEWEST_IN_TAIL)


def ranks_to_fit(count: int) -> Ints:
    """Ranks among the `count` highest, evenly spread over the logarithm of their probability."""
    return np.unique(np.geomspace(1, count, _FIT_POINTS).round().astype(np.int64))


def points_to_draw(demand: Floats) -> tuple[Floats, Floats]:
    """Levels in the upper half of the sample, and the share of it that exceeds each."""
    ranks = ranks_to_fit(len(demand) // 2)
    return demand[ranks - 1], ranks / (len(demand) + 1)


def levels_to_draw(demand: Floats, lowest: float) -> Floats:
    """Up to the limit, or to the highest sample if that failed."""
    return np.linspace(lowest, max(demand[0], 0.0), 80)


def pareto(demand: Floats, count: int) -> Exceedance:
    """The generalised Pareto distribution over the `count` highest, by maximum likelihood."""
    threshold = demand[count]
    excess = demand[:count] - threshold
    largest, mean = excess[0], excess.mean()
    if not largest > 0:
        return lambda level: np.where(level < threshold, count / len(demand), 0.0)

    def shape_and_scale(t: float) -> tuple[float, float]:
        """Given shape/scale, both follow, which leaves a search in one dimension.

        Its variable is t = ln(1 + largest × shape/scale), so that every sample stays possible.
        """
        ratio = math.expm1(t) / largest
        shape = float(np.log1p(ratio * excess).mean())
        return (shape, shape / ratio) if abs(t) > 1e-9 else (0.0, mean)

    def negative_log_likelihood(t: float) -> float:
        shape, scale = shape_and_scale(t)
        # Below a shape of −1 the likelihood has no maximum.
        return math.log(scale) + shape + 1e3 * min(shape + 1, 0.0) ** 2

    best = minimize_scalar(negative_log_likelihood, bounds=(-12, 12), method="bounded")
    shape, scale = shape_and_scale(best.x)

    def exceedance(level: Floats) -> Floats:
        z = np.maximum(level - threshold, 0.0) / scale
        with np.errstate(divide="ignore"):
            logs = -np.log1p(np.maximum(shape * z, -1.0)) / shape if shape else -z
        return np.asarray(count / len(demand) * np.exp(logs))

    return exceedance


def sigmoid(demand: Floats, count: int) -> Exceedance:
    """F = (1 + exp(−(y − y₀)/b))^−c, which is Rocha's sigmoid held to run from 0 to 1.

    Fitted to the logarithm of 1 − F, each point weighted by its own precision.
    """
    ranks = ranks_to_fit(count)
    threshold = demand[count]
    mean_excess = max(np.mean(demand[:count] - threshold), 1e-300)
    observed = np.log(ranks / (len(demand) + 1))

    def model(constants: Floats, level: Floats) -> Floats:
        y_0, minus_log_b, log_c = constants
        z = ((level - threshold) / mean_excess - y_0) * math.exp(minus_log_b)
        return np.asarray(-np.expm1(math.exp(log_c) * log_expit(z)))

    def misfit(constants: Floats) -> Floats:
        modelled = np.log(model(constants, demand[ranks - 1]) + 1e-300)
        return np.asarray(np.sqrt(ranks) * (modelled - observed))

    start = [0.0, 0.0, max(math.log(count / len(demand)), -11.0)]
    best = least_squares(misfit, start, bounds=([-30, -4, -12], [30, 4, 6]), max_nfev=40).x
    return lambda level: model(best, level)


def _polynomial_in_beta(
    demand: Floats, share: float, degree: int, scale: Callable[[Floats], Floats]
) -> Exceedance:
    """The demand as a polynomial in the reliability index, or in its logarithm."""
    count = max(int(share * len(demand)), _FEWEST_IN_TAIL)
    ranks = ranks_to_fit(count)
    # Each fitted point stands for those around it, as if all of them were in the regression.
    weights = np.sqrt(np.gradient(ranks.astype(float)))
    betas = -ndtri(ranks / (len(demand) + 1))
    levels = Polynomial.fit(scale(betas), demand[ranks - 1], degree, w=weights)(scale(_BETAS))
    # The curve is inverted from the start of the tail, for as long as it rises.
    usable = betas[-1] <= _BETAS
    rising = np.logical_and.accumulate(np.diff(levels[usable], append=np.inf) > 0)
    # A parabola can dip before it rises; it then counts from its lowest point.
    if not rising.any():
        usable &= np.arange(len(levels)) >= np.argmin(np.where(usable, levels, np.inf))
        rising = np.ones(int(usable.sum()), dtype=bool)
    curve = levels[usable][rising], _BETAS[usable][rising]
    return lambda level: np.asarray(ndtr(-np.interp(level, *curve, right=np.inf)))


def beta_linear(demand: Floats) -> Exceedance:
    """Beta-LT: a straight line through the top tenth."""
    return _polynomial_in_beta(demand, 0.1, 1, np.asarray)


def beta_quadratic(demand: Floats) -> Exceedance:
    """Beta-QH: a parabola through the top half."""
    return _polynomial_in_beta(demand, 0.5, 2, np.asarray)


def log_beta_quadratic(demand: Floats) -> Exceedance:
    """LnBeta-QT: a parabola in ln β through the top tenth."""
    return _polynomial_in_beta(demand, 0.1, 2, np.log)
