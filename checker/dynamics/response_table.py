"""Peak acceleration against support flexibility, damping and wavelength, with its own error.

The table only screens. Whatever lies within its error of a limit goes back to the solver.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter

from checker.dynamics.compiled import helper, kernel
from checker.dynamics.modes import frequency_ratios
from checker.dynamics.solver import Solver
from checker.model.arrays import Bools, Floats, Ints

# A resonance peak falls roughly as 1 / (ζ + this), which makes its logarithm nearly straight.
_DAMPING_OFFSET = 0.005
_DAMPING_STEP = 0.2
_MOST_NODES = (49, 16, 2000)
# The solver's own ripple from step to step, which curvature does not always show.
_LEAST_ROUGHNESS = 0.012
# The most extreme samples are cheaper to solve than to stretch the table for.
_LEFT_OUT = 5e-5


@dataclass(frozen=True)
class Axis:
    """Evenly spaced nodes of a logarithm."""

    start: float
    step: float
    count: int

    @classmethod
    def covering(cls, low: float, high: float, step: float, most: int) -> "Axis":
        if high - low < 1e-9:
            return cls(low, 1e-6, 1)
        count = min(max(math.ceil((high - low) / step) + 1, 3), most)
        return cls(low, (high - low) / (count - 1), count)

    @property
    def nodes(self) -> Floats:
        return np.exp(self.start + self.step * np.arange(self.count))

    def place(self, values: Floats) -> Floats:
        return (np.log(values) - self.start) / self.step


@dataclass(frozen=True)
class Grid:
    flexibility: Axis | None
    """None on rigid supports."""
    damping: Axis
    wavelength: Axis

    @classmethod
    def fitting(
        cls, flexibility: Floats, damping: Floats, frequency: Floats, speeds: Floats, modes: int
    ) -> "Grid":
        """A grid over these samples, with several nodes across any resonance peak."""

        def log_range(values: Floats) -> tuple[float, float]:
            low = np.quantile(values, _LEFT_OUT, method="lower")
            return math.log(low), math.log(np.quantile(values, 1 - _LEFT_OUT, method="higher"))

        width = float(np.clip(np.median(damping), 0.008, 0.025))
        across = None
        if flexibility.any():
            low, high = log_range(flexibility)
            # Higher modes resonate at wavelengths that shift with the frequency ratios.
            ratios = [frequency_ratios(math.exp(x), modes) for x in np.linspace(low, high, 9)]
            shift = np.abs(np.diff(np.log(ratios), axis=0)).max() * 8
            step = min(0.75 * width * (high - low) / max(shift, 1e-9), 0.15)
            across = Axis.covering(low, high, step, _MOST_NODES[0])
        slowest, fastest = log_range(frequency)
        shortest, longest = math.log(speeds[0]) - fastest, math.log(speeds[-1]) - slowest
        return cls(
            across,
            Axis.covering(*log_range(damping + _DAMPING_OFFSET), _DAMPING_STEP, _MOST_NODES[1]),
            Axis.covering(shortest, longest, max(0.16 * width, 0.002), _MOST_NODES[2]),
        )

    @property
    def flexibilities(self) -> Floats:
        return self.flexibility.nodes if self.flexibility else np.zeros(1)

    @property
    def size(self) -> int:
        return len(self.flexibilities) * self.damping.count * self.wavelength.count


@dataclass(frozen=True, eq=False)
class Screening:
    """What the table can tell about some samples at every speed."""

    envelope: Floats
    """(sample, speed): ln of the estimate for the worst train; −∞ outside the table."""
    exceeds: Bools
    """(sample, speed): some train surely exceeds what is allowed."""
    first: Ints
    """(sample, train): the first speed at which it surely does, or the number of speeds."""
    doubts: Floats
    """Rows of sample, speed, train, ln of the estimate, roughness. NaN outside the table."""


class ResponseTable:
    """ln(acceleration × mass) for each train, and the roughness that its error scales with."""

    def __init__(
        self,
        grid: Grid,
        solver_for: Callable[[float], Solver],
        trains: int,
        jobs: int,
        done: Callable[[int, int], None],
    ) -> None:
        self.grid = grid
        damping = np.maximum(grid.damping.nodes - _DAMPING_OFFSET, 0.0)
        passages = np.arange(trains), grid.wavelength.nodes[:, None], damping[:, None, None]
        planes = []
        for flexibility in grid.flexibilities:
            solver = solver_for(float(flexibility))
            planes.append(np.log(solver.peaks(*passages, displacement=False, jobs=jobs)[0]))
            done(len(planes), len(grid.flexibilities))
        self._values = np.array(planes)
        self._roughness = _roughness(self._values)

    def screen(
        self,
        flexibility: Floats,
        damping: Floats,
        wavelength: Floats,
        allowed: Floats,
        margin: float,
        horizon: Ints,
    ) -> Screening:
        """Compare with `allowed` acceleration × mass, which like `wavelength` is (sample, speed).

        An estimate within `margin` × roughness of it is a doubt, unless it cannot matter: another
        train surely exceeds at that speed, and this train's own first exceedance is either known
        or later than the speed index `horizon[train]`.
        """
        grid = self.grid
        across = grid.flexibility.place(flexibility) if grid.flexibility else flexibility
        along = grid.damping.place(damping + _DAMPING_OFFSET)
        places = across, along, grid.wavelength.place(wavelength)
        return Screening(
            *_screen(self._values, self._roughness, *places, np.log(allowed), margin, horizon)
        )


def _roughness(values: Floats) -> Floats:
    """For each cell, the largest sum of second differences at its corners and beside them.

    Linear interpolation is off by an eighth of this where the response is smooth, and by up to
    a half at a kink, where one peak of the time history overtakes another.
    """
    total = np.full(values.shape, _LEAST_ROUGHNESS)
    for axis in range(3):
        if values.shape[axis] >= 3:
            edges = [(1, 1) if other == axis else (0, 0) for other in range(4)]
            total += np.pad(np.abs(np.diff(values, 2, axis=axis)), edges, mode="edge")
    return np.asarray(maximum_filter(total, (2, 2, 4, 1), mode="nearest", origin=(-1, -1, -1, 0)))


@helper
def _cell(place: float, count: int) -> tuple[bool, int, int, float]:
    """Whether the place is on the axis, the nodes on either side, and the upper one's weight."""
    inside = -1e-6 <= place <= count - 1 + 1e-6
    lower = max(min(int(place), count - 2), 0) if inside else 0
    return inside, lower, min(lower + 1, count - 1), place - lower


