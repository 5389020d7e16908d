"""A bridge at one mass, as the rule set models it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from checker.dynamics.moving_forces.handover import elastic_length
from checker.dynamics.moving_forces.solver import FINE, GLIMPSE, Solver
from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.model.train import Train
from checker.rules import clauses, design_clauses
from checker.rules.catalogue import typical_track
from checker.rules.ruleset import RuleSet
from checker.rules.speed_ranges import lowest_checked, start_speeds
from checker.structures.kinds import Imported, Structure, structure_from
from checker.structures.modes import Modes

MOST_MODES = 250
"""The search for modes stops past this many, and such an input is refused."""
_SAME_FREQUENCY = 1 + 1e-9
_JUST_ABOVE = 1 + 1e-6
_MOVING_END = 0.01
_MOST_MODE_STEPS = 2e7
"""Of one passage: its load table is then about 1 GB."""
# A real train has few passages below the code's range, so those may cost this many times more.
_SLOW_TRAINS = 4


def structural_damping(bridge: Bridge, rules: RuleSet) -> float:
    if bridge.damping is not None:
        return bridge.damping
    return clauses.code_damping(rules, bridge.deck_type, bridge.span)


def added_damping(bridge: Bridge, rules: RuleSet, span: ArrayLike) -> Floats:
    """The least of any span, where the longest measures `span`."""
    each = [
        clauses.additional_damping(rules, np.multiply(span, own / bridge.span))
        for own in set(bridge.spans)
    ]
    return np.asarray(np.min(each, axis=0) * bridge.additional_damping)


def total_damping(bridge: Bridge, rules: RuleSet) -> float:
    return structural_damping(bridge, rules) + float(added_damping(bridge, rules, bridge.span))


def relative_damping(bridge: Bridge, rules: RuleSet) -> Floats | None:
    """Each mode's total damping over the first's, where they can differ."""
    if not (bridge.imported and (total := total_damping(bridge, rules))):
        return None
    return 1 + (bridge.imported.relative_damping - 1) * structural_damping(bridge, rules) / total


def least_relative_damping(bridge: Bridge, rules: RuleSet) -> float:
    """The mode with the least damping has the narrowest resonances."""
    relative = relative_damping(bridge, rules)
    return 1.0 if relative is None else float(relative.min())


def determinant_length(bridge: Bridge, rules: RuleSet) -> float:
    return bridge.determinant_length or design_clauses.determinant_length(rules, bridge.spans)


def mass_ratios(bridge: Bridge, mass: float) -> tuple[float, ...]:
    """Each span's mass over `mass`, on the way from one mass case to the next."""
    light, nominal, heavy = bridge.layout.masses
    case, ratios = (bridge.mass_min, light) if mass < bridge.mass else (bridge.mass_max, heavy)
    if case == bridge.mass or ratios == nominal:
        return nominal
    share = (mass - bridge.mass) / (case - bridge.mass)
    pairs = zip(nominal, ratios, strict=True)
    return tuple(((1 - share) * a * bridge.mass + share * b * case) / mass for a, b in pairs)


def structure_of(bridge: Bridge, mass: float) -> Structure:
    if bridge.imported:
        return Imported(bridge.imported)
    ratios = mass_ratios(bridge, mass)
    return structure_from(bridge.spans, bridge.layout, bridge.bearing_stiffness, ratios)


def flexibility_of(bridge: Bridge, structure: Structure) -> float:
    return float(structure.flexibility(bridge.span, bridge.stiffness, bridge.bearing_stiffness))


def first_frequency_of(bridge: Bridge, mass: float) -> float:
    span, stiffness, bearing = bridge.span, bridge.stiffness, bridge.bearing_stiffness
    return float(structure_of(bridge, mass).first_frequency(span, stiffness, mass, bearing))


def bending_ratio(bridge: Bridge) -> float:
    """The code's n₀ over the lowest frequency, which may be that of a mostly lateral mode."""
    given = bridge.imported
    return float(given.frequencies[given.bending][0] / given.frequencies[0]) if given else 1.0


def counted_by_the_code(bridge: Bridge, frequencies: Floats) -> Floats:
    """Those of these lowest frequencies that set the cut-off."""
    return (
        frequencies[bridge.imported.vertical[: len(frequencies)]]
        if bridge.imported
        else frequencies
    )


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
    rails, below = typical_track()["both"], typical_track()[track]
    flexibility = sleeper_spacing / below["pad_stiffness"]
    if track == "ballasted":
        flexibility += sleeper_spacing / below["ballast_stiffness"]
    else:
        flexibility += 1 / below["bedding_stiffness"]
    return elastic_length(rails["rail_EI"], 1 / flexibility)


