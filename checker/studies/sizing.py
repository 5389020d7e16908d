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


def keeps_frequency(bridge: Bridge, sizing: str) -> bool:
    """Sizing the mass leaves the stiffness as it was typed: as EI, or as a frequency."""
    return sizing == LEAST_MASS and any(
        e.parameter == "frequency" and e.cell for e in bridge.entries
    )


def scaled(bridge: Bridge, sizing: str, size: float) -> Bridge | None:
    """With every mass, or the stiffness, times `size`, in the samples too. None if impossible."""
    span, bearing = bridge.span, bridge.bearing_stiffness
    heavier, stiffer = (size, 1.0) if sizing == LEAST_MASS else (1.0, size)
    mass = heavier * bridge.mass
    structure, before = structure_of(bridge, bridge.mass), first_frequency_of(bridge, bridge.mass)
    if keeps_frequency(bridge, sizing):
        stiffer = (
            float(structure.stiffness_for_frequency(span, before, mass, bearing)) / bridge.stiffness
        )
        if not math.isfinite(stiffer):
            return None
    frequency = float(structure.first_frequency(span, stiffer * bridge.stiffness, mass, bearing))
    if not FIRST_FREQUENCY_RANGE[0] <= frequency <= FIRST_FREQUENCY_RANGE[1]:
        return None
    ratios = {"mass": heavier, "EI": stiffer, "frequency": frequency / before}
    return replace(
        bridge,
        stiffness=stiffer * bridge.stiffness,
        mass=mass,
        mass_min=heavier * bridge.mass_min,
        mass_max=heavier * bridge.mass_max,
        relations={
            name: ("*", formula, ratios[name]) if name in ratios else formula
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
