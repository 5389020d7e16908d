"""A linear system of masses, dashpots and springs for eight lanes, factorised once.

The implicit midpoint rule solves (4M/h² + 2C/h + K) x = f + (4M/h² + 2C/h) u + s for the
displacement x in the middle of each step h, where s is 2/h times the momentum. Along the track
the matrix is banded, and the deck's modes add a border; only the band's nonzero entries are kept.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csc_array

from checker.dynamics.compiled import helper, kernel
from checker.dynamics.lanes import WIDTH, fill, load, store
from checker.model.arrays import Floats, Ints

_Indices = NDArray[np.uint64]
"""Unsigned, which spares numba's test for a negative index."""
_Terms = tuple[Ints, Floats]
"""Entries of a matrix: their keys, row × size + column, and their values by lane."""
Rows = tuple[_Indices, _Indices, Floats]
"""Where each row starts, and the entries' columns and values."""


class System(NamedTuple):
    inertia: Floats
    """4M/h², which is diagonal."""
    dashpots: Rows
    """2C/h."""
    lower: Rows
    upper: Rows
    """L of L D Lᵀ without its diagonal, and its transpose."""
    pivots: Floats
    """1/D."""


class Assembly:
    """Values have the lanes on their last axis."""

    def __init__(self, size: int, steps: Floats) -> None:
        self.size, self.steps = size, steps
        self.masses = np.zeros((size, WIDTH))
        self._stiffness: list[_Terms] = []
        self._damping: list[_Terms] = []

    def matrix(self, freedoms: Ints, stiffness: Floats, damping: Floats | None = None) -> None:
        """Adds elements with `freedoms` as (element, n) and matrices as (element, n, n, lane)."""
        keys = freedoms[:, :, None] * self.size + freedoms[:, None, :]

        def terms(values: Floats) -> _Terms:
            return keys.ravel(), np.broadcast_to(values, (*keys.shape, WIDTH)).reshape(-1, WIDTH)

        self._stiffness.append(terms(stiffness))
        if damping is not None:
            self._damping.append(terms(damping))

    def links(self, freedoms: Ints, shares: ArrayLike, stiffness: Floats, damping: Floats) -> None:
        """Springs and dashpots, each stretched by Σ share × freedom. Shares are (link, n, lane)."""
        stretch = np.broadcast_to(shares, (*freedoms.shape, WIDTH))
        unit = stretch[:, :, None] * stretch[:, None, :]
        shape = -1, 1, 1, WIDTH
        self.matrix(freedoms, unit * stiffness.reshape(shape), unit * damping.reshape(shape))

    def factorised(self) -> System:
        size = self.size
        inertia = 4 * self.masses / self.steps**2
        keys, damping = _joined(self._damping)
        dashpot_keys, slots = np.unique(keys, return_inverse=True)
        dashpots = _summed(slots, damping, len(dashpot_keys)) * (2 / self.steps)
        rows, columns, factor = self._factor_with((dashpot_keys, dashpots), self._diagonal(inertia))
        off_diagonal = np.flatnonzero(rows != columns)
        by_column = off_diagonal[np.argsort(columns[off_diagonal], kind="stable")]
        return System(
            inertia,
            _rows(size, *np.divmod(dashpot_keys, size), dashpots),
            _rows(size, columns[by_column], rows[by_column], factor[by_column]),
            _rows(size, rows[off_diagonal], columns[off_diagonal], factor[off_diagonal]),
            1 / factor[rows == columns],
        )

    def condensed(self, count: int, omegas: Floats) -> Floats:
        """K − ω²M as the last `count` freedoms feel it when all others are free: (n, n, lane)."""
        rows, columns, factor = self._factor_with(self._diagonal(-(omegas**2) * self.masses))
        # Elimination leaves exactly that in the last rows, as L D Lᵀ.
        first = self.size - count
        last = rows >= first
        diagonal = np.arange(count)
        upper = np.zeros((count, count, WIDTH))
        upper[rows[last] - first, columns[last] - first] = factor[last]
        pivots = upper[diagonal, diagonal]
        upper[diagonal, diagonal] = 1.0
        return np.asarray(np.einsum("kil,kl,kjl->ijl", upper, pivots, upper))

    def stiffness_of_lane(self, lane: int) -> csc_array:
        keys, values = _joined(self._stiffness)
        return csc_array((values[:, lane], np.divmod(keys, self.size)), (self.size, self.size))

    def _diagonal(self, values: Floats) -> _Terms:
        return np.arange(self.size) * (self.size + 1), values

    def _factor_with(self, *terms: _Terms) -> tuple[Ints, Ints, Floats]:
        """Rows, columns and values of D and Lᵀ, for the stiffness plus these terms."""
        size = self.size
        keys, values = _joined([*self._stiffness, *terms])
        above = keys // size <= keys % size
        filled = _with_fill(size, np.unique(keys[above]).tobytes())
        factor = _summed(np.searchsorted(filled, keys[above]), values[above], len(filled))
        rows, columns = np.divmod(filled, size)
        _factorise(np.searchsorted(rows, np.arange(size + 1)), columns, factor)
        return rows, columns, factor


