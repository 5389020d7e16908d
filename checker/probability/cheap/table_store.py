"""Builds a bridge's response tables, and keeps them, so that its resized copies can share them."""

from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from checker.dynamics.response_table import ResponseTable
from checker.dynamics.table_grid import Grid
from checker.execution.progress import Done, ignore
from checker.execution.threads import run_tasks
from checker.model.arrays import Floats
from checker.probability.cheap.responses import MARGIN, WIDENING, Reach, Responses
from checker.probability.population import Population
from checker.rules.speed_ranges import start_speeds
from checker.structures.damping import least_relative_damping

_ROOM = 1.04
"""A table is extended a little further than it must be."""
_SPARE_NODES = 6
"""Below a train's shortest wavelength, since a cell's error is judged by its neighbours."""


@dataclass(frozen=True, eq=False)
class StoredTable:
    """A table's values, and what they were solved for."""

    grid: Grid
    log_peaks: Floats
    """By flexibility, damping, wavelength and train. NaN where a train never runs so slowly."""
    margin: float
    reach: Reach
    modes: int
    speeds: tuple[float, float]


@dataclass
class TableStore:
    flexibility_room: float = 1.0
    """A new table also covers supports this many times more and less flexible."""
    probes: int = 6
    """Samples on which a new table's error is first measured."""
    kept: list[StoredTable] = field(default_factory=list)

    def provide(self, responses: Responses, samples: Population, done: Done) -> None:
        """Give `responses` a table that covers these samples, if they share their geometry."""
        for index, stored in enumerate(self.kept):
            if _can_be_extended(stored, responses, samples):
                if not stored.reach.holds(samples).all():
                    stored = self.kept[index] = _extended(stored, responses, samples)
                responses.use_table(_table_of(stored), stored.reach, stored.margin)
                return
        if np.ptp(samples.geometry, axis=0).any():
            return
        if self.flexibility_room != 1:
            factors = (self.flexibility_room**power for power in (0, -1, 1))
            copies = [replace(samples, flexibility=samples.flexibility * f) for f in factors]
            samples = Population.joined(copies)
        self.kept.append(self._provide_new(responses, samples, done))

    def trim(self, most_bytes: float) -> None:
        while sum(stored.log_peaks.nbytes for stored in self.kept) > most_bytes:
            self.kept.pop(0)

    def _provide_new(self, responses: Responses, samples: Population, done: Done) -> StoredTable:
        scatter, speeds, modes = responses.scatter, responses.speeds, responses.solver.mode_count
        flexibility = samples.shared_flexibility
        reach = Reach(_range(flexibility), _range(samples.damping), _range(samples.frequency))
        grid = Grid.fitting(
            flexibility,
            samples.damping,
            samples.frequency,
            speeds,
            lambda kappa: scatter.structure.frequency_ratios(kappa, modes)[-1],
            least_relative_damping(scatter.bridge, scatter.rules),
        )
        shape = grid.flexibility.count, grid.damping.count, grid.wavelength.count
        log_peaks = np.full((*shape, len(responses.trains)), np.nan)
        _fill(log_peaks, grid, responses, samples.geometry[0], done)
        table = _table(grid, log_peaks)

        # The table is first used to measure its own error, which sets its margin.
        responses.use_table(table, reach, MARGIN)
        rows = np.flatnonzero(responses.covered(samples))[: self.probes]
        probes = [samples[row : row + 1] for row in rows]
        needed = max(run_tasks(responses.needed_margin, probes, responses.jobs))
        margin = max(MARGIN, WIDENING * needed)
        responses.use_table(table, reach, margin)
        return StoredTable(grid, log_peaks, margin, reach, modes, (speeds[0], speeds[-1]))


def _can_be_extended(stored: StoredTable, responses: Responses, samples: Population) -> bool:
    """It is for the same span and trains. Only more frequencies can be added to it."""
    slowest, fastest = stored.speeds
    at_any_frequency = Reach(stored.reach.flexibility, stored.reach.damping)
    return bool(
        stored.modes == responses.solver.mode_count
        and slowest <= responses.speeds[0] <= responses.speeds[-1] <= fastest
        and at_any_frequency.holds(samples).all()
    )


def _extended(stored: StoredTable, responses: Responses, samples: Population) -> StoredTable:
    """To the frequencies of these samples."""
    low, high = stored.reach.frequency
    if samples.frequency.min() < low:
        low = samples.frequency.min() / _ROOM
    if samples.frequency.max() > high:
        high = samples.frequency.max() * _ROOM
    grid, shorter = stored.grid.reaching((low, high), np.array(stored.speeds))
    longer = grid.wavelength.count - stored.grid.wavelength.count - shorter
    padding = (0, 0), (0, 0), (shorter, longer), (0, 0)
    log_peaks = np.pad(stored.log_peaks, padding, constant_values=np.nan)
    _fill(log_peaks, grid, responses, samples.geometry[0], ignore)
    reach = replace(stored.reach, frequency=(low, high))
    return replace(stored, grid=grid, log_peaks=log_peaks, reach=reach)


def _fill(
    log_peaks: Floats, grid: Grid, responses: Responses, geometry: Floats, done: Done
) -> None:
    """Solve the wavelengths that the trains can meet and `log_peaks` lacks."""
    wavelengths = grid.wavelength.nodes
    starts = start_speeds(responses.scatter.bridge, responses.scatter.rules)
    shortest = np.searchsorted(wavelengths, starts / grid.frequencies[1] / grid.stretch.max())
    needed = np.arange(len(wavelengths))[:, None] >= shortest - _SPARE_NODES
    node, train = np.nonzero(needed & np.isnan(log_peaks[0, 0]))
    if not len(node):
        return
    planes = zip(log_peaks, grid.flexibility.nodes, grid.stretch, strict=True)
    damping = grid.damping.nodes[:, None]
    for number, (plane, flexibility, stretch) in enumerate(planes, 1):
        peaks = responses.solver.accelerations(
            geometry, flexibility, train, stretch * wavelengths[node], damping, responses.jobs
        )
        plane[:, node, train] = np.log(peaks)
        done(number, grid.flexibility.count)


@lru_cache(1)
def _table_of(stored: StoredTable) -> ResponseTable:
    return _table(stored.grid, stored.log_peaks)


def _table(grid: Grid, log_peaks: Floats) -> ResponseTable:
    """A train's shortest solved wavelength stands in for the shorter ones that it never meets."""
    unsolved = np.isnan(log_peaks)
    shortest = np.take_along_axis(log_peaks, unsolved.argmin(axis=2)[:, :, None], axis=2)
    return ResponseTable.of(grid, np.where(unsolved, shortest, log_peaks))


def _range(values: Floats) -> tuple[float, float]:
    return values.min(), values.max()
