"""The tail-model methods: GPD, sigmoid, and the median of seven models."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from checker.model.arrays import Floats
from checker.model.tail_fit import TailFit
from checker.reliability import tail_models as models
from checker.reliability.result import Z_95, Estimate, Plan, Stream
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
_FITS_OF_METHOD = {"gpd": ["GPD, least MSE"], "sigmoid": ["Sigmoid"], "tail-median": list(_FITS)}


def _beta_of(model: models.Exceedance) -> float:
    return float(-ndtri(np.clip(model(_LIMIT)[0], _SMALLEST_PF, 1 - 1e-16)))


def median_beta(demand: Floats) -> float:
    """β by the median of the seven tail models, on Hasofer's threshold, for failure above 0."""
    ranked = -np.sort(-demand)
    return float(np.median(_betas("tail-median", ranked, models.hasofer_count(len(demand)))))


def _betas(method: str, demand: Floats, count: int) -> list[float]:
    """By each of the method's models."""
    return [_beta_of(_FITS[name](demand, count)) for name in _FITS_OF_METHOD[method]]


def tail_method(space: Space, plan: Plan, method: str) -> Estimate:
    def quick_estimate(demand: Floats) -> float:
        return float(ndtr(-np.median(_betas(method, demand, models.hasofer_count(len(demand))))))

    sample = draw_demand(space, plan, quick_estimate)
    if sample.needs_no_model:
        return sample.by_counting(method)
    demand = sample.demand
    count = _least_error_count(demand, plan)
    betas = _betas(method, demand, count)
    beta = float(np.median(betas))
    bootstrap = [np.median(_betas(method, other, count)) for other in _resamples(demand, plan)]
    deviation = np.std(bootstrap, ddof=1)
    # Where several models are used, the interval also spans the middle half of them.
    highest_beta = max(beta + Z_95 * deviation, np.quantile(betas, 0.75))
    lowest_beta = min(beta - Z_95 * deviation, np.quantile(betas, 0.25))
    pf = float(ndtr(-beta))
    if pf <= 2 * _SMALLEST_PF:  # The model ends short of the limit.
        pf = 0.0
    result = sample.by_model(method, pf, float(ndtr(-highest_beta)), float(ndtr(-lowest_beta)))
    return replace(result, tail=_figure(method, demand, count))


def _resamples(demand: Floats, plan: Plan) -> Iterator[Floats]:
    """For the bootstrap, the same each time. Repeating the values keeps them in order."""
    size = len(demand)
    for number in range(_RESAMPLES):
        picks = plan.rng(Stream.FIRST_BOOTSTRAP + number).integers(size, size=size)
        yield np.repeat(demand, np.bincount(picks, minlength=size))


def _least_error_count(demand: Floats, plan: Plan) -> int:
    """The tail size at which the GPD's β has the least bootstrap bias² plus variance."""
    size = len(demand)
    counts = np.geomspace(models.hasofer_count(size), models.boos_count(size), _THRESHOLDS)
    counts = np.unique(counts.round().astype(int))

    def betas_by_count(sample: Floats) -> list[float]:
        return [_beta_of(models.pareto(sample, count)) for count in counts]

    betas = np.array(betas_by_count(demand))
    bootstrap = np.array([betas_by_count(sample) for sample in _resamples(demand, plan)])
    errors = (bootstrap.mean(axis=0) - betas) ** 2 + bootstrap.var(axis=0)
    # A fit that ends short of the limit has no variance, and no merit for that.
    errors[betas >= -ndtri(_SMALLEST_PF)] = np.inf
    return int(counts[errors.argmin()])


def _figure(method: str, demand: Floats, count: int) -> TailFit:
    """A model that was fitted to a short tail is drawn only there."""
    size = len(demand)
    levels = models.levels_to_draw(demand, demand[max(count, models.boos_count(size))])
    tails = {"GPD, Hasofer": models.hasofer_count(size), "GPD, least MSE": count, "Sigmoid": count}
    curves = {}
    for name in _FITS_OF_METHOD[method]:
        shown = levels[levels >= demand[tails[name]]] if name in tails else levels
        curves[name] = shown, _FITS[name](demand, count)(shown)
    return TailFit(models.points_to_draw(demand), curves)