def spreading_factor(bridge: Bridge, rules: RuleSet, wavelength: ArrayLike) -> Floats:
    """What the accelerations under `loads_on_deck` are multiplied by."""
    if bridge.load_distribution != "wavelength":
        return np.ones(())
    return clauses.load_spreading(rules, wavelength)


def code_frequencies(bridge: Bridge, rules: RuleSet, mass: float) -> Floats:
    """The frequencies up to the rule set's cut-off."""
    structure, first = structure_of(bridge, mass), first_frequency_of(bridge, mass)
    flexibility, rule = flexibility_of(bridge, structure), rules["mode_cutoff"]
    ratio = max(rule["frequency_hz"] / first, rule["first_mode_factor"])
    count = max(rule["least_modes"], min(structure.modes_below(flexibility, ratio), MOST_MODES)) + 1
    while True:
        frequencies = first * structure.frequency_ratios(flexibility, count)
        cutoff = (
            clauses.cutoff_frequency(rules, counted_by_the_code(bridge, frequencies))
            * _SAME_FREQUENCY
        )
        if frequencies[-1] > cutoff or len(frequencies) < count or count > MOST_MODES:
            return frequencies[frequencies <= cutoff]
        count *= 2


def solved_masses(bridge: Bridge, rules: RuleSet) -> list[float]:
    """The two bounds, the nominal mass, and each mass that brings a mode under the cut-off.

    Between two of these the same modes count, so the heavier deck follows from the lighter.
    """
    masses = {bridge.mass_min, bridge.mass, bridge.mass_max}
    cutoff = rules["mode_cutoff"]["frequency_hz"]
    for light, heavy in pairwise(sorted(masses)) if not bridge.modes else ():
        fewest = len(code_frequencies(bridge, rules, light))
        for frequency in code_frequencies(bridge, rules, heavy)[fewest:].tolist():
            mass = heavy * (frequency / cutoff) ** 2 * _JUST_ABOVE
            masses.add(min(max(mass, light), heavy))
    return sorted(masses)


def slowest_affordable(bridge: Bridge, frequencies: Floats) -> float:
    """The speed below which one passage would need too many steps."""
    distance = sum(bridge.spans) + max(train.length for train in bridge.trains)
    steps_per_second = frequencies[-1] * FINE.steps_per_period * len(frequencies)
    return float(distance * steps_per_second / _MOST_MODE_STEPS)


def starts_too_slowly(bridge: Bridge, rules: RuleSet, frequencies: Floats) -> bool:
    slowest = min(lowest_checked(bridge, rules), _SLOW_TRAINS * start_speeds(bridge, rules).min())
    return bool(slowest < slowest_affordable(bridge, frequencies))


@dataclass(frozen=True, eq=False)
class ModalCrossing:
    """Histories are (step, mode), in SI, with the factors applied."""

    way: int
    modes: Modes
    distances: Floats
    acceleration: Floats
    displacement: Floats
    track_defect_factor: float
    spreading_factor: float
    of_vehicles: Mapping[str, Any] = field(default_factory=dict)
    histories: Mapping[str, Floats] = field(default_factory=dict)
    """Both by their names in the results."""


