"""One train's response against speed on one deck, and how its peaks are tracked down."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from checker.dynamics.deck import Deck
from checker.model.arrays import Bools, Floats
from checker.model.speeds import merged

REFINEMENTS = 2
_CONTENDER = 0.92
_BETWEEN = np.arange(1, 4) / 4


def is_peak(values: Floats) -> Bools:
    padded = np.pad(values, 1)
    return np.asarray((values >= padded[:-2]) & (values >= padded[2:]))


def around_peaks(places: Floats, values: Floats, floor: float) -> Floats:
    """New places on both sides of each peak that could be the highest so far, and `floor`."""
    contender = is_peak(values) & (values >= _CONTENDER * np.maximum.accumulate(values).clip(floor))
    gaps = np.flatnonzero(contender[:-1] | contender[1:])
    return np.asarray((places[gaps, None] + np.diff(places)[gaps, None] * _BETWEEN).ravel())


@dataclass(frozen=True, eq=False)
class Curve:
    """One train on one mass, at ascending speeds."""

    deck: Deck
    train: int
    speeds: Floats
    acceleration: Floats
    displacement: Floats

    def joined(self, speeds: Floats, acceleration: Floats, displacement: Floats) -> "Curve":
        speeds, order = np.unique(np.concatenate([self.speeds, speeds]), return_index=True)
        acceleration = np.concatenate([self.acceleration, acceleration])[order]
        displacement = np.concatenate([self.displacement, displacement])[order]
        return Curve(self.deck, self.train, speeds, acceleration, displacement)

    def from_speed(self, start: float) -> "Curve":
        kept = self.speeds >= start
        return replace(
            self,
            speeds=self.speeds[kept],
            acceleration=self.acceleration[kept],
            displacement=self.displacement[kept],
        )

    def around_peaks(self, floor: float) -> Floats:
        return merged(around_peaks(self.speeds, self.acceleration, floor))

    def bracket(self, limit: float) -> tuple[float, float] | None:
        """The solved speeds between which `limit` is first exceeded; from 0 if at the start."""
        over = np.flatnonzero(self.acceleration > limit)
        if not len(over):
            return None
        return float(self.speeds[over[0] - 1]) if over[0] else 0.0, float(self.speeds[over[0]])

    def last_within(self, limit: float, bracket: tuple[float, float]) -> float:
        """The speed just before `limit` is first exceeded; 0 if it is from the start."""
        if not bracket[0]:
            return 0.0
        speeds = merged(np.linspace(*bracket, 9))
        within = np.logical_and.accumulate(self.deck.peaks(self.train, speeds)[0] <= limit)
        return float(speeds[max(int(within.sum()) - 1, 0)])


def envelope(curves: Sequence[Curve], speeds: Floats) -> tuple[Floats, Floats]:
    """The highest acceleration and displacement at these speeds; 0 where no train runs."""
    acceleration = [np.interp(speeds, c.speeds, c.acceleration, 0, 0) for c in curves]
    displacement = [np.interp(speeds, c.speeds, c.displacement, 0, 0) for c in curves]
    return np.max(acceleration, axis=0), np.max(displacement, axis=0)
