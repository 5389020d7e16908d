"""Plain samples for a method that extrapolates, under the two stopping rules of Rocha (2015)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from checker.model.arrays import Floats
from checker.reliability.counting import counted
from checker.reliability.result import Z_95, Estimate, Plan
from checker.reliability.space import Space

STEP = 500
_FIRST = 2000
_STABLE_WITHIN = 0.005
_STABLE_STEPS = 3
# This near the target neither rule applies, and the whole budget is spent.
_NEAR_TARGET = 5.0
_FEWEST_SAMPLES = 100
# Less than this many failures expected among the samples is far past the data.
_FEWEST_EXPECTED = 0.5


@dataclass(frozen=True, eq=False)
class Drawn:
    demand: Floats
    """−g, highest first."""
    history: tuple[tuple[int, float], ...]
    stopped_by: tuple[str, ...]

    @property
    def failures(self) -> int:
        return int(np.sum(self.demand >= 0))

    @property
    def needs_no_model(self) -> bool:
        return _needs_no_model(self.demand)

    def count(self, method: str) -> Estimate:
        result = counted(method, self.failures, len(self.demand), len(self.demand))
        notes = (*result.notes, "There is no tail to fit, so the failures were counted.")
        return replace(result, notes=notes, history=self.history)

    def judged(self, method: str, pf: float, low: float, high: float) -> Estimate:
        """A model's estimate, with what speaks against it."""
        samples, faults = len(self.demand), []
        least, most = self.count(method).interval
        if pf * samples < _FEWEST_EXPECTED:
            faults.append(f"It extrapolates far past its {samples:,} samples.")
        leeway = 1 if self.count(method).converged else 2
        if not least / leeway <= pf <= leeway * most:
            faults.append(f"The model disagrees with the {self.failures} failures that were seen.")
        if faults:
            low, high = min(low, least), max(high, most)
        unseen = ["No sample failed; this is an extrapolation."] * (not (self.failures or faults))
        interval = min(low, pf), min(max(high, pf), 1.0)
        notes = (*faults, *unseen, *self.stopped_by)
        return Estimate(method, pf, interval, samples, not faults, notes, history=self.history)


def _needs_no_model(demand: Floats) -> bool:
    """So many fail that the limit is not in the tail, or the sample has no tail."""
    if len(demand) < _FEWEST_SAMPLES:
        return True
    tied = len(np.unique(demand[:50])) < 45
    return tied or bool(np.sum(demand >= 0) >= math.sqrt(len(demand)))


def stopping_rule(history: list[tuple[int, float]], target: float) -> str | None:
    """Why sampling may stop, given the estimate after each step so far."""
    samples, pf = history[-1]
    if 1 / _NEAR_TARGET < pf / target < _NEAR_TARGET:
        return None
    # An estimate of 0 has a Wald interval of no width, which shows nothing.
    if pf > 0 and abs(pf - target) > Z_95 * math.sqrt(pf * (1 - pf) / samples):
        return "Stopped with the target outside the Wald interval."
    betas = -ndtri(np.clip([pf for _, pf in history[-_STABLE_STEPS - 1 :]], 1e-20, 1 - 1e-16))
    if len(betas) > _STABLE_STEPS and np.all(
        np.abs(np.diff(betas)) < _STABLE_WITHIN * np.abs(betas[1:])
    ):
        return "Stopped with β steady over three steps."
    return None


def drawing(plan: Plan) -> np.random.Generator:
    """The source of `draw_demand`'s samples."""
    return plan.rng(8)


def draw_demand(space: Space, plan: Plan, quick_estimate: Callable[[Floats], float]) -> Drawn:
    """Without a target the whole budget is drawn, in doubling steps."""
    rng, demand = drawing(plan), np.empty(0)
    history: list[tuple[int, float]] = []
    while len(demand) < plan.budget:
        step = (STEP if plan.target else len(demand)) if history else _FIRST
        size = min(step, plan.budget - len(demand))
        fresh = -space.rough(rng.standard_normal((size, space.dimensions)))
        demand = -np.sort(-np.concatenate([demand, fresh]), kind="stable")
        pf = float(np.mean(demand >= 0)) if _needs_no_model(demand) else quick_estimate(demand)
        history.append((len(demand), pf))
        if plan.target and (reason := stopping_rule(history, plan.target)):
            return Drawn(demand, tuple(history), (reason,))
    return Drawn(demand, tuple(history), ())
