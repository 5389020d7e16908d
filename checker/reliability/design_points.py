"""Finds the design points: the HL-RF iteration with a line search, from several starts."""

from dataclasses import dataclass

import numpy as np

from checker.model.arrays import Floats
from checker.reliability.result import DesignPoint, Plan
from checker.reliability.space import Space

_MOST_STARTS = 8
_MOST_ITERATIONS = 50
_HALVINGS = 10
_GENERATIONS, _BROOD = 20, 50
_LONGEST_MOVE = 3.0
_FARTHEST = 12.0
_PROBE_RADII = (2.0, 3.5, 5.0, 7.0)
_SAME_DIRECTION = 0.97
# A region this much further out holds under a thousandth of the probability.
_NEGLIGIBLE_BEYOND = 2.0


@dataclass(frozen=True, eq=False)
class Found:
    point: Floats
    gradient: Floats
    converged: bool

    @property
    def beta(self) -> float:
        return float(np.linalg.norm(self.point))

    @property
    def direction(self) -> Floats:
        towards = self.point if self.beta > 1e-6 else -self.gradient
        return np.asarray(towards / np.linalg.norm(towards))

    def described(self, space: Space) -> DesignPoint:
        values, cosines = space.joint.from_normal(self.point[None])[0], self.direction
        with np.errstate(divide="ignore"):
            omission = 1 / np.sqrt(np.maximum(1 - cosines**2, 0.0))
        columns = (tuple(column.tolist()) for column in (values, cosines, omission))
        return DesignPoint(self.beta, next(columns), next(columns), next(columns), self.converged)


def find_design_points(space: Space, plan: Plan) -> list[Found]:
    """Nearest first, for a space whose origin is safe. Spends at most half the budget."""
    limit = space.calls + plan.budget // 2
    found, stalled = _iterate(space, _starts(space, plan), limit)
    if found:  # Symmetric problems are common, and a mirror image is the likeliest miss.
        found += _iterate(space, -np.array([each.point for each in _distinct(found)]), limit)[0]
    rng = plan.rng(10)
    for start in stalled:
        known = any(np.linalg.norm(start - each.point) < 0.7 for each in found)
        if not known and space.calls + _GENERATIONS * _BROOD + 2 * space.dimensions <= limit:
            found += _without_gradients(space, start, rng)
    return _distinct(found)


def _without_gradients(space: Space, point: Floats, rng: np.random.Generator) -> list[Found]:
    """At a kink or a jump: a shrinking random search for the nearest point that fails."""
    for spread in np.geomspace(1.0, 0.02, _GENERATIONS):
        brood = point + spread * rng.standard_normal((_BROOD, len(point)))
        brood[0] = point
        shortfall = np.maximum(space.rough(brood), 0.0)
        best = np.lexsort((np.linalg.norm(brood, axis=1), shortfall))[0]
        point = brood[best]
    if shortfall[best]:
        return []
    # Ripples stall the iteration too. If the wider slope points at the origin, a plane does fit.
    gradient = _gradients(space, point[None])[0]
    facing = -gradient @ point > _facing(space) * np.linalg.norm(gradient) * np.linalg.norm(point)
    return [Found(point, gradient if facing else -point, converged=bool(facing))]


def _facing(space: Space) -> float:
    """The cosine above which a gradient counts as pointing at the origin."""
    return float(np.cos(max(3 * space.gradient_step, 0.02)))


