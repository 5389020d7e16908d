"""Finds the design points: the HL-RF iteration with a line search, from several starts.

All points are in standard normal space, so distances are in standard deviations.
"""

from dataclasses import dataclass

import numpy as np

from checker.model.arrays import Bools, Floats
from checker.reliability.result import DesignPoint, Plan, Stream
from checker.reliability.space import Space

_MOST_STARTS = 8
_MOST_ITERATIONS = 50
_HALVINGS = 10
_RANDOM_ROUNDS, _RANDOM_TRIALS = 20, 50
_LONGEST_MOVE = 3.0
_FARTHEST = 12.0
_PROBE_RADII = (2.0, 3.5, 5.0, 7.0)
_SAME_PLACE = 0.7
# Cosines: two design points are one above the first, and two starts too alike above the second.
_SAME_DIRECTION, _SIMILAR_DIRECTION = 0.97, 0.7
# A region this much further out holds under a thousandth of the probability.
_NEGLIGIBLE_BEYOND = 2.0


@dataclass(frozen=True, eq=False)
class NormalDesignPoint:
    point: Floats
    gradient: Floats
    converged: bool

    @property
    def beta(self) -> float:
        return float(np.linalg.norm(self.point))

    @property
    def direction(self) -> Floats:
        towards_failure = self.point if self.beta > 1e-6 else -self.gradient
        return np.asarray(towards_failure / np.linalg.norm(towards_failure))

    def in_physical_units(self, space: Space) -> DesignPoint:
        values = space.joint.from_normal(self.point[None])[0]
        with np.errstate(divide="ignore"):
            omission_factors = 1 / np.sqrt(np.maximum(1 - self.direction**2, 0.0))
        return DesignPoint(
            self.beta,
            tuple(values.tolist()),
            tuple(self.direction.tolist()),
            tuple(omission_factors.tolist()),
            self.converged,
        )


DesignPoints = list[NormalDesignPoint]


def find_design_points(space: Space, plan: Plan) -> DesignPoints:
    """Nearest first, for a space whose origin is safe. Spends at most half the budget."""
    most_calls = space.calls + plan.budget // 2
    designs, stalled = _iterate(space, _starts(space, plan), most_calls)
    if designs:  # Symmetric problems are common, and a mirror image is the likeliest miss.
        mirror_images = -np.array([design.point for design in _distinct(designs)])
        designs += _iterate(space, mirror_images, most_calls)[0]
    rng = plan.rng(Stream.RANDOM_SEARCH)
    search_cost = _RANDOM_ROUNDS * _RANDOM_TRIALS + 2 * space.dimensions
    for start in stalled:
        is_known = any(np.linalg.norm(start - design.point) < _SAME_PLACE for design in designs)
        if not is_known and space.calls + search_cost <= most_calls:
            designs += _random_search(space, start, rng)
    return _distinct(designs)


def _random_search(space: Space, point: Floats, rng: np.random.Generator) -> DesignPoints:
    """At a kink or a jump: a shrinking random search for the nearest point that fails."""
    for spread in np.geomspace(1.0, 0.02, _RANDOM_ROUNDS):
        trials = point + spread * rng.standard_normal((_RANDOM_TRIALS, len(point)))
        trials[0] = point
        margins = np.maximum(space.rough(trials), 0.0)
        # The nearest trial that fails, or else the one with the least margin.
        best = np.lexsort((np.linalg.norm(trials, axis=1), margins))[0]
        point = trials[best]
    if margins[best] > 0:
        return []
    # Ripples stall the iteration too. If the wider slope points at the origin, a plane does fit.
    gradient = _gradients(space, point[None])[0]
    if -gradient @ point > _least_cosine(space) * np.linalg.norm(gradient) * np.linalg.norm(point):
        return [NormalDesignPoint(point, gradient, converged=True)]
    return [NormalDesignPoint(point, -point, converged=False)]


def _least_cosine(space: Space) -> float:
    """Above it, a gradient counts as pointing at the origin."""
    return float(np.cos(max(3 * space.gradient_step, 0.02)))


