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
from checker.results.probability import PointEstimate
from checker.results.study import Allowed, Safety
from checker.rules import clauses
from checker.rules.speed_ranges import listed_speeds
from checker.rules.targets import targets_of
from checker.settings import Settings
from checker.structures.frequencies import most_modes_used
from checker.studies.sizing import Sizer, scaled

RUNGS_PER_UNIT = 20
"""Factors are proposed on a ladder with steps of 0.05. Rung 30 is the factor 1.5."""
_WASTEFUL = 10
"""A limit is wasteful where what it barely allows is this many times safer than the target."""
_LEAST_LIMIT = 0.1  # m/s²
_NEGLIGIBLE = 1e-3  # Of the target.


def limit_at(physical: float, rung: int) -> float:
    """The limit that follows from a factor, rounded down to two decimals."""
    return math.floor(100 * physical * RUNGS_PER_UNIT / rung + 1e-9) / 100


def top_rung(physical: float) -> int:
    return math.floor(physical / _LEAST_LIMIT * RUNGS_PER_UNIT)


def misses(allowed: Allowed, target: float) -> bool:
    """Whether a stricter limit is called for."""
    return allowed.estimate is not None and _misses(allowed.estimate, target)


def _misses(estimate: PointEstimate, target: float) -> bool:
    """An interval counts only where it is a tight one."""
    return estimate.pf >= target or (estimate.converged and target <= estimate.interval[1] < 1)