class Deck:
    def __init__(self, bridge: Bridge, rules: RuleSet, mass: float) -> None:
        self.bridge, self.rules, self.mass = bridge, rules, mass
        required = code_frequencies(bridge, rules, mass)
        self.required_modes = len(required)
        self.structure = structure_of(bridge, mass)
        self.flexibility = flexibility_of(bridge, self.structure)
        self.modes = self.structure.modes(
            bridge.span, self.flexibility, bridge.modes or len(required)
        )
        self.frequencies = required[0] * self.modes.ratios
        self.bending_frequency = float(required[0]) * bending_ratio(bridge)
        self.damping = total_damping(bridge, rules)
        self.relative_damping = relative_damping(bridge, rules)
        self.loads = loads_on_deck(bridge, rules, bridge.sleeper_spacing)
        self.solver = Solver(self.modes, self.loads, FINE, self.relative_damping)
        self.modal_stiffness = mass * (2 * math.pi * self.frequencies[0]) ** 2

    @property
    def shapes_key(self) -> tuple[Structure, int]:
        """Equal for the masses of one bridge that have the same mode shapes."""
        return self.structure, len(self.frequencies)

    @property
    def supports(self) -> Floats:
        """Their positions: from the first, or as the Modes sheet measures them."""
        first = self.bridge.imported.first_support if self.bridge.imported else 0.0
        return first + np.concatenate([[0.0], np.cumsum(self.bridge.spans)])

    def at_mass(self, mass: float) -> "Deck":
        return Deck(self.bridge, self.rules, mass)

    def track_factor(self, speed: ArrayLike, frequency_ratio: ArrayLike = 1.0) -> Floats:
        """With `frequency_ratio`, that of a deck whose frequencies are so many times these."""
        bridge, length = self.bridge, determinant_length(self.bridge, self.rules)
        frequency = np.multiply(self.bending_frequency, frequency_ratio)
        return clauses.track_defect_factor(
            self.rules, bridge.track_maintenance, length, frequency, speed
        )

    def glimpse(self, train: int, speeds: Floats, jobs: int) -> Floats:
        """Roughly, and for a fraction of the work: the accelerations of `peaks`."""
        solver = Solver(self.modes, [self.loads[train]], GLIMPSE, self.relative_damping)
        wavelengths = speeds / self.frequencies[0]
        (unit,) = solver.peaks(0, wavelengths, self.damping, displacement=False, jobs=jobs)
        return self.scaled(np.array([unit, unit]), speeds)[0]

    @property
    def has_a_moving_end(self) -> bool:
        return bool(np.abs(self.modes.shapes[[0, -1]]).max() > _MOVING_END)

    def scales_to(self, mass: float) -> bool:
        """Whether the deck at that mass has these mode shapes, and differs in nothing but scale."""
        return structure_of(self.bridge, mass) == self.structure

    def accelerations_at(self, masses: Floats, train: int, speed: float, jobs: int) -> Floats:
        """The peaks of heavier decks that have as many modes as this one."""
        if not self.scales_to(float(masses.max())):
            asks = [(self.at_mass(mass), train, speed) for mass in masses.tolist()]
            return np.array([acceleration for acceleration, _ in self.together(asks, jobs)])
        slower = np.sqrt(self.mass / masses)
        wavelengths = speed / (slower * self.frequencies[0])
        (unit,) = self.solver.peaks(train, wavelengths, self.damping, displacement=False)
        spreading = spreading_factor(self.bridge, self.rules, wavelengths)
        return np.asarray(unit * spreading * self.track_factor(speed, slower) / masses)

    def peaks(self, train: ArrayLike, speed: ArrayLike, jobs: int = 1) -> tuple[Floats, Floats]:
        """Acceleration and displacement anywhere on the deck, with the track-defect factor."""
        (found,) = self.together([(self, train, speed)], jobs)
        return found

    @property
    def sections(self) -> Floats:
        """Where the response is read, as fractions of the track's length."""
        return self.solver.sections

    def modal_crossings(self, train: int, speed: float, way: int | None) -> Iterator[ModalCrossing]:
        """Without `way`, those that may give the highest acceleration."""
        wavelength, factor = speed / self.frequencies[0], float(self.track_factor(speed))
        spreading = float(spreading_factor(self.bridge, self.rules, wavelength))
        for each in self.solver.ways if way is None else [way]:
            history = self.solver.history(train, wavelength, self.damping, each)
            acceleration = history.acceleration * (spreading * factor / self.mass)
            displacement = history.pseudo_acceleration * (factor / self.modal_stiffness)
            yield ModalCrossing(
                each, self.modes, history.distances, acceleration, displacement, factor, spreading
            )

    def scaled(self, unit: Floats, speed: Floats) -> tuple[Floats, Floats]:
        """From the solver's peaks, which are those of a deck of 1 kg/m."""
        factor = self.track_factor(speed)
        spreading = spreading_factor(self.bridge, self.rules, speed / self.frequencies[0])
        return unit[0] * spreading * factor / self.mass, unit[1] * factor / self.modal_stiffness

    @classmethod
    def together(
        cls, asks: Sequence[tuple["Deck", ArrayLike, ArrayLike]], jobs: int
    ) -> list[tuple[Floats, Floats]]:
        """`peaks` for several masses of one bridge. Those with equal modes share load tables."""
        found = {}
        for key in {deck.shapes_key for deck, _, _ in asks}:
            own = {
                n: (deck, *np.broadcast_arrays(train, speed))
                for n, (deck, train, speed) in enumerate(asks)
                if deck.shapes_key == key
            }
            decks, trains, speeds = zip(*own.values(), strict=True)
            waves = [speed / deck.frequencies[0] for deck, speed in zip(decks, speeds, strict=True)]
            joined = (np.concatenate([part.ravel() for part in parts]) for parts in (trains, waves))
            unit = decks[0].solver.peaks(*joined, decks[0].damping, jobs=jobs)
            parts = np.split(unit, np.cumsum([speed.size for speed in speeds])[:-1], axis=1)
            for number, deck, speed, part in zip(own, decks, speeds, parts, strict=True):
                found[number] = deck.scaled(part.reshape(2, *speed.shape), speed)
        return [found[number] for number in range(len(asks))]
