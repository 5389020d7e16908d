"""Many samples, each counted at every speed."""

import math
from collections import Counter
from functools import cached_property, partial

import numpy as np

from checker.model.arrays import Floats, Ints
from checker.model.speeds import KMH
from checker.probability.cheap.count import AUDITED, Count, count_exceedances
from checker.probability.cheap.preparation import Prepared, prepare
from checker.probability.cheap.table_store import TableStore
from checker.probability.estimator import COUNTABLE, COUNTING
from checker.probability.failure_curve import FailureCurve
from checker.probability.sampling import NoSamples, Observed, Sampling
from checker.probability.target import Finding
from checker.reliability.sampling import normal_block
from checker.results.probability import Screened
from checker.rules.targets import targets_of
from checker.settings import Settings
from checker.sweep.sweep import Sweep

_AUDITED_IN_STUDY = 1500
_FORM_BUDGET_ON_A_TABLE, _FORM_BUDGET = 12_000, 6_000
# ln(utilisation) is capped at this, where a limit of nearly nothing would overflow.
_HIGHEST_LOG = 30.0


class CheapSampling(Sampling):
    def __init__(self, sweep: Sweep, settings: Settings, tables: TableStore) -> None:
        prepared = prepare(sweep.bridge, settings, sweep.listed, sweep.most_modes, tables)
        if not isinstance(prepared, Prepared):
            raise NoSamples.because_of(prepared)
        self.sweep, self.settings, self.prepared = sweep, settings, prepared
        self.estimator = prepared.estimator
        self.responses = prepared.responses
        self.steps = prepared.steps
        self.scatter = self.responses.scatter
        self.pilot_values = prepared.values
        self.pilot_limits = prepared.pilot.limit
        self.form_budget = _FORM_BUDGET_ON_A_TABLE if self.responses.table else _FORM_BUDGET
        self._pilot_logs = self.responses.log_utilisation(prepared.pilot, by_speed=True)

    @cached_property
    def count(self) -> Count:
        settings = self.settings
        return count_exceedances(
            self.responses,
            self.estimator.effort.counted,
            settings.seed,
            targets_of(self.sweep.bridge, settings.rules)[0],
            partial(settings.progress, "samples"),
            stratified=settings.method != "mc",
            exact=settings.method in COUNTING,
            audited=_AUDITED_IN_STUDY if settings.in_study else AUDITED,
            demand_up_to=int(self.steps[self.design_step]),
            cluster=settings.cluster,
        )

    def draw(self) -> None:
        if not self.count.samples:
            raise NoSamples.because_of(self.count.impossible)

    @property
    def failures(self) -> Ints:
        """Up to each speed."""
        return np.asarray(self.count.tally.up_to[self.steps])

    @property
    def impossible(self) -> Counter[str]:
        return self.count.impossible

    def pilot_at(self, steps: Ints) -> Floats:
        return np.exp(np.minimum(self._pilot_logs[:, self.steps[steps]], _HIGHEST_LOG))

    def pilot_log_so_far(self, limit: float | None = None) -> Floats:
        if limit is None:
            return self.prepared.so_far(self._pilot_logs)
        return self.prepared.so_far(self._pilot_logs + np.log(self.pilot_limits / limit)[:, None])

    def highest_up_to(self, step: int) -> tuple[Floats, Floats]:
        highest = self._pilot_logs[:, : self.steps[step] + 1].max(axis=1)
        return self.pilot_values, np.exp(np.minimum(highest, _HIGHEST_LOG))

    def utilisation_of(self, values: Floats, step: int) -> Floats:
        samples, _ = self.scatter.at_values(values)
        logs = self.responses.up_to(self.steps[step]).log_utilisation(samples, by_speed=False)
        utilisation = np.full(len(values), np.nan)
        utilisation[samples.row] = np.exp(logs[:, 0])
        return utilisation

    def demand_at_design_speed(self, wanted: int) -> tuple[Floats, Floats]:
        if not self.responses.table:  # The count has solved them already.
            numbers, demand, limits = np.hstack(self.count.tally.demand)
            return demand[numbers < wanted], limits[numbers < wanted]
        responses = self.responses.up_to(self.steps[self.design_step])
        points = normal_block(True, wanted, len(self.scatter.variables), self.settings.seed, 0)
        samples, _ = self.scatter.at_normal(points)
        utilisation = np.exp(responses.log_utilisation(samples, by_speed=False)[:, 0])
        return utilisation * samples.limit, samples.limit

    def observed(self, finding: Finding) -> Observed:
        count, sweep = self.count, self.sweep
        listed = np.searchsorted(self.responses.speeds, sweep.listed)
        steps = np.searchsorted(self.steps, listed)
        shares = count.tally.at_speed / count.samples
        intervals = count.intervals(up_to=False)
        # Where a method gave pf up to a speed, the count at that speed must not overtake it.
        pf_at = np.minimum(shares[listed], finding.pf[steps])
        low, high = intervals[listed].T
        return Observed(
            steps=steps,
            # A speed limit is a listed speed; below those, any whole km/h.
            limit_steps=np.union1d(steps, np.flatnonzero(self.speeds < sweep.listed[0])),
            samples=self.estimator.effort.counted,
            failures_at=count.tally.at_speed[listed],
            failures_up_to=count.tally.up_to[listed],
            pf_at=pf_at,
            pf_at_interval=np.column_stack([np.minimum(low, pf_at), high]),
            accelerations=np.exp(self._pilot_logs[:, listed]) * self.pilot_limits[:, None],
            finely=np.vstack([self.responses.speeds, shares, intervals.T]),
            table=self._use_of_the_table(),
        )

    def failure_curve(self, finding: Finding) -> FailureCurve:
        estimates_are_cheap = (
            finding.method == "auto" and self.estimator.has_table and self.is_random
        )
        # pf up to a speed never falls, so a lower bound holds at every higher speed too.
        low, high = finding.interval.T
        return FailureCurve(
            speeds=self.speeds,
            pf=finding.pf,
            interval=np.column_stack([np.maximum.accumulate(low), high]),
            method=finding.method,
            target=finding.target.pf,
            established=finding.converged,
            improvable=(self.failures < COUNTABLE) & estimates_are_cheap,
            estimates={self.estimator.step_of(e.speed_kmh * KMH): e for e in finding.estimates},
        )

    def _use_of_the_table(self) -> Screened | None:
        if not (table := self.responses.table):
            return None
        measured = self.count.tally.measured
        return Screened(
            table_passages=table.grid.size * len(self.responses.trains),
            confirmed_passages=measured.solved,
            confirmed_at_every_speed=bool(self.count.exact_speeds.all()),
            largest_error_percent=100 * math.expm1(measured.largest_error),
            largest_share_of_margin=measured.largest_share_of_margin,
        )
