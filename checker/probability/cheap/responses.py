"""How near random bridges come to their limit: by the solver, or by a table of its results."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from checker.dynamics.axle_loads import loads_on_deck, spreading_factor
from checker.dynamics.moving_forces.solver import SAMPLING, Solver
from checker.dynamics.response_table import NO_TRAIN, Query, ResponseTable, Screening, Wanted
from checker.dynamics.table_grid import Grid
from checker.execution.threads import run_tasks
from checker.model.arrays import Bools, Floats, Ints
from checker.model.train import Train
from checker.probability.population import Population, Scatter
from checker.rules import clauses
from checker.rules.speed_ranges import running, start_speeds
from checker.structures.damping import least_relative_damping, relative_damping
from checker.structures.statics import determinant_length

# The margin, in units of the table's roughness, starts near a kink's worst case. Every
# solved passage measures the error; if one uses most of the margin, it grows for a second try.
MARGIN = 0.35
_MOST_OF_MARGIN = 0.8
_WIDENING = 1.4
_ROOM = 1.04
"""A table is extended a little further than it must be."""
_SPARE_NODES = 6
"""Below a train's shortest wavelength, since a cell's error is judged by its neighbours."""
_PAIRS_PER_TASK = {"screened": 3_000_000, "direct": 4_000}

Done = Callable[[int, int], None]


@dataclass(frozen=True)
class Measured:
    """What the solver found when it went over the table's doubts."""

    solved: int = 0
    largest_error: float = 0.0
    largest_share_of_margin: float = 0.0

    def __add__(self, other: "Measured") -> "Measured":
        return Measured(
            self.solved + other.solved,
            max(self.largest_error, other.largest_error),
            max(self.largest_share_of_margin, other.largest_share_of_margin),
        )


@dataclass(frozen=True, eq=False)
class Tabulated:
    """A table's values, and what they were solved for."""

    grid: Grid
    log_peaks: Floats
    """NaN at wavelengths that are too short for a train to meet."""
    margin: float
    reach: Floats
    modes: int
    speeds: tuple[float, float]


@lru_cache(1)
def _table_of(tabulated: Tabulated) -> ResponseTable:
    return _table(tabulated.grid, tabulated.log_peaks)


def _table(grid: Grid, log_peaks: Floats) -> ResponseTable:
    """A train's shortest solved wavelength stands in for the shorter ones that it never meets."""
    unsolved = np.isnan(log_peaks)
    shortest = np.take_along_axis(log_peaks, unsolved.argmin(axis=2)[:, :, None], axis=2)
    return ResponseTable.of(grid, np.where(unsolved, shortest, log_peaks))


