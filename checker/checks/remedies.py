"""The changes that can make a failing bridge pass: added mass, stiffness or damping."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from checker.model.bridge import FIRST_FREQUENCY_RANGE, Bridge
from checker.model.formula import Formula
from checker.rules.ruleset import RuleSet
from checker.structures.damping import structural_damping
from checker.structures.frequencies import first_frequency_of

# How far each is searched: as factors on the mass and the stiffness, and as a damping ratio.
_MOST_MASS, _MOST_STIFFNESS, _MOST_DAMPING = 4.0, 5.0, 0.1
# Sizes are factors, so an undamped deck starts from this damping.
_LEAST_DAMPING = 0.001


@dataclass(frozen=True)
class Remedy:
    """Its size is (present + added) / present, where both are in `unit`."""

    change: str
    unit: str
    present: float
    greatest_size: float
    size_step: float
    rounding: float
    """What is added is rounded up to a multiple of this."""
    added_to: Callable[[Bridge, float], Bridge]

    def resized(self, bridge: Bridge, size: float) -> Bridge | None:
        """None if its frequency would be outside what the solver takes."""
        changed = self.added_to(bridge, self.present * (size - 1))
        low, high = FIRST_FREQUENCY_RANGE
        return changed if low <= first_frequency_of(changed, changed.mass) <= high else None

    def added_at(self, size: float) -> float:
        steps = math.ceil(self.present * (size - 1) / self.rounding - 1e-9)
        return round(steps * self.rounding, 6)


def remedies_for(bridge: Bridge, rules: RuleSet) -> tuple[Remedy, ...]:
    damping = structural_damping(bridge, rules)
    start = max(damping, _LEAST_DAMPING)
    return (
        Remedy("mass", "kg/m", bridge.mass, _MOST_MASS, 1.02, 10.0, _heavier),
        Remedy("stiffness", "%", 100, _MOST_STIFFNESS, 1.03, 0.5, _stiffer),
        Remedy(
            change="damping",
            unit="percentage points",
            present=100 * start,
            greatest_size=max(_MOST_DAMPING / start, 2),
            size_step=1.15,
            rounding=0.01,
            added_to=partial(_more_damped, damping),
        ),
    )


def with_fix(bridge: Bridge, rules: RuleSet, change: str, added: float) -> Bridge:
    remedy = next(remedy for remedy in remedies_for(bridge, rules) if remedy.change == change)
    return remedy.added_to(bridge, added)


def _heavier(bridge: Bridge, added: float) -> Bridge:
    """The same kilograms on every metre, in every mass case and every sample."""
    before = bridge.mass_min, bridge.mass, bridge.mass_max
    masses = tuple(
        tuple((ratio * mass + added) / (mass + added) for ratio in ratios)
        for mass, ratios in zip(before, bridge.layout.masses, strict=True)
    )
    light, nominal, heavy = (mass + added for mass in before)
    sampled: Formula = bridge.relations.get("mass", bridge.mass)
    slower = ("sqrt", ("/", sampled, ("+", sampled, added)))
    return replace(
        bridge,
        mass_min=light,
        mass=nominal,
        mass_max=heavy,
        layout=replace(bridge.layout, masses=masses),
        relations=_changed(bridge, mass=("+", added), frequency=("*", slower)),
    )


def _stiffer(bridge: Bridge, percent: float) -> Bridge:
    factor = 1 + percent / 100
    stiffer = replace(bridge, stiffness=factor * bridge.stiffness)
    faster = first_frequency_of(stiffer, bridge.mass) / first_frequency_of(bridge, bridge.mass)
    return replace(stiffer, relations=_changed(bridge, EI=("*", factor), frequency=("*", faster)))


def _more_damped(damping: float, bridge: Bridge, points: float) -> Bridge:
    relations = _changed(bridge, damping=("+", points / 100))
    return replace(bridge, damping=damping + points / 100, relations=relations)


def _changed(bridge: Bridge, **changes: tuple[str, Formula]) -> dict[str, Formula]:
    """The samples' relations, with an operation and its operand applied to those named."""
    return {
        name: (changes[name][0], formula, changes[name][1]) if name in changes else formula
        for name, formula in bridge.relations.items()
    }
