"""Counts the samples whose deck acceleration exceeds the physical limit, speed by speed.

A response table settles the clear cases and the solver the rest, so the counts are the solver's.
Where failures are common, the table may be left to decide alone; the solver then audits it on
the first samples, and the intervals allow for what the audit finds.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from checker.execution.pools import Pool
from checker.execution.progress import Done
from checker.execution.threads import run_tasks
from checker.model.arrays import Bools, Floats, Ints
from checker.probability.cheap.responses import Responses, TableErrors, passages_of
from checker.probability.population import Population
from checker.reliability.intervals import binomial_interval
from checker.reliability.sampling import block_count, normal_block

AUDITED = 10_000
_PILOT = 16_000
_BLOCKS_AT_ONCE, _SHARES_PER_WORKER = 2, 2
# The solver confirms until pf is this far above the target, and wherever it has little to do.
_DECIDED = 10
_LEAST_DECIDED = 1e-3
_FEW_DOUBTS = 1e-3


@dataclass
class Tally:
    at_speed: Ints
    """For each speed, the samples that some train takes over the limit at that speed."""
    up_to: Ints
    """For each speed, those for which that happens at any speed up to it."""
    train_up_to: Ints
    """The same for each train. Complete only until it reaches the target count."""
    wrong_at_speed: Ints
    """Of the audited samples: the failures that the table missed and invented, as (2, speed)."""
    wrong_up_to: Ints
    measured: TableErrors
    demand: list[Floats]
    """Without a table: samples' numbers, highest accelerations up to one speed, and limits."""

    @classmethod
    def of(cls, exceeds: Bools, first: Ints) -> "Tally":
        """The arguments are those of a `Screening`."""
        speeds = exceeds.shape[1]
        earliest = exceeds.argmax(axis=1)[exceeds.any(axis=1)]
        by_train = [np.bincount(column, minlength=speeds + 1)[:-1] for column in first.T]
        # Summing bytes is much faster than summing booleans.
        at_speed = np.add.reduce(exceeds.view(np.uint8), axis=0, dtype=np.uint32)
        return cls(
            at_speed=at_speed.astype(np.int64),
            up_to=np.bincount(earliest, minlength=speeds).cumsum(),
            train_up_to=np.cumsum(by_train, axis=1),
            wrong_at_speed=np.zeros((2, speeds), dtype=np.int64),
            wrong_up_to=np.zeros((2, speeds), dtype=np.int64),
            measured=TableErrors(),
            demand=[],
        )

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(**{name: getattr(self, name) + getattr(other, name) for name in vars(self)})


@dataclass(frozen=True, eq=False)
class Count:
    tally: Tally
    samples: int
    """The possible ones."""
    impossible: Counter[str]
    exact_speeds: Bools
    audited: int

    def intervals(self, *, up_to: bool) -> Floats:
        """95 %, as (speed, 2): sampling error, and the table's where it decided alone."""
        if up_to:
            failures = self.tally.up_to
            missed, invented = self.tally.wrong_up_to
            exact = np.logical_and.accumulate(self.exact_speeds)
        else:
            failures = self.tally.at_speed
            missed, invented = self.tally.wrong_at_speed
            exact = self.exact_speeds
        # The audit's net error, and two standard deviations of that.
        wrong = np.abs(missed - invented) + 2 * np.sqrt(missed + invented + 1)
        table_error = wrong / self.audited
        widening = np.outer(np.where(exact, 0.0, table_error), [-1, 1])
        return np.asarray(np.clip(binomial_interval(failures, self.samples) + widening, 0.0, 1.0))


class _Group(NamedTuple):
    """Samples that are counted as one task."""

    rows: Ints
    in_table: bool


class _Share(NamedTuple):
    """What one worker counted of a batch."""

    tallies: Iterable[tuple[int, Tally]]
    """Each with its number of samples."""
    impossible: Counter[str]


@dataclass(frozen=True, eq=False)
class _Counting:
    """All that counting a share of the samples needs, wherever that is done.

    A batch is a few blocks of samples, and is known by the number of its first block.
    """

    responses: Responses
    samples: int
    seed: int
    stratified: bool
    exact: bool
    audited: int
    demand_up_to: int
    exact_speeds: Bools
    horizon: Ints

    def draw(self, start: int) -> tuple[Population, Counter[str]]:
        scatter = self.responses.scatter

        def block(number: int) -> tuple[Population, Counter[str]]:
            size = len(scatter.variables)
            points = normal_block(self.stratified, self.samples, size, self.seed, number)
            return scatter.at_normal(points)

        numbers = range(start, min(start + _BLOCKS_AT_ONCE, block_count(self.samples)))
        blocks = list(run_tasks(block, numbers, self.responses.jobs))
        impossible = sum((causes for _, causes in blocks), Counter[str]())
        return Population.joined([samples for samples, _ in blocks]), impossible

    def tallies(self, batch: Population, start: int, part: slice) -> Iterator[tuple[int, Tally]]:
        """Of this part of the batch's groups."""
        groups = _groups(self.responses, batch)[part]
        tally = partial(self._tally, batch, is_first_batch=start == 0)
        tallies = run_tasks(tally, groups, self.responses.jobs)
        return zip((len(group.rows) for group in groups), tallies, strict=True)

    def on_a_worker(self, task: tuple[int, slice]) -> _Share:
        """The samples are drawn again there, which is quicker than sending them."""
        start, part = task
        self.responses.jobs = 1
        batch, impossible = self.draw(start)
        tallies = list(self.tallies(batch, start, part))
        # Only one of the workers that share a batch reports its impossible samples.
        return _Share(tallies, impossible if part.start == 0 else Counter())

    def _tally(self, batch: Population, group: _Group, *, is_first_batch: bool) -> Tally:
        samples = batch[group.rows]
        if group.in_table:
            audited_rows = self.audited if is_first_batch else 0
            return self._tally_by_table(samples, group.rows < audited_rows)
        utilisation = self.responses.solved(samples)
        over = utilisation > 1
        first = np.where(over.any(axis=1), over.argmax(axis=1), len(self.responses.speeds))
        tally = Tally.of(over.max(axis=2), first)
        if is_first_batch:  # That has enough samples for the demand.
            highest = utilisation[:, : self.demand_up_to + 1].max(axis=(1, 2))
            tally.demand.append(np.array([group.rows, highest * samples.limit, samples.limit]))
        return tally

    def _tally_by_table(self, samples: Population, audited: Bools) -> Tally:
        screening, errors = self.responses.confirmed(
            samples,
            exact_speeds=self.exact_speeds,
            exact_samples=audited,
            horizon=self.horizon,
            exact_trains=self.exact,
        )
        tally = Tally.of(screening.exceeds, screening.first)
        tally.measured = errors
        if audited.any() and not self.exact_speeds.all():
            by_solver = screening.exceeds[audited]
            by_table = self.responses.screen(samples[audited], exact_speeds=False).exceeds
            as_counted = np.where(self.exact_speeds, by_solver, by_table)
            tally.wrong_at_speed = _missed_and_invented(by_solver, as_counted)
            tally.wrong_up_to = _missed_and_invented(
                np.logical_or.accumulate(by_solver, axis=1),
                np.logical_or.accumulate(as_counted, axis=1),
            )
        return tally


