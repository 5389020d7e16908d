"""The code's flow chart can ask for the torsional modes to be included."""

from dataclasses import replace

from checker.checks.flow_chart import asks_for_torsion
from checker.checks.gaps.gap import IMPORT_A_3D_MODEL, Gap
from checker.model.speeds import KMH, in_kmh, whole_kmh_below

# A mode of the model is taken to be the given torsional one if its frequency is this close.
_SAME_MODE = 0.15


class TorsionalModes(Gap):
    id = "torsion_modes"
    title = "Torsional modes"
    rule = "dynamic_analysis"

    def missing(self) -> str:
        return self._missing_at(self.bridge.line_speed)

    def speed_limit(self, line_speed: float) -> float | None:
        """The flow chart branches at one line speed, and may ask for less below it."""
        if not self._missing_at(line_speed):
            return None
        branch = whole_kmh_below(self.rules[self.rule]["speed_kmh"] * KMH)
        return branch if in_kmh(line_speed) > in_kmh(branch) else 0.0

    def _missing_at(self, line_speed: float) -> str:
        design = self.bridge.design
        in_the_model = self.analysis.structure.torsional_frequencies
        is_needed = asks_for_torsion(replace(self.bridge, line_speed=line_speed), self.rules)
        if is_needed is None and design.loaded_tracks > 1 and not in_the_model:
            return (
                "A train on one of two tracks twists the deck, and the flow chart asks whether "
                "that matters. Give torsion_frequency."
            )
        given = design.torsion_frequency
        if is_needed and given and all(abs(f / given - 1) > _SAME_MODE for f in in_the_model):
            return (
                "The torsional frequency is so near the first bending frequency that the analysis "
                f"must include torsion. {IMPORT_A_3D_MODEL} The mode near {given:g} Hz must be "
                "among them."
            )
        return ""
