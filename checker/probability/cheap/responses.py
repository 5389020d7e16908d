"""How near random bridges come to their limit: by the solver, or by a table of its results."""

from copy import copy
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from checker.dynamics.axle_loads import loads_on_deck, spreading_factor
from checker.dynamics.moving_forces.solver import SAMPLING, Solver
from checker.dynamics.response_table import NO_TRAIN, Query, ResponseTable, Screening, Wanted
from checker.execution.threads import run_tasks
from checker.model.arrays import Bools, Floats, Ints
from checker.model.train import Train
from checker.probability.population import SLEEPER_SPACING, SPAN, Population, Scatter
from checker.rules import clauses
from checker.rules.speed_ranges import running
from checker.structures.damping import relative_damping
from checker.structures.statics import determinant_length

# The margin, in units of the table's roughness, starts near a kink's worst case. Every
# solved passage measures the error; if one uses most of the margin, it grows for a second try.
MARGIN, WIDENING = 0.35, 1.4
_MOST_OF_MARGIN = 0.8
# The size of one task, in samples times speeds.
_TASK_ON_THE_TABLE, _TASK_FOR_THE_SOLVER = 3_000_000, 4_000


@dataclass(frozen=True)
class TableErrors:
    """What the solver found when it went over the table's doubts."""

    solved: int = 0
    largest_error: float = 0.0
    largest_share_of_margin: float = 0.0

    def __add__(self, other: "TableErrors") -> "TableErrors":
        return TableErrors(
            self.solved + other.solved,
            max(self.largest_error, other.largest_error),
            max(self.largest_share_of_margin, other.largest_share_of_margin),
        )


@dataclass(frozen=True)
class Reach:
    """The lowest and the highest value of the three properties that a table goes by."""

    flexibility: tuple[float, float] = (0.0, np.inf)
    damping: tuple[float, float] = (0.0, np.inf)
    frequency: tuple[float, float] = (0.0, np.inf)

    def holds(self, samples: Population) -> Bools:
        return (
            _is_within(samples.shared_flexibility, *self.flexibility)
            & _is_within(samples.damping, *self.damping)
            & _is_within(samples.frequency, *self.frequency)
        )


class UnitDeckSolver:
    """Solves any of a bridge's samples as a deck of 1 kg/m. It keeps recent modes and loads."""

    def __init__(self, scatter: Scatter, mode_count: int) -> None:
        self._scatter, self.mode_count = scatter, mode_count
        self._modes = lru_cache(256)(partial(scatter.structure.modes, count=mode_count))
        self._loads = lru_cache(4)(self._loads_for)

    def __reduce__(self) -> tuple[type, tuple[Scatter, int]]:
        """The caches cannot be pickled."""
        return UnitDeckSolver, (self._scatter, self.mode_count)

    def accelerations(
        self,
        geometry: Floats,
        flexibility: float,
        train: Ints,
        wavelength: Floats,
        damping: Floats,
        jobs: int = 1,
    ) -> Floats:
        """`geometry` is one row of `Population.geometry`."""
        bridge, rules = self._scatter.bridge, self._scatter.rules
        modes = self._modes(geometry[SPAN], flexibility)
        loads = self._loads(tuple(geometry))
        solver = Solver(modes, loads, SAMPLING, relative_damping(bridge, rules))
        peaks = solver.peaks(train, wavelength, damping, displacement=False, jobs=jobs)
        return peaks[0] * spreading_factor(bridge, rules, wavelength)

    def _loads_for(self, geometry: tuple[float, ...]) -> list[Train]:
        bridge = replace(self._scatter.bridge, trains=self._scatter.trains_for(geometry))
        return loads_on_deck(bridge, self._scatter.rules, geometry[SLEEPER_SPACING])