class Responses:
    def __init__(self, scatter: Scatter, speeds: Floats, modes: int, jobs: int) -> None:
        self.scatter, self.speeds, self.jobs = scatter, speeds, jobs
        self.trains = np.arange(len(scatter.bridge.trains))
        self.runs = running(scatter.bridge, scatter.rules, speeds)
        """As (speed, train): whether that train counts at that speed."""
        self.table: ResponseTable | None = None
        self._margin, self._reach = MARGIN, np.array([[0, np.inf]] * 3)
        self._mode_count = modes
        self._start_caches()

    def _start_caches(self) -> None:
        self._modes = lru_cache(256)(partial(self.scatter.structure.modes, count=self._mode_count))
        self._loads = lru_cache(4)(self._loads_for)

    def __copy__(self) -> "Responses":
        """It shares the caches, which a pickle leaves behind."""
        view = object.__new__(Responses)
        vars(view).update(vars(self))
        return view

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value for name, value in vars(self).items() if name not in ("_modes", "_loads")
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._start_caches()

    def up_to(self, speed_index: int) -> "Responses":
        view = copy(self)
        view.speeds, view.runs = self.speeds[: speed_index + 1], self.runs[: speed_index + 1]
        return view

    def from_speed(self, speed_index: int) -> "Responses":
        view = copy(self)
        view.speeds, view.runs = self.speeds[speed_index:], self.runs[speed_index:]
        return view

    def only(self, train: int) -> "Responses":
        view = copy(self)
        view.trains, view.runs = self.trains[[train]], self.runs[:, [train]]
        view.table = self.table and self.table.only(np.array([train]))
        return view

    def adopt(self, other: Tabulated, samples: Population) -> Tabulated | None:
        """Take a table of the same span and trains, extended to these samples' frequencies.

        None if it lacks their damping or their mode shapes.
        """
        at_its_frequency = replace(samples, frequency=np.full(len(samples), other.reach[2, 0]))
        if not (
            other.modes == self._mode_count
            and other.speeds[0] <= self.speeds[0] <= self.speeds[-1] <= other.speeds[1]
            and _inside(at_its_frequency, other.reach).all()
        ):
            return None
        if not _inside(samples, other.reach).all():
            low, high = other.reach[2]
            wanted = samples.frequency.min(), samples.frequency.max()
            low = low if wanted[0] >= low else wanted[0] / _ROOM
            high = high if wanted[1] <= high else wanted[1] * _ROOM
            before = other.grid
            grid, shorter = before.reaching((low, high), np.array(other.speeds))
            added = shorter, grid.wavelength.count - before.wavelength.count - shorter
            log_peaks = np.pad(
                other.log_peaks, ((0, 0), (0, 0), added, (0, 0)), constant_values=np.nan
            )
            self._fill(log_peaks, samples.geometry[0], grid, lambda *_: None)
            reach = np.array([*other.reach[:2], (low, high)])
            other = replace(other, grid=grid, log_peaks=log_peaks, reach=reach)
        self.table, self._margin, self._reach = _table_of(other), other.margin, other.reach
        return other

    def tabulate(self, samples: Population, done: Done, probes: int = 6) -> Tabulated | None:
        """Build a table that covers these samples, if they share their geometry."""
        if np.ptp(samples.geometry, axis=0).any():
            return None
        shared = samples.shared_flexibility
        self._reach = np.array([(values.min(), values.max()) for values in _axes(samples)])
        scatter = self.scatter
        grid = Grid.fitting(
            shared,
            samples.damping,
            samples.frequency,
            self.speeds,
            lambda each: scatter.structure.frequency_ratios(each, self._mode_count)[-1],
            least_relative_damping(scatter.bridge, scatter.rules),
        )
        axes = grid.flexibility, grid.damping, grid.wavelength
        log_peaks = np.full((*(axis.count for axis in axes), len(self.trains)), np.nan)
        self._fill(log_peaks, samples.geometry[0], grid, done)
        self.table = _table(grid, log_peaks)

        def probe(index: int) -> float:
            sample = samples[index : index + 1]
            # With an endless margin, every passage is a doubt.
            doubts = self.screen(sample, margin=np.inf).doubts
            return _errors(doubts, self._solve(sample, *_places(doubts)))[1]

        worst = max(run_tasks(probe, np.flatnonzero(self.covered(samples))[:probes], self.jobs))
        self._margin = max(MARGIN, _WIDENING * worst)
        ends = self.speeds[0], self.speeds[-1]
        return Tabulated(grid, log_peaks, self._margin, self._reach, self._mode_count, ends)

    def covered(self, samples: Population) -> Bools:
        """Which samples the table holds."""
        if not self.table:
            return np.zeros(len(samples), dtype=bool)
        grid = self.table.grid
        axes = [(axis.low, axis.high) for axis in (grid.flexibility, grid.damping)]
        return _inside(samples, np.array([*axes, grid.frequencies]))

    def within_reach(self, samples: Population) -> Bools:
        """Which samples are no more extreme than those that the table was built around."""
        return _inside(samples, self._reach)

    def brought_within_reach(self, samples: Population) -> Population:
        """A search strays to samples too unlikely to matter, which would be slow to solve."""
        shared = samples.shared_flexibility
        edge = np.clip(shared, *self._reach[0])
        return replace(
            samples,
            flexibility=np.where(edge == shared, samples.flexibility, edge),
            damping=np.clip(samples.damping, *self._reach[1]),
            frequency=np.clip(samples.frequency, *self._reach[2]),
        )

    def groups(self, samples: Population, *, screened: bool) -> list[Ints]:
        """Chunks of samples that share their mode shapes and loads."""
        if screened:  # A table exists only where the geometry is the same throughout.
            keys = samples.shared_flexibility[None]
            order = np.argsort(keys[0], kind="stable")
        else:
            keys = np.vstack([samples.geometry.T, samples.shared_flexibility])
            order = np.lexsort(keys)
        size = max(_PAIRS_PER_TASK["screened" if screened else "direct"] // len(self.speeds), 1)
        return [
            group[start : start + size]
            for group in np.split(order, np.flatnonzero(np.diff(keys[:, order]).any(axis=0)) + 1)
            for start in range(0, len(group), size)
        ]

    def solved(self, group: Population) -> Floats:
        """Acceleration over limit as (sample, speed, train), for one of `groups`."""
        sample, (speed, train) = np.arange(len(group))[:, None], np.nonzero(self.runs)
        result = np.full((len(group), *self.runs.shape), NO_TRAIN)
        if len(speed):
            peaks = self._solve(group, sample, speed, train)
            result[:, speed, train] = peaks / self._allowed(group, sample, speed)
        return result

    def log_utilisation(self, samples: Population, *, by_speed: bool) -> Floats:
        """ln(acceleration / limit) under the worst train, as (sample, speed) or its highest.

        From the table where it holds the sample.
        """
        result = np.empty((len(samples), len(self.speeds) if by_speed else 1))
        covered = self.covered(samples)
        if self.table:
            query = self._query(samples[covered], samples.flexibility[covered])
            result[covered] = self.table.log_utilisation(query, self.runs, by_speed=by_speed)
        rest = np.flatnonzero(~covered)
        groups = [rest[group] for group in self.groups(samples[rest], screened=False)]
        solved = run_tasks(lambda rows: self.solved(samples[rows]).max(axis=2), groups, self.jobs)
        for rows, values in zip(groups, solved, strict=True):
            result[rows] = np.log(values if by_speed else values.max(axis=1, keepdims=True))
        return result

    def design_accelerations(self, values: Floats) -> Floats:
        """Without model uncertainty, as (row of variables, speed); NaN for an impossible row."""
        samples, _ = self.scatter.at_values(values, as_designed=True)
        result = np.full((len(values), len(self.speeds)), np.nan)
        result[samples.row] = np.exp(self.log_utilisation(samples, by_speed=True))
        return result

    def screen(
        self,
        samples: Population,
        margin: float | None = None,
        *,
        exact_speeds: Bools | bool = True,
        exact_samples: Bools | bool = False,
        horizon: Ints | int = -1,
        exact_trains: bool = False,
    ) -> Screening:
        assert self.table
        wanted = Wanted(
            np.full(len(self.speeds), exact_speeds),
            np.full(len(samples), exact_samples),
            np.full(len(self.trains), horizon),
            exact_trains,
        )
        query = self._query(samples, samples.shared_flexibility)
        margin = self._margin if margin is None else margin
        return self.table.screen(query, self.runs, margin, wanted)

    def confirmed(self, group: Population, **wanted: Any) -> tuple[Screening, Measured]:
        """A screening of one of `groups` with its doubts settled. `wanted` is as for `screen`."""
        margin = self._margin
        while True:
            found = self.screen(group, margin, **wanted)
            sample, speed, train = _places(found.doubts)
            peaks = self._solve(group, sample, speed, train)
            error, relative = _errors(found.doubts, peaks)
            if relative <= _MOST_OF_MARGIN * margin:
                break
            margin = _WIDENING * relative
        failed = peaks > self._allowed(group, sample, speed)
        found.exceeds[sample[failed], speed[failed]] = True
        np.minimum.at(found.first, (sample[failed], train[failed]), speed[failed])
        return found, Measured(len(peaks), error, relative / margin)

    def _fill(self, log_peaks: Floats, geometry: Floats, grid: Grid, done: Done) -> None:
        """Solve what the trains can meet and `log_peaks` lacks.

        That is by flexibility, damping, wavelength and train.
        """
        nodes, starts = grid.wavelength.nodes, start_speeds(self.scatter.bridge, self.scatter.rules)
        shortest = np.searchsorted(nodes, starts / grid.frequencies[1] / grid.stretch.max())
        needed = np.arange(len(nodes))[:, None] >= shortest - _SPARE_NODES
        node, train = np.nonzero(needed & np.isnan(log_peaks[0, 0]))
        planes = zip(log_peaks, grid.flexibility.nodes, grid.stretch, strict=True)
        for number, (plane, flexibility, stretch) in enumerate(planes if len(node) else (), 1):
            passages = train, stretch * nodes[node], grid.damping.nodes[:, None]
            plane[:, node, train] = np.log(self._peaks(geometry, flexibility, *passages, self.jobs))
            done(number, grid.flexibility.count)

    def _loads_for(self, geometry: tuple[float, ...]) -> list[Train]:
        bridge = replace(self.scatter.bridge, trains=self.scatter.trains_for(geometry))
        return loads_on_deck(bridge, self.scatter.rules, geometry[1])

    def _peaks(
        self,
        geometry: Floats,
        flexibility: float,
        train: Ints,
        wavelength: Floats,
        damping: Floats,
        jobs: int = 1,
    ) -> Floats:
        """Of a 1 kg/m deck."""
        modes, loads = self._modes(geometry[0], flexibility), self._loads(tuple(geometry))
        bridge, rules = self.scatter.bridge, self.scatter.rules
        peaks = Solver(modes, loads, SAMPLING, relative_damping(bridge, rules)).peaks(
            train, wavelength, damping, displacement=False, jobs=jobs
        )
        return peaks[0] * spreading_factor(bridge, rules, wavelength)

    def _solve(self, group: Population, sample: Ints, speed: Ints, train: Ints) -> Floats:
        if not sample.size:
            return np.empty(0)
        wavelength = self.speeds[speed] / group.frequency[sample]
        shapes = group.geometry[0], group[:1].shared_flexibility[0]
        return self._peaks(*shapes, self.trains[train], wavelength, group.damping[sample])

    def _defect(self, samples: Population) -> Floats:
        bridge, rules = self.scatter.bridge, self.scatter.rules
        share = clauses.track_defect_share(rules, bridge.track_maintenance)
        lengths = samples.geometry[:, 0] * (determinant_length(bridge, rules) / bridge.span)
        return share * clauses.track_defect(
            rules, lengths, samples.frequency * self.scatter.structure.bending_ratio
        )

    def _allowed(self, samples: Population, sample: Ints, speed: Ints) -> Floats:
        """The response of a 1 kg/m deck at which these samples reach their limit."""
        ramp = clauses.track_defect_ramp(self.scatter.rules, self.speeds)
        factor = 1 + self._defect(samples)[sample] * ramp[speed]
        return np.asarray(samples.limit[sample] / samples.scale[sample] / factor)

    def _query(self, samples: Population, flexibility: Floats) -> Query:
        assert self.table
        return self.table.query(
            (flexibility, samples.damping, samples.frequency),
            self.speeds,
            samples.limit / samples.scale,
            self._defect(samples),
            clauses.track_defect_ramp(self.scatter.rules, self.speeds),
        )


def _axes(samples: Population) -> tuple[Floats, Floats, Floats]:
    return samples.shared_flexibility, samples.damping, samples.frequency


def _inside(samples: Population, ranges: Floats) -> Bools:
    pairs = zip(_axes(samples), ranges, strict=True)
    return np.asarray(np.all([(low <= x) & (x <= high) for x, (low, high) in pairs], axis=0))


def _places(doubts: Floats) -> tuple[Ints, Ints, Ints]:
    sample, speed, train = doubts[:, :3].astype(np.int64).T
    return sample, speed, train


def _errors(doubts: Floats, peaks: Floats) -> tuple[float, float]:
    """The table's largest error at solved passages: relative, and in units of its roughness."""
    error = np.abs(np.log(peaks) - doubts[:, 3])
    return float(error.max(initial=0.0)), float((error / doubts[:, 4]).max(initial=0.0))
