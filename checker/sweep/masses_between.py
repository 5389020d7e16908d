"""The worst of all masses between those that a sweep has solved.

A heavier deck meets a lighter one's resonance at a lower speed, and responds less to it. So up to
any speed, the worst mass is one that was solved, or one that puts a resonance on that very speed.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from checker.model.arrays import Floats
from checker.sweep.curves import REFINEMENTS, Curve, around_peaks, is_peak

# Scaling shows a peak this well: if the mode shapes stay the same, and if they do not.
_SEEN_IF_SCALED, _SEEN_OTHERWISE = 0.95, 0.8
# Following one resonance from mass to mass, the peak grows with about the square of the speed. A
# higher power keeps each step down short of the answer.
_POWER, _LEAST_STEP = 2.4, 2e-4


@dataclass(frozen=True)
class WorstMass:
    acceleration: float
    mass: float


class MassesBetween:
    def __init__(self, curves: Sequence[Curve], step: float, jobs: int) -> None:
        """`curves` are one train's, by rising mass. `step` is that of their speeds, as a ratio."""
        self._curves, self._step, self._jobs = curves, step, jobs

    def worst(self, speed: float, floor: float) -> WorstMass | None:
        """At this speed. None if no resonance that some mass puts there could reach `floor`."""
        found = [
            self._search(light, heavy.deck.mass, speed, floor)
            for light, heavy in pairwise(self._curves)
            if self._could_reach(light, heavy, speed, floor)
        ]
        return max(found, key=lambda worst: worst.acceleration, default=None)

    def last_within(self, speed: float, limit: float) -> float:
        """The highest speed, up to this one, at which none of these masses exceeds the limit."""
        start = float(self._curves[0].speeds[0])
        while (worst := self.worst(speed, limit)) and worst.acceleration > limit:
            speed *= (limit / worst.acceleration) ** (1 / _POWER) * (1 - _LEAST_STEP)
            if speed < start:
                return 0.0
        return speed

    def estimate(self, speeds: Floats) -> Floats:
        """The highest resonance that some mass puts on each speed, by scaling the curves."""
        found = np.zeros(len(speeds))
        for light, heavy in pairwise(self._curves):
            # The lighter deck shows the resonances that the heavier has before its first speed.
            for curve in (light, heavy):
                peaks = is_peak(curve.acceleration / curve.speeds**2)
                faster = speeds[:, None] / curve.speeds[peaks]
                masses = curve.deck.mass / faster**2
                possible = (masses >= light.deck.mass) & (masses <= heavy.deck.mass)
                defects = curve.deck.track_factor(speeds[:, None], faster)
                plain = (curve.acceleration / curve.deck.track_factor(curve.speeds))[peaks]
                moved = plain * defects * faster**2 * possible
                found = np.maximum(found, moved.max(axis=1, initial=0.0))
        return found

    def _could_reach(self, light: Curve, heavy: Curve, speed: float, floor: float) -> bool:
        """By the peaks of both curves, each moved onto this speed."""
        ratio = heavy.deck.mass / light.deck.mass
        seen = _SEEN_IF_SCALED if light.deck.scales_to(heavy.deck.mass) else _SEEN_OTHERWISE
        room = (1 + 2 * self._step) ** 2
        for curve, least, most in ((light, 1.0, ratio), (heavy, 1 / ratio, 1.0)):
            heavier = (curve.speeds / speed) ** 2
            moved = curve.acceleration / heavier
            factors = light.deck.track_factor(speed) / curve.deck.track_factor(speed)
            inside = (heavier > least / room) & (heavier < most * room)
            if (moved[inside & is_peak(moved)] * factors > seen * floor).any():
                return True
        if speed * math.sqrt(ratio) <= light.speeds[-1]:
            return False
        # The lighter deck was not solved so fast. The heavier one shows those resonances only if
        # it has the same modes, and was solved slowly enough.
        between_both = light.speeds[-1] / math.sqrt(ratio) < heavy.speeds[0]
        return between_both or light.deck.shapes_key != heavy.deck.shapes_key

    def _search(self, light: Curve, heaviest: float, speed: float, floor: float) -> WorstMass:
        deck = light.deck
        # A frequency changes half as much as the mass.
        count = math.ceil(math.log(heaviest / deck.mass) / (2 * self._step)) + 1
        masses = np.geomspace(deck.mass, max(heaviest * (1 - 1e-5), deck.mass), max(count, 3))
        peaks = deck.accelerations_at(masses, light.train, speed, self._jobs)
        for _ in range(REFINEMENTS):
            if len(more := around_peaks(masses, peaks, floor)):
                masses = np.append(masses, more)
                peaks = np.append(
                    peaks, deck.accelerations_at(more, light.train, speed, self._jobs)
                )
                order = masses.argsort(kind="stable")
                masses, peaks = masses[order], peaks[order]
        return WorstMass(float(peaks.max()), float(masses[peaks.argmax()]))