def count_exceedances(
    responses: Responses,
    samples: int,
    seed: int,
    target: float,
    done: Done,
    *,
    stratified: bool,
    exact: bool,
    audited: int = AUDITED,
    demand_up_to: int = 0,
    cluster: Pool | None = None,
) -> Count:
    """With `exact`, the solver confirms every count; otherwise those that set the speed limit."""
    exact = exact or samples <= audited
    speeds, trains = len(responses.speeds), len(responses.trains)
    counting = _Counting(
        responses=responses,
        samples=samples,
        seed=seed,
        stratified=stratified,
        exact=exact,
        audited=audited,
        demand_up_to=demand_up_to,
        exact_speeds=np.ones(speeds, dtype=bool),
        horizon=np.full(trains, -1),
    )
    # The first batch also gives the pilot. It is let go once it has been counted.
    drawn = {0: counting.draw(0)}
    if responses.table:
        exact_speeds, horizon = _what_to_confirm(responses, drawn[0][0], samples, target, exact)
        counting = replace(counting, exact_speeds=exact_speeds, horizon=horizon)

    def count_here(start: int) -> _Share:
        batch, impossible = drawn.pop(start) if start in drawn else counting.draw(start)
        return _Share(counting.tallies(batch, start, slice(None)), impossible)

    starts = range(0, block_count(samples), _BLOCKS_AT_ONCE)
    shares: Iterable[_Share]
    if cluster:
        parts = math.ceil(_SHARES_PER_WORKER * cluster.size / len(starts))
        tasks = [(start, slice(part, None, parts)) for start in starts for part in range(parts)]
        shares = (share for _, share in cluster.results(counting.on_a_worker, tasks))
    else:
        shares = map(count_here, starts)

    total = Tally.of(np.zeros((0, speeds), bool), np.zeros((0, trains), int))
    possible = 0
    impossible = Counter[str]()
    for tallies, causes in shares:
        impossible += causes
        for size, tally in tallies:
            total += tally
            possible += size
            done(possible + impossible.total(), samples)
        del tallies  # Or their samples would live on while the next ones are drawn.
    # Sorted, so that the result does not depend on which worker finished first.
    total.demand.sort(key=lambda part: part[0, 0])
    impossible = Counter(dict(sorted(impossible.items())))
    return Count(total, possible, impossible, counting.exact_speeds, audited)


def _what_to_confirm(
    responses: Responses, first_batch: Population, samples: int, target: float, exact: bool
) -> tuple[Bools, Ints]:
    """From a pilot: the speeds that the solver confirms, and each train's horizon."""
    speeds = len(responses.speeds)
    pilot = first_batch[:_PILOT]
    pilot = pilot[responses.covered(pilot)]
    screening = responses.screen(pilot, exact_speeds=False, horizon=speeds, exact_trains=exact)
    tally = Tally.of(screening.exceeds, screening.first)
    if exact:  # Once a train's sure failures reach the target, its critical speed has been passed.
        horizon = np.sum(tally.train_up_to < np.ceil(target * samples), axis=1)
        return np.ones(speeds, dtype=bool), horizon
    decided = max(_DECIDED * target, _LEAST_DECIDED) * len(pilot)
    few = pilot[: _PILOT // 4]
    _, doubted_speeds, _ = passages_of(responses.screen(few).doubts)
    doubts = np.bincount(doubted_speeds, minlength=speeds)
    exact_speeds = (tally.up_to < decided) | (doubts < _FEW_DOUBTS * len(few))
    return exact_speeds, np.sum(tally.train_up_to < decided, axis=1)


def _groups(responses: Responses, samples: Population) -> list[_Group]:
    """The slowest first, so that all cores finish at about the same time."""
    covered = responses.covered(samples)
    groups = []
    for in_table in (False, True):
        rows = np.flatnonzero(covered == in_table)
        if len(rows):
            for chunk in responses.groups(samples[rows], screened=in_table):
                groups.append(_Group(rows[chunk], in_table))
    return sorted(groups, key=lambda group: (group.in_table, -len(group.rows)))


def _missed_and_invented(true: Bools, counted: Bools) -> Ints:
    """From failures as (sample, speed)."""
    return np.asarray(np.sum([true & ~counted, counted & ~true], axis=1))
