"""The load effects of the trains' crossings, for a line of any speed within the sweep."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from checker.dynamics.deck import Deck
from checker.dynamics.moving_forces.effect_solver import EffectSolver
from checker.model.arrays import Floats, Ints
from checker.model.speeds import KMH, in_kmh, merged
from checker.rules.speed_ranges import design_speeds, start_speeds
from checker.sweep.curves import Curve
from checker.sweep.sweep import Sweep


class _ToSolve(NamedTuple):
    deck: Deck
    train: int
    speeds: Floats


@dataclass(frozen=True, eq=False)
class _Solved:
    """Effects are (output, 2, crossing), in SI."""

    trains: Ints
    speeds: Floats
    frequencies: Floats
    """The first bending frequency of each crossing's deck."""
    dynamic: Floats
    static: Floats

    @classmethod
    def joined(cls, parts: Sequence["_Solved"]) -> "_Solved":
        return cls(
            trains=np.concatenate([part.trains for part in parts]),
            speeds=np.concatenate([part.speeds for part in parts]),
            frequencies=np.concatenate([part.frequencies for part in parts]),
            dynamic=np.concatenate([part.dynamic for part in parts], axis=2),
            static=np.concatenate([part.static for part in parts], axis=2),
        )


@dataclass(frozen=True, eq=False)
class Crossings(_Solved):
    counted: Ints
    """Those within their train's range on the line in question."""
    track_defects: Floats
    """The share of φ″ that applies to each of those."""

    @cached_property
    def design(self) -> Floats:
        """Of those counted: (1 + φ′dyn + φ″/2) × static, with φ′dyn never negative."""
        dynamic = self.dynamic.take(self.counted, axis=2)
        static = self.static.take(self.counted, axis=2)
        worse = np.where(np.abs(dynamic) > np.abs(static), dynamic, static)
        return np.asarray(worse + self.track_defects * static)

    @cached_property
    def envelope(self) -> Floats:
        """The greatest and the least of `design`, as (output, 2)."""
        return np.column_stack([self.design[:, 0].max(axis=1), self.design[:, 1].min(axis=1)])


class TrainCrossings:
    """Wherever the sweep found a peak; for the code's masses, at every whole and listed speed."""

    def __init__(self, sweep: Sweep, jobs: int) -> None:
        self._sweep, self._jobs = sweep, jobs
        self._solvers: dict[Hashable, tuple[EffectSolver, Floats]] = {}
        whole_kmh = np.arange(math.ceil(in_kmh(sweep.lowest)), math.ceil(in_kmh(sweep.listed[-1])))
        regular = merged(whole_kmh * KMH, sweep.listed)
        to_solve = []
        for curve in sweep.curves:
            train, end = curve.train, sweep.ends[curve.train]
            speeds = merged(sweep.starts[train], sweep.tops[train], end, _peak_speeds(curve))
            if curve.deck in sweep.mass_cases:
                speeds = merged(speeds, regular[regular <= end])
            to_solve.append(_ToSolve(curve.deck, train, speeds))
        self._in_the_sweep = self._solve(to_solve)

    def at(self, line_speed: float) -> Crossings:
        sweep, solved = self._sweep, self._in_the_sweep
        line = replace(sweep.bridge, line_speed=line_speed)
        starts = np.minimum(start_speeds(line, sweep.rules).clip(sweep.slowest), sweep.starts)
        tops = design_speeds(line, sweep.rules)
        if line_speed != sweep.bridge.line_speed:
            # Another line has other top speeds, and may start below the sweep.
            to_solve = []
            for curve in sweep.curves_at(line_speed):
                train, peaks = curve.train, _peak_speeds(curve)
                slower = peaks[(peaks < sweep.starts[train]) & (peaks < tops[train])]
                to_solve.append(_ToSolve(curve.deck, train, merged(slower, tops[train])))
            solved = _Solved.joined([solved, self._solve(to_solve)])
        low, high = np.minimum(starts, tops)[solved.trains], tops[solved.trains]
        counted = np.flatnonzero((solved.speeds >= low) & (solved.speeds <= high))
        defects = self._track_defects(
            solved.speeds[counted], solved.frequencies[counted], high[counted]
        )
        return Crossings(**vars(solved), counted=counted, track_defects=defects)

    def _track_defects(self, speeds: Floats, frequencies: Floats, tops: Floats) -> Floats:
        """Every mass has the same effects at one wavelength, but a lighter one has a higher φ″.

        Where the lightest deck does not reach a wavelength, some mass meets it at the top speed.
        """
        light = self._sweep.decks[0]
        # The frequency of the deck that meets each crossing's wavelength at the top speed.
        at_top_speed = frequencies * tops / speeds
        is_heavier = at_top_speed < light.bending_frequency
        ratios = np.where(is_heavier, at_top_speed, frequencies) / light.bending_frequency
        return light.track_factor(np.where(is_heavier, tops, speeds), ratios) - 1

    def _solve(self, to_solve: Iterable[_ToSolve]) -> _Solved:
        sharing_modes = defaultdict(list)
        for request in to_solve:
            sharing_modes[request.deck.shapes_key].append(request)
        return _Solved.joined([self._on_shared_modes(group) for group in sharing_modes.values()])

    def _on_shared_modes(self, group: Sequence[_ToSolve]) -> _Solved:
        first = group[0].deck
        if first.shapes_key not in self._solvers:
            solver = first.effect_solver()
            self._solvers[first.shapes_key] = solver, solver.static(self._jobs)
        solver, static = self._solvers[first.shapes_key]
        counts = [len(request.speeds) for request in group]
        trains = np.repeat([request.train for request in group], counts)
        speeds = np.concatenate([request.speeds for request in group])
        wavelengths = speeds / np.repeat([request.deck.frequencies[0] for request in group], counts)
        return _Solved(
            trains=trains,
            speeds=speeds,
            frequencies=np.repeat([request.deck.bending_frequency for request in group], counts),
            dynamic=solver.dynamic(trains, wavelengths, first.damping, self._jobs),
            static=static.take(trains, axis=2),
        )


def _peak_speeds(curve: Curve) -> Floats:
    values = np.array([curve.acceleration, curve.displacement])
    is_peak = (values[:, 1:-1] > values[:, :-2]) & (values[:, 1:-1] >= values[:, 2:])
    return np.asarray(curve.speeds[1:-1][is_peak.any(axis=0)])
