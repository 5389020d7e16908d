"""pf up to each speed, from estimates at a few speeds chosen where they matter."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.special import ndtr, ndtri

from checker.model.arrays import Bools, Floats
from checker.model.speeds import KMH
from checker.reliability.result import Estimate

_BETA_RANGE = 9.0  # Beyond this, pf counts as 0 or 1.
_USUAL_BETA_PER_KMH = 0.04
# Estimates are this far apart in β from pf = 0.2 to well below the target, and further elsewhere.
_FINE_GAP, _COARSE_GAP = 0.3, 1.2
_FINE_FROM, _FINE_BEYOND = 0.8, 1.0
# Outside this range of β, a gap needs no estimates.
_COARSE_FROM, _COARSE_TO = -3.0, 7.0


def _beta(pf: float) -> float:
    return float(np.clip(-ndtri(pf), -_BETA_RANGE, _BETA_RANGE))


class SpeedCurve:
    """Speeds are given by their index. pf up to a speed never falls, which the search relies on."""

    def __init__(self, speeds: Floats, estimate_at: Callable[[int], Estimate]) -> None:
        self._speeds, self._estimate_at = speeds, estimate_at
        self.estimates: dict[int, Estimate] = {}

    def at(self, index: int) -> Estimate:
        if index not in self.estimates:
            self.estimates[index] = self._estimate_at(index)
        return self.estimates[index]

    def bracket(self, target: float) -> tuple[int, int]:
        """The estimates on either side of the first that reaches the target; −1 or n for none."""
        reached = [index for index, estimate in self.estimates.items() if estimate.pf >= target]
        high = min(reached, default=len(self._speeds))
        return max((index for index in self.estimates if index < high), default=-1), high

    def reached(self, target: float) -> Bools:
        """For each speed, whether pf up to it is at the target or above."""
        pf, _ = self.interpolated(self._speeds)
        return np.asarray((pf >= target) | (np.arange(len(pf)) >= self.bracket(target)[1]))

    def find(self, target: float, guess: int, resolution: float) -> None:
        """Add estimates until the speed that reaches the target is known within `resolution`."""
        speeds = self._speeds
        for attempt in range(len(speeds)):
            low, high = self.bracket(target)
            is_bracketed = low >= 0 and high < len(speeds)
            if high - low == 1:
                return
            if is_bracketed and speeds[high] - speeds[low] <= resolution + 1e-9:
                return
            if not self.estimates or (attempt == 0 and low < guess < high):
                speed = speeds[guess]
            elif not is_bracketed:
                # Aim just past the target, and twice as far each time that this falls short.
                nearest, overshoot = (low, KMH) if low >= 0 else (high, -KMH)
                distance = (self._beta_at(nearest) - _beta(target)) / _USUAL_BETA_PER_KMH * KMH
                speed = speeds[nearest] + (distance + overshoot) * 2 ** max(attempt - 1, 0)
            elif attempt % 3 == 0:  # Interpolation crawls along a plateau; halving does not.
                speed = (speeds[low] + speeds[high]) / 2
            else:
                betas = self._beta_at(high), self._beta_at(low)
                speed = np.interp(_beta(target), betas, (speeds[high], speeds[low]))
            self.at(int(np.clip(np.abs(speeds - speed).argmin(), low + 1, high - 1)))

    def _beta_at(self, index: int) -> float:
        return _beta(self.at(index).pf)

    def fill(self, target: float, most: int) -> None:
        """Add estimates, the most useful first, until β can be interpolated between them."""
        for end in (0, len(self._speeds) - 1):
            self.at(end)
        while len(self.estimates) < most:
            gaps = []
            for low, high in pairwise(sorted(self.estimates)):
                safer, worse = self._beta_at(low), self._beta_at(high)
                # How much of the gap lies in each range of β.
                fine = min(safer, _beta(target) + _FINE_BEYOND) - max(worse, _FINE_FROM)
                coarse = min(safer, _COARSE_TO) - max(worse, _COARSE_FROM)
                need = (safer - worse) / _FINE_GAP if fine > 0 else coarse / _COARSE_GAP
                if high - low > 1 and need > 1:
                    gaps.append((need, (low + high) // 2))
            if not gaps:
                return
            _, middle = max(gaps)
            self.at(middle)

    def interpolated(self, wanted: Floats) -> tuple[Floats, Floats]:
        """pf and its interval at these speeds; NaN for pf outside the estimates.

        Between two estimates, the interval runs from the lower one's low to the upper one's high.
        """
        indices = sorted(self.estimates)
        known = self._speeds[indices]
        estimates = [self.estimates[index] for index in indices]
        betas = np.minimum.accumulate([_beta(estimate.pf) for estimate in estimates])
        beta = np.interp(wanted, known, betas, left=np.nan, right=np.nan)
        pf = ndtr(-beta)
        pf[beta >= _BETA_RANGE] = 0.0
        pf[beta <= -_BETA_RANGE] = 1.0
        lows = np.array([0.0, *(estimate.interval[0] for estimate in estimates)])
        highs = np.array([*(estimate.interval[1] for estimate in estimates), 1.0])
        low = lows[np.searchsorted(known, wanted, "right")]
        high = highs[np.searchsorted(known, wanted)]
        return pf, np.column_stack([np.fmin(low, pf), np.fmax(high, pf)])


def never_falling(pf: Floats, interval: Floats) -> tuple[Floats, Floats]:
    """pf up to a speed cannot fall with the speed. The interval is widened to hold it."""
    pf = np.maximum.accumulate(pf)
    return pf, np.column_stack([np.minimum(interval[:, 0], pf), np.maximum(interval[:, 1], pf)])
