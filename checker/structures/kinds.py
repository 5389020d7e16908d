"""The three kinds of deck, each as a family of similar ones.

Within a family the mode shapes depend on one number, the flexibility κ of the supports against
the deck's, and the frequencies on that, the span, the stiffness and the mass. Span is the longest.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from checker.model.arrays import Floats
from checker.model.layout import ImportedModes, Layout
from checker.structures import uniform_span as uniform
from checker.structures.beam import Beam, beam_modes
from checker.structures.modes import Modes

# Straight lines between so many points are within 2e-5 of a shape.
_POINTS_PER_HALF_WAVE = 240
_LOG_FLEXIBILITIES = np.arange(-24, 8.1, 0.25)
_DIGITS = 12


@dataclass(frozen=True)
class UniformSpan:
    """One span on rigid supports or equal springs, whose modes are exact."""

    flexibility = staticmethod(uniform.support_flexibility)
    first_frequency = staticmethod(uniform.first_frequency)
    stiffness_for_frequency = staticmethod(uniform.stiffness_for_frequency)
    frequency_ratios = staticmethod(uniform.frequency_ratios)
    modes = staticmethod(uniform.span_modes)

    def modes_below(self, flexibility: float, ratio: float) -> int:
        """A first guess at how many modes lie below this multiple of the first frequency."""
        return 0


@dataclass(frozen=True)
class GeneralBeam:
    """Any other beam. All its springs, vertical and rotational, keep their proportions."""

    beam: Beam
    """With the longest span, the stiffness and the mass as units, and the springs at κ = 1."""
    restraint: float
    """On rigid bearings, the rotational stiffness that κ refers to. Otherwise infinite."""

    def at(self, flexibility: float) -> Beam:
        def scaled(springs: tuple[float, ...]) -> tuple[float, ...]:
            return tuple(s / flexibility if 0 < s < math.inf else s for s in springs)

        own = self.beam
        springs, restraints = scaled(own.springs), scaled(own.restraints)
        return Beam(own.lengths, own.stiffnesses, own.masses, springs, restraints)

    def flexibility(self, span: ArrayLike, stiffness: ArrayLike, bearing: ArrayLike) -> Floats:
        by_restraint = np.divide(stiffness, np.multiply(self.restraint, span))
        return np.asarray(uniform.support_flexibility(span, stiffness, bearing) + by_restraint)

    def first_frequency(
        self, span: ArrayLike, stiffness: ArrayLike, mass: ArrayLike, bearing: ArrayLike
    ) -> Floats:
        flexibility = self.flexibility(span, stiffness, bearing)
        if flexibility.size and not np.ptp(flexibility):
            omega = np.full(flexibility.shape, _first_omega(self, float(flexibility.flat[0])))
        else:
            logs = np.clip(np.log(flexibility), *_LOG_FLEXIBILITIES[[0, -1]])
            omega = np.exp(_log_first_omega(self)(logs)) if logs.size else logs
        return np.asarray(
            omega * np.sqrt(np.divide(stiffness, mass)) / np.square(span) / (2 * math.pi)
        )

    def stiffness_for_frequency(
        self, span: ArrayLike, frequency: ArrayLike, mass: ArrayLike, bearing: ArrayLike
    ) -> Floats:
        """NaN where even a rigid deck would bounce more slowly."""
        inertia = np.multiply(mass, np.power(span, 4.0)) * np.multiply(2 * math.pi, frequency) ** 2
        softness = self.flexibility(span, inertia, bearing)  # κω², which does not depend on EI
        if not softness.any():
            return np.asarray(inertia / _first_omega(self, 0.0) ** 2)
        logs = np.linspace(_LOG_FLEXIBILITIES[0], _LOG_FLEXIBILITIES[-1], 20_000)
        omegas = _log_first_omega(self)(logs)
        known = np.maximum.accumulate(logs + 2 * omegas)
        softest = omegas[-1] if math.isfinite(self.restraint) else np.nan  # Free to rotate.
        return np.asarray(
            inertia / np.exp(2 * np.interp(np.log(softness), known, omegas, right=softest))
        )

    def modes_below(self, flexibility: float, ratio: float) -> int:
        return math.ceil(self.beam.half_waves(ratio * _first_omega(self, flexibility))) + 1

    def frequency_ratios(self, flexibility: float, count: int) -> Floats:
        omegas, _ = beam_modes(self.at(flexibility), count)
        return np.asarray(omegas / omegas[0])

    def modes(self, span: float, flexibility: float, count: int) -> Modes:
        beam = self.at(flexibility)
        (omegas, shape), length = beam_modes(beam, count), float(beam.joints[-1])
        half_waves = max(count, beam.wave_numbers(omegas[-1]).max() * length / math.pi)
        shapes = shape(np.linspace(0, length, _POINTS_PER_HALF_WAVE * math.ceil(half_waves) + 1))
        for end in (0, -1):
            shapes[end] *= math.isfinite(beam.springs[end])
        peaks = np.abs(shapes).max(axis=0)
        first_lobe = shapes[(np.abs(shapes) > 0.1 * peaks).argmax(axis=0), np.arange(count)]
        return Modes(
            span * length,
            omegas / omegas[0],
            shapes / peaks * np.sign(first_lobe),
            span / peaks**2,
            half_waves=float(half_waves),
            start=0.0 if beam.springs[0] else -span * beam.lengths[0],
        )


def _first_omega(family: GeneralBeam, flexibility: float) -> float:
    return float(beam_modes(family.at(flexibility), 1)[0][0])


@lru_cache(32)
def _log_first_omega(family: GeneralBeam) -> CubicSpline:
    """Against ln κ: a million samples cannot each afford an eigenproblem."""
    omegas = [_first_omega(family, math.exp(log)) for log in _LOG_FLEXIBILITIES]
    return CubicSpline(_LOG_FLEXIBILITIES, np.log(omegas))


@dataclass(frozen=True)
class Imported:
    """Given shapes. Stiffness and mass scale all the frequencies alike, and mass the modal ones."""

    given: ImportedModes

    def flexibility(self, span: ArrayLike, stiffness: ArrayLike, bearing: ArrayLike) -> Floats:
        return np.zeros(np.shape(stiffness))

    def first_frequency(
        self, span: ArrayLike, stiffness: ArrayLike, mass: ArrayLike, bearing: ArrayLike
    ) -> Floats:
        given = self.given
        stiffer, heavier = np.divide(stiffness, given.stiffness), np.divide(mass, given.mass)
        return np.asarray(given.frequencies[0] * np.sqrt(stiffer / heavier))

    def stiffness_for_frequency(
        self, span: ArrayLike, frequency: ArrayLike, mass: ArrayLike, bearing: ArrayLike
    ) -> Floats:
        as_given = self.first_frequency(span, self.given.stiffness, mass, bearing)
        return np.asarray(self.given.stiffness * np.divide(frequency, as_given) ** 2)

    def modes_below(self, flexibility: float, ratio: float) -> int:
        return len(self.given.frequencies)

    def frequency_ratios(self, flexibility: float, count: int) -> Floats:
        """Fewer than `count` if there are no more."""
        return np.asarray(self.given.frequencies[:count] / self.given.frequencies[0])

    def modes(self, span: float, flexibility: float, count: int) -> Modes:
        given = self.given
        along, first, last = given.positions, given.positions[0], given.positions[-1]
        shape = CubicSpline(along, given.on_track[:, :count])
        # A sine of peak 1 has the curvature k². A kink has any, so the points set a limit.
        wave_number = math.sqrt(np.abs(shape(along, 2)).max())
        half_waves = max(min(wave_number * (last - first) / math.pi, len(along) / 3), 3.0)
        points = _POINTS_PER_HALF_WAVE * math.ceil(half_waves) + 1
        return Modes(
            float(last - first),
            self.frequency_ratios(flexibility, count),
            shape(np.linspace(first, last, points)).round(_DIGITS),
            given.modal_masses[:count] / given.mass,
            half_waves=half_waves,
            start=float(first),
            off_track=given.off_track[:, :count],
        )


Structure = UniformSpan | GeneralBeam | Imported


def beam_family(
    spans: tuple[float, ...], layout: Layout, bearing: float, masses: tuple[float, ...]
) -> GeneralBeam:
    """`masses` are the spans' ratios. Overhangs continue the end spans."""
    span = max(spans)
    finite = [each for each in layout.restraints if 0 < each < math.inf]
    on_springs = math.isfinite(bearing)
    unit = bearing * span**2 if on_springs else max(finite, default=1.0)
    segments = [[each / span for each in spans], list(layout.stiffnesses), list(masses)]
    joints = [
        [ratio if on_springs else math.inf for ratio in layout.bearings],
        [each / unit for each in layout.restraints],
    ]
    for end, overhang in zip((0, -1), layout.overhangs or (0, 0), strict=True):
        added = overhang / span, layout.stiffnesses[end], masses[end], 0.0, 0.0
        for values, value in zip([*segments, *joints], added, strict=True) if overhang else ():
            values.insert(len(values) if end else 0, value)
    # Rounded, so that copies of one bridge at other masses are known to share their modes.
    rounded = (tuple(float(f"{x:.{_DIGITS}g}") for x in values) for values in (*segments, *joints))
    return GeneralBeam(Beam(*rounded), unit if finite and not on_springs else math.inf)


def structure_from(
    spans: tuple[float, ...], layout: Layout, bearing: float, masses: tuple[float, ...]
) -> UniformSpan | GeneralBeam:
    plain = layout.bearings == (1, 1) and not any((*layout.restraints, *(layout.overhangs or ())))
    return UniformSpan() if plain else beam_family(spans, layout, bearing, masses)
