"""Subset simulation with adaptive conditional sampling."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from checker.model.arrays import Floats, Ints
from checker.reliability.counting import counted
from checker.reliability.intervals import binomial_interval
from checker.reliability.mixture import effective_size
from checker.reliability.result import Estimate, Plan, log_interval
from checker.reliability.space import Space

CHAIN = 10
"""Each level keeps a tenth of the samples, and grows a chain of ten from each."""
NEGLIGIBLE = 1e-13
_ACCEPTANCE = 0.44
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
    space: Space, points: Floats, margins: Floats, limit: int, rng: np.random.Generator
) -> Level:
    """From plain samples down to the level where a tenth fail, or as far as it is possible."""
    size, spread = len(points), 0.6
    level = Level(1.0, points, margins, np.arange(size))
    while level.probability > NEGLIGIBLE and space.calls + size <= limit:
        threshold = np.sort(level.margins)[max(len(level.margins) // CHAIN - 1, 0)]
        if threshold == level.margins.max():  # A plateau: only what lies below it leads on.
            threshold = np.nextafter(threshold, -np.inf)
        kept = np.flatnonzero(level.margins <= threshold)
        if threshold <= 0 or not len(kept):
            break
        seeds = np.resize(rng.permutation(kept), max(size // CHAIN, 1))
        states = [(level.points[seeds], level.margins[seeds])]
        for step in range(1, CHAIN):
            current, values = states[-1]
            # This move leaves the standard normal density as it is, so only g can reject it.
            trials = math.sqrt(1 - spread**2) * current + spread * rng.standard_normal(
                current.shape
            )
            reached = space.rough(trials)
            taken = reached <= threshold
            states.append(
                (np.where(taken[:, None], trials, current), np.where(taken, reached, values))
            )
            spread = min(spread * math.exp((taken.mean() - _ACCEPTANCE) / math.sqrt(step)), 1.0)
        level = Level(
            level.probability * len(kept) / len(level.margins),
            np.concatenate([state[0] for state in states]),
            np.concatenate([state[1] for state in states]),
            np.tile(level.ancestors[seeds], CHAIN),
        )
    return level


def subset(space: Space, plan: Plan) -> Estimate:
    rng, size = plan.rng(6), max((plan.budget - space.calls) // _LEVELS_IN_BUDGET, 1)
    points = rng.standard_normal((size, space.dimensions))
    confirming = size if space.approximate else 0
    level = descend(space, points, space.rough(points), plan.budget - confirming, rng)
    failed = (space.exact(level.points) if confirming else level.margins) <= 0
    if level.probability == 1:
        return counted("subset", int(failed.sum()), size, space.calls)
    if not failed.any():
        note = "No failure was reached; the upper bound is from the last level."
        return Estimate("subset", 0.0, (0.0, upper_bound(level)), space.calls, False, (note,))
    # Chains, and the levels after them, are correlated only within a family that descends from
    # one first-level sample. Families are independent, so their scatter is the estimate's.
    families = effective_size(np.bincount(level.ancestors[failed]).astype(float))
    cov = math.sqrt(max(1 / families - 1 / size, 0.0))
    pf = level.probability * float(failed.mean())
    interval = log_interval(pf, cov, float(stdtrit(max(families - 1, 1.0), 0.975)))
    converged = families >= _FEWEST_FAMILIES
    notes = () if converged else ("The failures descend from very few samples.",)
    return Estimate("subset", pf, interval, space.calls, converged, notes)


def upper_bound(level: Level) -> float:
    """For a level without a failure: as if each chain were one sample, and then doubled."""
    chains = max(len(level.margins) // CHAIN, 1)
    return min(2 * level.probability * float(binomial_interval(0, chains)[1]), 1.0)
