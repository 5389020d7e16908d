"""FORM and SORM: planes, or paraboloids, through the design points."""

import itertools

import numpy as np
from scipy.linalg import null_space
from scipy.special import ndtr, ndtri
from scipy.stats import norm

from checker.model.arrays import Floats
from checker.reliability.design_points import Found, find_design_points
from checker.reliability.result import NO_INTERVAL, Estimate, Plan
from checker.reliability.space import Space

_UNION_SAMPLES = 20_000


def form(space: Space, plan: Plan) -> Estimate:
    found = find_design_points(space, plan)
    return _series("form", space, plan, found, ndtr([-each.beta for each in found]), [])


def sorm(space: Space, plan: Plan) -> Estimate:
    """Breitung's formula with Hohenbichler's correction."""
    found = find_design_points(space, plan)
    shares, faults = ndtr([-each.beta for each in found]), []
    for index, each in enumerate(found):
        if not each.converged:
            continue
        if space.calls + 2 * space.dimensions**2 > plan.budget:
            faults.append("The budget does not cover the curvatures; FORM's value stands.")
            break
        factors = 1 + norm.pdf(each.beta) / shares[index] * _curvatures(space, each)
        if np.all(factors > 0.05):
            shares[index] = min(shares[index] * np.exp(-np.log(factors).sum() / 2), 1.0)
        else:
            faults.append("The surface bends too far towards the origin; FORM's value stands.")
    return _series("sorm", space, plan, found, shares, faults)


def _curvatures(space: Space, found: Found) -> Floats:
    """Principal curvatures, positive where the surface bends away from the origin."""
    step = max(4 * space.gradient_step, 0.01)
    tangents = step * null_space(found.gradient[None]).T
    pairs = list(itertools.combinations_with_replacement(range(len(tangents)), 2))
    if not pairs:
        return np.empty(0)
    first, second = tangents[np.array(pairs).T]
    offsets = np.concatenate([first + second, first - second, second - first, -first - second]) / 2
    values = space.rough(found.point + offsets).reshape(4, -1)
    hessian = np.zeros((len(tangents), len(tangents)))
    hessian[tuple(np.array(pairs).T)] = np.array([1, -1, -1, 1]) @ values / step**2
    return np.asarray(np.linalg.eigvalsh(hessian, "U") / np.linalg.norm(found.gradient))


def _series(
    method: str, space: Space, plan: Plan, found: list[Found], shares: Floats, faults: list[str]
) -> Estimate:
    if not found:
        return Estimate(
            method, 0.0, NO_INTERVAL, space.calls, False, ("No design point was found.",)
        )
    if not found[0].converged:
        faults.append("g has a kink or a jump at the design point, so no plane fits it.")
    notes = [*dict.fromkeys(faults), "An approximation of unknown error; it can miss regions."]
    if len(found) > 1:
        notes.append(f"{len(found)} design points were combined as a series system.")
    pf = min(float(shares.sum() * _overlap(found, plan)), 1.0)
    points = tuple(each.described(space) for each in found)
    return Estimate(method, pf, NO_INTERVAL, space.calls, not faults, tuple(notes), points)


def _overlap(found: list[Found], plan: Plan) -> float:
    """The union of the half-spaces over their sum: the mean of 1/(how many hold a point)."""
    if len(found) == 1:
        return 1.0
    rng = plan.rng(3)
    betas, directions = np.array([f.beta for f in found]), np.array([f.direction for f in found])
    shares = ndtr(-betas)
    which = rng.choice(len(found), _UNION_SAMPLES, p=shares / shares.sum())
    points = rng.standard_normal((_UNION_SAMPLES, directions.shape[1]))
    depth = -ndtri(shares[which] * (1 - rng.random(_UNION_SAMPLES)))
    points += (depth - np.sum(points * directions[which], axis=1))[:, None] * directions[which]
    return float(np.mean(1 / np.maximum(np.sum(points @ directions.T >= betas, axis=1), 1)))
