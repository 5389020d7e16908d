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

import numpy as np

from checker.execution.pools import Pool
from checker.execution.threads import run_tasks
from checker.model.arrays import Bools, Floats, Ints
from checker.probability.cheap.responses import Done, Measured, Responses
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
    audit: Ints
    """(at or up to, missed or invented, speed): the table's wrong decisions on audited samples."""
    measured: Measured
    demand: list[Floats]
    """Without a table: samples' numbers, highest accelerations up to one speed, and limits."""

    @classmethod
    def of(cls, exceeds: Bools, first: Ints) -> "Tally":
        speeds = exceeds.shape[1]
        earliest = exceeds.argmax(axis=1)[exceeds.any(axis=1)]
        by_train = [np.bincount(column, minlength=speeds + 1)[:-1] for column in first.T]
        return cls(
            np.add.reduce(exceeds.view(np.uint8), axis=0, dtype=np.uint32).astype(np.int64),
            np.bincount(earliest, minlength=speeds).cumsum(),
            np.cumsum(by_train, axis=1),
            np.zeros((2, 2, speeds), dtype=np.int64),
            Measured(),
            [],
        )

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(getattr(self, name) + getattr(other, name) for name in vars(self)))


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
        failures = self.tally.up_to if up_to else self.tally.at_speed
        exact = np.logical_and.accumulate(self.exact_speeds) if up_to else self.exact_speeds
        missed, invented = self.tally.audit[int(up_to)]
        wrong = np.abs(missed - invented) + 2 * np.sqrt(missed + invented + 1)
        table_error = wrong / self.audited
        widening = np.outer(np.where(exact, 0.0, table_error), [-1, 1])
        return np.asarray(np.clip(binomial_interval(failures, self.samples) + widening, 0.0, 1.0))


@dataclass(frozen=True, eq=False)
class _Counting:
    """All that counting a share of the samples needs, wherever that is done."""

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
        """The blocks from number `start` on that are counted together."""
        scatter = self.responses.scatter

        def block(number: int) -> tuple[Population, Counter[str]]:
            size = len(scatter.variables)
            return scatter.at_normal(
                normal_block(self.stratified, self.samples, size, self.seed, number)
            )

        numbers = range(block_count(self.samples))[start : start + _BLOCKS_AT_ONCE]
        drawn = list(run_tasks(block, numbers, self.responses.jobs))
        impossible = sum((causes for _, causes in drawn), Counter[str]())
        return Population.joined([part for part, _ in drawn]), impossible

    def tallies(self, batch: Population, start: int, share: slice) -> Iterator[tuple[int, Tally]]:
        """With the number of samples in each."""
        tasks = _tasks(self.responses, batch)[share]
        found = run_tasks(partial(self._tally, batch, not start), tasks, self.responses.jobs)
        return zip((len(members) for members, _ in tasks), found, strict=True)

    def elsewhere(self, task: tuple[int, slice]) -> tuple[list[tuple[int, Tally]], Counter[str]]:
        """The samples are drawn again there, which is quicker than sending them."""
        (start, share), self.responses.jobs = task, 1
        batch, impossible = self.draw(start)
        return list(self.tallies(batch, start, share)), Counter() if share.start else impossible

    def _tally(self, batch: Population, is_first: bool, task: tuple[Ints, bool]) -> Tally:
        (members, screened), responses = task, self.responses
        if screened:
            audited = members < self.audited * is_first
            return _screened(
                responses, batch[members], self.exact_speeds, audited, self.horizon, self.exact
            )
        utilisation = responses.solved(batch[members])
        over = utilisation > 1
        first = np.where(over.any(axis=1), over.argmax(axis=1), len(responses.speeds))
        tally = Tally.of(over.max(axis=2), first)
        if is_first:  # The first blocks are enough.
            highest = utilisation[:, : self.demand_up_to + 1].max(axis=(1, 2))
            limits = batch.limit[members]
            tally.demand.append(np.array([members, highest * limits, limits]))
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
    exact |= samples <= audited
    speeds, trains = len(responses.speeds), len(responses.trains)
    confirming = np.ones(speeds, dtype=bool), np.full(trains, -1)
    counting = _Counting(
        responses, samples, seed, stratified, exact, audited, demand_up_to, *confirming
    )
    drawn = {0: counting.draw(0)}
    if responses.table:
        exact_speeds, horizon = _what_to_confirm(responses, drawn[0][0], samples, target, exact)
        counting = replace(counting, exact_speeds=exact_speeds, horizon=horizon)

    def here(start: int) -> tuple[Iterable[tuple[int, Tally]], Counter[str]]:
        batch, impossible = drawn.pop(start) if start in drawn else counting.draw(start)
        return counting.tallies(batch, start, slice(None)), impossible

    starts = range(0, block_count(samples), _BLOCKS_AT_ONCE)
    shares: Iterable[tuple[Iterable[tuple[int, Tally]], Counter[str]]] = map(here, starts)
    if cluster:
        parts = math.ceil(_SHARES_PER_WORKER * cluster.size / len(starts))
        tasks = [(start, slice(part, None, parts)) for start in starts for part in range(parts)]
        shares = (share for _, share in cluster.results(counting.elsewhere, tasks))
    total = Tally.of(np.zeros((0, speeds), bool), np.zeros((0, trains), int))
    valid, impossible = 0, Counter[str]()
    for tallies, causes in shares:
        impossible += causes
        for size, tally in tallies:
            total, valid = total + tally, valid + size
            done(valid + impossible.total(), samples)
        del tallies  # Or their samples would live on while the next ones are drawn.
    total.demand.sort(key=lambda part: part[0, 0])
    return Count(
        total, valid, Counter(dict(sorted(impossible.items()))), counting.exact_speeds, audited
    )


