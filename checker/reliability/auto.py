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
from checker.reliability.result import Estimate, Plan, Stream
from checker.reliability.space import Space, flip
from checker.reliability.subset import NEGLIGIBLE, ONLY_A_BOUND, Level, descend, subset, upper_bound

# Shares of the budget: for the first count, one level of subset simulation and all of them, wide
# sampling, one round of refitting the density, and the first batch of the estimate.
_PILOT, _LEVEL, _ALL_LEVELS, _WIDE = 1 / 30, 1 / 100, 1 / 3, 1 / 8
_ROUND, _FIRST_BATCH = 1 / 40, 1 / 15
_SMALLEST_STAGE = 250
_SMALLEST_BUDGET = 3000
"""A smaller one cannot be divided into stages, and is all spent on counting."""
_ROUNDS = 3
_COUNTABLE = 30
"""With this many failures in the pilot, counting reaches the precision within the budget."""
_WIDE_RADII = np.array([3.0, 4.5, 6.0])
_AXIS_RADII = np.arange(3.0, 8.0)
_FEWEST_EFFECTIVE = 5


def auto(space: Space, plan: Plan) -> Estimate:
    rng = plan.rng(Stream.AUTO)
    size = plan.budget if plan.budget < _SMALLEST_BUDGET else _stage_size(plan, _PILOT)
    points = rng.standard_normal((size, space.dimensions))
    margins = space.exact(points)
    failures = int(np.sum(margins <= 0))
    if min(failures, size - failures) >= _COUNTABLE or size == plan.budget:
        result = count_until_enough(space, plan, failures, size)
    elif failures < size / 2:
        result = _rare_event(space, plan, points, margins, rng)
    else:  # Survival is the rare event.
        survival = _rare_event(space.opposite(), plan.without_target(), points, flip(margins), rng)
        result = survival.complement()
        if result.pf == 1:
            result = replace(result, converged=True, notes=("No safe sample was found.",))
    return replace(result, method=f"auto: {result.method}")


def _stage_size(plan: Plan, share: float) -> int:
    return max(int(plan.budget * share), _SMALLEST_STAGE)


def _rare_event(
    space: Space, plan: Plan, points: Floats, margins: Floats, rng: np.random.Generator
) -> Estimate:
    """`points` and `margins` are those of the pilot."""
    pilot_size = len(points)
    failures = int(np.sum(margins <= 0))
    size = _stage_size(plan, _LEVEL)
    most_calls = space.calls + _stage_size(plan, _ALL_LEVELS)
    level = descend(space, points[:size], margins[:size], most_calls, rng)
    density = _first_density(space, plan, level, rng)
    if density is None:
        return _without_failures(space, plan, level, failures, pilot_size)
    density = _refitted(space, plan, density, rng)
    if density is not None:
        return sample_until_enough(space, plan, density.guarded(), _stage_size(plan, _FIRST_BATCH))
    expected_failures = failures / pilot_size * (plan.budget - space.calls)
    if expected_failures > 2 * _COUNTABLE:
        return count_until_enough(space, plan, failures, pilot_size)
    return subset(space, plan)


def _refitted(
    space: Space, plan: Plan, density: Mixture, rng: np.random.Generator
) -> Mixture | None:
    """None if no mixture suits the failure region, which is too thin or has too many dimensions."""
    # Each round's weights are right for its own density, so the rounds can be pooled.
    failed, weights = np.empty((0, space.dimensions)), np.empty(0)
    effective = 0.0
    rounds = 0
    while rounds < _ROUNDS or (effective < 3 * _FEWEST_EFFECTIVE and space.calls < plan.budget / 2):
        rounds += 1
        guarded = density.guarded()
        fresh = _failed_samples(space, guarded, _stage_size(plan, _ROUND), rng)
        failed = np.vstack([failed, fresh])
        weights = np.append(weights, guarded.weights(fresh))
        if len(failed):
            effective = effective_size(weights)
            # The fewer samples the new fit rests on, the more of the old one is kept.
            kept = max(0.1, _FEWEST_EFFECTIVE / (_FEWEST_EFFECTIVE + effective / 2))
            density = Mixture.fitted(failed, weights, rng).joined(density, kept)
    # Plain samples have weights of 1, so for them the two are equal. The density must not do worse.
    return density if effective >= max(_FEWEST_EFFECTIVE, weights.sum()) else None


def _failed_samples(space: Space, density: Mixture, size: int, rng: np.random.Generator) -> Floats:
    points = density.sample(size, rng)
    return points[space.rough(points) <= 0]


def _first_density(
    space: Space, plan: Plan, level: Level, rng: np.random.Generator
) -> Mixture | None:
    """Equal shares of what the three explorers found; None if none of them found a failure.

    Subset simulation follows the slope of g. Wide sampling ignores it, but thins out in many
    dimensions; there, probes along the axes still find a variable that fails on its own.
    """
    wide = Mixture.wide(space.dimensions, _WIDE_RADII)
    by_wide_sampling = _failed_samples(space, wide, _stage_size(plan, _WIDE), rng)
    by_subset = level.points[level.margins <= 0]
    fits = []
    if len(by_subset):
        fits.append(Mixture.fitted(by_subset, np.ones(len(by_subset)), rng))
    if len(by_wide_sampling):
        fits.append(Mixture.fitted(by_wide_sampling, wide.weights(by_wide_sampling), rng))
    if 2 * space.dimensions * len(_AXIS_RADII) <= _stage_size(plan, _WIDE):
        axes = np.vstack([np.eye(space.dimensions), -np.eye(space.dimensions)])
        fails = np.array([space.rough(radius * axes) <= 0 for radius in _AXIS_RADII])
        failing_axes = fails.any(axis=0)
        if failing_axes.any():
            radii = _AXIS_RADII[fails.argmax(axis=0)][failing_axes]
            fits.append(Mixture.around(radii[:, None] * axes[failing_axes], ndtr(-radii)))
    if not fits:
        return None
    density = fits[0]
    for count, fit in enumerate(fits[1:], 2):
        density = density.joined(fit, 1 / count)
    return density


def _without_failures(
    space: Space, plan: Plan, level: Level, pilot_failures: int, pilot_size: int
) -> Estimate:
    """The lower of two upper bounds: that of the last level, or that which counting could give."""
    bound = upper_bound(level)
    _, counting_bound = binomial_interval(0, plan.budget - space.calls + pilot_size)
    if pilot_failures or bound > counting_bound:
        return count_until_enough(space, plan, pilot_failures, pilot_size)
    decided = bound < (plan.target or 10 * NEGLIGIBLE)
    return Estimate("subset", 0.0, (0.0, bound), space.calls, decided, (ONLY_A_BOUND,))
