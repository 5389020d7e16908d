"""The least mass, or the least stiffness, with which a study's member meets a limit."""

import math
from dataclasses import replace
from functools import partial

from checker.model.bridge import FIRST_FREQUENCY_RANGE, Bridge
from checker.model.family import LEAST_MASS
from checker.rules.ruleset import RuleSet
from checker.structures.frequencies import first_frequency_of
from checker.structures.kinds import structure_of
from checker.sweep.size_search import SizeSearch, ladder

_SCAN_STEP = 1.02
_SIZE_TOLERANCE = 3e-4


def keeps_frequency(bridge: Bridge, sizing: str | None) -> bool:
    """Sizing the mass leaves the stiffness as it was typed: as EI, or as a frequency."""
    typed = {entry.parameter for entry in bridge.entries if entry.cell}
    return sizing == LEAST_MASS and "frequency" in typed


def scaled(bridge: Bridge, sizing: str, size: float) -> Bridge | None:
    """With every mass, or the stiffness, times `size`, in the samples too. None if impossible."""
    span, bearing = bridge.span, bridge.bearing_stiffness
    mass_factor = size if sizing == LEAST_MASS else 1.0
    stiffness_factor = 1.0 if sizing == LEAST_MASS else size
    mass = mass_factor * bridge.mass
    structure = structure_of(bridge)
    old_frequency = first_frequency_of(bridge, bridge.mass)
    if keeps_frequency(bridge, sizing):
        needed = float(structure.stiffness_for_frequency(span, old_frequency, mass, bearing))
        if not math.isfinite(needed):
            return None
        stiffness_factor = needed / bridge.stiffness
    stiffness = stiffness_factor * bridge.stiffness
    frequency = float(structure.first_frequency(span, stiffness, mass, bearing))
    if not FIRST_FREQUENCY_RANGE[0] <= frequency <= FIRST_FREQUENCY_RANGE[1]:
        return None
    factors = {"mass": mass_factor, "EI": stiffness_factor, "frequency": frequency / old_frequency}
    return replace(
        bridge,
        stiffness=stiffness,
        mass=mass,
        mass_min=mass_factor * bridge.mass_min,
        mass_max=mass_factor * bridge.mass_max,
        relations={
            name: ("*", formula, factors[name]) if name in factors else formula
            for name, formula in bridge.relations.items()
        },
    )


class Sizer(SizeSearch):
    def __init__(
        self, bridge: Bridge, rules: RuleSet, sizing: str, size_range: tuple[float, float]
    ) -> None:
        change = partial(scaled, bridge, sizing)
        super().__init__(rules, change, ladder(*size_range, _SCAN_STEP), _SIZE_TOLERANCE)
        self.bridge, self.sizing = bridge, sizing
