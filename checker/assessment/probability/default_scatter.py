"""The scatter that is assumed when the user gives none."""

import math
from dataclasses import replace

import numpy as np

from checker.assessment.deck import structural_damping
from checker.model.bridge import Bridge
from checker.model.variable import Variable
from checker.rules.catalogue import default_scatter
from checker.rules.ruleset import RuleSet


def with_default_scatter(bridge: Bridge, rules: RuleSet) -> Bridge:
    scatter = default_scatter()

    def lognormal(name: str, mean: float, std: float, unit: str, size: float, key: str) -> Variable:
        source = scatter[key]["source"]
        return Variable(name, "lognormal", mean, std, unit=unit, unit_size=size, origin=source)

    def uniform(
        name: str, low: float, high: float, unit: str, size: float, origin: str
    ) -> Variable:
        mean, std = (low + high) / 2, (high - low) / math.sqrt(12)
        return Variable(name, "uniform", mean, std, low, high, None, unit, size, origin)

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
    return replace(
        bridge, variables=tuple(variables), relations={v.name: v.name for v in variables}
    )
