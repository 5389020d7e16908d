"""Modes from another program. Stiffness and mass scale all their frequencies alike."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.model.layout import ImportedModes
from checker.results.checks import Working
from checker.rules import clauses
from checker.rules.ruleset import RuleSet
from checker.structures.beam_structure import beam_static_model
from checker.structures.influence import InfluenceLines, modal_influence
from checker.structures.modes import POINTS_PER_HALF_WAVE, Modes
from checker.structures.structure import Limitations, StaticModel, Structure

_DIGITS = 12  # So that the spline's rounding does not make a fixed support move.
_GIVE_EI = "Give EI too, for an equivalent beam."


@dataclass(frozen=True)
class Imported(Structure):
    source: ImportedModes

    def flexibility(self, span: ArrayLike, stiffness: ArrayLike, bearing: ArrayLike) -> Floats:
        return np.zeros(np.shape(stiffness))

    def first_frequency(
        self, span: ArrayLike, stiffness: ArrayLike, mass: ArrayLike, bearing: ArrayLike
    ) -> Floats:
        stiffness_ratio = np.divide(stiffness, self.source.stiffness)
        mass_ratio = np.divide(mass, self.source.mass)
        return np.asarray(self.source.frequencies[0] * np.sqrt(stiffness_ratio / mass_ratio))

    def stiffness_for_frequency(
        self, span: ArrayLike, frequency: ArrayLike, mass: ArrayLike, bearing: ArrayLike
    ) -> Floats:
        unscaled = self.first_frequency(span, self.source.stiffness, mass, bearing)
        return np.asarray(self.source.stiffness * np.divide(frequency, unscaled) ** 2)

    def modes_below(self, flexibility: float, ratio: float) -> int:
        return len(self.source.frequencies)

    def frequency_ratios(self, flexibility: float, count: int) -> Floats:
        return np.asarray(self.source.frequencies[:count] / self.source.frequencies[0])

    def modes(self, span: float, flexibility: float, count: int) -> Modes:
        source = self.source
        along = source.positions
        first, last = along[0], along[-1]
        shape = CubicSpline(along, source.on_track[:, :count])
        # A sine of peak 1 has the curvature k². A kink has any, so the points set a limit.
        wave_number = math.sqrt(np.abs(shape(along, 2)).max())
        half_waves = max(min(wave_number * (last - first) / math.pi, len(along) / 3), 3.0)
        points = POINTS_PER_HALF_WAVE * math.ceil(half_waves) + 1
        return Modes(
            length=float(last - first),
            ratios=self.frequency_ratios(flexibility, count),
            shapes=shape(np.linspace(first, last, points)).round(_DIGITS),
            modal_lengths=source.modal_masses[:count] / source.mass,
            half_waves=half_waves,
            start=float(first),
            off_track=source.off_track[:, :count],
        )

    def static_models(self, bridge: Bridge, mode_count: int) -> list[StaticModel]:
        modes = self.modes(bridge.span, 0.0, mode_count)
        influence, _ = self.modal_effects(bridge, bridge.mass_max, modes)
        models = [StaticModel(influence, modes.start, None)]
        if self.source.has_beam:
            models.append(beam_static_model(bridge, self.first_support))
        return models

    def modal_effects(
        self, bridge: Bridge, mass: float, modes: Modes
    ) -> tuple[InfluenceLines, Floats]:
        """Only the deflections of the track."""
        frequencies = self._lowest_frequency(bridge, mass) * modes.ratios
        flexibilities = 1 / (mass * (2 * math.pi * frequencies) ** 2)
        supports = self.support_positions(bridge) - modes.start
        return modal_influence(modes, flexibilities, supports.tolist())

    def frequency_working(self, bridge: Bridge, mass: float, frequency: float) -> Working:
        source = self.source
        return Working(
            "First frequency",
            "Imported modes",
            "f₁ = that of the first bending mode × √(mass / this mass case)",
            f"{source.frequencies[source.bending][0]:g} × √({source.mass:.0f} / {mass:.0f})",
            f"{frequency:.3f} Hz",
        )

    def why_not_simple(self, bridge: Bridge) -> str:
        return "its modes are imported"

    def vertical_frequencies(self, frequencies: Floats) -> Floats:
        return np.asarray(frequencies[self.source.vertical[: len(frequencies)]])

    def missing_modes(self, bridge: Bridge, rules: RuleSet) -> str:
        source = self.source
        lowest = self._lowest_frequency(bridge, bridge.mass_max)
        vertical = lowest * source.frequencies[source.vertical] / source.frequencies[0]
        cutoff = clauses.cutoff_frequency(rules, vertical)
        highest = lowest * source.reach
        if highest < cutoff * (1 - 1e-9):
            mass_case = " at mass_max" if bridge.mass_max > bridge.mass else ""
            return (
                f"The imported modes stop at {highest:.3g} Hz{mass_case}, below the cut-off of "
                f"{cutoff:.3g} Hz. Import every mode up to it, and the first mode above it."
            )
        fewest = rules["mode_cutoff"]["least_modes"]
        if len(vertical) < fewest:
            return f"The code asks for {fewest} vertical modes. Import more modes."
        return ""

    def _lowest_frequency(self, bridge: Bridge, mass: float) -> float:
        return float(self.first_frequency(bridge.span, bridge.stiffness, mass, math.inf))

    @property
    def bending_ratio(self) -> float:
        return float(self.source.frequencies[self.source.bending][0] / self.source.frequencies[0])

    @property
    def relative_damping(self) -> Floats:
        return self.source.relative_damping

    @property
    def torsional_frequencies(self) -> tuple[float, ...]:
        return self.source.twisting

    @property
    def first_support(self) -> float:
        return self.source.first_support

    @property
    def points_off_track(self) -> tuple[tuple[str, float | None], ...]:
        return self.source.points

    @property
    def has_given_modes(self) -> bool:
        return True

    @property
    def limitations(self) -> Limitations:
        always = Limitations(
            train_effects=(
                "This is for the load models on the equivalent beam. Imported modes do not give "
                "the value under the trains."
            ),
            section_forces="Imported modes give only the deflection.",
            fixes=(
                "The changes that make this bridge pass were found by scaling the imported modes. "
                "To apply one, change the model and import its modes again. A change on the "
                "Bridges sheet alone does not change the modes."
            ),
        )
        if self.source.has_beam:
            return always
        return replace(
            always,
            static_effects=f"Imported modes do not give this value. {_GIVE_EI}",
            exact_deflection=f"This counts only the imported modes, so it is too low. {_GIVE_EI}",
        )
