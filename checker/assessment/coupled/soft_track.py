"""A track so soft that deck and track together cannot have the frequency of the input."""

from collections.abc import Sequence

from checker.assessment.checks import SOFT_TRACK
from checker.assessment.permitted import OtherChecks
from checker.dynamics.coupled_deck import CoupledDeck
from checker.dynamics.deck import Deck
from checker.results.checks import Check

_SAME_FREQUENCY = 0.03


def soft_track(decks: Sequence[Deck]) -> OtherChecks:
    """A check that stops a pass at any speed, or none. `decks` are those of every mass."""
    pairs = [
        (float(deck.frequencies[0]), deck.first_frequency(with_shear=False))
        for deck in decks
        if isinstance(deck, CoupledDeck)
    ]
    given, together = max(pairs, key=lambda pair: abs(pair[1] / pair[0] - 1))
    if abs(together / given - 1) <= _SAME_FREQUENCY:
        return OtherChecks([])
    note = (
        f"Deck and track together have {together:.3g} Hz, against {given:.3g} Hz by the input. The "
        "track has a resonance of its own near the deck's, so this model cannot give them that "
        "frequency. Check the stiffness of the track's layers, or use model = beam."
    )
    check = Check(SOFT_TRACK, "A soft track", "", "not checked", note=note)
    return OtherChecks([check], [lambda _: (0.0, SOFT_TRACK)])
