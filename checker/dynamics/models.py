"""Chooses the model of the crossing: moving forces, or track and vehicles."""

from dataclasses import replace

from checker.dynamics.coupled_deck import CoupledDeck, OnSolved
from checker.dynamics.deck import Deck
from checker.execution.progress import ignore
from checker.model.bridge import Bridge
from checker.model.coupled import INTERACTION
from checker.rules.ruleset import RuleSet


def deck_of(bridge: Bridge, rules: RuleSet, on_solved: OnSolved = ignore) -> Deck:
    """At the nominal mass, with the model that the input asks for."""
    if not bridge.coupled:
        return Deck(bridge, rules, bridge.mass)
    if any(bridge.coupled.rolls(train.name) for train in bridge.trains):
        # Vehicles bring the damping that the code's additional damping stands for.
        bridge = replace(bridge, additional_damping=False)
    return CoupledDeck(bridge, rules, bridge.mass, on_solved)


def under_moving_forces(bridge: Bridge) -> Bridge:
    """The same bridge with model = beam."""
    return replace(bridge, coupled=None, second_target=False) if bridge.coupled else bridge


def stand_in(bridge: Bridge) -> Bridge:
    """The cheap model that is most like this one. For a track, rails hand over each axle."""
    if not bridge.coupled:
        return bridge
    return replace(under_moving_forces(bridge), load_distribution="rail")


def notes_on_trains(bridge: Bridge) -> list[str]:
    """Where the model does not run the trains as the input may lead one to expect."""
    if not (bridge.coupled and bridge.coupled.model == INTERACTION):
        return []
    as_vehicles = [train.name for train in bridge.trains if bridge.coupled.rolls(train.name)]
    notes = []
    if len(as_vehicles) < len(bridge.trains):
        if as_vehicles:
            start = f"Only {', '.join(as_vehicles)} ran as vehicles. The other trains have"
        else:
            start = "No train listed has vehicles. They have"
        notes.append(f"{start} only axle loads, and ran as moving forces on the track.")
    if bridge.additional_damping and as_vehicles:
        notes.append("Additional damping was left out: the vehicles are modelled.")
    return notes