def _joined(terms: list[_Terms]) -> _Terms:
    keys, values = zip(*terms, strict=True)
    return np.concatenate(keys), np.concatenate(values)


def _rows(size: int, rows: Any, columns: Any, values: Floats) -> Rows:
    starts = np.searchsorted(rows, np.arange(size + 1))
    return starts.astype(np.uint64), columns.astype(np.uint64), np.ascontiguousarray(values)


@lru_cache(32)
def _with_fill(size: int, keys: bytes) -> Ints:
    """The upper triangle's keys, and those that elimination adds. Bytes, unlike arrays, hash."""
    columns: list[set[int]] = [set() for _ in range(size)]
    for key in np.frombuffer(keys, np.int64).tolist():
        columns[key // size].add(key % size)
    for row in range(size):
        # Eliminating a row joins all its later columns. The first of those passes that on.
        if later := columns[row] - {row}:
            columns[min(later)] |= later
    return np.array([row * size + column for row in range(size) for column in sorted(columns[row])])


@kernel
def _summed(slots: Ints, values: Floats, count: int) -> Floats:
    total = np.zeros((count, WIDTH))
    for entry in range(len(slots)):
        store(total, slots[entry], load(total, slots[entry]) + load(values, entry))
    return total


@kernel
def _factorise(starts: Ints, columns: Ints, values: Floats) -> None:
    """In place: each row's diagonal becomes D, and the rest Lᵀ."""
    for row in range(len(starts) - 1):
        pivot = load(values, starts[row])
        for entry in range(starts[row] + 1, starts[row + 1]):
            share = load(values, entry) / pivot
            target = starts[columns[entry]]
            for other in range(entry, starts[row + 1]):
                while columns[target] != columns[other]:
                    target += 1
                store(values, target, load(values, target) - share * load(values, other))
            store(values, entry, share)


@helper
def carried_over(system: System, u: Floats, s: Floats, x: Floats) -> None:
    """The right-hand side that the state gives, before any force."""
    starts, columns, values = system.dashpots
    for row in range(len(x)):
        total = load(system.inertia, row) * load(u, row) + load(s, row)
        for entry in range(starts[row], starts[row + 1]):
            total = total + load(values, entry) * load(u, columns[entry])
        store(x, row, total)


@helper
def solve(system: System, x: Floats) -> None:
    """In place: the loads `x` become the displacements, by forward and back substitution."""
    starts, columns, values = system.lower
    for row in range(len(x)):
        total = load(x, row)
        for entry in range(starts[row], starts[row + 1]):
            total = total - load(values, entry) * load(x, columns[entry])
        store(x, row, total)
    starts, columns, values = system.upper
    for back in range(len(x)):
        row = np.uint64(len(x) - 1 - back)  # type: ignore[assignment]
        total = load(x, row) * load(system.pivots, row)
        first, end = starts[row], starts[row + np.uint64(1)]
        for count in range(end - first):  # The nearest column was found last, so it goes last.
            entry = end - count - np.uint64(1)
            total = total - load(values, entry) * load(x, columns[entry])
        store(x, row, total)


@helper
def step_on(system: System, u: Floats, s: Floats, x: Floats) -> None:
    """From the middle of the step to its end."""
    two = fill(2.0)
    for row in range(len(x)):
        moved = two * (load(x, row) - load(u, row))
        store(s, row, load(system.inertia, row) * moved - load(s, row))
        store(u, row, load(u, row) + moved)
