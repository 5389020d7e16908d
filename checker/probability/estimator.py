"""Runs a reliability method on a bridge, at the speeds and with the effort that it calls for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from checker.execution.progress import Progress
from checker.model.arrays import Floats
from checker.model.speeds import in_kmh
from checker.probability.speed_curve import SpeedCurve
from checker.reliability.estimate import run_method
from checker.reliability.result import Estimate, Plan
from checker.reliability.space import Space
from checker.results.probability import PointEstimate

COUNTING = ("mc", "lhs")
COUNTABLE = 30
"""With this many failures, a count is good enough and needs no estimate."""
TABLE_ALONE = "Estimated from the response table, and not confirmed by the solver."
EXTRAPOLATING = ("gpd", "sigmoid", "tail-median", "enhanced")
# One km/h changes pf by a fifth or so, so a search needs no more precision than this.
_SEARCH_PRECISION = 0.1
# The table's own error is far less than this factor in pf.
_NEAR = 3.0
FEWEST_FOR_AUTO = 3000


def is_near(pf: float, target: float) -> bool:
    """Whether the table's error could put pf on the other side of the target."""
    return target / _NEAR < pf < target * _NEAR


@dataclass(frozen=True)
class Effort:
    counted: int
    """Samples that are checked at every speed."""
    budget: int
    """Evaluations for one estimate by the chosen method."""
    search_budget: int
    """The same for `auto` while it looks for a speed limit; 0 if too few to try."""
    resolution: float
    """A speed limit is searched for until it is known this closely."""
    most_estimates: int


@dataclass(frozen=True)
class Estimator:
    """A speed is given by its step, which is its index in `speeds`."""

    speeds: Floats
    limit_state: Callable[[int, float | None], Space]
    """For failure up to a step, and a limit in place of each sample's own."""
    has_table: bool
    """Whether the approximation of `limit_state` is a table of the solver's own results."""
    effort: Effort
    seed: int
    impossible_share: float
    beyond_table: float
    """The probability of samples that the methods take as being less extreme than they are."""
    progress: Progress
    has_stand_in: bool = False
    """Whether it is a simpler model, which is only good enough to show where to look."""
    limit: float | None = None
    confirm: bool = True
    """Whether the solver confirms what the table says."""

    def step_of(self, speed: float) -> int:
        return int(np.abs(self.speeds - speed).argmin())

    def space(self, step: int) -> Space:
        return self.limit_state(step, self.limit)

    def run(
        self, method: str, step: int, budget: int, target: float | None, precision: float = 0.025
    ) -> Estimate:
        space = self.space(step)
        if not self.confirm:
            space = Space(space.approximate or space.g, space.joint)
        estimate = run_method(method, space, Plan(budget, self.seed, target, precision))
        # The methods take impossible samples as safe; the counts leave them out.
        pf, low, high = (
            min(p / (1 - self.impossible_share), 1.0) for p in (estimate.pf, *estimate.interval)
        )
        notes = estimate.notes if self.confirm else (*estimate.notes, TABLE_ALONE)
        interval = low, min(high + self.beyond_table, 1.0)
        return replace(estimate, notes=notes, pf=pf, interval=interval)

    def search(
        self,
        method: str,
        target: float,
        label: str,
        guess: int,
        also: Sequence[int] = (),
        *,
        guess_is_good: bool = False,
    ) -> SpeedCurve:
        """Estimates around the speed where pf reaches the target, and at the steps `also`."""
        curve = self._curve(method, target, label)
        if method == "auto" and (self.has_table or self.has_stand_in) and not guess_is_good:
            # The approximation finds the place. What a table puts far from the target stands.
            rough = replace(self, confirm=False)._curve(method, target, label)
            rough.find(target, guess, self.effort.resolution)
            guess = max(rough.bracket(target)[0], 0)
            for step in also:
                rough.at(step)
            for step, estimate in rough.estimates.items():
                if self.has_table and not is_near(estimate.pf, target):
                    curve.estimates[step] = estimate
        curve.find(target, guess, self.effort.resolution)
        for step in also:
            curve.at(step)
        return curve

    def _curve(self, method: str, target: float, label: str) -> SpeedCurve:
        def estimate_at(step: int) -> Estimate:
            # A search mostly needs about three estimates more.
            self.progress(label, len(curve.estimates), len(curve.estimates) + 3)
            if method == "auto":
                return self.run(method, step, self.effort.search_budget, None, _SEARCH_PRECISION)
            stop_at = target if method in EXTRAPOLATING else None
            return self.run(method, step, self.effort.budget, stop_at)

        curve = SpeedCurve(self.speeds, estimate_at)
        return curve

    def by_auto(self, speed: float, *, confirm: bool) -> PointEstimate:
        """pf up to the nearest speed, whatever method was chosen."""
        estimator = replace(self, confirm=confirm or not self.has_table)
        step = self.step_of(speed)
        budget = max(self.effort.search_budget, FEWEST_FOR_AUTO)
        return self.as_result(step, estimator.run("auto", step, budget, None, _SEARCH_PRECISION))

    def against(self, target: float, speed: float, *, likely_near: bool = False) -> PointEstimate:
        """The same, confirmed by the solver only where the table's error could matter."""
        estimate = self.by_auto(speed, confirm=likely_near)
        if TABLE_ALONE in estimate.notes and is_near(estimate.pf, target):
            return self.by_auto(speed, confirm=True)
        return estimate

    def as_result(self, step: int, estimate: Estimate) -> PointEstimate:
        return PointEstimate(
            speed_kmh=float(in_kmh(self.speeds[step])),
            method=estimate.method,
            pf=estimate.pf,
            interval=list(estimate.interval),
            beta=estimate.beta if 0 < estimate.pf < 1 else None,
            evaluations=estimate.evaluations,
            converged=bool(estimate.converged),
            notes=list(estimate.notes),
            history=estimate.history,
            tail=estimate.tail,
        )

    def as_results(self, curve: SpeedCurve) -> list[PointEstimate]:
        return [self.as_result(step, curve.at(step)) for step in sorted(curve.estimates)]