@kernel
def _screen(
    values: Floats,
    roughness: Floats,
    across: Floats,
    along: Floats,
    wavelength: Floats,
    allowed: Floats,
    margin: float,
    horizon: Ints,
) -> tuple[Floats, Bools, Ints, Floats]:
    (samples, speeds), trains = wavelength.shape, values.shape[3]
    envelope = np.full((samples, speeds), -np.inf)
    exceeds = np.zeros((samples, speeds), dtype=np.bool_)
    first = np.full((samples, trains), speeds, dtype=np.int64)
    estimates = np.empty(trains)
    doubts = []
    for sample in range(samples):
        on_i, i, i_up, x = _cell(across[sample], values.shape[0])
        on_j, j, j_up, y = _cell(along[sample], values.shape[1])
        for speed in range(speeds):
            on_k, k, k_up, z = _cell(wavelength[sample, speed], values.shape[2])
            if not (on_i and on_j and on_k):
                for train in range(trains):
                    doubts.append((sample, speed, train, np.nan, np.nan))
                continue
            highest, limit, sure = -np.inf, allowed[sample, speed], False
            for train in range(trains):
                below = (1 - y) * values[i, j, k, train] + y * values[i, j_up, k, train]
                above = (1 - y) * values[i, j, k_up, train] + y * values[i, j_up, k_up, train]
                near = below + z * (above - below)
                below = (1 - y) * values[i_up, j, k, train] + y * values[i_up, j_up, k, train]
                above = (1 - y) * values[i_up, j, k_up, train] + y * values[i_up, j_up, k_up, train]
                estimates[train] = near + x * (below + z * (above - below) - near)
                highest = max(highest, estimates[train])
                if estimates[train] - margin * roughness[i, j, k, train] > limit:
                    sure = True
                    first[sample, train] = min(first[sample, train], speed)
            envelope[sample, speed], exceeds[sample, speed] = highest, sure
            for train in range(trains):
                rough = roughness[i, j, k, train]
                if abs(estimates[train] - limit) <= margin * rough and (
                    not sure or (speed <= horizon[train] and first[sample, train] > speed)
                ):
                    doubts.append((sample, speed, train, estimates[train], rough))
    rows = np.empty((len(doubts), 5))
    for row, (sample, speed, train, estimate, rough) in enumerate(doubts):
        rows[row, 0], rows[row, 1], rows[row, 2] = sample, speed, train
        rows[row, 3], rows[row, 4] = estimate, rough
    return envelope, exceeds, first, rows
