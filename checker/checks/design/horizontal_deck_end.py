"""The horizontal movement at the top of the deck's ends, from their rotation."""

from collections.abc import Sequence

from checker.checks.analysis import Loading
from checker.checks.design.deformation import DeformationCheck, with_supports
from checker.checks.limit_check import Outcome
from checker.rules import design_clauses
from checker.structures.influence import ROTATION


class HorizontalDeckEnd(DeformationCheck):
    id = "deck_end_horizontal"
    title = "Deck-end movement, horizontal"
    rule = "deck_end"

    def under(self, loadings: Sequence[Loading], line_speed: float) -> Outcome:
        design = self.bridge.design
        if not (loading := with_supports(loadings)):
            return self.skip(self.limitations.static_effects)
        if design.deck_height is None:
            return self.skip("Give deck_height.")
        rotation, load_case = loading.largest(ROTATION)
        limit = design_clauses.horizontal_end_limit(
            self.rules, combined_response=design.combined_response
        )
        return self.compare(
            value=1e3 * rotation * design.deck_height,
            limit=1e3 * limit,
            unit="mm",
            formula=(
                "δh = θ × deck height, with the largest θ of any support, wherever the fixed "
                "bearing is"
            ),
            numbers=f"{1e3 * rotation:.3f} mrad × {design.deck_height:g} m, under {load_case}",
            lacking=self.limitations.train_effects,
        )
