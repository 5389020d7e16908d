"""The partial-factor study's factor: the physical limit over a design scenario's acceleration.

Each variable is screened at its bounds. Those that matter make the scenarios, as the code would
have a designer choose them: stiffness and damping low, and the rest at both ends.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from checker.dynamics.deck import Deck
from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.model.speeds import KMH, in_kmh
from checker.model.variable import BOUNDED, Variable
from checker.probability.cheap.responses import Responses
from checker.probability.cheap.sampling import CheapSampling
from checker.probability.population import Scatter
from checker.reliability.distributions import distribution_of
from checker.results.factors import Bounds, ByScenarios, Scenario, ScenarioFactor
from checker.results.probability import Probabilistic
from checker.rules.catalogue import factor_constants

_MASS, _BEARINGS, _LOWER_BOUND, _OTHER = "mass", "bearings", "lower bound", "both bounds"
_WORDS = {_MASS: ("low mass", "high mass"), _BEARINGS: ("soft bearings", "stiff bearings")}
_MOST_OTHERS = 4  # Each doubles the number of scenarios.


class _Group(NamedTuple):
    """Variables that go to their bounds together. One with the role `_OTHER` stands alone."""

    role: str
    variable: str = ""


_Groups = dict[_Group, dict[int, Floats]]
"""By each variable's index: the bound that makes its group's property low, and then high."""


def by_scenarios(sampling: CheapSampling, result: Probabilistic) -> ByScenarios:
    responses = sampling.responses
    means = np.array([variable.mean for variable in responses.scatter.variables])
    screened, groups = _screen(responses, means)
    scenarios = list(_scenarios(responses.scatter, means, groups))
    physical = result.physical_limit_m_s2
    trains = {
        name: _factor(index, train.critical_speed_kmh, scenarios, physical)
        for index, (name, train) in enumerate(result.trains.items())
    }
    # The lowest critical speed governs. Among equal ones, that with the highest factor does.
    ranks = {name: (t.critical_speed_kmh, -t.factor) for name, t in trains.items() if t.factor}
    governing = min(ranks, key=lambda name: ranks[name], default=None)
    factor = None
    if governing is not None:
        runs = responses.runs[:, list(trains).index(governing)]
        # A train that is past the target from the start has no critical speed to speak of.
        if (trains[governing].critical_speed_kmh or 0) > in_kmh(responses.speeds[runs.argmax()]):
            factor = trains[governing].factor
    return ByScenarios(
        factor=factor,
        governing_train=governing,
        variables=screened,
        scenarios=[scenario for scenario, _ in scenarios],
        trains=trains,
    )


def _screen(responses: Responses, means: Floats) -> tuple[list[Bounds], _Groups]:
    """The variables that a designer sees, most important first, and the groups that they form."""
    scatter = responses.scatter
    bounds = np.array([_bounds(variable) for variable in scatter.variables])
    designed = [index for index in range(len(means)) if scatter.shapes_the_bridge(index)]
    # For each of those, two rows of values: with it at its lower and at its upper bound.
    cases = np.tile(means, (len(designed), 2, 1))
    for case, index in zip(cases, designed, strict=True):
        case[:, index] = bounds[index]
    importance = _importance(responses, means, cases)

    screened = []
    groups: _Groups = {}
    for number in np.argsort(-importance, kind="stable"):
        index = designed[number]
        variable = scatter.variables[index]
        role = None
        if importance[number] >= factor_constants()["screening"]["least_importance"]:
            role, rises = _role(scatter, cases[number])
            ends = bounds[index] if rises else bounds[index][::-1]
            if role != _OTHER:
                groups.setdefault(_Group(role), {})[index] = ends
            elif sum(group.role == _OTHER for group in groups) < _MOST_OTHERS:
                groups[_Group(role, variable.name)] = {index: ends}
            else:
                role = None
        low, high = (bounds[index] / variable.unit_size).tolist()
        screened.append(
            Bounds(variable.name, variable.unit, low, high, float(importance[number]), role)
        )
    return screened, groups


def _bounds(variable: Variable) -> Floats:
    if variable.distribution in BOUNDED:
        return np.array([variable.low, variable.high])
    fractile = factor_constants()["scenarios"]["fractile"]
    return distribution_of(variable).ppf(np.array([fractile, 1 - fractile]))


def _importance(responses: Responses, means: Floats, cases: Floats) -> Floats:
    """The largest relative change at any speed with one variable at a bound, scaled to 1."""
    accelerations = responses.design_accelerations(np.vstack([means, *cases]))
    change = np.nan_to_num(np.abs(np.log(accelerations[1:] / accelerations[0])))
    largest = change.max(axis=1).reshape(-1, 2).max(axis=1)
    return np.asarray(largest / (largest.max(initial=0.0) or 1.0))


def _role(scatter: Scatter, case: Floats) -> tuple[str, bool]:
    """What the variable stands for, and whether that rises with it."""
    low, high = (scatter.bridge_at(values) for values in case)
    if not (low and high) or _geometry(low) != _geometry(high):
        return _OTHER, True
    if low.mass != high.mass:
        return _MASS, low.mass < high.mass
    if low.bearing_stiffness != high.bearing_stiffness:
        return _BEARINGS, low.bearing_stiffness < high.bearing_stiffness
    stiffness_change = high.stiffness - low.stiffness
    damping_change = (high.damping or 0) - (low.damping or 0)
    if stiffness_change * damping_change < 0:  # Neither bound is the low one for both.
        return _OTHER, True
    return _LOWER_BOUND, stiffness_change > 0 or damping_change > 0


def _geometry(bridge: Bridge) -> object:
    return bridge.spans, bridge.sleeper_spacing, bridge.trains


def _scenarios(scatter: Scatter, means: Floats, groups: _Groups) -> Iterator[tuple[Scenario, Deck]]:
    """Numbered with the mass changing fastest, then the bearings, as in the study's Table 2."""
    roles = _MASS, _BEARINGS, _OTHER
    two_sided = [group for role in roles for group in groups if group.role == role]
    moved = sorted(index for members in groups.values() for index in members)
    for number, ends in enumerate(product((0, 1), repeat=len(two_sided)), 1):
        end_of = dict(zip(two_sided, reversed(ends), strict=True))
        values = means.copy()
        for group, members in groups.items():
            for index, bounds in members.items():
                values[index] = bounds[end_of.get(group, 0)]
        bridge = scatter.bridge_at(values)
        if bridge is None:
            continue
        deck = Deck(bridge, scatter.rules, bridge.mass)
        description = ", ".join(_words(group)[end] for group, end in end_of.items())
        variables = [(scatter.variables[index], float(values[index])) for index in moved]
        scenario = Scenario(
            name=f"F{number}",
            description=description or ("lower bounds" if groups else "mean values"),
            mass_kg_m=bridge.mass,
            frequency_hz=float(deck.frequencies[0]),
            damping_percent=100 * deck.damping,
            values={variable.name: value / variable.unit_size for variable, value in variables},
        )
        yield scenario, deck


def _words(group: _Group) -> tuple[str, str]:
    """For its low and its high end."""
    return _WORDS.get(group.role, (f"low {group.variable}", f"high {group.variable}"))


def _factor(
    train: int, speed_kmh: float | None, scenarios: list[tuple[Scenario, Deck]], physical: float
) -> ScenarioFactor:
    """By the worst scenario at the train's critical speed."""
    if speed_kmh is None or not scenarios:
        return ScenarioFactor(speed_kmh, None, None, None)
    peaks = {
        scenario.name: float(deck.peaks(train, speed_kmh * KMH).acceleration)
        for scenario, deck in scenarios
    }
    worst = max(peaks, key=lambda name: peaks[name])
    return ScenarioFactor(speed_kmh, peaks[worst], worst, physical / peaks[worst])
