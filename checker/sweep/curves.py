"""One train's response against speed on one deck, and how its peaks are tracked down."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from checker.dynamics.deck import Deck, Peaks
from checker.model.arrays import Bools, Floats
from checker.model.speeds import merged

REFINEMENTS = 2
"""How often the steps on both sides of a peak are divided into quarters."""
_QUARTERS = np.arange(1, 4) / 4
# A peak that reads this share of the highest may prove higher on a closer look.
_CONTENDER = 0.92


class Bracket(NamedTuple):
    """The two solved speeds between which a limit is first exceeded."""

    within: float
    """0 if it is exceeded at the first speed."""
    over: float


def is_peak(values: Floats) -> Bools:
    padded = np.pad(values, 1)
    return np.asarray((values >= padded[:-2]) & (values >= padded[2:]))


def around_peaks(places: Floats, values: Floats, floor: float) -> Floats:
    """New places beside each peak that could be the highest so far and reach `floor`."""
    to_beat = np.maximum.accumulate(values).clip(floor)
    contender = is_peak(values) & (values >= _CONTENDER * to_beat)
    gaps = np.flatnonzero(contender[:-1] | contender[1:])
    return np.asarray((places[gaps, None] + np.diff(places)[gaps, None] * _QUARTERS).ravel())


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

    def last_within(self, limit: float, bracket: Bracket) -> float:
        """The speed just before `limit` is first exceeded; 0 if it is from the start."""
        if bracket.within == 0:
            return 0.0
        speeds = merged(np.linspace(bracket.within, bracket.over, 9))
        accelerations = self.deck.peaks(self.train, speeds).acceleration
        within = np.logical_and.accumulate(accelerations <= limit)
        return float(speeds[max(int(within.sum()) - 1, 0)])


def bracket_of(speeds: Floats, values: Floats, limit: float) -> Bracket | None:
    """None if the limit is never exceeded."""
    over = np.flatnonzero(values > limit)
    if not len(over):
        return None
    first = over[0]
    return Bracket(within=float(speeds[first - 1]) if first else 0.0, over=float(speeds[first]))


def of_train(curves: Iterable[Curve], train: int) -> list[Curve]:
    return [curve for curve in curves if curve.train == train]


def envelope(curves: Sequence[Curve], speeds: Floats) -> Peaks:
    """The highest of these curves at these speeds; 0 where no train runs."""
    acceleration = [np.interp(speeds, c.speeds, c.acceleration, 0, 0) for c in curves]
    displacement = [np.interp(speeds, c.speeds, c.displacement, 0, 0) for c in curves]
    return Peaks(np.max(acceleration, axis=0), np.max(displacement, axis=0))
