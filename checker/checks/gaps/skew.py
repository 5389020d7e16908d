"""A model without torsion cannot stand for a skew deck."""

import math

from checker.checks.gaps.gap import IMPORT_A_3D_MODEL, Gap
from checker.rules import clauses


class Skew(Gap):
    id = "skew"
    title = "Skew"
    rule = "skew"

    def missing(self) -> str:
        skew = self.bridge.design.skew
        if not clauses.is_skew(self.rules, skew) or self.analysis.structure.torsional_frequencies:
            return ""
        return (
            f"The skew of {math.degrees(skew):.3g}° is above "
            f"{self.rules[self.rule]['negligible_deg']:g}°, so a straight beam is not a valid "
            f"model of this deck. {IMPORT_A_3D_MODEL}"
        )
