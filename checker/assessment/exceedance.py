"""Counts the samples whose deck acceleration exceeds the physical limit, speed by speed.

A response table settles the clear cases and the solver the rest, so the counts are the solver's.
Where no table applies, or it would cost more than it saves, every passage is solved.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from checker.assessment.deck import loads_on_deck
from checker.assessment.population import Population
from checker.dynamics.modes import span_modes
from checker.dynamics.response_table import Grid, ResponseTable, Screening
from checker.dynamics.solver import SAMPLING, Solver
from checker.dynamics.workers import run_tasks
from checker.model.arrays import Bools, Floats, Ints
from checker.model.bridge import Bridge
from checker.rules import clauses
from checker.rules.ruleset import RuleSet

# The margin, in units of the table's roughness, is a kink's worst case. Every solved passage
# measures the error; if one uses most of the margin, the margin grows and the work is redone.
_MARGIN = 0.5
_MOST_OF_MARGIN = 0.8
_WIDENING = 1.6
_PROBE_SAMPLES = 12
_PILOT_SAMPLES = 25_000
_PAIRS_PER_TASK = {"screened": 500_000, "direct": 8_000}

Done = Callable[[int, int], None]


@dataclass
class Tally:
    at_speed: Ints
    """For each speed, the samples that some train takes over the limit at that speed."""
    first: Ints
    """For each speed, the samples for which that happens first at that speed."""
    train_first: Ints
    """The same for each train. Complete only until its running sum reaches the target count."""
    solved: int = 0
    largest_error: float = 0.0
    largest_share_of_margin: float = 0.0

    @classmethod
    def of(cls, exceeds: Bools, first: Ints) -> "Tally":
        speeds = exceeds.shape[1]
        earliest = exceeds.argmax(axis=1)[exceeds.any(axis=1)]
        by_train = [np.bincount(column, minlength=speeds + 1)[:-1] for column in first.T]
        return cls(exceeds.sum(axis=0), np.bincount(earliest, minlength=speeds), np.array(by_train))

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.at_speed + other.at_speed,
            self.first + other.first,
            self.train_first + other.train_first,
            self.solved + other.solved,
            max(self.largest_error, other.largest_error),
            max(self.largest_share_of_margin, other.largest_share_of_margin),
        )


class ExceedanceCounter:
    def __init__(self, bridge: Bridge, rules: RuleSet, speeds: Floats, modes: int, jobs: int):
        self._bridge, self._rules, self._speeds = bridge, rules, speeds
        self._modes, self._jobs, self._trains = modes, jobs, len(bridge.trains)
        self._loads = lru_cache(1)(lambda spacing: loads_on_deck(bridge, rules, spacing))
        self._table: ResponseTable | None = None
        self._margin = _MARGIN
        self._horizon = np.full(self._trains, -1)

    @property
    def table_passages(self) -> int:
        return self._table.grid.size * self._trains if self._table else 0

    def tabulate(self, samples: Population, total: int, target_count: int, done: Done) -> None:
        """Build a table around these samples, the first of `total`, if one applies and pays."""
        if np.ptp(samples.span) or np.ptp(samples.sleeper_spacing):
            return
        grid = Grid.fitting(
            samples.flexibility, samples.damping, samples.frequency, self._speeds, self._modes
        )
        if grid.size >= total * len(self._speeds):
            return
        span, spacing = samples.span[0], samples.sleeper_spacing[0]
        table = self._table = ResponseTable(
            grid, lambda flexibility: self._solver(span, spacing, flexibility), self._trains,
            self._jobs, done,
        )  # fmt: skip

        def probe(index: int) -> float:
            sample = samples[index : index + 1]
            # With an endless margin, every passage is a doubt.
            doubts = self._screen(table, sample, np.inf).doubts
            return _errors(doubts, self._solve(sample, doubts))[1]

        def sure_firsts(members: Ints) -> Ints:
            found = self._screen(table, samples[members], self._margin)
            return Tally.of(found.exceeds, found.first).train_first

        worst = max(run_tasks(probe, range(min(_PROBE_SAMPLES, len(samples))), self._jobs))
        self._margin = max(_MARGIN, _WIDENING * worst)
        # Once a train's sure failures reach the target, its critical speed has been passed.
        pilot = self._chunks(np.arange(min(_PILOT_SAMPLES, len(samples))))
        sure = np.sum(list(run_tasks(sure_firsts, pilot, self._jobs)), axis=0)
        self._horizon = (sure.cumsum(axis=1) < target_count).sum(axis=1)

    def count(self, samples: Population, done: Done) -> Tally:
        tasks = self._tasks(samples)
        tallies = run_tasks(lambda members: self._count(samples[members]), tasks, self._jobs)
        total = Tally.of(np.zeros((0, len(self._speeds)), bool), np.zeros((0, self._trains), int))
        finished = 0
        for members, tally in zip(tasks, tallies, strict=True):
            total, finished = total + tally, finished + len(members)
            done(finished, len(samples))
        return total

    def accelerations(self, samples: Population) -> Floats:
        """The worst train's acceleration as (sample, speed), from the table if there is one."""
        if self._table:
            unit = np.exp(self._screen(self._table, samples, 0.0).envelope)
            unit[unit == 0] = np.nan
        else:
            unit = np.empty((len(samples), len(self._speeds)))
            tasks = self._tasks(samples)
            solved = run_tasks(lambda members: self._solve_all(samples[members]), tasks, self._jobs)
            for members, peaks in zip(tasks, solved, strict=True):
                unit[members] = peaks.max(axis=2)
        return unit * self._response_scale(samples)

    def _count(self, samples: Population) -> Tally:
        allowed = self._allowed(samples)
        if not self._table:
            over = self._solve_all(samples) > allowed[:, :, None]
            first = np.where(over.any(axis=1), over.argmax(axis=1), len(self._speeds))
            return Tally.of(over.max(axis=2), first)
        margin = self._margin
        while True:
            found = self._screen(self._table, samples, margin)
            peaks = self._solve(samples, found.doubts)
            error, relative = _errors(found.doubts, peaks)
            if relative <= _MOST_OF_MARGIN * margin:
                break
            margin = _WIDENING * relative
        sample, speed, train = found.doubts[:, :3].astype(np.int64).T
        failed = peaks > allowed[sample, speed]
        found.exceeds[sample[failed], speed[failed]] = True
        np.minimum.at(found.first, (sample[failed], train[failed]), speed[failed])
        tally = Tally.of(found.exceeds, found.first)
        tally.solved, tally.largest_error = len(peaks), error
        tally.largest_share_of_margin = relative / margin
        return tally

    def _tasks(self, samples: Population) -> list[Ints]:
        """Chunks of samples that share their mode shapes and loads."""
        keys = np.stack([samples.span, samples.sleeper_spacing, samples.flexibility])
        order = np.lexsort(keys)
        groups = np.split(order, np.flatnonzero(np.diff(keys[:, order]).any(axis=0)) + 1)
        return [chunk for group in groups for chunk in self._chunks(group)]

    def _chunks(self, members: Ints) -> list[Ints]:
        size = max(_PAIRS_PER_TASK["screened" if self._table else "direct"] // len(self._speeds), 1)
        return [members[start : start + size] for start in range(0, len(members), size)]

    def _solver(self, span: float, spacing: float, flexibility: float) -> Solver:
        return Solver(span_modes(span, flexibility, self._modes), self._loads(spacing), SAMPLING)

    def _peaks(self, samples: Population, sample: Ints, speed: Ints, train: Ints) -> Floats:
        solver = self._solver(samples.span[0], samples.sleeper_spacing[0], samples.flexibility[0])
        wavelength = self._speeds[speed] / samples.frequency[sample]
        return solver.peaks(train, wavelength, samples.damping[sample], displacement=False)[0]

    def _solve(self, samples: Population, doubts: Floats) -> Floats:
        return self._peaks(samples, *doubts[:, :3].astype(np.int64).T)

    def _solve_all(self, samples: Population) -> Floats:
        return self._peaks(samples, *np.ogrid[: len(samples), : len(self._speeds), : self._trains])

    def _screen(self, table: ResponseTable, samples: Population, margin: float) -> Screening:
        wavelength = self._speeds / samples.frequency[:, None]
        allowed = self._allowed(samples)
        return table.screen(
            samples.flexibility, samples.damping, wavelength, allowed, margin, self._horizon
        )

    def _response_scale(self, samples: Population) -> Floats:
        span, frequency = samples.span[:, None], samples.frequency[:, None]
        maintenance = self._bridge.track_maintenance
        factor = clauses.track_defect_factor(
            self._rules, maintenance, span, frequency, self._speeds
        )
        return factor * samples.scale[:, None]

    def _allowed(self, samples: Population) -> Floats:
        """The response of a 1 kg/m deck at which each sample reaches its limit, by speed."""
        return samples.limit[:, None] / self._response_scale(samples)


def _errors(doubts: Floats, peaks: Floats) -> tuple[float, float]:
    """The table's largest error at solved passages: relative, and in units of its roughness."""
    tabulated = ~np.isnan(doubts[:, 3])
    error = np.abs(np.log(peaks[tabulated]) - doubts[tabulated, 3])
    return float(error.max(initial=0.0)), float((error / doubts[tabulated, 4]).max(initial=0.0))
