"""Importance sampling around every design point that is found."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from checker.reliability.design_points import find_design_points
from checker.reliability.mixture import Mixture, sample_until_enough
from checker.reliability.result import Estimate, Plan
from checker.reliability.space import Space


def importance(space: Space, plan: Plan) -> Estimate:
    designs = find_design_points(space, plan)
    notes: tuple[str, ...] = ()
    if designs:
        centres = np.array([design.point for design in designs])
        density = Mixture.around(centres, ndtr([-design.beta for design in designs])).guarded()
    else:
        density = Mixture.wide(space.dimensions, np.array([0.0, 3.0, 5.0]))
        notes = ("No design point was found, so the samples were spread widely.",)
    result = sample_until_enough(space, plan, density, first_batch=plan.budget // 20)
    points = tuple(design.in_physical_units(space) for design in designs)
    return replace(result, notes=result.notes + notes, design_points=points)
