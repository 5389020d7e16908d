"""The vertical movement of the deck's ends."""

from collections.abc import Sequence

from checker.checks.analysis import Loading
from checker.checks.design.deformation import DeformationCheck, with_supports
from checker.checks.limit_check import Outcome
from checker.rules import design_clauses
from checker.structures.influence import DECK_END


class VerticalDeckEnd(DeformationCheck):
    id = "deck_end"
    title = "Deck-end movement, vertical"
    rule = "deck_end"

    def under(self, loadings: Sequence[Loading], line_speed: float) -> Outcome:
        if not (loading := with_supports(loadings)):
            return self.skip(self.limitations.static_effects)
        if (overhangs := self.bridge.layout.overhangs) is None:
            return self.skip("Give overhang, even if it is 0.")
        movement, load_case = loading.largest(DECK_END)
        return self.compare(
            value=1e3 * movement,
            limit=1e3 * design_clauses.vertical_end_limit(self.rules, line_speed),
            unit="mm",
            formula="δv = the movement of the deck's tip, up or down, bearings included",
            numbers=f"overhangs of {overhangs[0]:g} and {overhangs[1]:g} m, under {load_case}",
            lacking=self.limitations.train_effects,
        )
