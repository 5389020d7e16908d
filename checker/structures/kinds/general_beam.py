"""A continuous, restrained or overhanging beam, whose modes come from finite elements."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from checker.model.arrays import Floats
from checker.structures.beam import beam_modes
from checker.structures.beam_structure import BeamStructure
from checker.structures.modes import POINTS_PER_HALF_WAVE, Modes
from checker.structures.unit_beam import UnitBeam

# ln κ, from supports that are as good as rigid to a deck that is.
_LOG_FLEXIBILITIES = np.arange(-24, 8.1, 0.25)


@dataclass(frozen=True)
class GeneralBeam(BeamStructure):
    unit: UnitBeam

    def source_of_beta(self, flexibility: float) -> str:
        return "L is the longest span, EI and m are means, and finite elements give β"

    def flexibility(self, span: ArrayLike, stiffness: ArrayLike, bearing: ArrayLike) -> Floats:
        return self.unit.flexibility(span, stiffness, bearing)

    def first_frequency(
        self, span: ArrayLike, stiffness: ArrayLike, mass: ArrayLike, bearing: ArrayLike
    ) -> Floats:
        flexibility = self.flexibility(span, stiffness, bearing)
        if not flexibility.size:
            omega = flexibility
        elif np.ptp(flexibility) == 0:  # One eigenproblem then serves all, exactly.
            omega = np.full(flexibility.shape, _first_omega(self, float(flexibility.flat[0])))
        else:
            logs = np.clip(np.log(flexibility), _LOG_FLEXIBILITIES[0], _LOG_FLEXIBILITIES[-1])
            omega = np.exp(_log_first_omega(self)(logs))
        return np.asarray(
            omega * np.sqrt(np.divide(stiffness, mass)) / np.square(span) / (2 * math.pi)
        )

    def stiffness_for_frequency(
        self, span: ArrayLike, frequency: ArrayLike, mass: ArrayLike, bearing: ArrayLike
    ) -> Floats:
        inertia = np.multiply(mass, np.power(span, 4.0)) * np.multiply(2 * math.pi, frequency) ** 2
        softness = self.flexibility(span, inertia, bearing)  # κω², which does not depend on EI
        if not softness.any():
            return np.asarray(inertia / _first_omega(self, 0.0) ** 2)
        logs = np.linspace(_LOG_FLEXIBILITIES[0], _LOG_FLEXIBILITIES[-1], 20_000)
        log_omegas = _log_first_omega(self)(logs)
        log_softnesses = np.maximum.accumulate(logs + 2 * log_omegas)  # Rounding must not lower it.
        # Beyond the table, a restrained deck is free to rotate, but one on springs is impossible.
        beyond = log_omegas[-1] if math.isfinite(self.unit.restraint) else np.nan
        log_omega = np.interp(np.log(softness), log_softnesses, log_omegas, right=beyond)
        return np.asarray(inertia / np.exp(2 * log_omega))

    def modes_below(self, flexibility: float, ratio: float) -> int:
        return math.ceil(self.unit.beam.half_waves(ratio * _first_omega(self, flexibility))) + 1

    def frequency_ratios(self, flexibility: float, count: int) -> Floats:
        omegas, _ = beam_modes(self.unit.at(flexibility), count)
        return np.asarray(omegas / omegas[0])

    def modes(self, span: float, flexibility: float, count: int) -> Modes:
        beam = self.unit.at(flexibility)
        omegas, shape = beam_modes(beam, count)
        length = float(beam.joints[-1])
        half_waves = max(count, beam.wave_numbers(omegas[-1]).max() * length / math.pi)
        shapes = shape(np.linspace(0, length, POINTS_PER_HALF_WAVE * math.ceil(half_waves) + 1))
        for end in (0, -1):
            if math.isinf(beam.springs[end]):  # Rounding must not make a rigid support move.
                shapes[end] = 0.0
        peaks = np.abs(shapes).max(axis=0)
        # The first lobe points down, so that drawings look alike.
        first_lobe = shapes[(np.abs(shapes) > 0.1 * peaks).argmax(axis=0), np.arange(count)]
        has_left_overhang = beam.springs[0] == 0
        return Modes(
            length=span * length,
            ratios=omegas / omegas[0],
            shapes=shapes / peaks * np.sign(first_lobe),
            modal_lengths=span / peaks**2,
            half_waves=float(half_waves),
            start=-span * beam.lengths[0] if has_left_overhang else 0.0,
        )


def _first_omega(family: GeneralBeam, flexibility: float) -> float:
    omegas, _ = beam_modes(family.unit.at(flexibility), 1)
    return float(omegas[0])


@lru_cache(32)
def _log_first_omega(family: GeneralBeam) -> CubicSpline:
    """Against ln κ: a million samples cannot each afford an eigenproblem."""
    omegas = [_first_omega(family, math.exp(log)) for log in _LOG_FLEXIBILITIES]
    return CubicSpline(_LOG_FLEXIBILITIES, np.log(omegas))
