"""Random copies of a bridge, and the scatter assumed when the user gives none."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import numpy as np

from checker.assessment.deck import added_damping, structural_damping
from checker.dynamics.modes import first_frequency, stiffness_for_frequency, support_flexibility
from checker.model.arrays import Bools, Floats, Ints
from checker.model.bridge import FIRST_FREQUENCY_RANGE, Bridge
from checker.model.formula import evaluate
from checker.model.variable import Variable
from checker.reliability.distributions import distribution_of
from checker.rules import clauses
from checker.rules.catalogue import default_scatter
from checker.rules.ruleset import RuleSet

# Samples share mode shapes on a ladder of κ with 1 % steps. That moves a support's stiffness by
# 0.5 % at most, and f₁ not at all: it is found from the sample's own κ.
_FLEXIBILITY_STEP = 0.01


@dataclass(frozen=True, eq=False)
class Population:
    """One value for each sample."""

    span: Floats
    sleeper_spacing: Floats
    flexibility: Floats
    frequency: Floats
    damping: Floats
    scale: Floats
    """(1 + χ) / mass: from the response of a 1 kg/m deck to this one's."""
    limit: Floats

    def __len__(self) -> int:
        return len(self.span)

    def __getitem__(self, which: Ints | Bools | slice) -> "Population":
        return Population(*(getattr(self, field.name)[which] for field in fields(self)))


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
    if math.isfinite(bridge.bearing_stiffness):
        bearing = scatter["bearing_stiffness"]
        moduli = np.array(bearing["shear_modulus_mpa"])
        low, high = (bridge.bearing_stiffness * moduli / moduli.mean()).tolist()
        variables.append(uniform("bearing_stiffness", low, high, "MN/m", 1e6, bearing["source"]))
    return replace(
        bridge, variables=tuple(variables), relations={v.name: v.name for v in variables}
    )


def random_variables(bridge: Bridge) -> list[Variable]:
    """In order of name, so that the order of the sheet's rows changes no number."""
    return sorted((v for v in bridge.variables if v.is_random), key=lambda v: v.name)


def draw(bridge: Bridge, rules: RuleSet, points: Floats) -> tuple[Population, Counter[str]]:
    """The bridges at these points of the unit cube, less the impossible ones, counted by cause."""
    values: dict[str, Floats | float] = {v.name: v.mean for v in bridge.variables}
    for variable, column in zip(random_variables(bridge), points.T, strict=True):
        values[variable.name] = distribution_of(variable).ppf(column)
    fixed = {
        "span": bridge.span,
        "EI": bridge.stiffness,
        "mass": bridge.mass,
        "damping": structural_damping(bridge, rules),
        "bearing_stiffness": bridge.bearing_stiffness,
        "sleeper_spacing": bridge.sleeper_spacing,
        "model_uncertainty": 0.0,
        "acceleration_limit": clauses.physical_limit(rules, bridge.track),
    }
    drawn = {
        name: np.broadcast_to(evaluate(formula, values), len(points))
        for name, formula in {**fixed, **bridge.relations}.items()
    }
    impossible: Counter[str] = Counter()

    def keep(cause: str, possible: Bools) -> None:
        impossible.update({cause: int((~possible).sum())})
        drawn.update({name: column[possible] for name, column in drawn.items()})

    for name in list(drawn):
        keep(*_possible(name, drawn))
    span, mass, bearing = drawn["span"], drawn["mass"], drawn["bearing_stiffness"]
    if "frequency" in drawn:
        drawn["EI"] = stiffness_for_frequency(span, drawn["frequency"], mass, bearing)
        keep("a frequency that the bearings do not allow", np.isfinite(drawn["EI"]))
    else:
        drawn["frequency"] = first_frequency(span, drawn["EI"], mass, bearing)
    low, high = FIRST_FREQUENCY_RANGE
    in_range = (drawn["frequency"] >= low) & (drawn["frequency"] <= high)
    keep(f"a first frequency outside {low:g} to {high:g} Hz", in_range)

    flexibility = support_flexibility(drawn["span"], drawn["EI"], drawn["bearing_stiffness"])
    if flexibility.any():
        flexibility = np.exp(np.round(np.log(flexibility) / _FLEXIBILITY_STEP) * _FLEXIBILITY_STEP)
    population = Population(
        span=drawn["span"],
        sleeper_spacing=drawn["sleeper_spacing"],
        flexibility=flexibility,
        frequency=drawn["frequency"],
        damping=drawn["damping"] + added_damping(bridge, rules, drawn["span"]),
        scale=(1 + drawn["model_uncertainty"]) / drawn["mass"],
        limit=drawn["acceleration_limit"],
    )
    return population, +impossible


def _possible(name: str, drawn: Mapping[str, Floats]) -> tuple[str, Bools]:
    values = drawn[name]
    if name == "damping":
        return "negative damping, or over 90 % of critical", (values >= 0) & (values <= 0.9)
    if name == "model_uncertainty":
        return "model_uncertainty of −1 or less", np.isfinite(values) & (values > -1)
    finite = np.isfinite(values) | (name == "bearing_stiffness")
    return f"{name} not a positive number", finite & (values > 0)
