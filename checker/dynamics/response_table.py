"""Peak acceleration against support flexibility, damping and wavelength, with its own error.

The table only screens. Whatever lies within its error of a limit can go back to the solver.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter, maximum_filter1d, minimum_filter, minimum_filter1d

from checker.dynamics.compiled import helper, kernel
from checker.dynamics.table_grid import Grid
from checker.model.arrays import Bools, Floats, Ints

# The solver's own ripple from step to step, which curvature does not always show.
_LEAST_ROUGHNESS = 0.012
# Every peak falls smoothly with damping, so kinks along that axis are slight.
_AXIS_WEIGHTS = (1.0, 0.5, 1.0)
_HIGHEST, _LOWEST, _ROUGHEST, _HIGHEST_AHEAD, _LOWEST_AHEAD, _ROUGHEST_AHEAD = range(6)
"""The summary of a cell over all trains: of the cell alone, and of `_AHEAD` cells from it on."""
_AHEAD = 13
NO_TRAIN = 1e-9
"""The utilisation at a speed at which no train runs: nothing, but with a logarithm."""


class Query(NamedTuple):
    """Samples at every speed. A sample may reach `allowed` / (1 + `defect` × `ramp`)."""

    flexibility_places: Floats
    damping_places: Floats
    """On the table's axes, counted in nodes."""
    shift: Floats
    """A wavelength's place is `speed_places[speed] − shift[sample]`."""
    log_allowed: Floats
    defect: Floats
    speed_places: Floats
    ramp: Floats

    def at(self, speeds: slice) -> "Query":
        return self._replace(speed_places=self.speed_places[speeds], ramp=self.ramp[speeds])


class Wanted(NamedTuple):
    """What a screening is to find, and which of it exactly."""

    exact_speeds: Bools
    exact_samples: Bools
    horizon: Ints
    """For each train, the last speed index at which its own first exceedance is of interest."""
    exact_trains: bool


@dataclass(frozen=True, eq=False)
class Screening:
    exceeds: Bools
    """(sample, speed). Doubts are not yet in it."""
    first: Ints
    """(sample, train): the first speed at which it does, or the number of speeds."""
    doubts: Floats
    """Rows of sample, speed, train, ln of the estimate, and roughness."""


class ResponseTable:
    def __init__(self, grid: Grid, values: Floats, roughness: Floats) -> None:
        self.grid = grid
        self._by_trains: dict[tuple[int, ...], ResponseTable] = {}
        self._values = np.ascontiguousarray(values)
        self._roughness = np.ascontiguousarray(roughness)
        self._summary = _summary(self._values, self._roughness)

    @classmethod
    def of(cls, grid: Grid, log_peaks: Floats) -> "ResponseTable":
        """`log_peaks` is ln(acceleration × mass) by flexibility, damping, wavelength and train."""
        bends = np.array([_second_differences(log_peaks, axis) for axis in range(3)])
        # Straight lines between nodes cut off peaks, by a twelfth of the bend on average.
        return cls(grid, log_peaks - bends.sum(axis=0) / 12, _roughness(bends))

    def only(self, trains: Ints) -> "ResponseTable":
        """Of these trains, in rising order."""
        if len(trains) == self._values.shape[3]:
            return self
        key = tuple(trains.tolist())
        if key not in self._by_trains:
            values, roughness = self._values[..., trains], self._roughness[..., trains]
            self._by_trains[key] = ResponseTable(self.grid, values, roughness)
        return self._by_trains[key]

    def query(
        self,
        samples: tuple[Floats, Floats, Floats],
        speeds: Floats,
        allowed: Floats,
        defect: Floats,
        ramp: Floats,
    ) -> Query:
        """`samples` are flexibility, damping and f₁, all inside the grid."""
        flexibility, damping, frequency = samples
        grid = self.grid
        per_log = (grid.wavelength.count - 1) / math.log(grid.wavelength.high / grid.wavelength.low)
        places = grid.flexibility.place(flexibility)
        log_stretch = np.interp(places, np.arange(len(grid.stretch)), np.log(grid.stretch))
        return Query(
            places,
            grid.damping.place(damping),
            (np.log(frequency) + log_stretch) * per_log,
            np.log(allowed),
            np.ascontiguousarray(defect),
            np.log(speeds / grid.wavelength.low) * per_log,
            np.ascontiguousarray(ramp),
        )

    def screen(self, query: Query, runs: Bools, margin: float, wanted: Wanted) -> Screening:
        """Which samples exceed what is allowed. `runs` says which trains count, as (speed, train).

        An estimate within `margin` × roughness of what is allowed is a doubt, if it is wanted
        exactly and could change a count. Everywhere else the estimate decides.
        """
        if runs.all():
            arrays = self._values, self._roughness, self._summary
            return Screening(*_screen(*arrays, query, margin, wanted))
        speed_count, train_count = runs.shape
        exceeds = np.zeros((len(query.shift), speed_count), bool)
        first = np.full((len(query.shift), train_count), speed_count)
        doubts = [np.empty((0, 5))]
        for speeds, trains in _speed_ranges(runs):
            in_range = wanted._replace(
                exact_speeds=wanted.exact_speeds[speeds],
                horizon=wanted.horizon[trains] - speeds.start,
            )
            table = self.only(trains)
            part = table.screen(query.at(speeds), runs[speeds, trains], margin, in_range)
            # The part counts speeds and trains from its own first ones.
            exceeds[:, speeds] = part.exceeds
            part_first = part.first + speeds.start
            part_first[part_first >= speeds.stop] = speed_count
            first[:, trains] = np.minimum(first[:, trains], part_first)
            part.doubts[:, 1] += speeds.start
            part.doubts[:, 2] = trains[part.doubts[:, 2].astype(np.int64)]
            doubts.append(part.doubts)
        return Screening(exceeds, first, np.vstack(doubts))

    def log_utilisation(self, query: Query, runs: Bools, *, by_speed: bool) -> Floats:
        """ln(estimate / allowed) under the worst train: (sample, speed), or its highest."""
        result = np.full((len(query.shift), len(runs) if by_speed else 1), math.log(NO_TRAIN))
        for speeds, trains in _speed_ranges(runs):
            table = self.only(trains)
            part = _log_utilisation(table._values, table._summary, query.at(speeds), by_speed)
            columns = speeds if by_speed else slice(None)
            result[:, columns] = np.maximum(result[:, columns], part)
        return result


