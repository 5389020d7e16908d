"""A bridge at one mass, as the rule set models it."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from checker.assessment.results import Passage
from checker.dynamics.modes import (
    first_frequency,
    frequency_ratios,
    span_modes,
    support_flexibility,
)
from checker.dynamics.solver import FINE, Solver
from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.model.speeds import in_kmh
from checker.model.train import Train
from checker.rules import clauses
from checker.rules.ruleset import RuleSet

_PARTS_OF_A_BAY = 4
_MOST_MODE_STEPS = 2e7
"""Of one passage: its load table is then about 1 GB."""


def structural_damping(bridge: Bridge, rules: RuleSet) -> float:
    if bridge.damping is not None:
        return bridge.damping
    return clauses.code_damping(rules, bridge.deck_type, bridge.span)


def added_damping(bridge: Bridge, rules: RuleSet, span: ArrayLike) -> Floats:
    return clauses.additional_damping(rules, span) * bridge.additional_damping


def total_damping(bridge: Bridge, rules: RuleSet) -> float:
    return structural_damping(bridge, rules) + float(added_damping(bridge, rules, bridge.span))


def loads_on_deck(bridge: Bridge, rules: RuleSet, sleeper_spacing: float) -> list[Train]:
    if bridge.load_distribution not in ("sleepers", "rail"):
        return list(bridge.trains)
    parts = _PARTS_OF_A_BAY if bridge.load_distribution == "rail" else 1
    shares = clauses.axle_shares(rules, parts)
    return [train.spread(shares, sleeper_spacing / parts) for train in bridge.trains]


def spreading_factor(bridge: Bridge, rules: RuleSet, wavelength: ArrayLike) -> Floats:
    """What the accelerations under `loads_on_deck` are multiplied by."""
    if bridge.load_distribution != "wavelength":
        return np.ones(())
    return clauses.load_spreading(rules, wavelength)


def code_frequencies(bridge: Bridge, rules: RuleSet, mass: float) -> Floats:
    """The frequencies up to the rule set's cut-off."""
    span, stiffness, bearing = bridge.span, bridge.stiffness, bridge.bearing_stiffness
    first = first_frequency(span, stiffness, mass, bearing)
    flexibility = float(support_flexibility(span, stiffness, bearing))
    count = rules["mode_cutoff"]["least_modes"] + 1
    while True:
        frequencies = first * frequency_ratios(flexibility, count)
        cutoff = clauses.cutoff_frequency(rules, frequencies)
        if frequencies[-1] > cutoff:
            return frequencies[frequencies <= cutoff]
        count *= 2


def slowest_affordable(bridge: Bridge, frequencies: Floats) -> float:
    """The speed below which one passage would need too many steps."""
    distance = bridge.span + max(train.length for train in bridge.trains)
    steps_per_second = frequencies[-1] * FINE.steps_per_period * len(frequencies)
    return float(distance * steps_per_second / _MOST_MODE_STEPS)


class Deck:
    def __init__(self, bridge: Bridge, rules: RuleSet, mass: float) -> None:
        self.bridge, self.rules, self.mass = bridge, rules, mass
        span = bridge.span
        required = code_frequencies(bridge, rules, mass)
        self.required_modes = len(required)
        self.flexibility = float(
            support_flexibility(span, bridge.stiffness, bridge.bearing_stiffness)
        )
        self.modes = span_modes(span, self.flexibility, bridge.modes or len(required))
        self.frequencies = required[0] * self.modes.ratios
        self.damping = total_damping(bridge, rules)
        self.solver = Solver(self.modes, loads_on_deck(bridge, rules, bridge.sleeper_spacing), FINE)
        self._modal_stiffness = mass * (2 * math.pi * self.frequencies[0]) ** 2

    def track_factor(self, speed: ArrayLike) -> Floats:
        bridge = self.bridge
        return clauses.track_defect_factor(
            self.rules, bridge.track_maintenance, bridge.span, self.frequencies[0], speed
        )

    def peaks(self, train: ArrayLike, speed: ArrayLike, jobs: int = 1) -> tuple[Floats, Floats]:
        """Acceleration and displacement anywhere on the deck, with the track-defect factor."""
        (found,) = peaks_together([(self, train, speed)], jobs)
        return found

    def scaled(self, unit: Floats, speed: Floats) -> tuple[Floats, Floats]:
        """From the solver's peaks, which are those of a deck of 1 kg/m."""
        factor = self.track_factor(speed)
        spreading = spreading_factor(self.bridge, self.rules, speed / self.frequencies[0])
        return unit[0] * spreading * factor / self.mass, unit[1] * factor / self._modal_stiffness

    def passage(self, train: int, speed: float) -> Passage:
        wavelength = speed / self.frequencies[0]
        history = self.solver.history(train, wavelength, self.damping)
        spreading = float(spreading_factor(self.bridge, self.rules, wavelength))
        factor = float(self.track_factor(speed))
        modal_acceleration = history.acceleration * (spreading * factor / self.mass)
        modal_displacement = history.pseudo_acceleration * (1e3 * factor / self._modal_stiffness)
        sections = self.solver.sections
        shapes = self.modes.at(sections)
        accelerations = np.array([np.abs(modal_acceleration @ shape).max() for shape in shapes])
        displacements = np.array([np.abs(modal_displacement @ shape).max() for shape in shapes])
        worst, middle = int(accelerations.argmax()), len(sections) // 2
        return Passage(
            bridge=self.bridge.name,
            train=self.bridge.trains[train].name,
            speed_kmh=float(in_kmh(speed)),
            mass_kg_m=self.mass,
            frequencies_hz=self.frequencies.tolist(),
            damping_percent=100 * self.damping,
            track_defect_factor=factor,
            load_spreading_factor=spreading,
            peak_acceleration_m_s2=float(accelerations[worst]),
            peak_acceleration_position_m=float(sections[worst] * self.bridge.span),
            peak_displacement_mm=float(displacements.max()),
            midspan_acceleration_m_s2=float(accelerations[middle]),
            midspan_displacement_mm=float(displacements[middle]),
            histories={
                "time_s": history.distances / speed,
                "midspan_acceleration_m_s2": modal_acceleration @ shapes[middle],
                "midspan_displacement_mm": modal_displacement @ shapes[middle],
                "peak_section_acceleration_m_s2": modal_acceleration @ shapes[worst],
                "peak_section_displacement_mm": modal_displacement @ shapes[worst],
            },
        )


def peaks_together(
    asks: Sequence[tuple[Deck, ArrayLike, ArrayLike]], jobs: int
) -> list[tuple[Floats, Floats]]:
    """`Deck.peaks` for several masses of one bridge. Those with equal modes share load tables."""
    found = {}
    for modes in {len(deck.frequencies) for deck, _, _ in asks}:
        own = {
            n: (deck, *np.broadcast_arrays(train, speed))
            for n, (deck, train, speed) in enumerate(asks)
            if len(deck.frequencies) == modes
        }
        decks, trains, speeds = zip(*own.values(), strict=True)
        waves = [speed / deck.frequencies[0] for deck, speed in zip(decks, speeds, strict=True)]
        joined = (np.concatenate([part.ravel() for part in parts]) for parts in (trains, waves))
        unit = decks[0].solver.peaks(*joined, decks[0].damping, jobs=jobs)
        parts = np.split(unit, np.cumsum([speed.size for speed in speeds])[:-1], axis=1)
        for number, deck, speed, part in zip(own, decks, speeds, parts, strict=True):
            found[number] = deck.scaled(part.reshape(2, *speed.shape), speed)
    return [found[number] for number in range(len(asks))]