@dataclass
class Allowance:
    """It travels between processes, taking along what has been solved so far."""

    bridge: Bridge
    settings: Settings
    envelope: tuple[Floats, Floats]
    """Ascending speeds, and the code check's highest acceleration up to each."""
    curve: FailureCurve | None
    """None for a member without a probabilistic result."""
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

    def under(self, name: str, limit: float, *, confirm: bool = True) -> Allowed:
        """Without `confirm`, a resized member's pf may rest on the response table alone."""
        speeds, peaks = self.envelope
        first_over = int(np.searchsorted(peaks, limit, side="right"))
        speed_kmh: float | None
        if first_over == len(speeds):
            speed_kmh = None
        elif first_over == 0:
            speed_kmh = 0.0
        else:
            speed_kmh = rounded_down_kmh(float(speeds[first_over - 1]))
        allowed = Allowed(name, limit, self.physical / limit, speed_kmh)
        if self.sizer:
            size = self.sizer.least(limit, self.settings.jobs)
            return self.resized(allowed, self.sizer, size, confirm=confirm)
        if speed_kmh == 0:
            return allowed
        # The limit is reached somewhere before the next speed that was solved.
        reached = float(speeds[min(first_over, len(speeds) - 1)])
        estimate = self.curve.up_to(reached, self._own_estimator) if self.curve else None
        return self.judged(allowed, estimate, limited=speed_kmh is not None)

    def resized(
        self, allowed: Allowed, sizer: Sizer, size: float | None, *, confirm: bool = True
    ) -> Allowed:
        bridge = scaled(sizer.bridge, sizer.sizing, size) if size else None
        if size is None or bridge is None:
            return allowed
        speed = clauses.design_speed(sizer.rules, bridge.line_speed)
        estimate = self._at_size(size, bridge, speed, confirm=False)
        if confirm and estimate and self._needs_the_solver(estimate):
            estimate = self._at_size(size, bridge, speed, confirm=True)
        allowed = replace(
            allowed, size=size, mass_kg_m=bridge.mass, stiffness_n_m2=bridge.stiffness
        )
        return self.judged(allowed, estimate, limited=size > self.least_size)

    def _needs_the_solver(self, estimate: PointEstimate) -> bool:
        return TABLE_ALONE in estimate.notes and is_near(estimate.pf, self.target)

    def _at_size(
        self, size: float, bridge: Bridge, speed: float, *, confirm: bool
    ) -> PointEstimate | None:
        key = size, speed, confirm
        if key not in self.by_size:
            estimator = self._estimator(bridge, merged(speed)) if self.curve else None
            self.by_size[key] = estimator.by_auto(speed, confirm=confirm) if estimator else None
        return self.by_size[key]

    def judged(self, allowed: Allowed, estimate: PointEstimate | None, *, limited: bool) -> Allowed:
        """`limited` says that the limit holds the member back, in its speed or in its size."""
        safety = _safety(estimate, self.target, limited) if estimate else "not checked"
        return replace(allowed, estimate=estimate, safety=safety)

    def needed_factor(self, tried: list[Allowed]) -> float | None:
        """The least factor with which what is barely allowed meets the target."""
        if not self.curve:
            return None
        return self._needed_for_size(tried) if self.sizer else self._needed_for_speed(self.curve)

    def _needed_for_speed(self, curve: FailureCurve) -> float | None:
        """Steps back from where pf reaches the target until the interval is clear of it too."""

        def misses_at(step: int) -> bool:
            return _misses(curve.up_to(curve.speeds[step], self._own_estimator), curve.target)

        # The target is missed from step `high` on. It is met at step `low`, unless that is −1.
        reached = curve.pf >= curve.target
        high = int(reached.argmax()) if reached.any() else len(reached)
        low = high - 1
        stride = 1
        while low >= 0 and misses_at(low):
            high = low
            low = max(low - stride, -1)
            stride *= 2
        while high - low > 1:
            middle = (low + high) // 2
            if misses_at(middle):
                high = middle
            else:
                low = middle
        if high == len(reached):
            return None
        speeds, peaks = self.envelope
        factor = self.physical / float(np.interp(curve.speeds[max(low, 0)], speeds, peaks))
        if low < 0:  # Even the first speed misses: only a limit that rules the member out will do.
            return factor if factor > 1 else None
        return max(factor, 1.0)

    def _needed_for_size(self, tried: list[Allowed]) -> float | None:
        """Halves the gap between a rung that misses the target and one that does not."""

        def trial(rung: int) -> Allowed:
            # The calibration confirms the outcome of this search.
            return self.under("trial", limit_at(self.physical, rung), confirm=False)

        first_rung, last_rung = RUNGS_PER_UNIT, top_rung(self.physical)
        missing, meeting = [], []
        for allowed in tried:
            place = RUNGS_PER_UNIT * self.physical / allowed.limit_m_s2
            if misses(allowed, self.target):
                missing.append(place)
            else:
                meeting.append(place)
        low = max((math.floor(place + 1e-9) for place in missing), default=0)
        high = min((math.ceil(place - 1e-9) for place in meeting if place > low), default=None)
        low = max(low, first_rung - 1)

        stride = RUNGS_PER_UNIT // 4
        while high is None:
            rung = min(low + stride, last_rung)
            stride *= 2
            if rung < last_rung and misses(trial(rung), self.target):
                low = rung
            else:
                high = rung
        while high - low > 1:
            middle = (low + high) // 2
            if misses(trial(middle), self.target):
                low = middle
            else:
                high = middle
        high = max(high, first_rung)
        if high == first_rung and trial(high).safety in ("not limited", "not allowed"):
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


def _safety(estimate: PointEstimate, target: float, limited: bool) -> Safety:
    upper = estimate.interval[1]
    # Far enough below the target, it does not matter whether `auto` pinned pf down.
    is_remote = estimate.method.startswith("auto:") and estimate.pf < _NEGLIGIBLE * target
    outcome = "met" if is_remote and upper < target else compare_with_target(estimate, target)
    if outcome == "missed":
        return "unsafe"
    if outcome != "met":
        return "undecided"
    if not limited:
        return "not limited"
    at_most = upper if upper < 1 else estimate.pf  # An upper end of 1 means there is no interval.
    return "wasteful" if _WASTEFUL * at_most < target else "adequate"
