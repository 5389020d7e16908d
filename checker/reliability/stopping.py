"""Plain samples for a method that extrapolates, under the two stopping rules of Rocha (2015)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from checker.model.arrays import Floats
from checker.reliability.counting import counted
from checker.reliability.result import Z_95, Estimate, Plan, Stream
from checker.reliability.space import Space

_FIRST_BATCH, _LATER_BATCH = 2000, 500
_STABLE_WITHIN = 0.005
_STABLE_STEPS = 3
# This near the target neither rule applies, and the whole budget is spent.
_NEAR_TARGET = 5.0
_FEWEST_SAMPLES = 100
# Less than this many failures expected among the samples is far past the data.
_FEWEST_EXPECTED = 0.5


@dataclass(frozen=True, eq=False)
class DemandSample:
    demand: Floats
    """−g, highest first."""
    history: tuple[tuple[int, float], ...]
    stopped_by: tuple[str, ...]
    """The note of the stopping rule, if one applied."""

    @property
    def failures(self) -> int:
        return int(np.sum(self.demand >= 0))

    @property
    def needs_no_model(self) -> bool:
        return _needs_no_model(self.demand)

    def by_counting(self, method: str) -> Estimate:
        result = counted(method, self.failures, len(self.demand), len(self.demand))
        notes = (*result.notes, "No tail model was fitted; the failures were counted.")
        return replace(result, notes=notes, history=self.history)

    def by_model(self, method: str, pf: float, low: float, high: float) -> Estimate:
        """A model's estimate and interval. If the count speaks against it, its interval counts."""
        samples = len(self.demand)
        count = self.by_counting(method)
        least, most = count.interval
        notes = []
        if pf * samples < _FEWEST_EXPECTED:
            notes.append(f"The estimate is extrapolated far beyond its {samples:,} samples.")
        leeway = 1 if count.converged else 2
        if not least / leeway <= pf <= leeway * most:
            notes.append(f"The tail model does not agree with the {self.failures} failed samples.")
        converged = not notes
        if not converged:
            low, high = min(low, least), max(high, most)
        elif self.failures == 0:
            notes.append("No sample failed, so the estimate is an extrapolation.")
        interval = min(low, pf), min(max(high, pf), 1.0)
        notes += self.stopped_by
        return Estimate(
            method, pf, interval, samples, converged, tuple(notes), history=self.history
        )


def _needs_no_model(demand: Floats) -> bool:
    """So many fail that the limit is not in the tail, or the sample has no tail."""
    if len(demand) < _FEWEST_SAMPLES:
        return True
    has_ties = len(np.unique(demand[:50])) < 45  # As where g is cut off, or has few values.
    return has_ties or bool(np.sum(demand >= 0) >= math.sqrt(len(demand)))


def stopping_rule(history: list[tuple[int, float]], target: float) -> str | None:
    """Why sampling may stop, given the estimate after each step so far."""
    samples, pf = history[-1]
    if 1 / _NEAR_TARGET < pf / target < _NEAR_TARGET:
        return None
    # An estimate of 0 has a Wald interval of no width, which shows nothing.
    if pf > 0 and abs(pf - target) > Z_95 * math.sqrt(pf * (1 - pf) / samples):
        return "Sampling stopped because the target is outside the 95 % Wald interval."
    if len(history) > _STABLE_STEPS:
        latest = [estimate for _, estimate in history[-_STABLE_STEPS - 1 :]]
        betas = -ndtri(np.clip(latest, 1e-20, 1 - 1e-16))
        if np.all(np.abs(np.diff(betas)) < _STABLE_WITHIN * np.abs(betas[1:])):
            return "Sampling stopped because β was stable for three steps."
    return None


def tail_rng(plan: Plan) -> np.random.Generator:
    """The source of `draw_demand`'s samples."""
    return plan.rng(Stream.TAIL)


def draw_demand(
    space: Space, plan: Plan, quick_estimate: Callable[[Floats], float]
) -> DemandSample:
    """Without a target the whole budget is drawn, in doubling steps."""
    rng = tail_rng(plan)
    demand = np.empty(0)
    history: list[tuple[int, float]] = []
    batch = _FIRST_BATCH
    while len(demand) < plan.budget:
        size = min(batch, plan.budget - len(demand))
        fresh = -space.rough(rng.standard_normal((size, space.dimensions)))
        demand = -np.sort(-np.concatenate([demand, fresh]), kind="stable")
        pf = float(np.mean(demand >= 0)) if _needs_no_model(demand) else quick_estimate(demand)
        history.append((len(demand), pf))
        if plan.target and (reason := stopping_rule(history, plan.target)):
            return DemandSample(demand, tuple(history), (reason,))
        batch = _LATER_BATCH if plan.target else len(demand)
    return DemandSample(demand, tuple(history), ())