def _what_to_confirm(
    responses: Responses, first: Population, samples: int, target: float, exact: bool
) -> tuple[Bools, Ints]:
    """From a pilot: the speeds that the solver confirms, and each train's horizon."""
    pilot, speeds = first[:_PILOT], len(responses.speeds)
    pilot = pilot[responses.covered(pilot)]
    found = responses.screen(pilot, exact_speeds=False, horizon=speeds, exact_trains=exact)
    seen = Tally.of(found.exceeds, found.first)
    if exact:  # Once a train's sure failures reach the target, its critical speed has been passed.
        return np.ones(speeds, dtype=bool), np.sum(
            seen.train_up_to < np.ceil(target * samples), axis=1
        )
    decided = max(_DECIDED * target, _LEAST_DECIDED) * len(pilot)
    few = pilot[: _PILOT // 4]
    doubts = np.bincount(responses.screen(few).doubts[:, 1].astype(np.int64), minlength=speeds)
    exact_speeds = (seen.up_to < decided) | (doubts < _FEW_DOUBTS * len(few))
    return exact_speeds, np.sum(seen.train_up_to < decided, axis=1)


def _tasks(responses: Responses, samples: Population) -> list[tuple[Ints, bool]]:
    """Groups of samples, and whether the table covers them."""
    covered = responses.covered(samples)
    tasks = []
    for screened in (False, True):
        rows = np.flatnonzero(covered == screened)
        if len(rows):
            tasks += [
                (rows[g], screened) for g in responses.groups(samples[rows], screened=screened)
            ]
    return sorted(tasks, key=lambda task: (task[1], -len(task[0])))


def _screened(
    responses: Responses,
    group: Population,
    exact_speeds: Bools,
    audited: Bools,
    horizon: Ints,
    exact: bool,
) -> Tally:
    found, measured = responses.confirmed(
        group, exact_speeds=exact_speeds, exact_samples=audited, horizon=horizon, exact_trains=exact
    )
    tally = Tally.of(found.exceeds, found.first)
    tally.measured = measured
    if audited.any() and not exact_speeds.all():
        true = found.exceeds[audited]
        alone = np.where(
            exact_speeds, true, responses.screen(group[audited], exact_speeds=False).exceeds
        )
        pairs = np.array([true, alone])
        for kind, (right, guess) in enumerate([pairs, np.logical_or.accumulate(pairs, axis=2)]):
            tally.audit[kind] = np.sum([right & ~guess, guess & ~right], axis=1)
    return tally
