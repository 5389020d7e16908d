"""Peaks and histories of a deck under trains of moving forces.

With the modes' shapes fixed, a passage depends only on the wavelength λ = v / f₁ and the
damping. Results are for a deck of 1 kg/m: divide the acceleration by the mass per metre m, and
the pseudo-acceleration by m ω₁² to get the displacement.

The distance step comes from a fixed ladder of wavelengths. Passages on one rung share a load
table, and each result depends on its own passage alone, not on what is solved beside it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from checker.dynamics.load_table import LEAD_IN, LoadTable, PerMode, tabulate
from checker.dynamics.modes import Modes
from checker.dynamics.recurrence import deck_peaks, modal_history
from checker.dynamics.workers import share_out
from checker.model.arrays import Floats, Ints
from checker.model.train import Train

_RUNGS_PER_OCTAVE = 4
_FREE_PERIODS = 2
_PASSAGES_PER_TASK = 2048


@dataclass(frozen=True)
class Resolution:
    steps_per_period: int
    """Of the highest mode, at least."""
    sections_per_three_modes: int

    def sections(self, mode_count: int) -> int:
        """An odd number, so that midspan is one of them."""
        return 2 * math.ceil(self.sections_per_three_modes * max(mode_count, 3) / 6) + 1


FINE = Resolution(steps_per_period=40, sections_per_three_modes=80)
"""For the code check and single passages."""
SAMPLING = Resolution(steps_per_period=18, sections_per_three_modes=40)
"""For random samples."""


@dataclass(frozen=True, eq=False)
class ModalHistory:
    """One passage over a deck of 1 kg/m, as (points, modes) against the distance travelled."""

    distances: Floats
    acceleration: Floats
    pseudo_acceleration: Floats
    """ω₁² q: the first mode's ω for every mode."""


class Solver:
    """Solves passages of the given trains over one set of modes."""

    def __init__(self, modes: Modes, trains: Sequence[Train], resolution: Resolution) -> None:
        self.modes = modes
        self.sections = np.linspace(0.0, 1.0, resolution.sections(len(modes.ratios)))
        """Where the response is read, as fractions of the length."""
        self._steps_per_period = resolution.steps_per_period
        self._axles = [(np.array(t.positions, float), np.array(t.loads, float)) for t in trains]
        shapes = modes.at(self.sections)
        places = (0.5, 0.0, 1.0, 0.35) if shapes[0].any() else (0.5, 0.3, 0.7, 0.4)
        likeliest = [round(place * (len(shapes) - 1)) for place in places]
        shapes = np.vstack([shapes[likeliest], np.delete(shapes, likeliest, axis=0)])
        self._shapes = np.stack([shapes, shapes / modes.ratios**2])

    def peaks(
        self,
        train: ArrayLike,
        wavelength: ArrayLike,
        damping: ArrayLike,
        *,
        displacement: bool = True,
        jobs: int = 1,
    ) -> Floats:
        """Peaks anywhere on the deck for train indices, wavelengths and damping, broadcast.

        The first axis holds the acceleration and, with `displacement`, the pseudo-acceleration.
        """
        shape = np.broadcast_shapes(np.shape(train), np.shape(wavelength), np.shape(damping))
        trains, wavelengths, dampings = (
            np.broadcast_to(values, shape).ravel() for values in (train, wavelength, damping)
        )
        shapes = self._shapes[: 1 + displacement]
        result = np.empty((len(shapes), len(trains)))
        rungs = _rung(wavelengths)
        ratios = _per_mode(self.modes.ratios)

        def solve(members: Ints) -> None:
            # Like passages side by side peak in the same blocks, which spares replays.
            members = members[np.argsort(wavelengths[members], kind="stable")]
            step, loads = self._load_table(trains[members[0]], rungs[members[0]])
            phases = 2 * math.pi * step / wavelengths[members]
            zetas = dampings[members].astype(float)
            result[:, members] = deck_peaks(loads, ratios, shapes, phases, zetas)

        share_out(solve, _tasks(rungs * len(self._axles) + trains), jobs)
        return result.reshape(len(shapes), *shape)

    def history(self, train: int, wavelength: float, damping: float) -> ModalHistory:
        """The passage whose largest values `peaks` returns."""
        step, loads = self._load_table(train, int(_rung(np.asarray(wavelength))))
        phase = 2 * math.pi * step / wavelength
        knots, probes = modal_history(loads, self.modes.ratios, phase, float(damping))
        knot_places, probe_places = np.arange(knots.shape[1], dtype=float), loads[1]
        between = [np.interp(probe_places, knot_places, mode) for mode in knots[1].T]
        places, order = np.unique(np.concatenate([knot_places, probe_places]), return_index=True)
        return ModalHistory(
            distances=(places - LEAD_IN) * step,
            acceleration=np.vstack([knots[0], probes])[order],
            pseudo_acceleration=np.vstack([knots[1], np.column_stack(between)])[order]
            / self.modes.ratios**2,
        )

    def _load_table(self, train: int, rung: int) -> tuple[float, LoadTable]:
        modes = self.modes
        shortest = 2.0 ** (rung / _RUNGS_PER_OCTAVE)
        # Resolve the top mode's period, and its shape too when the train crosses within a period.
        wave = min(shortest / modes.ratios[-1], modes.length / (2 * len(modes.ratios)))
        step = float(wave / self._steps_per_period)
        run_out = float(_FREE_PERIODS * shortest * 2 ** (1 / _RUNGS_PER_OCTAVE))
        positions, forces = self._axles[train]
        length, lengths = float(modes.length), _per_mode(modes.modal_lengths)
        return step, tabulate(modes.shapes, lengths, length, positions, forces, step, run_out)


def _per_mode(values: Floats) -> PerMode:
    """Three modes, the usual count, get a compiled version of their own."""
    return tuple(values.tolist()) if len(values) == 3 else values


def _rung(wavelengths: Floats) -> Ints:
    return np.floor(np.log2(wavelengths) * _RUNGS_PER_OCTAVE).astype(np.int64)


def _tasks(keys: Ints) -> list[Ints]:
    """Indices grouped by key, the costliest (the lowest key) first."""
    order = np.argsort(keys, kind="stable")
    edges = [0, *(np.flatnonzero(np.diff(keys[order])) + 1).tolist(), len(keys)]
    return [
        order[start : min(start + _PASSAGES_PER_TASK, end)]
        for begin, end in pairwise(edges)
        for start in range(begin, end, _PASSAGES_PER_TASK)
    ]
