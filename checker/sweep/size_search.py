"""The least change to a bridge with which it meets an acceleration limit.

Where a change gives another curve, the crossing that ruled out one size is tried first on the next.
"""

import math
from collections.abc import Callable

import numpy as np

from checker.model.bridge import Bridge
from checker.rules.ruleset import RuleSet
from checker.rules.speed_ranges import design_speeds, start_speeds
from checker.sweep.rough_curves import RoughCurves, SpeedRange, Witness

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
        self._witness: Witness | None = None
        self._peaks: dict[float, float] = {}
        """For each size tried, the highest acceleration that has come to light."""

    def least(
        self,
        limit: float,
        jobs: int,
        before: Callable[[float], bool] = bool,
        after: Callable[[float], bool] = bool,
    ) -> float | None:
        """None if no size in the range meets the limit and two more tests: a quick and a slow one.

        Sizes are tried from the least upwards, since a heavier deck can fail where a lighter one
        passes: its resonances come at lower speeds.
        """

        def passes(size: float) -> bool:
            return before(size) and self._passes(size, _AIM * limit, jobs) and after(size)

        low = None
        for high in self._sizes:
            if passes(high):
                while low and high / low - 1 > self._tolerance:
                    middle = math.sqrt(low * high)
                    low, high = (low, middle) if passes(middle) else (middle, high)
                return high
            low = high
        return None

    def _passes(self, size: float, limit: float, jobs: int) -> bool:
        if self._peaks.get(size, 0.0) > limit:
            return False
        cases = self._cases(size)

        def known() -> float:
            self._peaks[size] = max((case.known_peak() for case in cases), default=math.inf)
            return self._peaks[size]

        if known() > limit or self._ruled_out_as_before(cases, limit):
            return False
        rough = any(case.exceeds_roughly(limit, jobs) for case in cases)
        self._witness = max(case.witness() for case in cases)
        return not (known() > limit or rough or any(case.exceeds(limit, jobs) for case in cases))

    def _ruled_out_as_before(self, cases: list[SpeedRange], limit: float) -> bool:
        for case in cases:
            if self._witness and (found := case.near(self._witness))[0] > limit:
                self._witness = found
                return True
        return False

    def _cases(self, size: float) -> list[SpeedRange]:
        """None for a size that cannot be built or solved."""
        if not (bridge := self._change(size)):
            return []
        starts, tops = start_speeds(bridge, self.rules), design_speeds(bridge, self.rules)
        return self._rough.cases(bridge, starts, tops)
