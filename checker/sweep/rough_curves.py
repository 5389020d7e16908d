"""Rough curves of acceleration against wavelength, solved only as far as each question needs.

Acceleration × mass depends only on the wavelength v/f₁ while the mode shapes and the damping stay
the same, so one curve then serves every mass, stiffness and limit.
"""

import math
from collections import defaultdict
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from checker.dynamics.axle_loads import loads_on_deck, spreading_factor
from checker.dynamics.moving_forces.solver import COARSE, FINE, SAMPLING, Resolution, Solver
from checker.dynamics.slow_crossings import starts_too_slowly
from checker.model.arrays import Floats, Ints
from checker.model.bridge import Bridge
from checker.model.train import Train
from checker.rules import clauses
from checker.rules.ruleset import RuleSet
from checker.structures.damping import least_relative_damping, relative_damping, total_damping
from checker.structures.frequencies import (
    MOST_MODES,
    code_frequencies,
    flexibility_of,
    solved_masses,
)
from checker.structures.kinds import structure_of
from checker.structures.modes import Modes
from checker.structures.statics import determinant_length
from checker.structures.structure import Structure
from checker.sweep.speed_grid import relative_step

# The rough curve has the code check's steps. Those that come within this share of the limit are
# then divided into so many parts. A node is the end of a part.
_CONTENDER, _PARTS = 0.93, 8
_STEPS_AT_ONCE = 48
_STEPS_AROUND_A_PEAK = 16
# The samples' resolution, which draws the rough curve, can read this much above the code check's.
_ROUGH_EXCESS = 1.01
# A first look at every second step reads a peak up to about 20 % low.
_SEEN_AT_FIRST_LOOK = 0.7


class KnownPeak(NamedTuple):
    """An acceleration that is surely reached, and the crossing that gives it."""

    acceleration: float
    train: str
    log_wavelength: float


@lru_cache(4)
def _modes(structure: Structure, span: float, flexibility: float, count: int) -> Modes:
    return structure.modes(span, flexibility, count)


class _Envelope:
    """The worst train's acceleration of a 1 kg/m deck, at wavelengths of exp(node × step)."""

    def __init__(
        self, bridge: Bridge, rules: RuleSet, structure: Structure, modes: int, loads: list[Train]
    ) -> None:
        self._bridge, self._rules, self.loads = bridge, rules, loads
        self._modes_key = structure, bridge.span, flexibility_of(bridge, structure), modes
        self._damping = total_damping(bridge, rules)
        self.step = relative_step(self._damping * least_relative_damping(bridge, rules)) / _PARTS
        self._known: dict[Resolution, dict[int, float]] = {}
        self.worst_trains: dict[int, int] = {}

    def known(self, nodes: Ints, resolution: Resolution = SAMPLING) -> Floats:
        """0 where it has not been solved."""
        solved = self._known.setdefault(resolution, {})
        return np.array([solved.get(node, 0.0) for node in nodes.tolist()])

    def at(self, nodes: Ints, resolution: Resolution, jobs: int) -> Floats:
        """Solves what is not known yet."""
        missing = nodes[self.known(nodes, resolution) == 0]
        if len(missing):
            peaks = self.solve(self.loads, missing, resolution, jobs)
            keys = missing.tolist()
            self._known[resolution].update(zip(keys, peaks.max(axis=0).tolist(), strict=True))
            self.worst_trains.update(zip(keys, peaks.argmax(axis=0).tolist(), strict=True))
        return self.known(nodes, resolution)

    def solve(self, loads: list[Train], nodes: Ints, resolution: Resolution, jobs: int) -> Floats:
        """As (train, node). The results are not kept."""
        bridge, rules = self._bridge, self._rules
        modes = _modes(*self._modes_key)
        solver = Solver(modes, loads, resolution, relative_damping(bridge, rules))
        trains = np.arange(len(loads))[:, None]
        wavelengths = np.exp(nodes * self.step)
        (peaks,) = solver.peaks(trains, wavelengths, self._damping, displacement=False, jobs=jobs)
        return np.asarray(peaks * spreading_factor(bridge, rules, wavelengths))


