"""Strategy: extrapolate from the tail of a few costly samples."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from checker.dynamics.coupled_deck import DECK
from checker.model.arrays import Bools, Floats
from checker.probability.costly.samples import Sample
from checker.probability.costly.sampling import (
    PILOT_FAILS,
    CostlySampling,
    Drawn,
    limits_of,
)
from checker.probability.estimator import COUNTING, EXTRAPOLATING, is_near
from checker.probability.speed_curve import SpeedCurve, never_falling
from checker.probability.target import Finding, Target, compare_with_target
from checker.reliability.counting import counted
from checker.reliability.estimate import run_method
from checker.reliability.intervals import binomial_interval, samples_to_show
from checker.reliability.result import Estimate, Plan
from checker.reliability.space import Space
from checker.reliability.stopping import tail_rng
from checker.results.probability import PointEstimate, Standing
from checker.settings import Settings

# With so many failures among its 64 samples, the pilot is estimate enough.
_COUNTABLE_IN_PILOT = 10
# So far below its target, with no response above this share of the limit, an estimate is safe.
_REMOTE_PF, _REMOTE_RESPONSE = 1e-2, 2 / 3
# An extrapolation reaches about as far as the probability at which half a sample would fail.
_FEWEST_EXPECTED = 0.5
# Samples for an estimate that only has to show on which side of the target a speed lies.
_TO_LOCATE = 3000


def method_for(settings: Settings) -> str:
    """The other methods would search among the variables, which a random profile misleads."""
    return settings.method if settings.method in (*COUNTING, *EXTRAPOLATING) else "enhanced"


def has_enough_samples(sampling: CostlySampling, target: Target) -> bool:
    if method_for(sampling.settings) in COUNTING:
        return sampling.budget >= samples_to_show(target.pf)
    return sampling.budget * target.pf >= _FEWEST_EXPECTED


def extrapolate(sampling: CostlySampling, target: Target) -> Finding:
    search = _Search(sampling, target)
    search.run()
    pf, interval = search.by_speed()
    doubt = search.doubt()
    design = sampling.design_step
    return Finding(
        target=target,
        method=search.method,
        pf=pf,
        interval=interval,
        reached=search.reached,
        at_design_speed=search.result_at(design),
        target_at_design_speed=search.judge(design),
        estimates=sampling.estimator.as_results(search.curve),
        converged=not doubt,
        doubts=[target.unreliable(doubt)] if doubt else [],
        shortfall=search.shortfall,
    )


class _Search:
    """For the speed at which the target is reached."""

    def __init__(self, sampling: CostlySampling, target: Target) -> None:
        self._sampling, self._target = sampling, target
        self._plan = Plan(sampling.budget, sampling.settings.seed)
        self._drawn = sampling.drawn[target] = dict[int, Drawn]()
        self._pilot_size = len(sampling.pilot_values)
        self._pilot_failures = (sampling.pilot_so_far(target.limit, target.state) >= 1).sum(axis=0)
        self._countable = self._pilot_failures >= _COUNTABLE_IN_PILOT
        self.method = method_for(sampling.settings)
        self.curve = SpeedCurve(sampling.speeds, self._locate)

    def run(self) -> None:
        target = self._target
        logs = self._sampling.pilot_log_so_far(target.limit, target.state)
        reaches = logs.mean(axis=0) - ndtri(target.pf) * logs.std(axis=0) >= 0
        guess = int(np.argmax(np.append(reaches[:-1], True)))
        if self._countable[-1]:
            self.curve.at(len(reaches) - 1)
            self.curve.at(int(self._countable.argmax()))
        while True:
            self.curve.find(target.pf, guess, 0.0)
            self.curve.at(self._sampling.design_step)
            safe, failing = self.curve.bracket(target.pf)
            if failing - safe > 1:
                continue
            step = self._next_for_whole_budget(safe, failing)
            if step is None:
                return
            self.curve.estimates[step] = self._estimate(step, self._plan)

    def _next_for_whole_budget(self, safe: int, failing: int) -> int | None:
        """The stopping rules can end before a rare resonance has shown.

        So the speed that sets the limit gets the whole budget, and the next if it only just fails.
        """
        doubtful = []
        if safe >= 0 and not self._is_remote(safe):
            doubtful.append(safe)
        if failing in self._drawn and is_near(self.curve.at(failing).pf, self._target.pf):
            doubtful.append(failing)
        return next((n for n in doubtful if self.curve.at(n).evaluations < self._plan.budget), None)

    def _locate(self, step: int) -> Estimate:
        """With no more samples than it takes to see on which side of the target this speed is."""
        if self._countable[step]:
            size = self._pilot_size
            estimate = counted("lhs", int(self._pilot_failures[step]), size, size)
            return replace(estimate, converged=True, notes=("Counted in the pilot.",))
        plan = replace(self._plan, target=self._target.pf)
        if self.method not in COUNTING:
            plan = replace(plan, budget=min(plan.budget, _TO_LOCATE))
        return self._estimate(step, plan)

    def _estimate(self, step: int, plan: Plan) -> Estimate:
        sampling, target = self._sampling, self._target
        used, responses = list[Sample](), list[Floats]()

        def margins(rows: Floats) -> Floats:
            samples = sampling.samples.at(rows)
            possible = [sample for sample in samples if sample]
            highest = sampling.responses_up_to(possible, step, target.state)
            used.extend(possible)
            responses.append(highest)
            result = np.ones(len(rows))  # An impossible sample does not fail.
            is_possible = [sample is not None for sample in samples]
            result[is_possible] = 1 - highest / limits_of(possible, target.limit)
            return result

        estimate = run_method(self.method, Space(margins, sampling.samples.joint), plan)
        self._drawn[step] = used, np.concatenate(responses)
        return estimate

    def _is_remote(self, step: int) -> bool:
        """Whether failure up to this speed is too far off to need the whole budget."""
        if step not in self._drawn or not has_enough_samples(self._sampling, self._target):
            return False
        samples, responses = self._drawn[step]
        highest = (responses / limits_of(samples, self._target.limit)).max(initial=0.0)
        if highest >= _REMOTE_RESPONSE or self.curve.at(step).pf >= _REMOTE_PF * self._target.pf:
            return False
        return self._target.state != DECK or self._highest_on_the_beam[step] < _REMOTE_RESPONSE

    @cached_property
    def _highest_on_the_beam(self) -> Floats:
        """Up to each speed. A few samples can miss a rare resonance, so the beam tries all."""
        joint = self._sampling.samples.joint
        points = tail_rng(self._plan).standard_normal((self._plan.budget, len(joint.variables)))
        samples = [
            sample for sample in self._sampling.samples.at(joint.from_normal(points)) if sample
        ]
        return self._sampling.demand.on_the_beam(samples, self._target.limit)

    @property
    def _last_safe(self) -> int:
        """-1 if the target is missed from the first speed."""
        return self.curve.bracket(self._target.pf)[0]

    @property
    def reached(self) -> Bools:
        return np.arange(len(self._countable)) >= self.curve.bracket(self._target.pf)[1]

    @cached_property
    def shortfall(self) -> float:
        return self._sampling.demand.shortfall(max(self._last_safe, 0), self._target.state)

    def doubt(self) -> str:
        """Why the speed limit may be too high, if it may."""
        safe, target = self._last_safe, self._target
        if safe < 0:
            return ""
        if not has_enough_samples(self._sampling, target):
            return f"{self._plan.budget:,} samples are too few for a probability of {target.pf:g}."
        for doubt in self._sampling.doubts_at(target, safe):
            # Responses that read a little low do not matter far from the limit.
            if doubt == PILOT_FAILS or not self._is_remote(safe):
                return doubt
        samples, responses = self._drawn.get(safe, ([], np.empty(0)))
        failures = int((responses >= limits_of(samples, target.limit)).sum())
        if failures and binomial_interval(failures, len(samples))[0] >= target.pf / 2:
            return (
                f"At the last speed that it accepts, {failures} of {len(samples):,} samples fail."
            )
        return ""

    def result_at(self, step: int) -> PointEstimate:
        return self._sampling.estimator.as_result(step, self.curve.at(step))

    def judge(self, step: int) -> Standing:
        """The target is met at a speed if it is shown to be met at that or any higher one."""
        left_out = self._sampling.estimator.impossible_share

        def outcome(n: int) -> Standing:
            return compare_with_target(self.result_at(n), self._target.pf, left_out)

        at_or_above = [n for n in self.curve.estimates if step <= n <= self._last_safe]
        may_be_met = left_out < self._target.pf and not self.doubt()
        if may_be_met and any(self._is_remote(n) or outcome(n) == "met" for n in at_or_above):
            return "met"
        return "missed" if outcome(step) == "missed" else "undecided"

    def by_speed(self) -> tuple[Floats, Floats]:
        """pf up to every speed, and its interval. Beyond the estimates, the nearest one stands."""
        pf, interval = self.curve.interpolated(self._sampling.speeds)
        known = np.flatnonzero(~np.isnan(pf))
        pf = np.interp(np.arange(len(pf)), known, pf[known])
        by_pilot = self._countable & self.reached
        pf[by_pilot] = self._pilot_failures[by_pilot] / self._pilot_size
        interval[by_pilot] = binomial_interval(self._pilot_failures[by_pilot], self._pilot_size)
        return never_falling(pf, interval)
