"""What the kinds of straight beam share: their statics and their workings."""

import math
from abc import abstractmethod

import numpy as np
from scipy.constants import g

from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.results.checks import Working
from checker.structures.influence import InfluenceLines, beam_influence, masses_along
from checker.structures.modes import Modes
from checker.structures.structure import Limitations, StaticModel, Structure
from checker.structures.unit_beam import beam_of


def beam_static_model(bridge: Bridge, first_support: float = 0.0) -> StaticModel:
    influence = beam_influence(beam_of(bridge, bridge.mass))
    weights = np.column_stack(
        [
            g * mass * masses_along(beam_of(bridge, mass))
            for mass in (bridge.mass_min, bridge.mass_max)
        ]
    )
    left_overhang = bridge.layout.overhangs[0] if bridge.layout.overhangs else 0.0
    return StaticModel(influence, first_support - left_overhang, influence.integral(weights))


class BeamStructure(Structure):
    @abstractmethod
    def source_of_beta(self, flexibility: float) -> str:
        """Where β of the formula for f₁ comes from, in words."""

    @property
    def limitations(self) -> Limitations:
        return Limitations()

    def static_models(self, bridge: Bridge, mode_count: int) -> list[StaticModel]:
        return [beam_static_model(bridge)]

    def modal_effects(
        self, bridge: Bridge, mass: float, modes: Modes
    ) -> tuple[InfluenceLines, Floats]:
        # A mode's shape is the deflection under its own inertia, so statics gives its effects.
        beam = beam_of(bridge, mass)
        influence = beam_influence(beam)
        shapes = modes.at(influence.places / modes.length)
        return influence, influence.integral(masses_along(beam)[:, None] * shapes)

    def frequency_working(self, bridge: Bridge, mass: float, frequency: float) -> Working:
        span, stiffness = bridge.span, bridge.stiffness
        flexibility = float(self.flexibility(span, stiffness, bridge.bearing_stiffness))
        beta = span * math.sqrt(2 * math.pi * frequency / math.sqrt(stiffness / mass))
        return Working(
            "First frequency",
            "Euler-Bernoulli beam",
            f"f₁ = β²/(2π L²) × √(EI/m), where {self.source_of_beta(flexibility)}",
            f"{beta:.4f}²/(2π × {span:g}²) × √({stiffness:.4g} / {mass:.0f})",
            f"{frequency:.3f} Hz",
        )

    def why_not_simple(self, bridge: Bridge) -> str:
        if len(bridge.spans) > 1:
            return "it is continuous"
        if math.isfinite(bridge.bearing_stiffness) or any(bridge.layout.restraints):
            return "its supports are elastic or restrained"
        return ""
