"""What a deck's own weight and the code's load models do to it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.rules import design_clauses, load_models
from checker.rules.ruleset import RuleSet
from checker.structures.frequencies import most_modes_used
from checker.structures.influence import InfluenceLines
from checker.structures.kinds import structure_of
from checker.structures.structure import StaticModel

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
    """For one track. All include Φ, and all except SW/2 include α."""
    tracks: int
    permanent: Floats | None
    """(output, mass case); None where the model does not give the deck's own weight."""

    @property
    def positions(self) -> Floats:
        return self.start + self.influence.positions

    @property
    def classified(self) -> Floats:
        """The worse of LM71 and SW/0."""
        return _envelope(*(values for name, values in self.models.items() if name != SW2))

    @property
    def traffic(self) -> Floats:
        """On all the loaded tracks, of which one at most carries SW/2."""
        return _envelope(*self.models.values()) + (self.tracks - 1) * self.classified

    def classified_at(self, alpha: float) -> "Statics":
        """The same with another classification factor α."""
        models = {
            name: effects if name == SW2 else effects * alpha / self.alpha
            for name, effects in self.models.items()
        }
        return replace(self, alpha=alpha, models=models)


def _envelope(*effects: Floats) -> Floats:
    stacked = np.array(effects)
    return np.stack([stacked[:, :, 0].max(axis=0), stacked[:, :, 1].min(axis=0)], axis=1)


def determinant_length(bridge: Bridge, rules: RuleSet) -> float:
    return bridge.determinant_length or design_clauses.determinant_length(rules, bridge.spans)


def statics_of(bridge: Bridge, rules: RuleSet) -> list[Statics]:
    """On each of the structure's static models. The first is the one that the trains cross."""
    models = structure_of(bridge).static_models(bridge, most_modes_used(bridge, rules))
    return [_under_load_models(bridge, rules, model) for model in models]


def with_own_weight(statics: Iterable[Statics]) -> Statics | None:
    """The model that gives reactions, rotations and the deck's own weight, if one does."""
    return next((model for model in statics if model.permanent is not None), None)


def _under_load_models(bridge: Bridge, rules: RuleSet, model: StaticModel) -> Statics:
    lines = model.influence.places, model.influence.values
    length = determinant_length(bridge, rules)
    factor = design_clauses.dynamic_factor(rules, bridge.track_maintenance, length)
    alpha = float(bridge.design.alpha or rules["lm71"]["alpha"])
    effects = {LM71: factor * alpha * load_models.lm71(rules["lm71"], *lines)}
    if len(bridge.spans) > 1:
        effects[SW0] = factor * alpha * load_models.two_blocks(rules["sw0"], *lines)
    if bridge.design.sw2:
        effects[SW2] = factor * load_models.two_blocks(rules["sw2"], *lines)
    return Statics(
        influence=model.influence,
        start=model.start,
        dynamic_factor=factor,
        alpha=alpha,
        models=effects,
        tracks=bridge.design.loaded_tracks,
        permanent=model.permanent,
    )
