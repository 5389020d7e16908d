"""Where the response table has its nodes."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from checker.model.arrays import Floats

# A resonance peak falls roughly as 1 / (ζ + this), which makes its logarithm nearly straight.
_DAMPING_OFFSET = 0.005
_DAMPING_STEP = 0.33
_MOST_FLEXIBILITIES, _MOST_DAMPINGS, _MOST_WAVELENGTHS = 41, 14, 2000
_SPARE = 1.001  # Keeps the longest wavelength inside its axis despite rounding.
# Nodes of κ thin out beyond this many deviations, where samples are few.
_FINE_DEVIATIONS = 2.0


@dataclass(frozen=True)
class Axis:
    """Nodes evenly spaced in asinh(ln((x + offset) / centre) / width)."""

    low: float
    high: float
    count: int
    offset: float = 0.0
    centre: float = 1.0
    width: float = 1e4
    """So wide by default that the spacing is even in the logarithm."""

    def with_step(self, step: float, most: int) -> "Axis":
        """With nodes about `step` apart in the logarithm, at the centre."""
        first, last = self._ends
        extent = (last - first) * self.width
        count = min(max(math.ceil(extent / step) + 1, 3), most) if extent > 1e-9 else 1
        return replace(self, count=count)

    @property
    def nodes(self) -> Floats:
        if self.count == 1:
            return np.array([self.low])
        even = np.linspace(*self._ends, self.count)
        return np.maximum(self.centre * np.exp(self.width * np.sinh(even)) - self.offset, 0.0)

    def place(self, values: Floats) -> Floats:
        """Counted in nodes."""
        if self.count == 1:
            return np.zeros(np.shape(values))
        first, last = self._ends
        return np.asarray((self._stretched(values) - first) / (last - first) * (self.count - 1))

    @property
    def _ends(self) -> tuple[float, float]:
        first, last = self._stretched(np.array([self.low, self.high])).tolist()
        return first, last

    def _stretched(self, values: Floats) -> Floats:
        return np.asarray(np.arcsinh(np.log((values + self.offset) / self.centre) / self.width))


@dataclass(frozen=True, eq=False)
class Grid:
    flexibility: Axis
    damping: Axis
    wavelength: Axis
    """v / f₁, divided by `stretch`."""
    stretch: Floats
    """For each node of flexibility. The top mode's resonances move along λ as κ changes, and
    the first mode's do not; following half of that movement halves the worst of it."""
    frequencies: tuple[float, float]
    """The range of f₁ for which every speed is on the wavelength axis."""

    @classmethod
    def fitting(
        cls,
        flexibility: Floats,
        damping: Floats,
        frequency: Floats,
        speeds: Floats,
        top_ratio: Callable[[float], float],
        least_damped: float,
    ) -> "Grid":
        """A grid over these samples, with several nodes across any resonance peak.

        `top_ratio` gives the top mode's frequency divided by the first's at a flexibility, and
        `least_damped` is the lowest damping of any mode divided by the first's.
        """
        # Relative to its wavelength, a resonance peak is about as wide as its damping ratio.
        peak_width = float(np.clip(least_damped * np.median(damping), 0.008, 0.025))
        flexibility_axis, stretch = _flexibility_axis(flexibility, top_ratio, peak_width)
        damping_axis = Axis(
            float(damping.min()), min(float(damping.max()), 0.5), 1, _DAMPING_OFFSET
        ).with_step(_DAMPING_STEP, _MOST_DAMPINGS)
        lowest, highest = _range(frequency, 8.0, 2.5)
        shortest = speeds[0] / highest / stretch.max()
        longest = speeds[-1] / lowest / stretch.min()
        step = max(0.22 * peak_width, 0.002)
        wavelength_axis = Axis(shortest, _SPARE * longest, 1).with_step(step, _MOST_WAVELENGTHS)
        return cls(flexibility_axis, damping_axis, wavelength_axis, stretch, (lowest, highest))

    def reaching(self, frequencies: tuple[float, float], speeds: Floats) -> tuple["Grid", int]:
        """With wavelengths added for these frequencies, and how many of them are shorter ones."""
        axis = self.wavelength
        lowest = min(frequencies[0], self.frequencies[0])
        highest = max(frequencies[1], self.frequencies[1])
        step = math.log(axis.high / axis.low) / (axis.count - 1)
        shortest = speeds[0] / highest / self.stretch.max()
        longest = _SPARE * speeds[-1] / lowest / self.stretch.min()
        shorter = max(math.ceil(math.log(axis.low / shortest) / step), 0)
        longer = max(math.ceil(math.log(longest / axis.high) / step), 0)
        ends = axis.low * math.exp(-shorter * step), axis.high * math.exp(longer * step)
        wavelength = Axis(*ends, axis.count + shorter + longer)
        return replace(self, wavelength=wavelength, frequencies=(lowest, highest)), shorter

    @property
    def size(self) -> int:
        return self.flexibility.count * self.damping.count * self.wavelength.count


def _flexibility_axis(
    flexibility: Floats, top_ratio: Callable[[float], float], peak_width: float
) -> tuple[Axis, Floats]:
    """With the grid's `stretch`."""
    if not flexibility.any():  # Rigid supports.
        return Axis(0.0, 0.0, 1), np.ones(1)
    lower, median, upper = np.quantile(flexibility, [0.16, 0.5, 0.84]).tolist()  # ±1 deviation.
    fine_width = max(_FINE_DEVIATIONS * math.log(upper / lower) / 2, 0.1)
    axis = Axis(*_range(flexibility, 20.0, 20.0), 1, centre=median, width=fine_width)
    # From node to node, the top mode's resonances must move by less than their width.
    below, centre, above = map(top_ratio, (median * np.exp([-0.1, 0.0, 0.1])).tolist())
    movement = abs(math.log(above / below)) / 0.2
    axis = axis.with_step(min(0.9 * peak_width / max(movement, 1e-9), 0.15), _MOST_FLEXIBILITIES)
    ratios = np.array([top_ratio(node) for node in axis.nodes.tolist()])
    return axis, np.sqrt(ratios / centre)


def _range(values: Floats, below: float, above: float) -> tuple[float, float]:
    """From least to greatest, but within these factors of the median."""
    median = float(np.median(values))
    return max(float(values.min()), median / below), min(float(values.max()), median * above)
