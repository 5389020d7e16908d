"""The least change to a bridge with which it meets an acceleration limit.

Where a change gives another curve, the crossing that ruled out one size is tried first on the next.
"""

import math
from collections.abc import Callable

import numpy as np

from checker.model.bridge import Bridge
from checker.rules.ruleset import RuleSet
from checker.rules.speed_ranges import design_speeds, start_speeds
from checker.sweep.rough_curves import KnownPeak, RoughCurves, SpeedRange

# A little under the limit, so that the code check's own speeds cannot find it exceeded.
_AIM = 0.998


def ladder(low: float, high: float, step: float) -> list[float]:
    """Sizes that grow by a factor of at most `step`."""
    count = math.ceil(math.log(high / low) / math.log(step)) + 1
    return list(np.geomspace(low, high, count).tolist())


class SizeSearch:
    def __init__(
        self,
        rules: RuleSet,
        change: Callable[[float], Bridge | None],
        sizes: list[float],
        tolerance: float,
    ) -> None:
        """`change` gives the bridge of a size, or None if there is none. It keeps the trains."""
        self.rules, self._change, self._sizes, self._tolerance = rules, change, sizes, tolerance
        self._rough = RoughCurves(rules)
        self._last_peak: KnownPeak | None = None
        self._highest: dict[float, float] = {}
        """For each size tried, the highest acceleration that has come to light."""

    def least(
        self,
        limit: float,
        jobs: int,
        quick_test: Callable[[float], bool] | None = None,
        slow_test: Callable[[float], bool] | None = None,
    ) -> float | None:
        """None if no size in the range meets the limit and passes the tests.

        Sizes are tried from the least upwards, since a heavier deck can fail where a lighter one
        passes: its resonances come at lower speeds.
        """

        def passes(size: float) -> bool:
            if quick_test and not quick_test(size):
                return False
            if not self._meets(size, _AIM * limit, jobs):
                return False
            return slow_test is None or slow_test(size)

        low = None
        for high in self._sizes:
            if passes(high):
                while low is not None and high / low - 1 > self._tolerance:
                    middle = math.sqrt(low * high)
                    if passes(middle):
                        high = middle
                    else:
                        low = middle
                return high
            low = high
        return None

    def _meets(self, size: float, limit: float, jobs: int) -> bool:
        """Tries the cheapest ways to rule the size out first."""
        if self._highest.get(size, 0.0) > limit:
            return False
        ranges = self._ranges(size)
        self._highest[size] = max((part.known_acceleration() for part in ranges), default=math.inf)
        if self._highest[size] > limit or self._exceeds_near_the_last_peak(ranges, limit):
            return False
        exceeds_roughly = any(part.exceeds_roughly(limit, jobs) for part in ranges)
        self._last_peak = max(part.known_peak() for part in ranges)
        self._highest[size] = self._last_peak.acceleration
        if exceeds_roughly or self._highest[size] > limit:
            return False
        return not any(part.exceeds(limit, jobs) for part in ranges)

    def _exceeds_near_the_last_peak(self, ranges: list[SpeedRange], limit: float) -> bool:
        if self._last_peak is None:
            return False
        for part in ranges:
            peak = part.peak_near(self._last_peak)
            if peak and peak.acceleration > limit:
                self._last_peak = peak
                return True
        return False

    def _ranges(self, size: float) -> list[SpeedRange]:
        """Empty for a size that cannot be built or solved."""
        bridge = self._change(size)
        if bridge is None:
            return []
        starts, tops = start_speeds(bridge, self.rules), design_speeds(bridge, self.rules)
        return self._rough.ranges(bridge, starts, tops)
