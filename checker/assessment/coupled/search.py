"""The speed at which one limit state reaches its target, by a method that extrapolates."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from checker.assessment.coupled.demand import Demand
from checker.assessment.coupled.samples import Sample
from checker.dynamics.coupled_deck import DECK
from checker.model.arrays import Bools, Floats
from checker.probability.estimator import COUNTING, described, is_near
from checker.probability.speed_curve import SpeedCurve
from checker.probability.targets import standing
from checker.reliability.counting import counted
from checker.reliability.estimate import run_method
from checker.reliability.intervals import binomial_interval, samples_to_show
from checker.reliability.result import Estimate, Plan
from checker.reliability.space import Space
from checker.reliability.stopping import drawing
from checker.results.probability import PointEstimate, Standing

MOST_SHORTFALL = 0.1
_COUNTABLE = 10
# So far below its target, with no response above this share of the limit, an estimate is safe.
_REMOTE_PF, _REMOTE_RESPONSE = 1e-2, 2 / 3
_FEWEST_EXPECTED = 0.5
_TO_LOCATE = 3000


@dataclass
class Search:
    demand: Demand
    state: int
    limit: float | None
    """None for each sample's own."""
    method: str
    plan: Plan
    target: float
    drawn: dict[int, tuple[list[Sample], Floats]] = field(default_factory=dict)
    """By step: the samples of its estimate, and their responses."""

    def __post_init__(self) -> None:
        self.curve = SpeedCurve(self.demand.speeds, self._estimate)
        limits = self.limits(self.demand.pilot)[:, None]
        self.pilot = self.demand.at_each_speed[:, :, self.state] / limits
        self._pilot_so_far = self.demand.up_to_each_speed[:, :, self.state] / limits
        self.pilot_failures = (self._pilot_so_far >= 1).sum(axis=0)

    def limits(self, samples: Sequence[Sample]) -> Floats:
        return np.array([self.limit or sample.limit for sample in samples])

    def _estimate(self, step: int, *, whole_budget: bool = False) -> Estimate:
        if self.pilot_failures[step] >= _COUNTABLE and not whole_budget:
            found = counted("lhs", int(self.pilot_failures[step]), len(self.pilot), len(self.pilot))
            return replace(found, converged=True, notes=("Counted in the pilot.",))
        used, responses = list[Sample](), list[Floats]()
        missed = min(self.demand.shortfall(step, self.state), MOST_SHORTFALL)

        def margins(values: Floats) -> Floats:
            samples = self.demand.samples.at(values)
            possible, result = [sample for sample in samples if sample], np.ones(len(values))
            used.extend(possible)
            responses.append(self.demand.up_to(possible, step, self.state) / (1 - missed))
            result[[sample is not None for sample in samples]] = 1 - responses[-1] / self.limits(
                possible
            )
            return result

        locating = replace(self.plan, target=self.target, budget=min(self.plan.budget, _TO_LOCATE))
        counting = replace(self.plan, target=self.target)
        plan = self.plan if whole_budget else counting if self.method in COUNTING else locating
        found = run_method(self.method, Space(margins, self.demand.samples.joint), plan)
        self.drawn[step] = used, np.concatenate(responses)
        return found

    def run(self, design: int) -> None:
        logs = np.log(np.maximum(self._pilot_so_far, 1e-9))
        reaches = logs.mean(axis=0) - ndtri(self.target) * logs.std(axis=0) >= 0
        guess = int(np.argmax(np.append(reaches[:-1], True)))
        if self.pilot_failures[-1] >= _COUNTABLE:
            self.curve.at(len(reaches) - 1)
            self.curve.at(int(np.argmax(self.pilot_failures >= _COUNTABLE)))
        while True:
            self.curve.find(self.target, guess, 0.0)
            self.curve.at(design)
            safe, failing = self.curve.bracket(self.target)
            if failing - safe > 1:
                continue
            # The stopping rules can end before a rare resonance has shown, so the speed that
            # sets the limit gets the whole budget. So does the next, if it only just fails.
            doubtful = [safe] if safe >= 0 and not self.is_remote(safe) else []
            if failing in self.drawn and is_near(self.curve.at(failing).pf, self.target):
                doubtful.append(failing)
            step = next(
                (n for n in doubtful if self.curve.at(n).evaluations < self.plan.budget), None
            )
            if step is None:
                return
            self.curve.estimates[step] = self._estimate(step, whole_budget=True)

    def is_remote(self, step: int) -> bool:
        if step not in self.drawn:
            return False
        (samples, responses), found = self.drawn[step], self.curve.at(step)
        low = (responses / self.limits(samples)).max(initial=0.0) < _REMOTE_RESPONSE
        if not (low and found.pf < _REMOTE_PF * self.target and self._is_enough):
            return False
        return self.state != DECK or self._highest_on_the_beam[step] < _REMOTE_RESPONSE

    @cached_property
    def _highest_on_the_beam(self) -> Floats:
        """Up to each step. A few samples can miss a rare resonance, so the beam tries all."""
        joint, plan = self.demand.samples.joint, self.plan
        values = joint.from_normal(
            drawing(plan).standard_normal((plan.budget, len(joint.variables)))
        )
        return self.demand.on_the_beam([each for each in self.demand.samples.at(values) if each])

    @property
    def _is_enough(self) -> bool:
        extrapolates = self.method not in COUNTING
        return (
            self.plan.budget * self.target >= _FEWEST_EXPECTED
            if extrapolates
            else self.plan.budget >= samples_to_show(self.target)
        )

    @property
    def reached(self) -> Bools:
        return np.arange(len(self.demand.speeds)) >= self.curve.bracket(self.target)[1]

    @property
    def focus(self) -> int:
        """The first step that misses the target and has samples of its own, or else the last."""
        failing = self.curve.bracket(self.target)[1]
        return failing if failing in self.drawn else max(self.drawn, default=0)

    @cached_property
    def shortfall(self) -> float:
        return self.demand.shortfall(max(self.curve.bracket(self.target)[0], 0), self.state)

    def doubt(self) -> str:
        """Why the speed limit may be too high, if it may."""
        safe = self.curve.bracket(self.target)[0]
        if safe < 0:
            return ""
        if not self._is_enough:
            return f"{self.plan.budget:,} samples are too few for a probability of {self.target:g}."
        if self.pilot_failures[safe] > 3 * self.target * len(self.pilot):
            return "A sample of the pilot fails at the last speed that it accepts."
        if self.shortfall > MOST_SHORTFALL and not self.is_remote(safe):
            return f"The speeds chosen for each sample read the pilot {self.shortfall:.0%} too low."
        samples, responses = self.drawn.get(safe, ([], np.empty(0)))
        failures = int((responses >= self.limits(samples)).sum())
        if (
            failures
            and counted("mc", failures, len(samples), len(samples)).interval[0] >= self.target / 2
        ):
            return (
                f"At the last speed that it accepts, {failures} of {len(samples):,} samples fail."
            )
        return ""

    def described(self, step: int) -> PointEstimate:
        return described(self.demand.speeds[step], self.curve.at(step))

    def standing_at(self, step: int) -> Standing:
        safe = self.curve.bracket(self.target)[0]
        above = [n for n in self.curve.estimates if step <= n <= safe]
        if not self.doubt() and any(
            self.is_remote(n) or standing(self.described(n), self.target) == "met" for n in above
        ):
            return "met"
        return "missed" if standing(self.described(step), self.target) == "missed" else "undecided"

    def by_speed(self) -> tuple[Floats, Floats]:
        """pf up to every speed, and its interval. Beyond the estimates, the nearest one stands."""
        pf, interval = self.curve.interpolated(self.demand.speeds)
        known = np.flatnonzero(~np.isnan(pf))
        pf, countable = (
            np.interp(np.arange(len(pf)), known, pf[known]),
            self.pilot_failures >= _COUNTABLE,
        )
        countable &= self.reached
        pf[countable] = self.pilot_failures[countable] / len(self.pilot)
        interval[countable] = binomial_interval(self.pilot_failures[countable], len(self.pilot))
        pf = np.maximum.accumulate(pf)
        return pf, np.column_stack([np.minimum(interval[:, 0], pf), np.maximum(interval[:, 1], pf)])
