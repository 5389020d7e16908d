"""A track so soft that deck and track together cannot have the frequency of the input."""

from functools import cached_property

from checker.checks.check import BridgeCheck, IfNotMade
from checker.results.checks import Check

_SAME_FREQUENCY = 0.03


class SoftTrack(BridgeCheck):
    id = "soft_track"
    title = "A soft track"
    if_not_made = IfNotMade.INCOMPLETE

    def result(self) -> Check | None:
        of_input, with_track = self._furthest_apart
        if abs(with_track / of_input - 1) <= _SAME_FREQUENCY:
            return None
        note = (
            f"Deck and track together have {with_track:.3g} Hz, against {of_input:.3g} Hz by the "
            "input. The track has a resonance of its own near the deck's, so this model cannot "
            "give them that frequency. Check the stiffness of the track's layers, or use "
            "model = beam."
        )
        return self.not_checked(self.rules, note=note)

    def speed_limit(self, line_speed: float) -> float | None:
        return 0.0 if self.result() else None

    @cached_property
    def _furthest_apart(self) -> tuple[float, float]:
        """The two frequencies, at the mass where they differ most."""
        pairs = [
            (float(deck.frequencies[0]), deck.first_frequency(with_shear=False))
            for deck in self.analysis.sweep.decks
        ]
        return max(pairs, key=lambda pair: abs(pair[1] / pair[0] - 1))
