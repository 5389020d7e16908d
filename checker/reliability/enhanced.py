"""Enhanced simulation (Naess et al., as given by Rocha): extrapolation from shrunken margins.

With M(λ) = M − μ(1 − λ), failures are common at small λ. Their probability is fitted by
q exp(−a (λ − b)^c) and read at λ = 1.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from checker.model.arrays import Floats
from checker.model.tail_fit import TailFit
from checker.reliability.result import Z_95, Estimate, Plan
from checker.reliability.space import Space
from checker.reliability.stopping import draw_demand
from checker.reliability.tail_models import Exceedance, levels_to_draw, points_to_draw

_TAIL_SHARE = 0.1
_LEVELS = 40
# With fewer failures than this the lower end of the Wald band is not positive.
_FEWEST_FAILURES = 5


def enhanced(space: Space, plan: Plan) -> Estimate:
    sample = draw_demand(space, plan, _quick_estimate)
    if sample.needs_no_model:
        return sample.by_counting("enhanced")
    demand, size = sample.demand, len(sample.demand)
    levels, shares = _observed(demand)
    model = _fit(levels, shares, size)
    # The empirical band is moved onto the fitted curve, and each of its edges is fitted in turn.
    fitted = model(levels)
    half_width = np.minimum(Z_95 / np.sqrt(fitted * size), 0.95)
    lower = _fit(levels, fitted * (1 - half_width), size, weighted_as=shares)
    upper = _fit(levels, fitted * (1 + half_width), size, weighted_as=shares)
    result = sample.by_model("enhanced", _at_limit(model), _at_limit(lower), _at_limit(upper))

    shown = levels_to_draw(demand, levels[0])
    models = {"Enhanced simulation": model, "Lower edge": lower, "Upper edge": upper}
    curves = {name: (shown, curve(shown)) for name, curve in models.items()}
    return replace(result, tail=TailFit(points_to_draw(demand), curves))


def _quick_estimate(demand: Floats) -> float:
    levels, shares = _observed(demand)
    return _at_limit(_fit(levels, shares, len(demand)))


def _at_limit(model: Exceedance) -> float:
    return min(float(model(np.zeros(1))[0]), 1.0)


def _observed(demand: Floats) -> tuple[Floats, Floats]:
    """Levels of demand, which are linear in λ, and the share of samples at or above each."""
    start = demand[max(int(_TAIL_SHARE * len(demand)), _LEVELS)]
    levels = np.linspace(start, demand[_FEWEST_FAILURES - 1], _LEVELS)
    return levels, np.searchsorted(-demand, -levels, side="right") / len(demand)


def _fit(
    levels: Floats, shares: Floats, size: int, weighted_as: Floats | None = None
) -> Exceedance:
    """Each level is weighted by the width of the Wald band of its share, or of `weighted_as`."""
    half_width = Z_95 / np.sqrt((shares if weighted_as is None else weighted_as) * size)
    weights = 1 / np.log((1 + half_width) / (1 - half_width))  # Squared by the regression.
    extent = max(levels[-1] - levels[0], 1e-300)
    log_shares = np.log(shares)

    def powered(shape: Floats, level: Floats) -> Floats:
        """(λ − b)^c, with λ from 0 to 1 over the levels. `shape` is ln(−b) and c."""
        log_offset, power = shape
        base = (level - levels[0]) / extent + np.exp(log_offset)
        return np.asarray(np.maximum(base, 0.0) ** power)

    def log_probability(shape: Floats, level: Floats) -> Floats:
        """For given b and c, −a and ln q follow by weighted regression."""
        line = np.polyfit(powered(shape, levels), log_shares, 1, w=weights)
        return np.asarray(np.polyval(line, powered(shape, level)))

    def misfit(shape: Floats) -> Floats:
        return np.asarray(weights * (log_probability(shape, levels) - log_shares))

    best = least_squares(misfit, [-0.5, 2.0], bounds=([-5, 0.3], [2.5, 5]), max_nfev=30).x
    return lambda level: np.asarray(np.exp(np.minimum(log_probability(best, level), 0)))
