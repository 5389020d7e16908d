"""FORM and SORM: planes, or paraboloids, through the design points."""

import numpy as np
from scipy.linalg import null_space
from scipy.special import ndtr, ndtri
from scipy.stats import norm

from checker.model.arrays import Floats
from checker.reliability.design_points import DesignPoints, NormalDesignPoint, find_design_points
from checker.reliability.result import NO_INTERVAL, Estimate, Plan, Stream
from checker.reliability.space import Space

_UNION_SAMPLES = 20_000
_LEAST_FACTOR = 0.05
"""Breitung's formula has a pole where one of its factors is 0."""


def form(space: Space, plan: Plan) -> Estimate:
    designs = find_design_points(space, plan)
    probabilities = ndtr([-design.beta for design in designs])
    return _series_system("form", space, plan, designs, probabilities, [])


def sorm(space: Space, plan: Plan) -> Estimate:
    """Breitung's formula with Hohenbichler's correction."""
    designs = find_design_points(space, plan)
    probabilities = ndtr([-design.beta for design in designs])
    faults = []
    for index, design in enumerate(designs):
        if not design.converged:
            continue
        if space.calls + 2 * space.dimensions**2 > plan.budget:
            faults.append("Too few samples are left for the curvatures. The FORM value is used.")
            break
        by_form = probabilities[index]
        factors = 1 + norm.pdf(design.beta) / by_form * _curvatures(space, design)
        if np.all(factors > _LEAST_FACTOR):
            probabilities[index] = min(by_form * np.exp(-np.log(factors).sum() / 2), 1.0)
        else:
            faults.append(
                "The failure surface curves too much towards the origin. The FORM value is used."
            )
    return _series_system("sorm", space, plan, designs, probabilities, faults)


def _curvatures(space: Space, design: NormalDesignPoint) -> Floats:
    """Principal curvatures, positive where the surface bends away from the origin."""
    step = max(4 * space.gradient_step, 0.01)
    tangents = step * null_space(design.gradient[None]).T
    if not len(tangents):
        return np.empty(0)
    # Central differences, for each pair of tangents.
    rows, columns = np.triu_indices(len(tangents))
    first, second = tangents[rows], tangents[columns]
    offsets = np.concatenate([first + second, first - second, second - first, -first - second]) / 2
    margins = space.rough(design.point + offsets).reshape(4, -1)
    hessian = np.zeros((len(tangents), len(tangents)))
    hessian[rows, columns] = np.array([1, -1, -1, 1]) @ margins / step**2
    return np.asarray(np.linalg.eigvalsh(hessian, "U") / np.linalg.norm(design.gradient))


def _series_system(
    method: str,
    space: Space,
    plan: Plan,
    designs: DesignPoints,
    probabilities: Floats,
    faults: list[str],
) -> Estimate:
    """Failure in the region of any design point. `faults` say why it has not converged."""
    if not designs:
        note = "No design point was found."
        return Estimate(method, 0.0, NO_INTERVAL, space.calls, False, (note,))
    if not designs[0].converged:
        faults.append("The limit state has a kink or a jump at the design point, so no plane fits.")
    notes = list(dict.fromkeys(faults))
    notes.append("This is an approximation with an unknown error. It can miss failure regions.")
    if len(designs) > 1:
        notes.append(f"{len(designs)} design points were combined as a series system.")
    pf = min(float(probabilities.sum() * _overlap_factor(designs, plan)), 1.0)
    points = tuple(design.in_physical_units(space) for design in designs)
    return Estimate(method, pf, NO_INTERVAL, space.calls, not faults, tuple(notes), points)


def _overlap_factor(designs: DesignPoints, plan: Plan) -> float:
    """The probability of the union of the half-spaces, divided by the sum of theirs.

    That is the mean, over points drawn from them, of 1 / (how many of them hold the point).
    """
    if len(designs) == 1:
        return 1.0
    rng = plan.rng(Stream.OVERLAP)
    betas = np.array([design.beta for design in designs])
    directions = np.array([design.direction for design in designs])
    probabilities = ndtr(-betas)
    chosen = rng.choice(len(designs), _UNION_SAMPLES, p=probabilities / probabilities.sum())
    points = rng.standard_normal((_UNION_SAMPLES, directions.shape[1]))
    # Each point is moved along its chosen direction, to a random depth beyond that plane.
    depth = -ndtri(probabilities[chosen] * (1 - rng.random(_UNION_SAMPLES)))
    points += (depth - np.sum(points * directions[chosen], axis=1))[:, None] * directions[chosen]
    holding = np.sum(points @ directions.T >= betas, axis=1)
    return float(np.mean(1 / np.maximum(holding, 1)))
