"""Rough curves of acceleration against wavelength, solved only as far as each question needs.

Acceleration × mass depends only on the wavelength v/f₁ while the mode shapes and the damping stay
the same, so one curve then serves every mass, stiffness and limit.
"""

import math
from collections import defaultdict
from functools import lru_cache
from itertools import repeat, zip_longest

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

# The rough curve has the code check's steps. Those near the limit are then divided.
_CONTENDER, _PARTS = 0.93, 8
_CHUNK, _AROUND_A_WITNESS = 48, 16
# The samples' resolution, which draws the rough curve, can read this much above the code check's.
_ROUGH_EXCESS = 1.01
# A glimpse at every second step reads a peak up to about 20 % low.
_SEEN_IN_A_GLIMPSE = 0.7
Witness = tuple[float, str, float]
"""An acceleration that is surely reached, and the train and the ln(wavelength) that give it."""


@lru_cache(4)
def _modes(structure: Structure, span: float, flexibility: float, count: int) -> Modes:
    return structure.modes(span, flexibility, count)


class _Envelope:
    """The worst train's acceleration of a 1 kg/m deck, at wavelengths of exp(node × step)."""

    def __init__(
        self, bridge: Bridge, rules: RuleSet, structure: Structure, modes: int, loads: list[Train]
    ) -> None:
        self._bridge, self._rules, self.loads = bridge, rules, loads
        self._shape = structure, bridge.span, flexibility_of(bridge, structure), modes
        self._damping = total_damping(bridge, rules)
        self.step = relative_step(self._damping * least_relative_damping(bridge, rules)) / _PARTS
        self._known: dict[Resolution, dict[int, float]] = {}
        self.worst_trains: dict[int, int] = {}

    def known(self, nodes: Ints, resolution: Resolution = SAMPLING) -> Floats:
        """0 where it has not been solved."""
        solved = self._known.setdefault(resolution, {})
        return np.array([*map(solved.get, nodes.tolist(), repeat(0.0))])

    def at(self, nodes: Ints, resolution: Resolution, jobs: int) -> Floats:
        missing = nodes[self.known(nodes, resolution) == 0]
        if len(missing):
            peaks = self.solved(slice(None), missing, resolution, jobs)
            self._known[resolution].update(
                zip(missing.tolist(), peaks.max(axis=0).tolist(), strict=True)
            )
            self.worst_trains.update(
                zip(missing.tolist(), peaks.argmax(axis=0).tolist(), strict=True)
            )
        return self.known(nodes, resolution)

    def solved(self, trains: slice, nodes: Ints, resolution: Resolution, jobs: int) -> Floats:
        """As (train, node)."""
        bridge, rules, loads = self._bridge, self._rules, self.loads[trains]
        solver = Solver(_modes(*self._shape), loads, resolution, relative_damping(bridge, rules))
        numbers, wavelengths = np.arange(len(loads))[:, None], np.exp(nodes * self.step)
        peaks = solver.peaks(numbers, wavelengths, self._damping, displacement=False, jobs=jobs)
        return np.asarray(peaks[0] * spreading_factor(bridge, rules, wavelengths))


