"""The rail's level: drawn from a spectrum, or measured."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import butter, sosfiltfilt

from checker.model.arrays import Floats

GRID = 0.25
"""Metres between the points of a drawn profile."""
_POINTS = 16_384
_ORIGIN = 800
"""A drawn profile repeats after `_POINTS` points. This one is at the deck's first point."""
_SPLINE_MARGIN = 8
"""Points beyond those that are asked for, since a spline is less exact at its ends."""
_MOST_DRAWS = 50


@dataclass(frozen=True)
class Spectrum:
    """G(Ω) = 10⁻⁶ A / (1 + Ω/Ωr)³ between two wavelengths, whose variance is ∫G dΩ / 2π."""

    reference: float
    wavelengths: tuple[float, float]

    def density(self, level: float, waves: Floats) -> Floats:
        """G at the wave numbers Ω, with A = `level`."""
        shortest, longest = self.wavelengths
        in_band = (waves >= 2 * math.pi / longest) & (waves <= 2 * math.pi / shortest)
        return np.where(in_band, 1e-6 * level / (1 + waves / self.reference) ** 3, 0.0)

    def deviation(self, level: float) -> float:
        """From the integral of G in closed form."""
        short, long = ((1 + 2 * math.pi / end / self.reference) ** -2 for end in self.wavelengths)
        return math.sqrt(1e-6 * level * self.reference * (long - short) / (4 * math.pi))


@dataclass(frozen=True)
class AlertLimits:
    """The most that a maintained track shows over `length`."""

    length: float
    deviation: float
    peak: float


@dataclass(frozen=True)
class RandomProfile:
    """One random profile, made again from its seed whenever it is asked for."""

    spectrum: Spectrum
    level: float
    alert: AlertLimits
    centre: float
    """Of the stretch that is held to the alert limits."""
    seed: tuple[int, ...]

    def levels(self) -> tuple[Floats, int]:
        """At points `GRID` apart, and how many draws were rejected for exceeding the alert limits.

        If the spectrum itself exceeds them, so bad a track is meant, and no draw is rejected.
        """
        waves = np.asarray(2 * math.pi * np.fft.rfftfreq(_POINTS, GRID), float)
        density = self.spectrum.density(self.level, waves)
        band = np.flatnonzero(density)
        maintained = self.spectrum.deviation(self.level) <= self.alert.deviation
        rng = np.random.default_rng(self.seed)
        amplitudes = _POINTS / 2 * np.sqrt(density[band] * waves[1] / math.pi)
        harmonics = np.zeros(len(waves), complex)
        for draw in range(_MOST_DRAWS):
            harmonics[band] = amplitudes * np.exp(2j * math.pi * rng.random(len(band)))
            levels = np.fft.irfft(harmonics)
            deviation, peak = self.quality(levels)
            if not maintained or (deviation <= self.alert.deviation and peak <= self.alert.peak):
                return levels, draw
        return levels, _MOST_DRAWS

    def quality(self, levels: Floats) -> tuple[float, float]:
        """The deviation and the peak over the stretch."""
        first = _ORIGIN + round((self.centre - self.alert.length / 2) / GRID)
        stretch = levels.take(first + np.arange(round(self.alert.length / GRID)), mode="wrap")
        return float(stretch.std()), float(np.abs(stretch).max())

    def __call__(self, positions: Floats) -> Floats:
        first = math.floor(positions.min() / GRID) - _SPLINE_MARGIN
        last = math.ceil(positions.max() / GRID) + _SPLINE_MARGIN
        points = np.arange(first, last + 1)
        levels, _ = self.levels()
        spline = CubicSpline(GRID * points, levels.take(_ORIGIN + points, mode="wrap"))
        return np.asarray(spline(positions))


class MeasuredProfile:
    """A measured profile. Beyond its ends, the rail is level."""

    def __init__(self, positions: Floats, levels: Floats) -> None:
        self._ends = positions[[0, -1]]
        self._spline = CubicSpline(positions, levels - levels.mean())

    def __call__(self, positions: Floats) -> Floats:
        return np.asarray(self._spline(np.clip(positions, *self._ends)))

    @property
    def grid(self) -> Floats:
        return np.arange(self._ends[0], self._ends[1], GRID, dtype=float)

    def quality(self, spectrum: Spectrum, length: float, centre: float) -> tuple[float, float]:
        """Within the spectrum's wavelengths, over as much of `length` as was measured."""
        along = self.grid
        # As shares of the Nyquist frequency, which they must stay below.
        corners = np.minimum(2 * GRID / np.array(spectrum.wavelengths[::-1]), (0.98, 0.99))
        band_pass = butter(4, corners, "bandpass", output="sos")
        band = sosfiltfilt(band_pass, self(along), padlen=len(along) - 1)
        stretch = band[np.abs(along - centre) <= length / 2]
        return float(stretch.std()), float(np.abs(stretch).max())
