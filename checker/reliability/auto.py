"""The default method: count where that is affordable, and otherwise learn where failure lies.

Exploration only shapes the sampling density. The estimate comes from fresh samples of it, so a
poor exploration widens the interval rather than biasing the result, unless it misses a region
altogether. Three explorers with different blind spots guard against that.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from checker.model.arrays import Floats
from checker.reliability.counting import count_until_enough
from checker.reliability.intervals import binomial_interval
from checker.reliability.mixture import Mixture, effective_size, sample_until_enough
from checker.reliability.result import Estimate, Plan
from checker.reliability.space import Space, flip
from checker.reliability.subset import NEGLIGIBLE, Level, descend, subset, upper_bound

# Shares of the budget.
_PILOT, _LEVEL, _ALL_LEVELS, _WIDE = 1 / 30, 1 / 100, 1 / 3, 1 / 8
_ROUND, _FIRST_BATCH = 1 / 40, 1 / 15
_SMALLEST_STAGE = 250
_SMALLEST_BUDGET = 3000
_ROUNDS = 3
_COUNTABLE = 30
_WIDE_RADII = np.array([3.0, 4.5, 6.0])
_AXIS_RADII = np.arange(3.0, 8.0)
_FEWEST_EFFECTIVE = 5


def auto(space: Space, plan: Plan) -> Estimate:
    rng = plan.rng(7)
    size = plan.budget if plan.budget < _SMALLEST_BUDGET else _share(plan, _PILOT)
    points = rng.standard_normal((size, space.dimensions))
    margins = space.exact(points)
    failures = int(np.sum(margins <= 0))
    if min(failures, size - failures) >= _COUNTABLE or size == plan.budget:
        result = count_until_enough(space, plan, failures, size)
    elif failures < size / 2:
        result = _rare(space, plan, points, margins, rng)
    else:
        opposite = replace(plan, target=None)
        result = _rare(space.opposite(), opposite, points, flip(margins), rng)
        result = result.complement()
        if result.pf == 1:
            result = replace(result, converged=True, notes=("No safe sample was found.",))
    return replace(result, method=f"auto: {result.method}")


def _share(plan: Plan, share: float) -> int:
    return max(int(plan.budget * share), _SMALLEST_STAGE)


def _rare(
    space: Space, plan: Plan, points: Floats, margins: Floats, rng: np.random.Generator
) -> Estimate:
    failures, pilot, size = int(np.sum(margins <= 0)), len(points), _share(plan, _LEVEL)
    limit = space.calls + _share(plan, _ALL_LEVELS)
    level = descend(space, points[:size], margins[:size], limit, rng)
    density = _first_density(space, plan, level, rng)
    if density is None:
        return _nothing_found(space, plan, level, failures, pilot)

    # Each round's weights are right for its own density, so the rounds can be pooled.
    size, failed, weights = _share(plan, _ROUND), np.empty((0, space.dimensions)), np.empty(0)
    effective, rounds = 0.0, 0
    while rounds < _ROUNDS or (effective < 3 * _FEWEST_EFFECTIVE and space.calls < plan.budget / 2):
        rounds += 1
        guarded = density.guarded()
        fresh = _failing(space, guarded, size, rng)
        failed, weights = np.vstack([failed, fresh]), np.append(weights, guarded.weights(fresh))
        if len(failed):
            effective = effective_size(weights)
            # The fewer samples the new fit rests on, the more of the old one is kept.
            kept = max(0.1, _FEWEST_EFFECTIVE / (_FEWEST_EFFECTIVE + effective / 2))
            density = Mixture.fitted(failed, weights, rng).joined(density, kept)
    if effective >= max(_FEWEST_EFFECTIVE, weights.sum()):
        return sample_until_enough(space, plan, density.guarded(), _share(plan, _FIRST_BATCH))
    # The mixture does not suit this region: it is too thin, or has too many dimensions.
    if failures / pilot * (plan.budget - space.calls) > 2 * _COUNTABLE:
        return count_until_enough(space, plan, failures, pilot)
    return subset(space, plan)


def _failing(space: Space, density: Mixture, size: int, rng: np.random.Generator) -> Floats:
    points = density.sample(size, rng)
    return points[space.rough(points) <= 0]


def _first_density(
    space: Space, plan: Plan, level: Level, rng: np.random.Generator
) -> Mixture | None:
    """Subset simulation follows the slope of g. Wide sampling ignores it, but thins out in many
    dimensions; there, probes along the axes still find a variable that fails on its own."""
    wide = Mixture.wide(space.dimensions, _WIDE_RADII)
    stumbled = _failing(space, wide, _share(plan, _WIDE), rng)
    reached = level.points[level.margins <= 0]
    fits = [
        Mixture.fitted(points, weights, rng)
        for points, weights in (
            (reached, np.ones(len(reached))),
            (stumbled, wide.weights(stumbled)),
        )
        if len(points)
    ]
    if 2 * space.dimensions * len(_AXIS_RADII) <= _share(plan, _WIDE):
        axes = np.vstack([np.eye(space.dimensions), -np.eye(space.dimensions)])
        fails = np.array([space.rough(radius * axes) <= 0 for radius in _AXIS_RADII])
        radii, hit = _AXIS_RADII[fails.argmax(axis=0)], fails.any(axis=0)
        if hit.any():
            fits.append(Mixture.around(radii[hit, None] * axes[hit], ndtr(-radii[hit])))
    for count, other in enumerate(fits[1:], 2):
        fits[0] = fits[0].joined(other, 1 / count)
    return fits[0] if fits else None


def _nothing_found(space: Space, plan: Plan, level: Level, failures: int, pilot: int) -> Estimate:
    bound = upper_bound(level)
    if failures or bound > binomial_interval(0, plan.budget - space.calls + pilot)[1]:
        return count_until_enough(space, plan, failures, pilot)
    decided = bound < (plan.target or 10 * NEGLIGIBLE)
    note = "No failure was reached; the upper bound is from the last level of subset simulation."
    return Estimate("subset", 0.0, (0.0, bound), space.calls, decided, (note,))