def _starts(space: Space, plan: Plan) -> Floats:
    """The origin, and probes that fail or come nearest to it, in directions far apart."""
    count = min(40 * space.dimensions, 400, plan.budget // 80 + 1)
    directions = plan.rng(2).standard_normal((count, space.dimensions))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    probes = np.concatenate([radius * directions for radius in _PROBE_RADII])
    margins, radii = space.rough(probes), np.linalg.norm(probes, axis=1)
    affordable = plan.budget // (120 * (space.dimensions + 2))
    starts: list[Floats] = []
    for index in np.lexsort((margins, np.where(margins <= 0, radii.round(1), np.inf))):
        if len(starts) >= min(_MOST_STARTS - 1, max(affordable, 1)):
            break
        if all(probes[index] @ s < 0.7 * radii[index] * np.linalg.norm(s) for s in starts):
            starts.append(probes[index])
    return np.array([np.zeros(space.dimensions), *starts])


def _gradients(space: Space, points: Floats) -> Floats:
    steps = space.gradient_step * np.eye(space.dimensions)
    around = points[:, None, None] + np.array([steps, -steps])
    margins = space.rough(around.reshape(-1, space.dimensions)).reshape(len(points), 2, -1)
    return (margins[:, 0] - margins[:, 1]) / (2 * space.gradient_step)


def _iterate(space: Space, points: Floats, limit: int) -> tuple[list[Found], list[Floats]]:
    """Design points, and where searches stalled. All starts advance together, in batches."""
    tolerance = max(space.gradient_step / 5, 1e-5)
    margins, found, stalled = space.rough(points), [], []
    for iteration in range(_MOST_ITERATIONS):
        each = 2 * space.dimensions + _HALVINGS
        if not len(points) or space.calls + each * len(points) > limit:
            break
        gradients = _gradients(space, points)
        slopes = np.linalg.norm(gradients, axis=1)
        live = (slopes > 1e-12 * np.abs(margins)) & (slopes > 0)
        points, margins, gradients, slopes = (a[live] for a in (points, margins, gradients, slopes))
        normals = gradients / slopes[:, None]
        along = np.sum(points * normals, axis=1)
        gaps = margins / slopes
        sideways = np.linalg.norm(points - along[:, None] * normals, axis=1)
        settled = (np.abs(gaps) < tolerance) & (sideways < max(10 * tolerance, 2e-3))
        close = (np.abs(gaps) < tolerance) & (-along > _facing(space) * np.hypot(along, sideways))
        moves = (along - gaps)[:, None] * normals - points
        moved, moved_margins = _line_search(space, points, margins, moves, slopes, ~settled)
        last = iteration == _MOST_ITERATIONS - 1 or space.calls + each * len(points) > limit
        ended = last | np.all(moved == points, axis=1)
        # A point where g falls towards the origin is on the far side of its region.
        settled |= ended & close
        good = np.flatnonzero(settled & (along < tolerance))
        found += [Found(points[index], gradients[index], converged=True) for index in good]
        stalled += list(points[ended & ~settled])
        going = ~ended & (np.linalg.norm(moved, axis=1) < _FARTHEST)
        points, margins = moved[going], moved_margins[going]
    return found, sorted(stalled, key=lambda point: float(np.linalg.norm(point)))


def _line_search(
    space: Space, points: Floats, margins: Floats, moves: Floats, slopes: Floats, wanted: Floats
) -> tuple[Floats, Floats]:
    """Halve each move until the merit ½|u|² + c|g| falls enough. A point that fails stays put."""
    radii = np.linalg.norm(points, axis=1)
    penalty = (
        2 * np.maximum(radii, np.minimum(np.linalg.norm(points + moves, axis=1), 20))
    ) / slopes
    descent = np.sum(points * moves, axis=1) - penalty * np.abs(margins)
    merit = radii**2 / 2 + penalty * np.abs(margins)
    share = _LONGEST_MOVE / np.maximum(np.linalg.norm(moves, axis=1), _LONGEST_MOVE)
    moved, moved_margins, pending = points.copy(), margins.copy(), np.flatnonzero(wanted)
    for _ in range(_HALVINGS):
        trials = points[pending] + share[pending, None] * moves[pending]
        values = space.rough(trials)
        reached = np.sum(trials**2, axis=1) / 2 + penalty[pending] * np.abs(values)
        good = reached <= merit[pending] + 0.2 * share[pending] * descent[pending]
        moved[pending[good]], moved_margins[pending[good]] = trials[good], values[good]
        pending, share = pending[~good], share / 2
    return moved, moved_margins


def _distinct(found: list[Found]) -> list[Found]:
    kept: list[Found] = []
    # Of two points that are as near as each other, the converged one is kept.
    for each in sorted(found, key=lambda each: each.beta + 0.02 * (not each.converged)):
        near = not kept or each.beta < kept[0].beta + _NEGLIGIBLE_BEYOND
        if near and all(each.direction @ other.direction < _SAME_DIRECTION for other in kept):
            kept.append(each)
    return kept
