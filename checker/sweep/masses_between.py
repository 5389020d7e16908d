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

# Scaling shows at least this share of a peak: if the mode shapes stay the same, and if they do not.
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
        by_pair = [
            self._search(light, heavy.deck.mass, speed, floor)
            for light, heavy in pairwise(self._curves)
            if self._could_reach(light, heavy, speed, floor)
        ]
        return max(by_pair, key=lambda worst: worst.acceleration, default=None)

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
        highest = np.zeros(len(speeds))
        for light, heavy in pairwise(self._curves):
            # The lighter deck shows the resonances that the heavier has before its first speed.
            for curve in (light, heavy):
                deck = curve.deck
                peaks = is_peak(curve.acceleration / curve.speeds**2)
                # As (speed, peak): the deck that has this peak at this speed.
                frequency_ratios = speeds[:, None] / curve.speeds[peaks]
                masses = deck.mass / frequency_ratios**2
                possible = (masses >= light.deck.mass) & (masses <= heavy.deck.mass)
                factors = deck.track_factor(speeds[:, None], frequency_ratios)
                without_defects = (curve.acceleration / deck.track_factor(curve.speeds))[peaks]
                moved = without_defects * factors * frequency_ratios**2 * possible
                highest = np.maximum(highest, moved.max(axis=1, initial=0.0))
        return highest

    def _could_reach(self, light: Curve, heavy: Curve, speed: float, floor: float) -> bool:
        """By the peaks of both curves, each moved onto this speed."""
        ratio = heavy.deck.mass / light.deck.mass
        seen = _SEEN_IF_SCALED if light.deck.scales_to(heavy.deck.mass) else _SEEN_OTHERWISE
        slack = (1 + 2 * self._step) ** 2  # A peak may lie two steps from where it was read.
        for curve, least, most in ((light, 1.0, ratio), (heavy, 1 / ratio, 1.0)):
            mass_ratios = (curve.speeds / speed) ** 2  # That move each point onto this speed.
            moved = curve.acceleration / mass_ratios
            factors = light.deck.track_factor(speed) / curve.deck.track_factor(speed)
            possible = (mass_ratios > least / slack) & (mass_ratios < most * slack)
            if (moved[possible & is_peak(moved)] * factors > seen * floor).any():
                return True
        if speed * math.sqrt(ratio) <= light.speeds[-1]:
            return False
        # The lighter deck was not solved so fast. The heavier one shows those resonances only if
        # it has the same modes, and was solved slowly enough.
        leaves_a_gap = light.speeds[-1] / math.sqrt(ratio) < heavy.speeds[0]
        return leaves_a_gap or light.deck.shapes_key != heavy.deck.shapes_key

    def _search(self, light: Curve, heavy_mass: float, speed: float, floor: float) -> WorstMass:
        deck, train = light.deck, light.train
        # A frequency changes half as much as the mass.
        count = math.ceil(math.log(heavy_mass / deck.mass) / (2 * self._step)) + 1
        # It stops just short of the heavier deck, which may have one mode more.
        heaviest = max(heavy_mass * (1 - 1e-5), deck.mass)
        masses = np.geomspace(deck.mass, heaviest, max(count, 3))
        peaks = deck.accelerations_at(masses, train, speed, self._jobs)
        for _ in range(REFINEMENTS):
            more = around_peaks(masses, peaks, floor)
            if not len(more):
                break
            masses = np.append(masses, more)
            peaks = np.append(peaks, deck.accelerations_at(more, train, speed, self._jobs))
            order = masses.argsort(kind="stable")
            masses, peaks = masses[order], peaks[order]
        return WorstMass(float(peaks.max()), float(masses[peaks.argmax()]))
