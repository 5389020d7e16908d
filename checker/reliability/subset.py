"""Subset simulation with adaptive conditional sampling."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from checker.model.arrays import Floats, Ints
from checker.reliability.counting import counted
from checker.reliability.intervals import binomial_interval
from checker.reliability.mixture import effective_size
from checker.reliability.result import Estimate, Plan, Stream, log_interval
from checker.reliability.space import Space

_CHAIN = 10
"""Each level keeps a tenth of the samples, and grows a chain of ten from each."""
NEGLIGIBLE = 1e-13
ONLY_A_BOUND = "No failure was found. The upper bound is from the last level of subset simulation."
_ACCEPTANCE = 0.44
"""The length of the moves is adapted so that this share of them is accepted."""
_LEVELS_IN_BUDGET = 7
_FEWEST_FAMILIES = 5


@dataclass(frozen=True, eq=False)
class Level:
    """Samples of an event that holds the failure region."""

    probability: float
    points: Floats
    margins: Floats
    ancestors: Ints
    """The first-level sample that each descends from."""


def descend(
    space: Space, points: Floats, margins: Floats, most_calls: int, rng: np.random.Generator
) -> Level:
    """From plain samples down to the level where a tenth fail, or as far as it is possible."""
    size = len(points)
    spread = 0.6
    level = Level(1.0, points, margins, np.arange(size))
    while level.probability > NEGLIGIBLE and space.calls + size <= most_calls:
        threshold = np.sort(level.margins)[max(len(level.margins) // _CHAIN - 1, 0)]
        if threshold == level.margins.max():  # A plateau: only what lies below it leads on.
            threshold = np.nextafter(threshold, -np.inf)
        kept = np.flatnonzero(level.margins <= threshold)
        if threshold <= 0 or not len(kept):
            break
        seeds = np.resize(rng.permutation(kept), max(size // _CHAIN, 1))
        chain_points, chain_margins = [level.points[seeds]], [level.margins[seeds]]
        for step in range(1, _CHAIN):
            current = chain_points[-1]
            # This move leaves the standard normal density as it is, so only g can reject it.
            noise = rng.standard_normal(current.shape)
            trials = math.sqrt(1 - spread**2) * current + spread * noise
            trial_margins = space.rough(trials)
            accepted = trial_margins <= threshold
            chain_points.append(np.where(accepted[:, None], trials, current))
            chain_margins.append(np.where(accepted, trial_margins, chain_margins[-1]))
            spread = min(spread * math.exp((accepted.mean() - _ACCEPTANCE) / math.sqrt(step)), 1.0)
        level = Level(
            level.probability * len(kept) / len(level.margins),
            np.concatenate(chain_points),
            np.concatenate(chain_margins),
            np.tile(level.ancestors[seeds], _CHAIN),
        )
    return level


def subset(space: Space, plan: Plan) -> Estimate:
    rng = plan.rng(Stream.SUBSET)
    size = max((plan.budget - space.calls) // _LEVELS_IN_BUDGET, 1)
    points = rng.standard_normal((size, space.dimensions))
    if space.approximate:  # It only leads the way. g itself judges the last level.
        level = descend(space, points, space.rough(points), plan.budget - size, rng)
        failed = space.exact(level.points) <= 0
    else:
        level = descend(space, points, space.exact(points), plan.budget, rng)
        failed = level.margins <= 0
    if level.probability == 1:
        return counted("subset", int(failed.sum()), size, space.calls)
    if not failed.any():
        interval = 0.0, upper_bound(level)
        return Estimate("subset", 0.0, interval, space.calls, False, (ONLY_A_BOUND,))
    # Chains, and the levels after them, are correlated only within a family that descends from
    # one first-level sample. Families are independent, so their scatter is the estimate's.
    families = effective_size(np.bincount(level.ancestors[failed]).astype(float))
    cov = math.sqrt(max(1 / families - 1 / size, 0.0))
    pf = level.probability * float(failed.mean())
    interval = log_interval(pf, cov, float(stdtrit(max(families - 1, 1.0), 0.975)))
    converged = families >= _FEWEST_FAMILIES
    notes = () if converged else ("The failed samples come from very few independent samples.",)
    return Estimate("subset", pf, interval, space.calls, converged, notes)


def upper_bound(level: Level) -> float:
    """For a level without a failure: as if each chain were one sample, and then doubled."""
    chains = max(len(level.margins) // _CHAIN, 1)
    return min(2 * level.probability * float(binomial_interval(0, chains)[1]), 1.0)
