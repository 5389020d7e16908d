"""Monte Carlo and Latin hypercube: the share of samples that fail."""

import math
from dataclasses import replace

import numpy as np

from checker.reliability.intervals import binomial_interval
from checker.reliability.result import Estimate, Plan, Stream
from checker.reliability.sampling import block_count, normal_block
from checker.reliability.space import Space

_ENOUGH_FAILURES = 10
_HISTORY_POINTS = 24
_LARGEST_BATCH = 50_000


def counted(method: str, failures: int, samples: int, evaluations: int) -> Estimate:
    low, high = binomial_interval(failures, samples).tolist()
    converged = failures >= _ENOUGH_FAILURES
    notes = () if converged else (f"Only {failures} of {samples:,} samples failed.",)
    return Estimate(method, failures / samples, (low, high), evaluations, converged, notes)


def count_failures(space: Space, plan: Plan, method: str) -> Estimate:
    evenly_in_log = np.geomspace(min(100, plan.budget), plan.budget, _HISTORY_POINTS)
    history_counts = np.unique(evenly_in_log.round()).astype(int).tolist()
    failures = 0
    history = []
    for number in range(block_count(plan.budget)):
        points = normal_block(method == "lhs", plan.budget, space.dimensions, plan.seed, number)
        before = space.calls
        running = failures + np.cumsum(space.exact(points) <= 0)
        for count in history_counts:
            if before < count <= space.calls:
                history.append((count, int(running[count - before - 1]) / count))
        failures = int(running[-1])
    return replace(counted(method, failures, plan.budget, space.calls), history=tuple(history))


def count_until_enough(space: Space, plan: Plan, failures: int, samples: int) -> Estimate:
    """Go on from a first count, in growing batches, until the plan is met or the budget spent."""
    rng = plan.rng(Stream.COUNTING)
    history = [(space.calls, failures / samples)]
    while space.calls < plan.budget:
        cov = math.sqrt((1 - failures / samples) / failures) if failures else math.inf
        if plan.is_enough(failures / samples, cov):
            break
        size = min(max(samples // 2, 1), _LARGEST_BATCH, plan.budget - space.calls)
        failures += int(np.sum(space.exact(rng.standard_normal((size, space.dimensions))) <= 0))
        samples += size
        history.append((space.calls, failures / samples))
    return replace(counted("mc", failures, samples, space.calls), history=tuple(history))
