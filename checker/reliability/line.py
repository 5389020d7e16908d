"""Line sampling, with any number of crossings on a line and a direction for each design point."""

import math

import numpy as np
from scipy.special import ndtr

from checker.model.arrays import Floats
from checker.reliability.design_points import find_design_points
from checker.reliability.mixture import effective_size
from checker.reliability.result import NO_INTERVAL, Estimate, Plan, Stream, log_interval
from checker.reliability.space import Space

_SCAN_STEP = 0.4
_BEYOND_BETA = 3.2
_BISECTIONS = 5
_FIRST_LINES = 200
_WORST_COV = 0.2
_ROOT_PRECISION = 1e-3
"""The error of pf from that of the roots. It matters when the lines all agree."""


def line_sampling(space: Space, plan: Plan) -> Estimate:
    designs = find_design_points(space, plan)
    if not designs:
        note = "No design point was found, so the lines have no direction."
        return Estimate("line", 0.0, NO_INTERVAL, space.calls, False, (note,))
    betas = np.array([design.beta for design in designs])
    directions = np.array([design.direction for design in designs])
    reach = max(betas[0] + _BEYOND_BETA, 5.0)
    grid = np.linspace(-reach, reach, 2 * math.ceil(reach / _SCAN_STEP) + 1)
    # At worst every scanned point of every line is followed by a bisection.
    line_cost = len(designs) * len(grid) * (1 + _BISECTIONS)
    rng = plan.rng(Stream.LINES)
    by_line = np.empty(0)
    history = []
    pf, cov = 0.0, math.inf
    while not plan.is_enough(pf, cov):
        size = min(max(len(by_line) // 2, _FIRST_LINES), (plan.budget - space.calls) // line_cost)
        if size < 1:
            break
        starts = rng.standard_normal((size, space.dimensions))
        by_design_point = [
            _along_lines(space, starts, k, directions, betas, grid) for k in range(len(designs))
        ]
        by_line = np.concatenate([by_line, np.sum(by_design_point, axis=0)])
        pf = min(float(by_line.mean()), 1.0)
        if pf and len(by_line) >= _FIRST_LINES // 10:
            cov = float(by_line.std(ddof=1)) / pf / math.sqrt(len(by_line))
        history.append((space.calls, pf))
    interval = NO_INTERVAL
    if math.isfinite(cov):
        interval = log_interval(pf, math.hypot(cov, _ROOT_PRECISION))
    converged = cov <= _WORST_COV and effective_size(by_line) >= 10
    notes = () if converged else ("Few lines decide the estimate. Its interval is unreliable.",)
    points = tuple(design.in_physical_units(space) for design in designs)
    return Estimate("line", pf, interval, space.calls, converged, notes, points, tuple(history))


def _along_lines(
    space: Space, starts: Floats, k: int, directions: Floats, betas: Floats, grid: Floats
) -> Floats:
    """The probability of failure along each line, within design point k's share of space.

    A point belongs to the design point whose plane it is furthest beyond, so that no failure
    region is counted twice.
    """
    direction = directions[k]
    bases = starts - np.outer(starts @ direction, direction)
    others = np.arange(len(betas)) != k
    lead_of_others = bases @ directions[others].T - betas[others] + betas[k]
    overtakes_at = lead_of_others / (1 - directions[others] @ direction)
    entries = overtakes_at.max(axis=1, initial=-np.inf)
    # Places before a line's entry collapse onto it, and need only one evaluation between them.
    places = np.maximum(grid, entries[:, None])
    line, column = np.nonzero(np.diff(places, append=np.inf) > 0)
    along = places[line, column]
    margins = space.rough(bases[line] + along[:, None] * direction)

    # A line that starts in failure counts from there on. Each crossing then adds or subtracts
    # the probability beyond it.
    is_first = np.diff(line, prepend=-1) > 0
    probabilities = np.zeros(len(starts))
    failed = is_first & (margins <= 0)
    probabilities[line[failed]] = np.where(along[failed] == grid[0], 1.0, ndtr(-along[failed]))
    before = np.flatnonzero(~is_first[1:] & np.diff(margins <= 0))
    low, high = along[before], along[before + 1]
    g_low, g_high = margins[before], margins[before + 1]
    enters_failure = g_low > 0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        g_middle = space.exact(bases[line[before]] + middle[:, None] * direction)
        like_low = (g_middle > 0) == enters_failure
        low, g_low = np.where(like_low, middle, low), np.where(like_low, g_middle, g_low)
        high, g_high = np.where(like_low, high, middle), np.where(like_low, g_high, g_middle)
    roots = low + (high - low) * g_low / (g_low - g_high)
    np.add.at(probabilities, line[before], np.where(enters_failure, 1, -1) * ndtr(-roots))
    return np.maximum(probabilities, 0.0)
