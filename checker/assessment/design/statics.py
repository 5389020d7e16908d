"""A deck's influence lines, and what its own weight and the code's load models do to it."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.constants import g

from checker.dynamics.deck import Deck, determinant_length, mass_ratios
from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.rules import design_clauses, load_models
from checker.rules.ruleset import RuleSet
from checker.structures.beam import Beam
from checker.structures.influence import (
    InfluenceLines,
    beam_influence,
    masses_along,
    modal_influence,
)
from checker.structures.kinds import beam_family

LM71, SW0, SW2 = "LM71", "SW/0", "SW/2"


@dataclass(frozen=True, eq=False)
class Statics:
    """Effects are the greatest and the least of each output, as (output, 2), in SI."""

    influence: InfluenceLines
    start: float
    """The position of the influence lines' first place."""
    dynamic_factor: float
    alpha: float
    models: dict[str, Floats]
    """For one track, with Φ and, but for SW/2, α."""
    tracks: int
    permanent: Floats | None
    """(output, mass case); None for imported modes."""

    @property
    def positions(self) -> Floats:
        return self.start + self.influence.positions

    @property
    def classified(self) -> Floats:
        """The worse of LM71 and SW/0."""
        return worst_of(*(values for name, values in self.models.items() if name != SW2))

    @property
    def traffic(self) -> Floats:
        """On all the loaded tracks, of which one at most carries SW/2."""
        return worst_of(*self.models.values()) + (self.tracks - 1) * self.classified

    def classified_at(self, alpha: float) -> "Statics":
        models = {n: v if n == SW2 else v * alpha / self.alpha for n, v in self.models.items()}
        return replace(self, alpha=alpha, models=models)


def worst_of(*effects: Floats) -> Floats:
    both = np.array(effects)
    return np.stack([both[:, :, 0].max(axis=0), both[:, :, 1].min(axis=0)], axis=1)


def beam_of(bridge: Bridge, mass: float) -> Beam:
    """In SI, but with each segment's mass over `mass`."""
    span, stiffness, bearing = bridge.span, bridge.stiffness, bridge.bearing_stiffness
    family = beam_family(bridge.spans, bridge.layout, bearing, mass_ratios(bridge, mass))
    unit = family.at(float(family.flexibility(span, stiffness, bearing)))
    return replace(
        unit,
        lengths=tuple(span * each for each in unit.lengths),
        stiffnesses=tuple(stiffness * each for each in unit.stiffnesses),
        springs=tuple(stiffness / span**3 * each for each in unit.springs),
        restraints=tuple(stiffness / span * each for each in unit.restraints),
    )


def beam_statics(bridge: Bridge, rules: RuleSet) -> Statics:
    influence = beam_influence(beam_of(bridge, bridge.mass))
    cases = bridge.mass_min, bridge.mass_max
    weights = np.column_stack([g * mass * masses_along(beam_of(bridge, mass)) for mass in cases])
    first = bridge.imported.first_support if bridge.imported else 0.0
    start = first - (bridge.layout.overhangs or (0.0,))[0]
    return _loaded(bridge, rules, influence, start, influence.integral(weights))


def modal_statics(deck: Deck) -> Statics:
    return _loaded(deck.bridge, deck.rules, modal_lines(deck)[0], deck.modes.start, None)


def modal_lines(deck: Deck) -> tuple[InfluenceLines, Floats]:
    """The deflections that a deck's modes give, and each mode's part in them."""
    flexibilities = 1 / (deck.mass * (2 * math.pi * deck.frequencies) ** 2)
    return modal_influence(deck.modes, flexibilities, (deck.supports - deck.modes.start).tolist())


def _loaded(
    bridge: Bridge,
    rules: RuleSet,
    influence: InfluenceLines,
    start: float,
    permanent: Floats | None,
) -> Statics:
    length, lines = determinant_length(bridge, rules), (influence.places, influence.values)
    factor = design_clauses.dynamic_factor(rules, bridge.track_maintenance, length)
    alpha = float(bridge.design.alpha or rules["lm71"]["alpha"])
    models = {LM71: factor * alpha * load_models.lm71(rules["lm71"], *lines)}
    if len(bridge.spans) > 1:
        models[SW0] = factor * alpha * load_models.two_blocks(rules["sw0"], *lines)
    if bridge.design.sw2:
        models[SW2] = factor * load_models.two_blocks(rules["sw2"], *lines)
    return Statics(influence, start, factor, alpha, models, bridge.design.loaded_tracks, permanent)
