"""A bridge at one mass, and its response to the crossing of a train."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from checker.dynamics.axle_loads import loads_on_deck, spreading_factor
from checker.dynamics.moving_forces.effect_solver import EffectSolver
from checker.dynamics.moving_forces.solver import COARSE, FINE, Solver
from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.rules import clauses
from checker.rules.ruleset import RuleSet
from checker.structures.damping import relative_damping, total_damping
from checker.structures.frequencies import code_frequencies, flexibility_of
from checker.structures.kinds import structure_of
from checker.structures.modes import Modes
from checker.structures.statics import determinant_length
from checker.structures.structure import Structure

# An end counts as moving if a mode's ordinate there is above this share of its peak.
_MOVING_END = 0.01

ToSolve = tuple["Deck", ArrayLike, ArrayLike]
"""A deck, and the trains and speeds of its crossings, which are broadcast against each other."""


class Peaks(NamedTuple):
    """The highest anywhere on the deck, for each crossing, with the track-defect factor."""

    acceleration: Floats
    displacement: Floats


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
    """Crossings by moving forces. Any other model of the crossing has the same interface."""

    is_costly: ClassVar[bool] = False
    """Whether a crossing costs so much that searches should go by `stand_in` instead."""
    loads_act_on_deck: ClassVar[bool] = True
    """False where a modelled track carries the axles, so that `load_distribution` has no part."""

    def __init__(self, bridge: Bridge, rules: RuleSet, mass: float) -> None:
        self.bridge, self.rules, self.mass = bridge, rules, mass
        up_to_cutoff = code_frequencies(bridge, rules, mass)
        self.structure = structure_of(bridge, mass)
        self.flexibility = flexibility_of(bridge, self.structure)
        mode_count = bridge.modes or len(up_to_cutoff)
        self.modes = self.structure.modes(bridge.span, self.flexibility, mode_count)
        self.frequencies = up_to_cutoff[0] * self.modes.ratios
        self.bending_frequency = float(up_to_cutoff[0]) * self.structure.bending_ratio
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
        return self.structure.support_positions(self.bridge)

    @property
    def usual_way(self) -> int | None:
        """The direction of a single crossing for which none is given. None for the worse one."""
        return None

    def damping_factors(self, count: int) -> Floats:
        """For the lowest modes, each one's damping divided by the first's."""
        return np.ones(count) if self.relative_damping is None else self.relative_damping[:count]

    def rolls(self, train: int) -> bool:
        """Whether this train runs as vehicles, and not as forces."""
        return False

    def rail_in_place_of_defects(self, train: int) -> str:
        """The kind of irregularity that replaces the code's track-defect factor. Blank for none."""
        return ""

    def has_more_profiles(self, train: int) -> bool:
        """Whether `peaks` solves this train over only the first few of many random profiles."""
        return False

    @property
    def has_random_profiles(self) -> bool:
        return any(map(self.has_more_profiles, range(len(self.bridge.trains))))

    def step_errors(self, train: int, speed: float) -> Floats:
        """The share by which the deck acceleration, and any other peak, depends on the time step.

        Under moving forces the step is always short enough.
        """
        return np.zeros(1)

    def first_frequency(self, *, with_shear: bool = True) -> float:
        """Of the deck together with its track. `with_shear` counts the track's shear stiffness."""
        return float(self.frequencies[0])

    def effect_solver(self) -> EffectSolver:
        """For the moments, shears, reactions and deformations under moving forces."""
        influence, parts = self.structure.modal_effects(self.bridge, self.mass, self.modes)
        return EffectSolver(self.modes, self.loads, self.relative_damping, influence, parts)

    def at_mass(self, mass: float) -> "Deck":
        return Deck(self.bridge, self.rules, mass)

    def track_factor(self, speed: ArrayLike, frequency_ratio: ArrayLike = 1.0) -> Floats:
        """With `frequency_ratio`, that of a deck whose frequencies are so many times these."""
        length = determinant_length(self.bridge, self.rules)
        frequency = np.multiply(self.bending_frequency, frequency_ratio)
        return clauses.track_defect_factor(
            self.rules, self.bridge.track_maintenance, length, frequency, speed
        )

    def rough_accelerations(self, train: int, speeds: Floats, jobs: int) -> Floats:
        """About those of `peaks`, for a fraction of the work."""
        solver = Solver(self.modes, [self.loads[train]], COARSE, self.relative_damping)
        wavelengths = speeds / self.frequencies[0]
        (at_unit_mass,) = solver.peaks(0, wavelengths, self.damping, displacement=False, jobs=jobs)
        spreading = spreading_factor(self.bridge, self.rules, wavelengths)
        return np.asarray(at_unit_mass * spreading * self.track_factor(speeds) / self.mass)

    @property
    def has_a_moving_end(self) -> bool:
        return bool(np.abs(self.modes.shapes[[0, -1]]).max() > _MOVING_END)

    def scales_to(self, mass: float) -> bool:
        """Whether the deck at that mass has these mode shapes, and differs in nothing but scale."""
        return structure_of(self.bridge, mass) == self.structure

    def accelerations_at(self, masses: Floats, train: int, speed: float, jobs: int) -> Floats:
        """The peaks of heavier decks that have as many modes as this one."""
        if not self.scales_to(float(masses.max())):
            to_solve = [(self.at_mass(mass), train, speed) for mass in masses.tolist()]
            return np.array([peaks.acceleration for peaks in self.solve_together(to_solve, jobs)])
        frequency_ratios = np.sqrt(self.mass / masses)
        wavelengths = speed / (frequency_ratios * self.frequencies[0])
        (at_unit_mass,) = self.solver.peaks(train, wavelengths, self.damping, displacement=False)
        spreading = spreading_factor(self.bridge, self.rules, wavelengths)
        factors = self.track_factor(speed, frequency_ratios)
        return np.asarray(at_unit_mass * spreading * factors / masses)

    def peaks(self, train: ArrayLike, speed: ArrayLike, jobs: int = 1) -> Peaks:
        return self.solve_together([(self, train, speed)], jobs)[0]

    @property
    def sections(self) -> Floats:
        """Where the response is read, as fractions of the track's length."""
        return self.solver.sections

    def modal_crossings(self, train: int, speed: float, way: int | None) -> Iterator[ModalCrossing]:
        """Without `way`, those that may give the highest acceleration."""
        wavelength = speed / self.frequencies[0]
        factor = float(self.track_factor(speed))
        spreading = float(spreading_factor(self.bridge, self.rules, wavelength))
        ways = self.solver.ways if way is None else [way]
        for direction in ways:
            history = self.solver.history(train, wavelength, self.damping, direction)
            yield ModalCrossing(
                way=direction,
                modes=self.modes,
                distances=history.distances,
                acceleration=history.acceleration * (spreading * factor / self.mass),
                displacement=history.pseudo_acceleration * (factor / self.modal_stiffness),
                track_defect_factor=factor,
                spreading_factor=spreading,
            )

    @classmethod
    def solve_together(cls, to_solve: Sequence[ToSolve], jobs: int) -> list[Peaks]:
        """`peaks` for several masses of one bridge. Those with equal modes share load tables."""
        sharing_modes = defaultdict(list)
        for number, (deck, _, _) in enumerate(to_solve):
            sharing_modes[deck.shapes_key].append(number)
        peaks: dict[int, Peaks] = {}
        for numbers in sharing_modes.values():
            group = [to_solve[number] for number in numbers]
            peaks.update(zip(numbers, _solve_on_shared_modes(group, jobs), strict=True))
        return [peaks[number] for number in range(len(to_solve))]


def _solve_on_shared_modes(to_solve: Sequence[ToSolve], jobs: int) -> Iterator[Peaks]:
    """All in one call of the solver, whose results are for a deck of 1 kg/m."""
    decks, trains, speeds, wavelengths = [], [], [], []
    for deck, train, speed in to_solve:
        train, speed = np.broadcast_arrays(train, speed)
        decks.append(deck)
        trains.append(train.ravel())
        speeds.append(speed)
        wavelengths.append(speed.ravel() / deck.frequencies[0])
    at_unit_mass = decks[0].solver.peaks(
        np.concatenate(trains), np.concatenate(wavelengths), decks[0].damping, jobs=jobs
    )
    parts = np.split(at_unit_mass, np.cumsum([speed.size for speed in speeds])[:-1], axis=1)
    for deck, speed, part in zip(decks, speeds, parts, strict=True):
        acceleration, pseudo_acceleration = part.reshape(2, *speed.shape)
        factor = deck.track_factor(speed)
        spreading = spreading_factor(deck.bridge, deck.rules, speed / deck.frequencies[0])
        yield Peaks(
            acceleration=acceleration * spreading * factor / deck.mass,
            displacement=pseudo_acceleration * factor / deck.modal_stiffness,
        )
