"""Runs a reliability method on a bridge, at the speeds and with the effort that it calls for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from checker.execution.progress import Progress
from checker.model.arrays import Floats, Ints
from checker.model.speeds import KMH, in_kmh
from checker.probability.limit_state import limit_state
from checker.probability.responses import Responses
from checker.probability.speed_curve import SpeedCurve
from checker.reliability.estimate import run_method
from checker.reliability.result import Estimate, Plan
from checker.reliability.space import Space
from checker.results.probability import PointEstimate
from checker.settings import Settings

COUNTING = ("mc", "lhs")
TABLE_ALONE = "By the table alone."
EXTRAPOLATING = ("gpd", "sigmoid", "tail-median", "enhanced")
# One km/h changes pf by a fifth or so, so a search needs no more precision than this.
_SEARCH_PRECISION = 0.1
# The table's own error is far less than this factor in pf.
_NEAR = 3.0
_FEWEST_FOR_AUTO = 3000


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
    most_estimates: int

    @classmethod
    def of(cls, settings: Settings, responses: Responses) -> "Effort":
        method, given = settings.method, settings.samples
        if responses.table:
            many = method in ("auto", *COUNTING) and not settings.in_study
            counted = 1_000_000 if many else 100_000
            budget = 300_000 if method == "auto" else 40_000 if method in EXTRAPOLATING else 140_000
            budget = budget if method == "auto" else given or budget
            return cls(given or counted, budget, 12_000 if settings.in_study else 24_000, 0.0, 40)
        # Without a table a sample costs hundreds of passages for each train.
        trains = len(responses.trains)
        budget = given or max(12_000 // trains, _FEWEST_FOR_AUTO)
        counted = 40_000 if method in COUNTING else max(2000 // trains, 400)
        search = min(budget, 20_000) if budget >= _FEWEST_FOR_AUTO else 0
        return cls(given or counted, budget, search, 4 * KMH, 10)


@dataclass(frozen=True)
class Estimator:
    responses: Responses
    steps: Ints
    """The speeds at which estimates may be made, as indices into those of `responses`."""
    effort: Effort
    seed: int
    impossible_share: float
    beyond_table: float
    """The probability of samples that the methods take as being less extreme than they are."""
    progress: Progress
    limit: float | None = None
    """In place of the bridge's own physical limit."""
    confirm: bool = True

    @property
    def speeds(self) -> Floats:
        return self.responses.speeds[self.steps]

    def step_of(self, speed: float) -> int:
        return int(np.abs(self.speeds - speed).argmin())

    def run(
        self, method: str, step: int, budget: int, target: float | None, precision: float = 0.025
    ) -> Estimate:
        space = limit_state(self.responses.up_to(self.steps[step]), self.limit)
        if not self.confirm:
            space = Space(space.approximate or space.g, space.joint)
        found = run_method(method, space, Plan(budget, self.seed, target, precision))
        # The methods take impossible samples as safe; the counts leave them out.
        pf, low, high = (
            min(p / (1 - self.impossible_share), 1.0) for p in (found.pf, *found.interval)
        )
        notes = found.notes if self.confirm else (*found.notes, TABLE_ALONE)
        return replace(
            found, notes=notes, pf=pf, interval=(low, min(high + self.beyond_table, 1.0))
        )

    def guess(self, sample: Floats, target: float) -> int:
        """Where a search should start, by the tail of ln(utilisation) by sample and speed."""
        so_far = np.maximum.accumulate(sample, axis=1)[:, self.steps]
        (usual, rare), shares = np.quantile(so_far, [0.9, 0.995], axis=0), ndtri([0.9, 0.995])
        at_target = rare + (rare - usual) * (-ndtri(target) - shares[1]) / (shares[1] - shares[0])
        return int(np.argmax(np.append(at_target[:-1] >= 0, True)))

    def search(
        self,
        method: str,
        target: float,
        label: str,
        guess: int,
        also: Sequence[int] = (),
        *,
        near: bool = False,
    ) -> SpeedCurve:
        """Estimates around the speed where pf reaches the target, and at the steps `also`.

        `near` says that the guess is a good one.
        """

        def curve_of(estimator: Estimator) -> SpeedCurve:
            def estimate_at(step: int) -> Estimate:
                self.progress(label, len(curve.estimates), len(curve.estimates) + 3)
                return estimator.estimate(method, step, target)

            curve = SpeedCurve(self.speeds, estimate_at)
            return curve

        curve = curve_of(self)
        if method == "auto" and self.responses.table and not near:
            # The table alone finds the place. Only what lands near the target needs the solver.
            rough = curve_of(replace(self, confirm=False))
            rough.find(target, guess, self.effort.resolution)
            guess = max(rough.bracket(target)[0], 0)
            for step in also:
                rough.at(step)
            for step, found in rough.estimates.items():
                if not is_near(found.pf, target):
                    curve.estimates[step] = found
        curve.find(target, guess, self.effort.resolution)
        for step in also:
            curve.at(step)
        return curve

    def estimate(self, method: str, step: int, target: float) -> Estimate:
        """With the effort that one point of a curve deserves."""
        if method == "auto":
            return self.run(method, step, self.effort.search_budget, None, _SEARCH_PRECISION)
        return self.run(
            method, step, self.effort.budget, target if method in EXTRAPOLATING else None
        )

    def by_auto(self, speed: float, *, confirm: bool) -> PointEstimate:
        """pf up to the nearest speed, whatever method was chosen."""
        own = replace(self, confirm=confirm or not self.responses.table)
        step, budget = self.step_of(speed), max(self.effort.search_budget, _FEWEST_FOR_AUTO)
        return self.described(step, own.run("auto", step, budget, None, _SEARCH_PRECISION))

    def against(self, target: float, speed: float, *, likely_near: bool = False) -> PointEstimate:
        """The same, confirmed by the solver only where the table's error could matter."""
        found = self.by_auto(speed, confirm=likely_near)
        if TABLE_ALONE in found.notes and is_near(found.pf, target):
            return self.by_auto(speed, confirm=True)
        return found

    def described(self, step: int, found: Estimate) -> PointEstimate:
        return described(self.speeds[step], found)


def described(speed: float, found: Estimate) -> PointEstimate:
    return PointEstimate(
        speed_kmh=float(in_kmh(speed)),
        method=found.method,
        pf=found.pf,
        interval=list(found.interval),
        beta=found.beta if 0 < found.pf < 1 else None,
        evaluations=found.evaluations,
        converged=bool(found.converged),
        notes=list(found.notes),
        history=found.history,
        tail=found.tail,
    )
