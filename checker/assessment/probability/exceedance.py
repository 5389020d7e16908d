"""Counts the samples whose deck acceleration exceeds the physical limit, speed by speed.

A response table settles the clear cases and the solver the rest, so the counts are the solver's.
Where failures are common, the table may be left to decide alone; the solver then audits it on
the first samples, and the intervals allow for what the audit finds.
"""

from collections import Counter
from dataclasses import dataclass
from functools import partial

import numpy as np

from checker.assessment.probability.population import Population
from checker.assessment.probability.responses import Done, Measured, Responses
from checker.dynamics.workers import run_tasks
from checker.model.arrays import Bools, Floats, Ints
from checker.reliability.intervals import binomial_interval
from checker.reliability.sampling import block_count, normal_block

AUDITED = 10_000
_PILOT = 16_000
_BLOCKS_AT_ONCE = 2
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
) -> Count:
    """With `exact`, the solver confirms every count; otherwise those that set the speed limit."""
    exact |= samples <= audited
    scatter, blocks = responses.scatter, range(block_count(samples))

    def draw(number: int) -> tuple[Population, Counter[str]]:
        return scatter.at_normal(
            normal_block(stratified, samples, len(scatter.variables), seed, number)
        )

    def tally_of(batch: Population, task: tuple[Ints, bool]) -> Tally:
        members, screened = task
        if not screened:
            utilisation = responses.solved(batch[members])
            over = utilisation > 1
            first = np.where(over.any(axis=1), over.argmax(axis=1), len(responses.speeds))
            tally = Tally.of(over.max(axis=2), first)
            if not valid:  # The first blocks are enough.
                highest = utilisation[:, : demand_up_to + 1].max(axis=(1, 2))
                limits = batch.limit[members]
                tally.demand.append(np.array([members, highest * limits, limits]))
            return tally
        return _screened(
            responses, batch[members], exact_speeds, members < audited - valid, horizon, exact
        )

    speeds, trains = len(responses.speeds), len(responses.trains)
    total, impossible = (
        Tally.of(np.zeros((0, speeds), bool), np.zeros((0, trains), int)),
        Counter[str](),
    )
    exact_speeds, horizon, valid, finished = np.ones(speeds, dtype=bool), np.full(trains, -1), 0, 0
    for start in blocks[::_BLOCKS_AT_ONCE]:
        drawn = list(run_tasks(draw, blocks[start : start + _BLOCKS_AT_ONCE], responses.jobs))
        batch = Population.joined([part for part, _ in drawn])
        impossible += sum((causes for _, causes in drawn), Counter[str]())
        del drawn
        if responses.table and not start:
            exact_speeds, horizon = _what_to_confirm(responses, batch, samples, target, exact)
        tasks = _tasks(responses, batch)
        for (members, _), tally in zip(
            tasks, run_tasks(partial(tally_of, batch), tasks, responses.jobs), strict=True
        ):
            total, finished = total + tally, finished + len(members)
            done(finished + impossible.total(), samples)
        valid += len(batch)
        del batch, tasks  # Or they would live on while the next ones are drawn.
    return Count(total, valid, impossible, exact_speeds, audited)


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
