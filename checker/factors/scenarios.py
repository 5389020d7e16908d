"""The partial-factor study's factor: the physical limit over a design scenario's acceleration.

Each variable is screened at its bounds. Those that matter make the scenarios, as the code would
have a designer choose them: stiffness and damping low, and the rest at both ends.
"""

from collections.abc import Iterator
from itertools import product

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
_SIDES = {_MASS: ("light", "heavy"), _BEARINGS: ("soft bearings", "stiff bearings")}
_MOST_OTHERS = 4


def by_scenarios(sampling: CheapSampling, result: Probabilistic) -> ByScenarios:
    responses = sampling.responses
    scatter = responses.scatter
    means = np.array([variable.mean for variable in scatter.variables])
    bounds = np.array([_bounds(variable) for variable in scatter.variables])
    designed = [i for i in range(len(means)) if scatter.shapes_the_bridge(i)]
    cases = np.tile(means, (len(designed), 2, 1))
    for case, index in zip(cases, designed, strict=True):
        case[:, index] = bounds[index]
    importance = _importance(responses, means, cases)
    least = factor_constants()["screening"]["least_importance"]

    screened, groups = [], dict[str, list[tuple[int, Floats]]]()
    for rank in np.argsort(-importance, kind="stable"):
        index, variable = designed[rank], scatter.variables[designed[rank]]
        role, rising = _role(scatter, cases[rank]) if importance[rank] >= least else (None, True)
        group = variable.name + " " if role == _OTHER else role
        if role == _OTHER and len(groups.keys() - {*_SIDES, _LOWER_BOUND}) >= _MOST_OTHERS:
            role = group = None
        if group:
            groups.setdefault(group, []).append((index, bounds[index][:: 1 if rising else -1]))
        low, high = (bounds[index] / variable.unit_size).tolist()
        screened.append(
            Bounds(variable.name, variable.unit, low, high, float(importance[rank]), role)
        )
    decks = list(_scenarios(scatter, means, groups))
    first_speeds = in_kmh(responses.speeds[responses.runs.argmax(axis=0)])
    return _factors(result, screened, decks, first_speeds.tolist())


def _bounds(variable: Variable) -> Floats:
    if variable.distribution in BOUNDED:
        return np.array([variable.low, variable.high])
    fractile = factor_constants()["scenarios"]["fractile"]
    return distribution_of(variable).ppf(np.array([fractile, 1 - fractile]))


def _importance(responses: Responses, means: Floats, cases: Floats) -> Floats:
    """The largest relative change at any speed when one variable is at a bound, over the most."""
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
    stiffer, damper = high.stiffness - low.stiffness, (high.damping or 0) - (low.damping or 0)
    return (_OTHER, True) if stiffer * damper < 0 else (_LOWER_BOUND, (stiffer or damper) > 0)


def _geometry(bridge: Bridge) -> object:
    return bridge.spans, bridge.sleeper_spacing, bridge.trains


def _scenarios(
    scatter: Scatter, means: Floats, groups: dict[str, list[tuple[int, Floats]]]
) -> Iterator[tuple[Scenario, Deck]]:
    """Numbered with the mass changing fastest, then the bearings, as in the study's Table 2."""
    others = [group for group in groups if group not in (*_SIDES, _LOWER_BOUND)]
    two_sided = [*(group for group in _SIDES if group in groups), *others]
    for number, ends in enumerate(product((0, 1), repeat=len(two_sided)), 1):
        chosen, values = dict(zip(two_sided, reversed(ends), strict=True)), means.copy()
        for group, members in groups.items():
            for index, bounds in members:
                values[index] = bounds[chosen.get(group, 0)]
        if not (bridge := scatter.bridge_at(values)):
            continue
        deck = Deck(bridge, scatter.rules, bridge.mass)
        words = [_SIDES.get(g, (f"{g}low", f"{g}high"))[end] for g, end in chosen.items()]
        moved = sorted(index for members in groups.values() for index, _ in members)
        variables = [(scatter.variables[index], float(values[index])) for index in moved]
        yield (
            Scenario(
                name=f"F{number}",
                description=", ".join(words) or ("lower bounds" if groups else "means"),
                mass_kg_m=bridge.mass,
                frequency_hz=float(deck.frequencies[0]),
                damping_percent=100 * deck.damping,
                values={variable.name: value / variable.unit_size for variable, value in variables},
            ),
            deck,
        )


def _factors(
    result: Probabilistic,
    screened: list[Bounds],
    decks: list[tuple[Scenario, Deck]],
    first_speeds_kmh: list[float],
) -> ByScenarios:
    physical, trains = result.physical_limit_m_s2, {}
    for index, (name, train) in enumerate(result.trains.items()):
        speed = train.critical_speed_kmh
        if speed is None or not decks:
            trains[name] = ScenarioFactor(speed, None, None, None)
            continue
        peaks = {s.name: float(deck.peaks(index, speed * KMH)[0]) for s, deck in decks}
        worst = max(peaks, key=peaks.__getitem__)
        trains[name] = ScenarioFactor(speed, peaks[worst], worst, physical / peaks[worst])
    # A train that is past the target from the start has no critical speed to speak of.
    known = {n: (t.critical_speed_kmh, -t.factor) for n, t in trains.items() if t.factor}
    first = min(known, key=known.__getitem__, default=None)
    usable = (
        first is not None and (known[first][0] or 0) > first_speeds_kmh[list(trains).index(first)]
    )
    factor = trains[first].factor if first and usable else None
    return ByScenarios(factor, first, screened, [scenario for scenario, _ in decks], trains)
