"""Importance sampling around every design point that is found."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from checker.reliability.design_points import find_design_points
from checker.reliability.mixture import Mixture, sample_until_enough
from checker.reliability.result import Estimate, Plan
from checker.reliability.space import Space


def importance(space: Space, plan: Plan) -> Estimate:
    found = find_design_points(space, plan)
    if found:
        masses = ndtr([-each.beta for each in found])
        density = Mixture.around(np.array([each.point for each in found]), masses).guarded()
    else:
        density = Mixture.wide(space.dimensions, np.array([0.0, 3.0, 5.0]))
    result = sample_until_enough(space, plan, density, plan.budget // 20)
    notes = () if found else ("No design point was found, so the samples were spread widely.",)
    points = tuple(each.described(space) for each in found)
    return replace(result, notes=result.notes + notes, design_points=points)
