"""The load effects of the trains' crossings, for a line of any speed within the sweep."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from checker.dynamics.deck import Deck
from checker.dynamics.moving_forces.effect_solver import EffectSolver
from checker.model.arrays import Floats, Ints
from checker.model.speeds import KMH, in_kmh, merged
from checker.rules.speed_ranges import design_speeds, start_speeds
from checker.sweep.curves import Curve
from checker.sweep.sweep import Sweep

_Ask = tuple[Deck, int, Floats]
"""A deck, a train and speeds."""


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
    def joined(cls, parts: Iterable["_Solved"]) -> "_Solved":
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*(np.concatenate(column, axis=-1) for column in columns))


@dataclass(frozen=True, eq=False)
class Crossings(_Solved):
    counted: Ints
    """Those within their train's range on the line in question."""
    track_defects: Floats
    """The share of φ″ that applies to each of those."""

    @cached_property
    def design(self) -> Floats:
        """Of those counted: (1 + φ′dyn + φ″/2) × static, with φ′dyn never negative."""
        dynamic, static = (each.take(self.counted, axis=2) for each in (self.dynamic, self.static))
        worse = np.where(np.abs(dynamic) > np.abs(static), dynamic, static)
        return np.asarray(worse + self.track_defects * static)

    @cached_property
    def envelope(self) -> Floats:
        return np.column_stack([self.design[:, 0].max(axis=1), self.design[:, 1].min(axis=1)])


class TrainCrossings:
    """Wherever the sweep found a peak; for the code's masses, at every whole and listed speed."""

    def __init__(self, sweep: Sweep, jobs: int) -> None:
        self._sweep, self._jobs = sweep, jobs
        self._solvers: dict[Hashable, tuple[EffectSolver, Floats]] = {}
        whole = np.arange(math.ceil(in_kmh(sweep.lowest)), math.ceil(in_kmh(sweep.listed[-1])))
        asks = []
        for curve in sweep.curves:
            regular = merged(whole * KMH, sweep.listed) if curve.deck in sweep.cases else whole[:0]
            ends = sweep.starts[curve.train], sweep.tops[curve.train], sweep.ends[curve.train]
            speeds = merged(regular[regular <= ends[-1]], ends, _peak_speeds(curve))
            asks.append((curve.deck, curve.train, speeds))
        self._in_the_sweep = self._solve(asks)

    def at(self, line_speed: float) -> Crossings:
        sweep, solved = self._sweep, self._in_the_sweep
        line = replace(sweep.bridge, line_speed=line_speed)
        starts = np.minimum(start_speeds(line, sweep.rules).clip(sweep.slowest), sweep.starts)
        tops = design_speeds(line, sweep.rules)
        if line_speed != sweep.bridge.line_speed:
            asks = []
            for curve in sweep.curves_at(line_speed):
                peaks, train = _peak_speeds(curve), curve.train
                slower = peaks[(peaks < sweep.starts[train]) & (peaks < tops[train])]
                asks.append((curve.deck, train, merged(slower, tops[train])))
            solved = _Solved.joined([solved, self._solve(asks)])
        top = tops[solved.trains]
        inside = (solved.speeds >= np.minimum(starts, tops)[solved.trains]) & (solved.speeds <= top)
        counted = np.flatnonzero(inside)
        defects = self._track_defects(
            solved.speeds[counted], solved.frequencies[counted], top[counted]
        )
        return Crossings(**vars(solved), counted=counted, track_defects=defects)

    def _track_defects(self, speeds: Floats, frequencies: Floats, tops: Floats) -> Floats:
        """Every mass has the same effects at one wavelength, but a lighter one has a higher φ″.

        Where the lightest deck does not reach a wavelength, some mass meets it at the top speed.
        """
        light = self._sweep.decks[0]
        at_the_top = frequencies * tops / speeds
        between = at_the_top < light.bending_frequency
        ratios = np.where(between, at_the_top, frequencies) / light.bending_frequency
        return light.track_factor(np.where(between, tops, speeds), ratios) - 1

    def _solve(self, asks: Iterable[_Ask]) -> _Solved:
        sharing = defaultdict(list)
        for ask in asks:
            sharing[ask[0].shapes_key].append(ask)
        parts = []
        for key, own in sharing.items():
            first = own[0][0]
            if key not in self._solvers:
                solver = first.effect_solver()
                self._solvers[key] = solver, solver.static(self._jobs)
            solver, static = self._solvers[key]
            trains = np.concatenate([np.full(len(v), train) for _, train, v in own])
            speeds = np.concatenate([v for _, _, v in own])
            bending = np.concatenate([np.full(len(v), d.bending_frequency) for d, _, v in own])
            wavelengths = np.concatenate([v / deck.frequencies[0] for deck, _, v in own])
            dynamic = solver.dynamic(trains, wavelengths, first.damping, self._jobs)
            parts.append(_Solved(trains, speeds, bending, dynamic, static.take(trains, axis=2)))
        return _Solved.joined(parts)


def _peak_speeds(curve: Curve) -> Floats:
    values = np.array([curve.acceleration, curve.displacement])
    is_peak = (values[:, 1:-1] > values[:, :-2]) & (values[:, 1:-1] >= values[:, 2:])
    return np.asarray(curve.speeds[1:-1][is_peak.any(axis=0)])