class Responses:
    """By the solver alone, until a `TableStore` provides a table."""

    def __init__(self, scatter: Scatter, speeds: Floats, modes: int, jobs: int) -> None:
        self.scatter, self.speeds, self.jobs = scatter, speeds, jobs
        self.trains = np.arange(len(scatter.bridge.trains))
        self.runs = running(scatter.bridge, scatter.rules, speeds)
        """As (speed, train): whether that train counts at that speed."""
        self.solver = UnitDeckSolver(scatter, modes)
        self.table: ResponseTable | None = None
        self._reach = Reach()
        self._margin = MARGIN

    def use_table(self, table: ResponseTable, reach: Reach, margin: float) -> None:
        """`reach` is that of the samples which it was built around."""
        self.table, self._reach, self._margin = table, reach, margin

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
        if self.table:
            view.table = self.table.only(np.array([train]))
        return view

    def covered(self, samples: Population) -> Bools:
        """Which samples the table holds."""
        if not self.table:
            return np.zeros(len(samples), dtype=bool)
        grid = self.table.grid
        whole_grid = Reach(
            flexibility=(grid.flexibility.low, grid.flexibility.high),
            damping=(grid.damping.low, grid.damping.high),
            frequency=grid.frequencies,
        )
        return whole_grid.holds(samples)

    def within_reach(self, samples: Population) -> Bools:
        """Which samples are no more extreme than those that the table was built around."""
        return self._reach.holds(samples)

    def brought_within_reach(self, samples: Population) -> Population:
        """A search strays to samples too unlikely to matter, which would be slow to solve."""
        shared = samples.shared_flexibility
        clipped = np.clip(shared, *self._reach.flexibility)
        return replace(
            samples,
            flexibility=np.where(clipped == shared, samples.flexibility, clipped),
            damping=np.clip(samples.damping, *self._reach.damping),
            frequency=np.clip(samples.frequency, *self._reach.frequency),
        )

    def groups(self, samples: Population, *, screened: bool) -> list[Ints]:
        """Chunks of samples that share their mode shapes and loads."""
        if screened:  # A table exists only where the geometry is the same throughout.
            keys = samples.shared_flexibility[None]
            order = np.argsort(keys[0], kind="stable")
        else:
            keys = np.vstack([samples.geometry.T, samples.shared_flexibility])
            order = np.lexsort(keys)
        group_starts = np.flatnonzero(np.diff(keys[:, order]).any(axis=0)) + 1
        task_size = _TASK_ON_THE_TABLE if screened else _TASK_FOR_THE_SOLVER
        size = max(task_size // len(self.speeds), 1)
        return [
            group[start : start + size]
            for group in np.split(order, group_starts)
            for start in range(0, len(group), size)
        ]

    def solved(self, group: Population) -> Floats:
        """Acceleration over limit as (sample, speed, train), for one of `groups`."""
        sample = np.arange(len(group))[:, None]
        speed, train = np.nonzero(self.runs)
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
        """By the table alone. The keywords are the fields of `Wanted`, or one value for all."""
        assert self.table
        wanted = Wanted(
            exact_speeds=np.full(len(self.speeds), exact_speeds),
            exact_samples=np.full(len(samples), exact_samples),
            horizon=np.full(len(self.trains), horizon),
            exact_trains=exact_trains,
        )
        query = self._query(samples, samples.shared_flexibility)
        margin = self._margin if margin is None else margin
        return self.table.screen(query, self.runs, margin, wanted)

    def confirmed(self, group: Population, **wanted: Any) -> tuple[Screening, TableErrors]:
        """A screening of one of `groups` with its doubts settled. `wanted` is as for `screen`."""
        margin = self._margin
        while True:
            screening = self.screen(group, margin, **wanted)
            sample, speed, train = passages_of(screening.doubts)
            peaks = self._solve(group, sample, speed, train)
            error, needed_margin = _errors(screening.doubts, peaks)
            if needed_margin <= _MOST_OF_MARGIN * margin:
                break
            margin = WIDENING * needed_margin
        failed = peaks > self._allowed(group, sample, speed)
        screening.exceeds[sample[failed], speed[failed]] = True
        np.minimum.at(screening.first, (sample[failed], train[failed]), speed[failed])
        return screening, TableErrors(len(peaks), error, needed_margin / margin)

    def needed_margin(self, group: Population) -> float:
        """The margin that just holds the table's error in every passage of these samples."""
        doubts = self.screen(group, margin=np.inf).doubts  # Every passage is then a doubt.
        _, margin = _errors(doubts, self._solve(group, *passages_of(doubts)))
        return margin

    def _solve(self, group: Population, sample: Ints, speed: Ints, train: Ints) -> Floats:
        if not sample.size:
            return np.empty(0)
        return self.solver.accelerations(
            geometry=group.geometry[0],
            flexibility=group[:1].shared_flexibility[0],
            train=self.trains[train],
            wavelength=self.speeds[speed] / group.frequency[sample],
            damping=group.damping[sample],
        )

    def _track_defect(self, samples: Population) -> Floats:
        """The share of φ″ that applies to each sample at full speed."""
        bridge, rules = self.scatter.bridge, self.scatter.rules
        share = clauses.track_defect_share(rules, bridge.track_maintenance)
        lengths = samples.geometry[:, SPAN] * (determinant_length(bridge, rules) / bridge.span)
        frequencies = samples.frequency * self.scatter.structure.bending_ratio
        return share * clauses.track_defect(rules, lengths, frequencies)

    def _allowed(self, samples: Population, sample: Ints, speed: Ints) -> Floats:
        """The response of a 1 kg/m deck at which these samples reach their limit."""
        ramp = clauses.track_defect_ramp(self.scatter.rules, self.speeds)
        factor = 1 + self._track_defect(samples)[sample] * ramp[speed]
        return np.asarray(samples.limit[sample] / samples.scale[sample] / factor)

    def _query(self, samples: Population, flexibility: Floats) -> Query:
        assert self.table
        return self.table.query(
            samples=(flexibility, samples.damping, samples.frequency),
            speeds=self.speeds,
            allowed=samples.limit / samples.scale,
            defect=self._track_defect(samples),
            ramp=clauses.track_defect_ramp(self.scatter.rules, self.speeds),
        )


def _is_within(values: Floats, low: float, high: float) -> Bools:
    return (low <= values) & (values <= high)


def passages_of(doubts: Floats) -> tuple[Ints, Ints, Ints]:
    """The sample, the speed and the train of each of a screening's doubts."""
    sample, speed, train = doubts[:, :3].astype(np.int64).T
    return sample, speed, train


def _errors(doubts: Floats, peaks: Floats) -> tuple[float, float]:
    """The table's largest error at solved passages: relative, and in units of its roughness."""
    log_estimates, roughness = doubts[:, 3], doubts[:, 4]
    errors = np.abs(np.log(peaks) - log_estimates)
    return float(errors.max(initial=0.0)), float((errors / roughness).max(initial=0.0))
