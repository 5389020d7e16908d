"""One crossing of one train, as `railspan passage` asks for it."""

from dataclasses import replace

from checker.dynamics.models import deck_of
from checker.dynamics.passage import passage_over
from checker.dynamics.slow_crossings import slowest_affordable
from checker.model.bridge import Bridge
from checker.model.errors import refusal
from checker.model.train import DIRECTIONS
from checker.results.deterministic import Passage
from checker.rules.ruleset import RuleSet
from checker.sweep.load_effects import peak_effects

# One crossing may cost this many times more than the slowest of a check.
_SLOWER_THAN_A_CHECK = 4


def solve_passage(bridge: Bridge, rules: RuleSet, speed: float, direction: str | None) -> Passage:
    """Of the bridge's first train, at the nominal mass."""
    deck = deck_of(bridge, rules)
    if speed < slowest_affordable(bridge, deck.frequencies) / _SLOWER_THAN_A_CHECK:
        raise refusal("--speed", "This speed is too low to compute.", "Give a higher speed.")
    way = DIRECTIONS.index(direction) if direction else deck.usual_way
    passage = passage_over(deck, 0, speed, way)
    if not deck.loads_act_on_deck:
        return passage
    effects = peak_effects(deck, 0, speed, DIRECTIONS.index(passage.direction))
    return replace(passage, effects=effects)
