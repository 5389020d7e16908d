"""Every train over every speed, for each mass case, with the peaks between speeds tracked down."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from checker.assessment.coupled.deck import CoupledDeck
from checker.assessment.deck import Deck, least_relative_damping, slowest_affordable
from checker.assessment.speed_grid import listed_speeds, lowest_checked, scan_speeds
from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.model.speeds import KMH, merged, whole_kmh_below
from checker.rules import clauses
from checker.rules.ruleset import RuleSet

_CONTENDER = 0.92
# Of the limit, or of a curve's highest up to the design speed: lower peaks decide nothing.
_MINOR = 0.5
_REFINEMENTS = 2
_BETWEEN = np.arange(1, 4) / 4
_SLOWEST = 10 * KMH


@dataclass(frozen=True, eq=False)
class Curve:
    """One train on one mass case, at ascending speeds."""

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

    def around_peaks(self, floor: float) -> Floats:
        """Speeds on both sides of each peak that could be the highest so far, and `floor`."""
        values = self.acceleration
        padded = np.pad(values, 1)
        is_peak = (values >= padded[:-2]) & (values >= padded[2:])
        contender = is_peak & (values >= _CONTENDER * np.maximum.accumulate(values).clip(floor))
        gaps = np.flatnonzero(contender[:-1] | contender[1:])
        return merged(
            (self.speeds[gaps, None] + np.diff(self.speeds)[gaps, None] * _BETWEEN).ravel()
        )

    def last_within(self, limit: float) -> float | None:
        """The speed just before `limit` is first exceeded: None if never, 0 if from the start."""
        over = np.flatnonzero(self.acceleration > limit)
        if not len(over):
            return None
        if over[0] == 0:
            return 0.0
        speeds = merged(np.linspace(self.speeds[over[0] - 1], self.speeds[over[0]], 9))
        within = np.logical_and.accumulate(self.deck.peaks(self.train, speeds)[0] <= limit)
        return float(speeds[max(int(within.sum()) - 1, 0)])


class Sweep:
    def __init__(
        self, bridge: Bridge, rules: RuleSet, jobs: int, done: Callable[[int], object] = int
    ) -> None:
        """`done` is told of a coupled model's crossings as they are solved."""
        self.bridge, self.rules, self._jobs = bridge, rules, jobs
        self.listed = listed_speeds(bridge, rules)
        self.lowest = lowest_checked(bridge, rules)
        self.design_speed = clauses.design_speed(rules, bridge.line_speed)
        masses = sorted({bridge.mass_min, bridge.mass, bridge.mass_max})
        self.nominal = (
            CoupledDeck(bridge, rules, bridge.mass, done)
            if bridge.coupled
            else Deck(bridge, rules, bridge.mass)
        )
        self.decks = [self.nominal if m == bridge.mass else self.nominal.at_mass(m) for m in masses]
        """The code's two mass cases first and last, and between them the nominal mass."""
        self.cases = [d for d in self.decks if d.mass in (bridge.mass_min, bridge.mass_max)]
        self.curves = self.scan(self.lowest, self.listed[-1], self.listed)
        affordable = max(slowest_affordable(bridge, deck.frequencies) for deck in self.decks)
        self._slowest = (
            self.lowest if bridge.coupled else max(_SLOWEST, whole_kmh_below(affordable))
        )
        self._scan_below = cache(self.scan)
        self.speed_limits = cache(self._speed_limits)

    def deciding(self, limit: float) -> list[Curve]:
        """The code's mass cases; and the nominal mass too, if only that exceeds the limit."""
        cases = [curve for curve in self.curves if curve.deck in self.cases]
        return self.curves if self.worst(cases)[0] <= limit < self.worst(self.curves)[0] else cases

    def worst(self, curves: list[Curve]) -> tuple[float, float, Curve]:
        """The highest acceleration up to the design speed, its speed, and its curve."""
        found = []
        for curve in curves:
            index = curve.acceleration[curve.speeds <= self.design_speed].argmax()
            found.append((float(curve.acceleration[index]), float(curve.speeds[index]), curve))
        return max(found, key=lambda peak: peak[0])

    def _speed_limits(self, limit: float) -> list[float | None]:
        """For each train, the highest speed up to which it keeps within `limit`.

        A low result makes this a slow line, whose check starts lower, so the search follows it
        down. The line speed that results then passes when it is checked in its turn.
        """
        limits: list[float | None] = [None] * len(self.bridge.trains)
        curves, low = self.curves, self.lowest
        while True:
            for curve in curves:
                speed, known = curve.last_within(limit), limits[curve.train]
                if speed is not None:
                    limits[curve.train] = speed if known is None else min(speed, known)
            if (least := lowest_of(limits)) is None:
                return limits
            line_speed = clauses.permitted_line_speed(self.rules, least or low)
            start = max(clauses.lowest_speed(self.rules, line_speed), self._slowest)
            if start >= low - 1e-6:
                return limits
            limits = [low if speed == 0 else speed for speed in limits]
            # One floor for all the usual limits lets them share these costly scans.
            usual = clauses.acceleration_limit(self.rules, self.bridge.track, self.bridge.span)
            floor = min(limit, usual)
            curves, low = self._scan_below(start, low, (), floor), start

    def scan(
        self, low: float, high: float, including: ArrayLike = (), floor: float = 0.0
    ) -> list[Curve]:
        damping = self.decks[0].damping * least_relative_damping(self.bridge, self.rules)
        speeds = merged(scan_speeds(low, high, damping), including)
        trains = range(len(self.bridge.trains))
        asks = [(deck, train, speeds) for deck in self.decks for train in trains]
        found = zip(asks, self.nominal.together(asks, self._jobs), strict=True)
        curves = [Curve(*ask, *peaks) for ask, peaks in found]
        limit = clauses.acceleration_limit(self.rules, self.bridge.track, self.bridge.span)
        highest = (c.acceleration[speeds <= self.design_speed].max(initial=0.0) for c in curves)
        floors = [max(floor, _MINOR * min(limit, own)) for own in highest]
        for _ in range(_REFINEMENTS):
            pairs = zip(curves, floors, strict=True)
            asks = [(curve.deck, curve.train, curve.around_peaks(own)) for curve, own in pairs]
            extra = zip(curves, asks, self.nominal.together(asks, self._jobs), strict=True)
            curves = [curve.joined(speeds, *peaks) for curve, (_, _, speeds), peaks in extra]
        return curves


def lowest_of(limits: list[float | None]) -> float | None:
    """The lowest speed limit, where None means that there is none."""
    return min((speed for speed in limits if speed is not None), default=None)