def _starts(space: Space, plan: Plan) -> Floats:
    """The origin, and probes that fail or come nearest to it, in directions far apart."""
    count = min(40 * space.dimensions, 400, plan.budget // 80 + 1)
    directions = plan.rng(Stream.STARTS).standard_normal((count, space.dimensions))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    probes = np.concatenate([radius * directions for radius in _PROBE_RADII])
    margins = space.rough(probes)
    radii = np.linalg.norm(probes, axis=1)
    affordable = plan.budget // (120 * (space.dimensions + 2))
    wanted = min(_MOST_STARTS - 1, max(affordable, 1))
    starts: list[Floats] = []
    # The failed probes from the nearest, and then the others from the least margin.
    for index in np.lexsort((margins, np.where(margins <= 0, radii.round(1), np.inf))):
        if len(starts) >= wanted:
            break
        probe, similar = probes[index], _SIMILAR_DIRECTION * radii[index]
        if all(probe @ start < similar * np.linalg.norm(start) for start in starts):
            starts.append(probe)
    return np.array([np.zeros(space.dimensions), *starts])


def _gradients(space: Space, points: Floats) -> Floats:
    steps = space.gradient_step * np.eye(space.dimensions)
    around = points[:, None, None] + np.array([steps, -steps])
    margins = space.rough(around.reshape(-1, space.dimensions)).reshape(len(points), 2, -1)
    return (margins[:, 0] - margins[:, 1]) / (2 * space.gradient_step)


def _iterate(space: Space, points: Floats, most_calls: int) -> tuple[DesignPoints, list[Floats]]:
    """Design points, and where searches stalled. All starts advance together, in batches."""
    tolerance = max(space.gradient_step / 5, 1e-5)
    step_cost = 2 * space.dimensions + _HALVINGS
    margins = space.rough(points)
    designs: DesignPoints = []
    stalled: list[Floats] = []
    for iteration in range(1, _MOST_ITERATIONS + 1):
        if not len(points) or space.calls + step_cost * len(points) > most_calls:
            break
        gradients = _gradients(space, points)
        slopes = np.linalg.norm(gradients, axis=1)
        live = (slopes > 1e-12 * np.abs(margins)) & (slopes > 0)  # Where g is flat, none leads on.
        points, margins, gradients, slopes = (a[live] for a in (points, margins, gradients, slopes))

        # Each point is split into its parts along the gradient and across it.
        normals = gradients / slopes[:, None]
        along = np.sum(points * normals, axis=1)
        across = np.linalg.norm(points - along[:, None] * normals, axis=1)
        to_surface = margins / slopes
        on_surface = np.abs(to_surface) < tolerance
        converged = on_surface & (across < max(10 * tolerance, 2e-3))
        nearly_converged = on_surface & (-along > _least_cosine(space) * np.hypot(along, across))

        moves = (along - to_surface)[:, None] * normals - points
        moved, moved_margins = _line_search(space, points, margins, moves, slopes, ~converged)
        is_spent = space.calls + step_cost * len(points) > most_calls
        ended = np.all(moved == points, axis=1) | (is_spent or iteration == _MOST_ITERATIONS)
        converged |= ended & nearly_converged
        # A point where g falls towards the origin is on the far side of its region.
        for index in np.flatnonzero(converged & (along < tolerance)):
            designs.append(NormalDesignPoint(points[index], gradients[index], converged=True))
        stalled += list(points[ended & ~converged])
        going_on = ~ended & (np.linalg.norm(moved, axis=1) < _FARTHEST)
        points, margins = moved[going_on], moved_margins[going_on]
    return designs, sorted(stalled, key=lambda point: float(np.linalg.norm(point)))


def _line_search(
    space: Space, points: Floats, margins: Floats, moves: Floats, slopes: Floats, wanted: Bools
) -> tuple[Floats, Floats]:
    """Halve each wanted move until the merit ½|u|² + c|g| falls enough, or else stay put."""
    radii = np.linalg.norm(points, axis=1)
    radii_after = np.minimum(np.linalg.norm(points + moves, axis=1), 20)
    penalty = 2 * np.maximum(radii, radii_after) / slopes  # c
    merit = radii**2 / 2 + penalty * np.abs(margins)
    merit_slope = np.sum(points * moves, axis=1) - penalty * np.abs(margins)
    share = _LONGEST_MOVE / np.maximum(np.linalg.norm(moves, axis=1), _LONGEST_MOVE)
    moved, moved_margins = points.copy(), margins.copy()
    pending = np.flatnonzero(wanted)
    for _ in range(_HALVINGS):
        trials = points[pending] + share[pending, None] * moves[pending]
        trial_margins = space.rough(trials)
        trial_merit = np.sum(trials**2, axis=1) / 2 + penalty[pending] * np.abs(trial_margins)
        # Armijo's rule: the merit must fall by a fifth of what its slope promises.
        accepted = trial_merit <= merit[pending] + 0.2 * share[pending] * merit_slope[pending]
        moved[pending[accepted]] = trials[accepted]
        moved_margins[pending[accepted]] = trial_margins[accepted]
        pending = pending[~accepted]
        share = share / 2
    return moved, moved_margins


def _distinct(designs: DesignPoints) -> DesignPoints:
    def distance(design: NormalDesignPoint) -> float:
        """Of two points that are about as near as each other, the converged one comes first."""
        return design.beta if design.converged else design.beta + 0.02

    kept: DesignPoints = []
    for design in sorted(designs, key=distance):
        matters = not kept or design.beta < kept[0].beta + _NEGLIGIBLE_BEYOND
        if matters and all(design.direction @ other.direction < _SAME_DIRECTION for other in kept):
            kept.append(design)
    return kept