class SpeedRange:
    """Trains that share a range of speeds, on one size of deck at all masses within `masses`."""

    def __init__(
        self,
        envelope: _Envelope,
        bridge: Bridge,
        rules: RuleSet,
        masses: tuple[float, float],
        frequency: float,
        speeds: tuple[float, float],
    ) -> None:
        """`frequency` is f₁ at the lightest of the masses."""
        self._envelope, self._bridge, self._rules = envelope, bridge, rules
        self._light_mass, heavy_mass = masses
        start_speed, self._top_speed = speeds
        self._light_frequency = frequency
        self._heavy_frequency = frequency * math.sqrt(self._light_mass / heavy_mass)
        # The range's shortest and longest wavelength, counted in nodes.
        self._low = math.log(start_speed / frequency) / envelope.step
        self._high = math.log(self._top_speed / self._heavy_frequency) / envelope.step
        first, last = math.floor(self._low / _PARTS), math.ceil(self._high / _PARTS)
        self._rough_nodes = _PARTS * np.arange(first, last + 1)
        """The first and the last may lie outside the range."""
        self._rough_scale = self._scale(self._rough_nodes)

    def _scale(self, nodes: Ints) -> Floats:
        """From the envelope to the lightest deck that meets each wavelength: it responds most."""
        bridge = self._bridge
        wavelengths = np.exp(nodes * self._envelope.step)
        at_top_speed = self._top_speed / wavelengths
        frequencies = np.clip(at_top_speed, self._heavy_frequency, self._light_frequency)
        factor = clauses.track_defect_factor(
            self._rules,
            bridge.track_maintenance,
            determinant_length(bridge, self._rules),
            frequencies * structure_of(bridge).bending_ratio,
            frequencies * wavelengths,
        )
        return factor / self._light_mass * (frequencies / self._light_frequency) ** 2

    def _accelerations(self, nodes: Ints, resolution: Resolution, jobs: int) -> Floats:
        return self._envelope.at(nodes, resolution, jobs) * self._scale(nodes)

    def _rough_curve(self) -> Floats:
        """0 where it has not been solved."""
        return self._envelope.known(self._rough_nodes) * self._rough_scale

    def first_above(self, floor: float, jobs: int) -> float:
        """A speed below which none of these masses goes above `floor`, by the rough curve."""
        every_second = np.unique(self._rough_nodes // (2 * _PARTS) * 2 * _PARTS)
        first_look = self._accelerations(every_second, COARSE, jobs)
        high = every_second[first_look > _SEEN_AT_FIRST_LOOK * floor]
        nodes = np.intersect1d(self._rough_nodes, high[:, None] + _PARTS * np.arange(-2, 3))
        over = self._accelerations(nodes, SAMPLING, jobs) > floor
        if not over.any():
            return math.inf
        last_below = nodes[over.argmax()] - _PARTS
        return float(self._heavy_frequency * np.exp(last_below * self._envelope.step))

    def known_acceleration(self) -> float:
        """The highest that has been solved so far. It is no more than the true one."""
        return float(self._rough_curve()[1:-1].max(initial=0.0)) / _ROUGH_EXCESS

    def known_peak(self) -> KnownPeak:
        envelope = self._envelope
        node = int(self._rough_nodes[self._rough_curve().argmax()])
        train = envelope.loads[envelope.worst_trains.get(node, 0)]
        return KnownPeak(self.known_acceleration(), train.name, node * envelope.step)

    def peak_near(self, other: KnownPeak) -> KnownPeak | None:
        """The worst of a few crossings like that of `other`. None if there are no new ones."""
        envelope = self._envelope
        inside = self._rough_nodes[1:-1]
        distances = np.abs(inside * envelope.step - other.log_wavelength)
        nodes = np.sort(inside[distances.argsort(kind="stable")[:_STEPS_AROUND_A_PEAK]])
        train = next((train for train in envelope.loads if train.name == other.train), None)
        if train is None or not len(nodes) or envelope.known(nodes).all():
            return None
        peaks = envelope.solve([train], nodes, SAMPLING, 1)[0] * self._scale(nodes)
        log_wavelength = float(nodes[peaks.argmax()] * envelope.step)
        return KnownPeak(float(peaks.max()) / _ROUGH_EXCESS, train.name, log_wavelength)

    def exceeds_roughly(self, limit: float, jobs: int) -> bool:
        """From the top speed down, where passages are cheapest and peaks highest."""
        unsolved = self._rough_nodes[self._envelope.known(self._rough_nodes) == 0]
        for chunk in np.unique(unsolved // (_PARTS * _STEPS_AT_ONCE))[::-1]:
            nodes = _PARTS * np.arange(chunk * _STEPS_AT_ONCE, (chunk + 1) * _STEPS_AT_ONCE)
            self._envelope.at(nodes, SAMPLING, jobs)
            if self.known_acceleration() > limit:
                return True
        return self.known_acceleration() > limit

    def exceeds(self, limit: float, jobs: int) -> bool:
        """Looks closely wherever the rough curve, which must be complete, comes near the limit."""
        near = self._rough_curve() > _CONTENDER * limit
        step_starts = self._rough_nodes[:-1][near[:-1] | near[1:]]
        if not len(step_starts):
            return False
        nodes = np.unique(step_starts[:, None] + np.arange(_PARTS + 1))
        values = self._accelerations(nodes, FINE, jobs)
        within_range = np.interp(np.clip(nodes, self._low, self._high), nodes, values)
        return bool(within_range.max() > limit)


class RoughCurves:
    """The curves of one bridge's trains, kept for all its masses and sizes that can share them."""

    def __init__(self, rules: RuleSet) -> None:
        self._rules = rules
        self._envelopes: dict[tuple[object, ...], _Envelope] = {}
        self._loads: list[Train] = []

    def first_above(
        self, bridge: Bridge, starts: Floats, tops: Floats, floor: float, jobs: int
    ) -> float:
        """A speed below which no train goes above `floor` within its range; infinite for none."""
        ranges = self.ranges(bridge, starts, tops)
        return min((part.first_above(floor, jobs) for part in ranges), default=math.inf)

    def ranges(self, bridge: Bridge, starts: Floats, tops: Floats) -> list[SpeedRange]:
        """`starts` and `tops` are by train. Empty for a bridge that is too much to solve."""
        rules = self._rules
        if not self._loads:
            self._loads = loads_on_deck(bridge, rules, bridge.sleeper_spacing)
        trains_by_speeds = defaultdict(list)
        for train, (start, top) in enumerate(zip(starts.tolist(), tops.tolist(), strict=True)):
            if start < top:
                trains_by_speeds[start, top].append(train)
        ranges = []
        solved = solved_masses(bridge, rules)
        for light, heavy in pairwise([*solved, solved[-1]]):  # The heaviest also stands alone.
            frequencies = code_frequencies(bridge, rules, light)
            modes = bridge.modes or len(frequencies)
            if modes > MOST_MODES or starts_too_slowly(bridge, rules, frequencies[:modes]):
                return []
            structure = structure_of(bridge, light)
            # Rounded, so that sizes whose κ differs only in the last digits share a curve.
            flexibility = f"{flexibility_of(bridge, structure):.9g}"
            first = float(frequencies[0])
            for speeds, trains in trains_by_speeds.items():
                key = structure, flexibility, modes, total_damping(bridge, rules), *trains
                if key not in self._envelopes:
                    loads = [self._loads[train] for train in trains]
                    self._envelopes[key] = _Envelope(bridge, rules, structure, modes, loads)
                envelope = self._envelopes[key]
                ranges.append(SpeedRange(envelope, bridge, rules, (light, heavy), first, speeds))
        return ranges