class SpeedRange:
    """Trains that share a range of speeds, on one size of deck at all masses within `masses`."""

    def __init__(
        self,
        envelope: _Envelope,
        bridge: Bridge,
        rules: RuleSet,
        masses: tuple[float, float],
        f1: float,
        speeds: tuple[float, float],
    ) -> None:
        """`f1` is at the lightest of the masses."""
        self._envelope, self._bridge, self._rules = envelope, bridge, rules
        self._mass, self._frequency, self._top_speed = masses[0], f1, speeds[1]
        self._slowest_frequency = f1 * math.sqrt(masses[0] / masses[1])
        self._low = math.log(speeds[0] / f1) / envelope.step
        self._high = math.log(speeds[1] / self._slowest_frequency) / envelope.step
        first, last = math.floor(self._low / _PARTS), math.ceil(self._high / _PARTS)
        self._coarse = _PARTS * np.arange(first, last + 1)
        self._coarse_scale = self._scale(self._coarse)

    def _frequencies(self, nodes: Ints) -> Floats:
        """Of the lightest deck that meets each wavelength within the range: it responds most."""
        at_top_speed = self._top_speed / np.exp(nodes * self._envelope.step)
        return np.clip(at_top_speed, self._slowest_frequency, self._frequency)

    def _scale(self, nodes: Ints) -> Floats:
        bridge, frequencies = self._bridge, self._frequencies(nodes)
        factor = clauses.track_defect_factor(
            self._rules,
            bridge.track_maintenance,
            determinant_length(bridge, self._rules),
            frequencies * structure_of(bridge).bending_ratio,
            frequencies * np.exp(nodes * self._envelope.step),
        )
        return factor / self._mass * (frequencies / self._frequency) ** 2

    def first_above(self, floor: float, jobs: int) -> float:
        """A speed below which none of these masses goes above `floor`, by the rough curve."""
        even = np.unique(self._coarse // (2 * _PARTS) * 2 * _PARTS)
        glimpsed = self._envelope.at(even, COARSE, jobs) * self._scale(even)
        loud = even[glimpsed > _SEEN_IN_A_GLIMPSE * floor]
        nodes = np.intersect1d(self._coarse, loud[:, None] + _PARTS * np.arange(-2, 3))
        over = self._envelope.at(nodes, SAMPLING, jobs) * self._scale(nodes) > floor
        if not over.any():
            return math.inf
        node = nodes[over.argmax()] - _PARTS
        return float(self._slowest_frequency * np.exp(node * self._envelope.step))

    def known_peak(self) -> float:
        """No more than the true one."""
        rough = self._envelope.known(self._coarse) * self._coarse_scale
        return float(rough[1:-1].max(initial=0.0)) / _ROUGH_EXCESS

    def witness(self) -> Witness:
        """The crossing behind `known_peak`."""
        rough = self._envelope.known(self._coarse) * self._coarse_scale
        node = int(self._coarse[rough.argmax()])
        train = self._envelope.loads[self._envelope.worst_trains.get(node, 0)]
        return self.known_peak(), train.name, node * self._envelope.step

    def near(self, witness: Witness) -> Witness:
        """The worst of a few crossings like this one."""
        (_, name, log_wavelength), envelope = witness, self._envelope
        names = [train.name for train in envelope.loads]
        inside = self._coarse[1:-1]
        nodes = np.sort(
            inside[
                np.abs(inside * envelope.step - log_wavelength).argsort(kind="stable")[
                    :_AROUND_A_WITNESS
                ]
            ]
        )
        if name not in names or not len(nodes) or envelope.known(nodes).all():
            return 0.0, name, log_wavelength
        train = names.index(name)
        peaks = envelope.solved(slice(train, train + 1), nodes, SAMPLING, 1)[0] * self._scale(nodes)
        return (
            float(peaks.max()) / _ROUGH_EXCESS,
            name,
            float(nodes[peaks.argmax()] * envelope.step),
        )

    def exceeds_roughly(self, limit: float, jobs: int) -> bool:
        """From the top speed down, where passages are cheapest and peaks highest."""
        unsolved = self._coarse[self._envelope.known(self._coarse) == 0]
        for chunk in np.unique(unsolved // (_PARTS * _CHUNK))[::-1]:
            nodes = _PARTS * np.arange(chunk * _CHUNK, (chunk + 1) * _CHUNK)
            self._envelope.at(nodes, SAMPLING, jobs)
            if self.known_peak() > limit:
                return True
        return self.known_peak() > limit

    def exceeds(self, limit: float, jobs: int) -> bool:
        """Looks closely wherever the rough curve, which must be complete, comes near the limit."""
        near = self._envelope.known(self._coarse) * self._coarse_scale > _CONTENDER * limit
        cells = self._coarse[:-1][near[:-1] | near[1:]]
        if not len(cells):
            return False
        nodes = np.unique(cells[:, None] + np.arange(_PARTS + 1))
        values = self._envelope.at(nodes, FINE, jobs) * self._scale(nodes)
        return bool(np.interp(np.clip(nodes, self._low, self._high), nodes, values).max() > limit)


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
        cases = self.cases(bridge, starts, tops)
        return min((case.first_above(floor, jobs) for case in cases), default=math.inf)

    def cases(self, bridge: Bridge, starts: Floats, tops: Floats) -> list[SpeedRange]:
        """`starts` and `tops` are by train. None for a bridge that is too much to solve."""
        rules, cases = self._rules, []
        self._loads = self._loads or loads_on_deck(bridge, rules, bridge.sleeper_spacing)
        by_range = defaultdict(list)
        for train, (start, top) in enumerate(zip(starts.tolist(), tops.tolist(), strict=True)):
            if start < top:
                by_range[start, top].append(train)
        masses = solved_masses(bridge, rules)
        for mass, heavier in zip_longest(masses, masses[1:], fillvalue=masses[-1]):
            frequencies = code_frequencies(bridge, rules, mass)
            modes, structure = bridge.modes or len(frequencies), structure_of(bridge, mass)
            if modes > MOST_MODES or starts_too_slowly(bridge, rules, frequencies[:modes]):
                return []
            kappa, f1 = f"{flexibility_of(bridge, structure):.9g}", float(frequencies[0])
            for speeds, trains in by_range.items():
                key = structure, kappa, modes, total_damping(bridge, rules), *trains
                if key not in self._envelopes:
                    loads = [self._loads[train] for train in trains]
                    self._envelopes[key] = _Envelope(bridge, rules, structure, modes, loads)
                envelope = self._envelopes[key]
                cases.append(SpeedRange(envelope, bridge, rules, (mass, heavier), f1, speeds))
        return cases
