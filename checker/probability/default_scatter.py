"""The scatter that is assumed for what the user gives none."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from checker.model.bridge import Bridge
from checker.model.coupled import SNCF
from checker.model.formula import names_in
from checker.model.variable import Variable, uniform
from checker.rules.catalogue import default_scatter, shipped_vehicles, typical_track
from checker.rules.ruleset import RuleSet
from checker.structures.damping import structural_damping
from checker.structures.kinds import structure_of

_STIFFNESS = ("EI", "frequency", "E", "I")
_MAIN_PROPERTIES = {
    "stiffness": _STIFFNESS,
    "mass": ("mass",),
    "damping": ("damping",),
    "model uncertainty": ("model_uncertainty",),
}


def with_scatter(bridge: Bridge, rules: RuleSet) -> Bridge:
    """Adds the default scatter and that of the shipped vehicles, if the bridge asks for them."""
    if bridge.default_scatter:
        bridge = _with_default_scatter(bridge, rules)
    if not (bridge.coupled and bridge.coupled.vehicle_scatter):
        return bridge
    for shipped in shipped_vehicles():
        if shipped.train in bridge.trains:
            bridge = replace(
                bridge,
                variables=(*bridge.variables, *shipped.variables),
                relations={**bridge.relations, **shipped.relations},
            )
    return bridge


def without_scatter(bridge: Bridge) -> list[str]:
    """The main properties that are the same in all samples. `bridge` is from `with_scatter`."""
    return [title for title, names in _MAIN_PROPERTIES.items() if not _scatters(bridge, names)]


def _scatters(bridge: Bridge, names: tuple[str, ...]) -> bool:
    # Following a random span is not a scatter of the property's own.
    random = {v.name for v in bridge.variables if v.is_random and v.std > 0} - {"span"}
    return any(names_in(bridge.relations.get(name, 0.0)) & random for name in names)


def _with_default_scatter(bridge: Bridge, rules: RuleSet) -> Bridge:
    has_a_row = {variable.name for variable in bridge.variables}
    variables = []
    relations = dict(bridge.relations)
    for variable in _defaults(bridge, rules):
        names = _STIFFNESS if variable.name == "EI" else (variable.name,)
        follows_the_span = any("span" in names_in(relations.get(name, 0.0)) for name in names)
        if has_a_row.isdisjoint(names) and not _scatters(bridge, names) and not follows_the_span:
            variables.append(variable)
            relations = {name: formula for name, formula in relations.items() if name not in names}
            relations[variable.name] = variable.name
    return replace(
        bridge,
        variables=(*bridge.variables, *variables),
        relations=relations,
        default_scatter=False,
    )


def _defaults(bridge: Bridge, rules: RuleSet) -> Iterator[Variable]:
    scatter = default_scatter()

    def lognormal(name: str, topic: str, mean: float, std: float, unit: str) -> Variable:
        origin = scatter[topic]["source"]
        return Variable(name, "lognormal", mean, std, unit=unit, origin=origin)

    stiffness, mass = bridge.stiffness, bridge.mass
    yield lognormal("EI", "stiffness", stiffness, scatter["stiffness"]["cov"] * stiffness, "N m2")
    if bridge.mass_min < bridge.mass_max:
        yield uniform("mass", bridge.mass_min, bridge.mass_max, "kg/m", 1, "the two mass cases")
    else:
        yield lognormal("mass", "mass", mass, scatter["mass"]["cov"] * mass, "kg/m")
    chi = scatter["model_uncertainty"]
    yield Variable("model_uncertainty", "normal", 0.0, chi["std"], unit="-", origin=chi["source"])
    if (damping := structural_damping(bridge, rules)) > 0:
        variable = lognormal("damping", "damping", damping, scatter["damping"]["std"], "%")
        yield replace(variable, unit_size=0.01)
    if math.isfinite(bridge.bearing_stiffness) and not structure_of(bridge).has_given_modes:
        bearing = scatter["bearing_stiffness"]
        moduli = np.array(bearing["shear_modulus_mpa"])
        low, high = (bridge.bearing_stiffness * moduli / moduli.mean()).tolist()
        yield uniform("bearing_stiffness", low, high, "MN/m", 1e6, bearing["source"])
    left_blank = any(e.parameter == "irregularity_level" and not e.cell for e in bridge.entries)
    if bridge.coupled and bridge.coupled.irregularity == SNCF and left_blank:
        levels = typical_track()["irregularity_level"]
        low, high = levels["range"]
        yield uniform("irregularity_level", low, high, "-", 1, levels["source"])
