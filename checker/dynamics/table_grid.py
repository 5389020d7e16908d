"""Where the response table has its nodes."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from checker.model.arrays import Floats

# A resonance peak falls roughly as 1 / (ζ + this), which makes its logarithm nearly straight.
_DAMPING_OFFSET = 0.005
_DAMPING_STEP = 0.33
_MOST_NODES = (41, 14, 2000)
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
        extent = (self._ends[1] - self._ends[0]) * self.width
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
    """v / f₁ over `stretch`."""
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

        `top_ratio` gives the top mode's frequency over the first's at a flexibility, and
        `least_damped` is the lowest damping of any mode over the first's.
        """
        width = float(np.clip(least_damped * np.median(damping), 0.008, 0.025))
        across, stretch = Axis(0.0, 0.0, 1), np.ones(1)
        if flexibility.any():
            lower, median, upper = np.quantile(flexibility, [0.16, 0.5, 0.84]).tolist()
            fine = max(_FINE_DEVIATIONS * math.log(upper / lower) / 2, 0.1)
            across = Axis(*_range(flexibility, 20.0, 20.0), 1, centre=median, width=fine)

            def top_ratios(flexibilities: Floats) -> Floats:
                return np.array([top_ratio(each) for each in flexibilities.tolist()])

            below, centre, above = top_ratios(across.centre * np.exp([-0.1, 0.0, 0.1]))
            shift = abs(math.log(above / below)) / 0.2
            across = across.with_step(min(0.9 * width / max(shift, 1e-9), 0.15), _MOST_NODES[0])
            stretch = np.sqrt(top_ratios(across.nodes) / centre)
        ends = float(damping.min()), min(float(damping.max()), 0.5)
        along = Axis(*ends, 1, _DAMPING_OFFSET).with_step(_DAMPING_STEP, _MOST_NODES[1])
        lowest, highest = _range(frequency, 8.0, 2.5)
        shortest, longest = speeds[0] / highest / stretch.max(), speeds[-1] / lowest / stretch.min()
        step = max(0.22 * width, 0.002)
        wavelength = Axis(shortest, 1.001 * longest, 1).with_step(step, _MOST_NODES[2])
        return cls(across, along, wavelength, stretch, (lowest, highest))

    def reaching(self, frequencies: tuple[float, float], speeds: Floats) -> tuple["Grid", int]:
        """With wavelengths added for these frequencies, and how many of them are shorter ones."""
        axis = self.wavelength
        lowest = min(frequencies[0], self.frequencies[0])
        highest = max(frequencies[1], self.frequencies[1])
        step = math.log(axis.high / axis.low) / (axis.count - 1)
        ratios = (
            axis.low / (speeds[0] / highest / self.stretch.max()),
            1.001 * speeds[-1] / lowest / self.stretch.min() / axis.high,
        )
        shorter, longer = (max(math.ceil(math.log(ratio) / step), 0) for ratio in ratios)
        ends = axis.low * math.exp(-shorter * step), axis.high * math.exp(longer * step)
        wavelength = Axis(*ends, axis.count + shorter + longer)
        return replace(self, wavelength=wavelength, frequencies=(lowest, highest)), shorter

    @property
    def size(self) -> int:
        return self.flexibility.count * self.damping.count * self.wavelength.count


def _range(values: Floats, below: float, above: float) -> tuple[float, float]:
    """From least to greatest, but within these factors of the median."""
    median = float(np.median(values))
    return max(float(values.min()), median / below), min(float(values.max()), median * above)
