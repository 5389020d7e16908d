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

FEWEST_IN_TAIL = 20
_FIT_POINTS = 60
_BETAS = np.linspace(0.0, 12.0, 1201)[1:]


def hasofer_count(samples: int) -> int:
    return max(round(1.5 * math.sqrt(samples)), FEWEST_IN_TAIL)


def boos_count(samples: int) -> int:
    return max(round((0.02 if samples < 500 else 0.1) * samples), FEWEST_IN_TAIL)


def ranks_to_fit(count: int) -> Ints:
    """Ranks among the `count` highest, evenly spread over the logarithm of their probability."""
    return np.unique(np.geomspace(1, count, _FIT_POINTS).round().astype(np.int64))


def pareto(demand: Floats, count: int) -> Exceedance:
    """The generalised Pareto distribution over the `count` highest, by maximum likelihood."""
    threshold = demand[count]
    excess = demand[:count] - threshold
    largest, mean = excess[0], excess.mean()
    if not largest > 0:
        return lambda level: np.where(level < threshold, count / len(demand), 0.0)

    def shape_and_scale(knob: float) -> tuple[float, float]:
        """Given shape/scale, both follow, which leaves a search in one dimension."""
        ratio = math.expm1(knob) / largest
        shape = float(np.log1p(ratio * excess).mean())
        return (shape, shape / ratio) if abs(knob) > 1e-9 else (0.0, mean)

    def cost(knob: float) -> float:
        shape, scale = shape_and_scale(knob)
        # Below a shape of −1 the likelihood has no maximum.
        return math.log(scale) + shape + 1e3 * min(shape + 1, 0.0) ** 2

    shape, scale = shape_and_scale(minimize_scalar(cost, bounds=(-12, 12), method="bounded").x)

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
    threshold, spread = demand[count], max(np.mean(demand[:count] - demand[count]), 1e-300)
    observed = np.log(ranks / (len(demand) + 1))

    def model(knobs: Floats, level: Floats) -> Floats:
        z = ((level - threshold) / spread - knobs[0]) * math.exp(knobs[1])
        return np.asarray(-np.expm1(math.exp(knobs[2]) * log_expit(z)))

    def misfit(knobs: Floats) -> Floats:
        return np.sqrt(ranks) * (np.log(model(knobs, demand[ranks - 1]) + 1e-300) - observed)

    start = [0.0, 0.0, max(math.log(count / len(demand)), -11.0)]
    knobs = least_squares(misfit, start, bounds=([-30, -4, -12], [30, 4, 6]), max_nfev=40).x
    return lambda level: model(knobs, level)


def _by_index(
    demand: Floats, share: float, degree: int, scale: Callable[[Floats], Floats]
) -> Exceedance:
    """The demand as a polynomial in the reliability index, or in its logarithm."""
    count = max(int(share * len(demand)), FEWEST_IN_TAIL)
    ranks = ranks_to_fit(count)
    # Each fitted point stands for those around it, as if all of them were in the regression.
    weights = np.sqrt(np.gradient(ranks.astype(float)))
    betas = -ndtri(ranks / (len(demand) + 1))
    levels = Polynomial.fit(scale(betas), demand[ranks - 1], degree, w=weights)(scale(_BETAS))
    usable = betas[-1] <= _BETAS
    rising = np.logical_and.accumulate(np.diff(levels[usable], append=np.inf) > 0)
    # A parabola can dip before it rises; it then counts from its lowest point.
    if not rising.any():
        usable &= np.arange(len(levels)) >= np.argmin(np.where(usable, levels, np.inf))
        rising = np.ones(int(usable.sum()), dtype=bool)
    known, indices = levels[usable][rising], _BETAS[usable][rising]
    return lambda level: np.asarray(ndtr(-np.interp(level, known, indices, right=np.inf)))


def beta_linear(demand: Floats) -> Exceedance:
    """Beta-LT: a straight line through the top tenth."""
    return _by_index(demand, 0.1, 1, np.asarray)


def beta_quadratic(demand: Floats) -> Exceedance:
    """Beta-QH: a parabola through the top half."""
    return _by_index(demand, 0.5, 2, np.asarray)


def log_beta_quadratic(demand: Floats) -> Exceedance:
    """LnBeta-QT: a parabola in ln β through the top tenth."""
    return _by_index(demand, 0.1, 2, np.log)
