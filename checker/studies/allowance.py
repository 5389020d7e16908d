"""What an acceleration limit allows of one member, and how safe that is.

A code's safety is that of the bridges that it barely allows. Without sizing, that is the member
at the highest speed that the limit permits. With sizing, it is the least member that meets the
limit at its design speed.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.model.speeds import merged, rounded_down_kmh
from checker.probability.cheap.preparation import Prepared, prepare
from checker.probability.cheap.table_store import TableStore
from checker.probability.estimator import TABLE_ALONE, Estimator, is_near
from checker.probability.failure_curve import FailureCurve
from checker.probability.target import compare_with_target
from checker.results.probability import PointEstimate, Standing
from checker.results.study import Allowed, Safety
from checker.rules import clauses
from checker.rules.speed_ranges import listed_speeds
from checker.rules.targets import targets_of
from checker.settings import Settings
from checker.structures.frequencies import most_modes_used
from checker.studies.sizing import Sizer, scaled

RUNGS_PER_UNIT = 20
"""Factors are proposed in steps of 0.05."""
WASTEFUL = 10
"""A limit is wasteful where what it barely allows is this many times safer than the target."""
_LEAST_LIMIT = 0.1
_NEGLIGIBLE = 1e-3


def limit_at(physical: float, rung: int) -> float:
    """The limit that follows from a factor, rounded down to two decimals."""
    return math.floor(100 * physical * RUNGS_PER_UNIT / rung + 1e-9) / 100


def top_rung(physical: float) -> int:
    return math.floor(physical / _LEAST_LIMIT * RUNGS_PER_UNIT)


def misses(allowed: Allowed, target: float) -> bool:
    """Whether a stricter limit is called for."""
    return allowed.estimate is not None and _misses(allowed.estimate, target)


def _misses(found: PointEstimate, target: float) -> bool:
    """An interval counts only where it is a tight one."""
    return found.pf >= target or (found.converged and target <= found.interval[1] < 1)


@dataclass
class Allowance:
    """It travels between processes, taking along what has been solved so far."""

    bridge: Bridge
    settings: Settings
    envelope: tuple[Floats, Floats]
    """Ascending speeds, and the code check's highest acceleration up to each."""
    curve: FailureCurve | None
    tables: TableStore
    sizer: Sizer | None
    least_size: float
    by_size: dict[tuple[float, float, bool], PointEstimate | None] = field(default_factory=dict)
    """By size, design speed, and whether the solver was to confirm it."""

    @property
    def target(self) -> float:
        return targets_of(self.bridge, self.settings.rules)[0]

    @property
    def physical(self) -> float:
        return clauses.physical_limit(self.settings.rules, self.bridge.track)

    def under(self, name: str, limit: float) -> Allowed:
        speeds, peaks = self.envelope
        within = int(np.searchsorted(peaks, limit, side="right"))
        speed = None if within == len(speeds) else float(speeds[within - 1]) if within else 0.0
        found = Allowed(name, limit, self.physical / limit, speed and rounded_down_kmh(speed))
        if sizer := self.sizer:
            return self.resized(found, sizer, sizer.least(limit, self.settings.jobs))
        if speed == 0:
            return found
        # The limit is reached somewhere before the next speed that was solved.
        reached = float(speeds[min(within, len(speeds) - 1)])
        estimate = self.curve.up_to(reached, self._own_estimator) if self.curve else None
        return self.judged(found, estimate, limited=speed is not None)

    def resized(self, found: Allowed, sizer: Sizer, size: float | None) -> Allowed:
        if not (size and (bridge := scaled(sizer.bridge, sizer.sizing, size))):
            return found
        design = clauses.design_speed(sizer.rules, bridge.line_speed)
        estimate = self._at_size(size, bridge, design, confirm=False)
        # A nameless limit is one step of a search, whose outcome the calibration confirms.
        if (
            found.name
            and estimate
            and TABLE_ALONE in estimate.notes
            and is_near(estimate.pf, self.target)
        ):
            estimate = self._at_size(size, bridge, design, confirm=True)
        found = replace(found, size=size, mass_kg_m=bridge.mass, stiffness_n_m2=bridge.stiffness)
        return self.judged(found, estimate, limited=size > self.least_size)

    def _at_size(
        self, size: float, bridge: Bridge, speed: float, *, confirm: bool
    ) -> PointEstimate | None:
        if (size, speed, confirm) not in self.by_size:
            estimator = self.curve and self._estimator(bridge, merged(speed))
            found = estimator.by_auto(speed, confirm=confirm) if estimator else None
            self.by_size[size, speed, confirm] = found
        return self.by_size[size, speed, confirm]

    def judged(self, found: Allowed, estimate: PointEstimate | None, *, limited: bool) -> Allowed:
        safety: Safety = "not checked"
        if estimate:
            verdict = _compare_with_target(estimate, self.target)
            if verdict != "met":
                safety = "unsafe" if verdict == "missed" else "undecided"
            elif not limited:
                safety = "not limited"
            else:
                bound = estimate.interval[1] if estimate.interval[1] < 1 else estimate.pf
                safety = "wasteful" if WASTEFUL * bound < self.target else "adequate"
        return replace(found, estimate=estimate, safety=safety)

    def needed_factor(self, tried: list[Allowed]) -> float | None:
        """The least factor with which what is barely allowed meets the target."""
        if not self.curve:
            return None
        return self._needed_for_size(tried) if self.sizer else self._needed_for_speed(self.curve)

    def _needed_for_speed(self, curve: FailureCurve) -> float | None:
        """Steps back from where pf reaches the target until the interval is clear of it too."""
        reached, count = curve.pf >= curve.target, len(curve.pf)

        def missed(step: int) -> bool:
            return _misses(curve.up_to(curve.speeds[step], self._own_estimator), curve.target)

        high = int(reached.argmax()) if reached.any() else count
        low, stride = high - 1, 1
        while low >= 0 and missed(low):
            high, low, stride = low, max(low - stride, -1), 2 * stride
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if missed(middle) else (middle, high)
        if high == count:
            return None
        # If even the first speed misses, only a limit that rules the member out will do.
        speeds, peaks = self.envelope
        factor = self.physical / float(np.interp(curve.speeds[max(low, 0)], speeds, peaks))
        return max(factor, 1.0) if low >= 0 or factor > 1 else None

    def _needed_for_size(self, tried: list[Allowed]) -> float | None:
        """Halves the gap between a factor that misses and one that does not."""
        lowest, highest = RUNGS_PER_UNIT, top_rung(self.physical)
        rungs = [(RUNGS_PER_UNIT * self.physical / each.limit_m_s2, each) for each in tried]
        low = max((int(r + 1e-9) for r, each in rungs if misses(each, self.target)), default=0)
        above = (
            math.ceil(r - 1e-9) for r, each in rungs if r > low and not misses(each, self.target)
        )
        high = min(above, default=None)
        low, step = max(low, lowest - 1), RUNGS_PER_UNIT // 4

        def trial(rung: int) -> Allowed:
            return self.under("", limit_at(self.physical, rung))

        while high is None:
            rung, step = min(low + step, highest), 2 * step
            if rung == highest or not misses(trial(rung), self.target):
                high = rung
            else:
                low = rung
        while high - low > 1:
            rung = (low + high) // 2
            low, high = (rung, high) if misses(trial(rung), self.target) else (low, rung)
        high = max(high, lowest)
        if high == lowest and trial(high).safety in ("not limited", "not allowed"):
            return None
        return high / RUNGS_PER_UNIT

    def _own_estimator(self) -> Estimator:
        estimator = self._estimator(self.bridge, listed_speeds(self.bridge, self.settings.rules))
        assert estimator, "the member was sampled before"
        return estimator

    def _estimator(self, bridge: Bridge, speeds: Floats) -> Estimator | None:
        rules = self.settings.rules
        modes = most_modes_used(bridge, rules)
        prepared = prepare(bridge, self.settings, speeds, modes, self.tables)
        return prepared.estimator if isinstance(prepared, Prepared) else None


def _compare_with_target(estimate: PointEstimate, target: float) -> Standing:
    """Far enough below the target, it does not matter whether `auto` pinned pf down."""
    remote = estimate.method.startswith("auto:") and estimate.pf < _NEGLIGIBLE * target
    return (
        "met" if remote and estimate.interval[1] < target else compare_with_target(estimate, target)
    )
