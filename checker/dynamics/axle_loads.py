"""How the load of each axle reaches the deck."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from checker.dynamics.moving_forces.handover import elastic_length
from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.model.train import Train
from checker.rules import clauses
from checker.rules.catalogue import typical_track
from checker.rules.ruleset import RuleSet


def loads_on_deck(bridge: Bridge, rules: RuleSet, sleeper_spacing: float) -> list[Train]:
    if bridge.load_distribution == "sleepers":
        shares = rules["load_distribution"]["shares"]
        return [train.spread(shares, sleeper_spacing) for train in bridge.trains]
    if bridge.load_distribution == "rail":
        length = rail_elastic_length(bridge.track, sleeper_spacing)
        return [replace(train, handover=length) for train in bridge.trains]
    return list(bridge.trains)


def rail_elastic_length(track: str, sleeper_spacing: float) -> float:
    """Of the typical track's rails, on their pads and on what lies between those and the deck."""
    layers = typical_track()[track]
    flexibility = sleeper_spacing / layers["pad_stiffness"]
    if track == "ballasted":
        flexibility += sleeper_spacing / layers["ballast_stiffness"]
    else:
        flexibility += 1 / layers["bedding_stiffness"]
    return elastic_length(typical_track()["both"]["rail_EI"], 1 / flexibility)


def spreading_factor(bridge: Bridge, rules: RuleSet, wavelength: ArrayLike) -> Floats:
    """What the accelerations under `loads_on_deck` are multiplied by."""
    if bridge.load_distribution != "wavelength":
        return np.ones(())
    return clauses.load_spreading(rules, wavelength)
