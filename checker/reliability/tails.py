"""The tail-model methods: GPD, sigmoid, and the median of seven models."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from checker.model.arrays import Floats
from checker.model.tail_fit import TailFit
from checker.reliability import tail_models as models
from checker.reliability.result import Z_95, Estimate, Plan
from checker.reliability.space import Space
from checker.reliability.stopping import draw_demand

_RESAMPLES = 40
_THRESHOLDS = 6
_SMALLEST_PF = 1e-20
_LIMIT = np.zeros(1)

_Fit = Callable[[Floats, int], models.Exceedance]
"""From the demand and the size of tail that has the least mean square error."""
_FITS: dict[str, _Fit] = {
    "GPD, Hasofer": lambda y, _: models.pareto(y, models.hasofer_count(len(y))),
    "GPD, Boos": lambda y, _: models.pareto(y, models.boos_count(len(y))),
    "GPD, least MSE": models.pareto,
    "Sigmoid": models.sigmoid,
    "Beta-LT": lambda y, _: models.beta_linear(y),
    "Beta-QH": lambda y, _: models.beta_quadratic(y),
    "LnBeta-QT": lambda y, _: models.log_beta_quadratic(y),
}
_USED = {"gpd": ["GPD, least MSE"], "sigmoid": ["Sigmoid"], "tail-median": list(_FITS)}


def _index(model: models.Exceedance) -> float:
    return float(-ndtri(np.clip(model(_LIMIT)[0], _SMALLEST_PF, 1 - 1e-16)))


def median_index(demand: Floats) -> float:
    """β by the median of the seven tail models, on Hasofer's threshold, for failure above 0."""
    ranked, count = -np.sort(-demand), models.hasofer_count(len(demand))
    return float(np.median([_index(fit(ranked, count)) for fit in _FITS.values()]))


def tail_method(space: Space, plan: Plan, method: str) -> Estimate:
    def indices(demand: Floats, count: int) -> list[float]:
        return [_index(_FITS[name](demand, count)) for name in _USED[method]]

    def quick(demand: Floats) -> float:
        return float(ndtr(-np.median(indices(demand, models.hasofer_count(len(demand))))))

    drawn = draw_demand(space, plan, quick)
    if drawn.needs_no_model:
        return drawn.count(method)
    demand, size = drawn.demand, len(drawn.demand)

    def resampled(number: int) -> Floats:
        picks = plan.rng(100 + number).integers(size, size=size)
        return np.repeat(demand, np.bincount(picks, minlength=size))

    count = _least_error_count(demand, resampled)
    own = indices(demand, count)
    beta = float(np.median(own))
    spread = np.std([np.median(indices(resampled(n), count)) for n in range(_RESAMPLES)], ddof=1)
    # Where several models are used, the interval also spans the middle half of them.
    safest = max(beta + Z_95 * spread, np.quantile(own, 0.75))
    worst = min(beta - Z_95 * spread, np.quantile(own, 0.25))
    pf, low, high = (float(ndtr(-index)) for index in (beta, safest, worst))
    result = drawn.judged(method, pf if pf > 2 * _SMALLEST_PF else 0.0, low, high)

    ranks = models.ranks_to_fit(size // 2)
    levels = np.linspace(demand[max(count, models.boos_count(size))], max(demand[0], 0.0), 80)
    curves = {name: (levels, _FITS[name](demand, count)(levels)) for name in _USED[method]}
    for name in curves.keys() & {"GPD, Hasofer", "GPD, least MSE", "Sigmoid"}:
        above = levels >= demand[models.hasofer_count(size) if "Hasofer" in name else count]
        curves[name] = levels[above], curves[name][1][above]
    return replace(result, tail=TailFit((demand[ranks - 1], ranks / (size + 1)), curves))


def _least_error_count(demand: Floats, resampled: Callable[[int], Floats]) -> int:
    """The tail size at which the GPD's β has the least bootstrap bias² plus variance."""
    size = len(demand)
    counts = np.geomspace(models.hasofer_count(size), models.boos_count(size), _THRESHOLDS)
    counts = np.unique(counts.round().astype(int))
    own = np.array([_index(models.pareto(demand, count)) for count in counts])
    others = np.array(
        [
            [_index(models.pareto(y, count)) for count in counts]
            for y in map(resampled, range(_RESAMPLES))
        ]
    )
    errors = (others.mean(axis=0) - own) ** 2 + others.var(axis=0)
    # A fit that ends short of the limit has no variance, and no merit for that.
    errors[own >= -ndtri(_SMALLEST_PF)] = np.inf
    return int(counts[errors.argmin()])