def _speed_ranges(runs: Bools) -> Iterator[tuple[slice, Ints]]:
    """Those over which the same trains run, with those trains."""
    changes = np.flatnonzero((runs[1:] != runs[:-1]).any(axis=1)) + 1
    for start, stop in pairwise([0, *changes.tolist(), len(runs)]):
        if runs[start].any():
            yield slice(start, stop), np.flatnonzero(runs[start])


def _summary(values: Floats, roughness: Floats) -> Floats:
    """Enough to settle most passages without interpolating."""
    corners = {"size": (2, 2, 2, 1), "mode": "nearest", "origin": (-1, -1, -1, 0)}
    highest = maximum_filter(values, **corners).max(axis=3)
    lowest = minimum_filter(values, **corners).max(axis=3)  # One train that exceeds is enough.
    roughest = roughness.max(axis=3)
    window = {"size": _AHEAD, "mode": "nearest", "origin": -(_AHEAD // 2)}
    ahead = (
        maximum_filter1d(highest, **window),
        minimum_filter1d(lowest, **window),
        maximum_filter1d(roughest, **window),
    )
    return np.stack([highest, lowest, roughest, *ahead], axis=3)


def _second_differences(values: Floats, axis: int) -> Floats:
    if values.shape[axis] < 3:
        return np.zeros(values.shape)
    edges = [(1, 1) if other == axis else (0, 0) for other in range(values.ndim)]
    return np.pad(np.diff(values, 2, axis=axis), edges, mode="edge")


def _roughness(bends: Floats) -> Floats:
    """For each cell, the largest sum of second differences at its corners and beside them.

    The interpolation is off by a twelfth of this where the response is smooth, and by up to
    two fifths at a kink, where one peak of the time history overtakes another.
    """
    total = _LEAST_ROUGHNESS + np.einsum("a,a...->...", _AXIS_WEIGHTS, np.abs(bends))
    return np.asarray(maximum_filter(total, (2, 2, 4, 1), mode="nearest", origin=(-1, -1, -1, 0)))


_Cell = tuple[int, int, float]


@helper
def _cell(place: float, count: int) -> _Cell:
    """The nodes on either side, and the upper one's weight."""
    lower = max(min(int(place), count - 2), 0)
    return lower, max(min(lower + 1, count - 1), 0), place - lower


@helper
def _estimate(values: Floats, kappa: _Cell, zeta: _Cell, wave: _Cell, train: int) -> float:
    """Linear in each of flexibility, damping and wavelength."""
    (i, i_up, x), (j, j_up, y), (k, k_up, z) = kappa, zeta, wave
    below = (1 - y) * values[i, j, k, train] + y * values[i, j_up, k, train]
    above = (1 - y) * values[i, j, k_up, train] + y * values[i, j_up, k_up, train]
    near = below + z * (above - below)
    below = (1 - y) * values[i_up, j, k, train] + y * values[i_up, j_up, k, train]
    above = (1 - y) * values[i_up, j, k_up, train] + y * values[i_up, j_up, k_up, train]
    return near + x * (below + z * (above - below) - near)


@helper
def _limit(query: Query, sample: int, speed: int, at_full_speed: float) -> float:
    """The logarithm of what the sample may reach. Most speeds are spared computing it."""
    if query.ramp[speed] == 1:
        return at_full_speed
    return query.log_allowed[sample] - math.log1p(query.defect[sample] * query.ramp[speed])


@kernel
def _screen(
    values: Floats,
    roughness: Floats,
    summary: Floats,
    query: Query,
    margin: float,
    wanted: Wanted,
) -> tuple[Bools, Ints, Floats]:
    exact_speeds, exact_samples, horizon, exact_trains = wanted
    samples, speeds, trains = len(query.shift), len(query.ramp), values.shape[3]
    exceeds = np.zeros((samples, speeds), dtype=np.bool_)
    first = np.full((samples, trains), speeds, dtype=np.int64)
    estimates = np.empty(trains)
    last_horizon = horizon.max()
    doubts = []
    for sample in range(samples):
        kappa = _cell(query.flexibility_places[sample], values.shape[0])
        zeta = _cell(query.damping_places[sample], values.shape[1])
        cells, rough = summary[kappa[0], zeta[0]], roughness[kappa[0], zeta[0]]
        lowest_limit = query.log_allowed[sample] - math.log1p(query.defect[sample])
        settled_until, settled_as = -np.inf, False
        for speed in range(speeds):
            place = query.speed_places[speed] - query.shift[sample]
            if place < settled_until:
                exceeds[sample, speed] = settled_as
                continue
            wave = _cell(place, values.shape[2])
            k = wave[0]
            limit = _limit(query, sample, speed, lowest_limit)
            # First the cells ahead, all at once. The limit only falls with speed.
            slack = margin * cells[k, _ROUGHEST_AHEAD]
            settled_as = speed > last_horizon and cells[k, _LOWEST_AHEAD] - slack > limit
            if settled_as or cells[k, _HIGHEST_AHEAD] + slack < lowest_limit:
                settled_until = k + _AHEAD
                exceeds[sample, speed] = settled_as
                continue
            # Then this cell alone, and only then each train's estimate.
            exact = exact_speeds[speed] or exact_samples[sample]
            slack = margin * cells[k, _ROUGHEST] if exact or exact_trains else 0.0
            if cells[k, _HIGHEST] + slack < limit:
                continue
            exceeded = cells[k, _LOWEST] - slack > limit
            if exceeded and speed > last_horizon:
                exceeds[sample, speed] = True
                continue
            for train in range(trains):
                estimates[train] = -np.inf
                if not exceeded or (speed <= horizon[train] and first[sample, train] > speed):
                    estimates[train] = _estimate(values, kappa, zeta, wave, train)
                    exceeded |= estimates[train] - exact * margin * rough[k, train] > limit
            exceeds[sample, speed] = exceeded
            # A close call goes to the solver if it decides the count, or a train's first speed.
            for train in range(trains):
                unseen = first[sample, train] > speed
                matters = (exact and not exceeded) or (
                    exact_trains and unseen and speed <= horizon[train]
                )
                if matters and abs(estimates[train] - limit) <= margin * rough[k, train]:
                    doubts.append((sample, speed, train, estimates[train], rough[k, train]))
                elif unseen and estimates[train] > limit:
                    first[sample, train] = speed
    rows = np.empty((len(doubts), 5))
    for row, (sample, speed, train, estimate, cell_roughness) in enumerate(doubts):
        rows[row, 0], rows[row, 1], rows[row, 2] = sample, speed, train
        rows[row, 3], rows[row, 4] = estimate, cell_roughness
    return exceeds, first, rows


@kernel
def _log_utilisation(values: Floats, summary: Floats, query: Query, by_speed: bool) -> Floats:
    samples, speeds = len(query.shift), len(query.ramp)
    result = np.full((samples, speeds if by_speed else 1), -np.inf)
    for sample in range(samples):
        kappa = _cell(query.flexibility_places[sample], values.shape[0])
        zeta = _cell(query.damping_places[sample], values.shape[1])
        lowest_limit = query.log_allowed[sample] - math.log1p(query.defect[sample])
        for speed in range(speeds - 1, -1, -1):  # The highest is mostly at the end.
            wave = _cell(query.speed_places[speed] - query.shift[sample], values.shape[2])
            limit = _limit(query, sample, speed, lowest_limit)
            column = speed if by_speed else 0
            if summary[kappa[0], zeta[0], wave[0], _HIGHEST] - limit > result[sample, column]:
                for train in range(values.shape[3]):
                    value = _estimate(values, kappa, zeta, wave, train) - limit
                    result[sample, column] = max(result[sample, column], value)
    return result
