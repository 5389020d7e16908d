"""The scatter that is assumed when the user gives none."""

import math
from dataclasses import replace

import numpy as np

from checker.assessment.deck import structural_damping
from checker.model.bridge import Bridge
from checker.model.coupled import SNCF
from checker.model.variable import Variable, uniform
from checker.rules.catalogue import default_scatter, shipped_vehicles, typical_track
from checker.rules.ruleset import RuleSet


def with_scatter(bridge: Bridge, rules: RuleSet) -> Bridge:
    """Its own or the default, and that of the shipped vehicles if they are to bring theirs."""
    own, coupled = (
        bridge if bridge.variables else _with_default_scatter(bridge, rules),
        bridge.coupled,
    )
    for shipped in shipped_vehicles() if coupled and coupled.vehicle_scatter else ():
        if shipped.train in bridge.trains:
            own = replace(
                own,
                variables=(*own.variables, *shipped.variables),
                relations={**own.relations, **shipped.relations},
            )
    return own


def _with_default_scatter(bridge: Bridge, rules: RuleSet) -> Bridge:
    scatter = default_scatter()

    def lognormal(name: str, mean: float, std: float, unit: str, size: float, key: str) -> Variable:
        source = scatter[key]["source"]
        return Variable(name, "lognormal", mean, std, unit=unit, unit_size=size, origin=source)

    stiffness, mass, damping = bridge.stiffness, bridge.mass, structural_damping(bridge, rules)
    chi = scatter["model_uncertainty"]
    variables = [
        lognormal("EI", stiffness, scatter["stiffness"]["cov"] * stiffness, "N m2", 1, "stiffness"),
        uniform("mass", bridge.mass_min, bridge.mass_max, "kg/m", 1, "the two mass cases")
        if bridge.mass_min < bridge.mass_max
        else lognormal("mass", mass, scatter["mass"]["cov"] * mass, "kg/m", 1, "mass"),
        Variable("model_uncertainty", "normal", 0.0, chi["std"], unit="-", origin=chi["source"]),
    ]
    if damping > 0:
        std = scatter["damping"]["std"]
        variables.append(lognormal("damping", damping, std, "%", 0.01, "damping"))
    if math.isfinite(bridge.bearing_stiffness) and not bridge.imported:
        bearing = scatter["bearing_stiffness"]
        moduli = np.array(bearing["shear_modulus_mpa"])
        low, high = (bridge.bearing_stiffness * moduli / moduli.mean()).tolist()
        variables.append(uniform("bearing_stiffness", low, high, "MN/m", 1e6, bearing["source"]))
    left_blank = any(e.parameter == "irregularity_level" and not e.cell for e in bridge.entries)
    if bridge.coupled and bridge.coupled.irregularity == SNCF and left_blank:
        levels = typical_track()["irregularity_level"]
        low, high = levels["range"]
        variables.append(uniform("irregularity_level", low, high, "-", 1, levels["source"]))
    return replace(
        bridge, variables=tuple(variables), relations={v.name: v.name for v in variables}
    )
