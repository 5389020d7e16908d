"""Line sampling, with any number of crossings on a line and a direction for each design point."""

import math

import numpy as np
from scipy.special import ndtr

from checker.model.arrays import Floats
from checker.reliability.design_points import find_design_points
from checker.reliability.mixture import effective_size
from checker.reliability.result import NO_INTERVAL, Estimate, Plan, log_interval
from checker.reliability.space import Space

_SCAN_STEP = 0.4
_BEYOND_BETA = 3.2
_BISECTIONS = 5
_FIRST_LINES = 200
_WORST_COV = 0.2


def line_sampling(space: Space, plan: Plan) -> Estimate:
    found = find_design_points(space, plan)
    if not found:
        note = "No design point was found, so the lines have no direction."
        return Estimate("line", 0.0, NO_INTERVAL, space.calls, False, (note,))
    betas, directions = np.array([f.beta for f in found]), np.array([f.direction for f in found])
    reach = max(betas[0] + _BEYOND_BETA, 5.0)
    grid = np.linspace(-reach, reach, 2 * math.ceil(reach / _SCAN_STEP) + 1)
    rng, totals, history = plan.rng(5), np.empty(0), []
    pf, cov = 0.0, math.inf
    while not plan.is_enough(pf, cov):
        # At worst every scanned point of every line is followed by a bisection.
        affordable = (plan.budget - space.calls) // (len(found) * len(grid) * (1 + _BISECTIONS))
        size = min(max(len(totals) // 2, _FIRST_LINES), affordable)
        if size < 1:
            break
        starts = rng.standard_normal((size, space.dimensions))
        parts = [
            _failed_share(space, starts, k, directions, betas, grid) for k in range(len(found))
        ]
        totals = np.concatenate([totals, np.sum(parts, axis=0)])
        pf = min(float(totals.mean()), 1.0)
        if pf and len(totals) >= _FIRST_LINES // 10:
            cov = float(totals.std(ddof=1)) / pf / math.sqrt(len(totals))
        history.append((space.calls, pf))
    converged = cov <= _WORST_COV and effective_size(totals) >= 10
    return Estimate(
        "line",
        pf,
        # The roots are found to about this precision, which matters when the lines all agree.
        log_interval(pf, math.hypot(cov, 1e-3)) if math.isfinite(cov) else NO_INTERVAL,
        space.calls,
        converged,
        () if converged else ("A few lines carry the estimate; its interval is unreliable.",),
        tuple(each.described(space) for each in found),
        tuple(history),
    )


def _failed_share(
    space: Space, starts: Floats, k: int, directions: Floats, betas: Floats, grid: Floats
) -> Floats:
    """The probability of failure along each line, within design point k's share of space.

    A point belongs to the design point whose plane it is furthest beyond, so that no failure
    region is counted twice.
    """
    direction = directions[k]
    bases = starts - np.outer(starts @ direction, direction)
    others = np.arange(len(betas)) != k
    entry = (bases @ directions[others].T - betas[others] + betas[k]) / (
        1 - directions[others] @ direction
    )
    places = np.maximum(grid, entry.max(axis=1, initial=-np.inf)[:, None])
    # Places before the entry collapse onto it, and need only one evaluation between them.
    fresh = np.diff(places, append=np.inf) > 0
    line, column = np.nonzero(fresh)
    along = places[line, column]
    margins = space.rough(bases[line] + along[:, None] * direction)

    opens = np.diff(line, prepend=-1) > 0
    shares = np.zeros(len(starts))
    inside = opens & (margins <= 0)
    shares[line[inside]] = np.where(along[inside] == grid[0], 1.0, ndtr(-along[inside]))
    at = np.flatnonzero(~opens[1:] & np.diff(margins <= 0))
    low, high, at_low, at_high = along[at], along[at + 1], margins[at], margins[at + 1]
    entering = at_low > 0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        value = space.exact(bases[line[at]] + middle[:, None] * direction)
        same = (value > 0) == entering
        low, at_low = np.where(same, middle, low), np.where(same, value, at_low)
        high, at_high = np.where(same, high, middle), np.where(same, at_high, value)
    roots = low + (high - low) * at_low / (at_low - at_high)
    np.add.at(shares, line[at], np.where(entering, 1, -1) * ndtr(-roots))
    return np.maximum(shares, 0.0)
