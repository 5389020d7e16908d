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
from checker.reliability.tail_models import Exceedance, ranks_to_fit

_TAIL_SHARE = 0.1
_LEVELS = 40
# With fewer failures than this the lower end of the Wald band is not positive.
_FEWEST_FAILURES = 5


def enhanced(space: Space, plan: Plan) -> Estimate:
    drawn = draw_demand(
        space, plan, lambda demand: _at_limit(_fit(*_observed(demand), len(demand)))
    )
    if drawn.needs_no_model:
        return drawn.count("enhanced")
    demand, size = drawn.demand, len(drawn.demand)
    levels, shares = _observed(demand)
    model = _fit(levels, shares, size)
    # The empirical band is moved onto the fitted curve, and each of its edges is fitted in turn.
    fitted = model(levels)
    half = np.minimum(Z_95 / np.sqrt(fitted * size), 0.95)
    lower, upper = (_fit(levels, fitted * (1 + side * half), size, shares) for side in (-1, 1))
    result = drawn.judged("enhanced", _at_limit(model), _at_limit(lower), _at_limit(upper))
    ranks, shown = ranks_to_fit(size // 2), np.linspace(levels[0], max(demand[0], 0.0), 80)
    named = {"Enhanced simulation": model, "Lower edge": lower, "Upper edge": upper}
    curves = {name: (shown, curve(shown)) for name, curve in named.items()}
    return replace(result, tail=TailFit((demand[ranks - 1], ranks / (size + 1)), curves))


def _at_limit(model: Exceedance) -> float:
    return min(float(model(np.zeros(1))[0]), 1.0)


def _observed(demand: Floats) -> tuple[Floats, Floats]:
    """Levels of demand, which are linear in λ, and the share of samples at or above each."""
    start = demand[max(int(_TAIL_SHARE * len(demand)), 40)]
    levels = np.linspace(start, demand[_FEWEST_FAILURES - 1], _LEVELS)
    return levels, np.searchsorted(-demand, -levels, side="right") / len(demand)


def _fit(
    levels: Floats, shares: Floats, size: int, weighted_as: Floats | None = None
) -> Exceedance:
    half = Z_95 / np.sqrt((shares if weighted_as is None else weighted_as) * size)
    weights = 1 / np.log((1 + half) / (1 - half))  # Squared by the regression.
    extent, logs = max(levels[-1] - levels[0], 1e-300), np.log(shares)

    def powered(knobs: Floats, level: Floats) -> Floats:
        return np.asarray(
            np.maximum((level - levels[0]) / extent + np.exp(knobs[0]), 0.0) ** knobs[1]
        )

    def line(knobs: Floats) -> Floats:
        """For given b and c, −a and ln q follow by weighted regression."""
        return np.polyfit(powered(knobs, levels), logs, 1, w=weights)

    def misfit(knobs: Floats) -> Floats:
        return np.asarray(weights * (np.polyval(line(knobs), powered(knobs, levels)) - logs))

    knobs = least_squares(misfit, [-0.5, 2.0], bounds=([-5, 0.3], [2.5, 5]), max_nfev=30).x
    return lambda level: np.asarray(
        np.exp(np.minimum(np.polyval(line(knobs), powered(knobs, level)), 0))
    )
