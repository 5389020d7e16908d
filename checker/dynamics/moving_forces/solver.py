"""Peaks and histories of a deck under trains of moving forces.

With the modes' shapes fixed, a passage depends only on the wavelength λ = v / f₁ and the
damping. Results are for a deck of 1 kg/m: divide the acceleration by the mass per metre m, and
the pseudo-acceleration by m ω₁² to get the displacement.

The distance step comes from a fixed ladder of wavelengths. Passages on one rung share a load
table, and each result depends on its own passage alone, not on what is solved beside it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from checker.dynamics.moving_forces.handover import shapes_through_rails
from checker.dynamics.moving_forces.load_table import LEAD_IN, LoadTable, PerMode, tabulate
from checker.dynamics.moving_forces.peak_search import deck_peaks
from checker.dynamics.moving_forces.recurrence import modal_history
from checker.dynamics.moving_forces.sections import sections_of
from checker.execution.threads import share_out
from checker.model.arrays import Floats, Ints
from checker.model.train import Train
from checker.structures.modes import Modes

FORWARD, BACKWARD = 0, 1
# After the last axle. Close modes beat, which can bring a later peak than a uniform span has.
_FREE_PERIODS, _FREE_PERIODS_WITH_BEATS = 2, 8
_PASSAGES_PER_TASK = 2048
# In elastic lengths: the load under an axle is about so wide, and the steps must resolve that too.
_WIDTH_UNDER_RAILS = 4.0


@dataclass(frozen=True)
class Resolution:
    steps_per_period: int
    """Of the highest mode, at least."""
    sections_per_three_modes: int
    """For three half-waves of the highest mode."""


FINE = Resolution(steps_per_period=40, sections_per_three_modes=80)
"""For the code check and single passages."""
SAMPLING = Resolution(steps_per_period=18, sections_per_three_modes=40)
"""For random samples."""
COARSE = Resolution(steps_per_period=8, sections_per_three_modes=20)
"""To see where a closer look is needed. It can read a peak about 10 % low."""


@dataclass(frozen=True, eq=False)
class ModalHistory:
    """One passage over a deck of 1 kg/m, as (points, modes) against the distance travelled."""

    distances: Floats
    acceleration: Floats
    pseudo_acceleration: Floats
    """ω₁² q: the first mode's ω for every mode."""


class Passages:
    """Trains over one set of modes, and their load tables."""

    _RUNGS_PER_OCTAVE = 4

    def __init__(
        self,
        modes: Modes,
        trains: Sequence[Train],
        steps_per_period: int,
        relative_damping: Floats | None,
    ) -> None:
        """`relative_damping` is each mode's damping divided by the first's, where they differ."""
        self.modes = modes
        self._steps_per_period = steps_per_period
        self._axles = [(np.array(t.positions, float), np.array(t.loads, float)) for t in trains]
        (self._handover,) = {train.handover for train in trains}  # All run on the same rails.
        self._loaded_length, self._loaded_shapes = float(modes.length), modes.ways
        if self._handover:
            self._loaded_length, self._loaded_shapes = shapes_through_rails(modes, self._handover)
        self._relative_damping = np.ones(len(modes.ratios))
        if relative_damping is not None:
            self._relative_damping = relative_damping[: len(modes.ratios)].copy()

    def _by_table(
        self, solve: Callable[[Ints, int, int], None], trains: Ints, wavelengths: Floats, jobs: int
    ) -> None:
        """Call `solve(passages, train, rung)` for each group that shares its load tables."""
        rungs = self._rung(wavelengths)

        def task(passages: Ints) -> None:
            # Similar passages peak in the same blocks, so side by side they need fewer replays.
            passages = passages[np.argsort(wavelengths[passages], kind="stable")]
            solve(passages, trains[passages[0]], rungs[passages[0]])

        table_numbers = rungs * len(self._axles) + trains
        share_out(task, _tasks(table_numbers), jobs)

    def _rung(self, wavelengths: Floats) -> Ints:
        return np.floor(np.log2(wavelengths) * self._RUNGS_PER_OCTAVE).astype(np.int64)

    def _load_table(self, train: int, rung: int, way: int) -> tuple[float, LoadTable]:
        """With its step in metres."""
        modes = self.modes
        shortest = 2.0 ** (rung / self._RUNGS_PER_OCTAVE)
        # Resolve the top mode's period, and its shape too when the train crosses within a period.
        half_waves = modes.half_waves or len(modes.ratios)
        wave = min(shortest / modes.ratios[-1], modes.length / (2 * half_waves))
        if self._handover:
            wave = min(wave, _WIDTH_UNDER_RAILS * self._handover)
        step = float(wave / self._steps_per_period)
        periods = _FREE_PERIODS_WITH_BEATS if modes.half_waves else _FREE_PERIODS
        run_out = float(periods * shortest * 2 ** (1 / self._RUNGS_PER_OCTAVE))
        positions, forces = self._axles[train]
        shapes = self._loaded_shapes[way]
        lengths = _per_mode(modes.modal_lengths)
        table = tabulate(shapes, lengths, self._loaded_length, positions, forces, step, run_out)
        return step, table


class Solver(Passages):
    """The acceleration and the displacement of the deck."""

    def __init__(
        self,
        modes: Modes,
        trains: Sequence[Train],
        resolution: Resolution,
        relative_damping: Floats | None = None,
    ) -> None:
        super().__init__(modes, trains, resolution.steps_per_period, relative_damping)
        self._sections = sections_of(modes, resolution.sections_per_three_modes)
        self.sections = self._sections.fractions
        """Where the response is read along the track, as fractions of the length."""
        self.ways = (FORWARD,) if modes.is_symmetric else (FORWARD, BACKWARD)

    def peaks(
        self,
        train: ArrayLike,
        wavelength: ArrayLike,
        damping: ArrayLike,
        *,
        displacement: bool = True,
        jobs: int = 1,
    ) -> Floats:
        """Peaks anywhere on the deck, either way, for train indices, wavelengths and damping.

        These are broadcast. The first axis holds the acceleration and, with `displacement`, the
        pseudo-acceleration.
        """
        shape = np.broadcast_shapes(np.shape(train), np.shape(wavelength), np.shape(damping))
        trains, wavelengths, dampings = (
            np.broadcast_to(values, shape).ravel() for values in (train, wavelength, damping)
        )
        shapes = self._sections.shapes if displacement else self._sections.shapes[:1]
        cells = self._sections.cells
        relative = self._relative_damping
        result = np.zeros((len(shapes), len(trains)))
        ratios = self.modes.ratios if cells else _per_mode(self.modes.ratios)

        def solve(passages: Ints, table_train: int, rung: int) -> None:
            zetas = dampings[passages].astype(float)
            for way in self.ways:
                step, loads = self._load_table(table_train, rung, way)
                phases = 2 * math.pi * step / wavelengths[passages]
                peaks = deck_peaks(loads, ratios, relative, shapes, cells, phases, zetas)
                result[:, passages] = np.maximum(result[:, passages], peaks)

        self._by_table(solve, trains, wavelengths, jobs)
        return result.reshape(len(shapes), *shape)

    def history(
        self, train: int, wavelength: float, damping: float, way: int = FORWARD
    ) -> ModalHistory:
        """The passage whose largest values `peaks` returns."""
        step, loads = self._load_table(train, int(self._rung(np.asarray(wavelength))), way)
        phase = 2 * math.pi * step / wavelength
        knots, probes = modal_history(
            loads, self.modes.ratios, self._relative_damping, phase, float(damping)
        )
        acceleration, pseudo = knots
        knot_places = np.arange(len(pseudo), dtype=float)
        probe_places = loads[1]
        # The displacement has no jumps, so at the probes it is interpolated.
        at_probes = np.column_stack([np.interp(probe_places, knot_places, u) for u in pseudo.T])
        places, order = np.unique(np.concatenate([knot_places, probe_places]), return_index=True)
        return ModalHistory(
            distances=(places - LEAD_IN) * step,
            acceleration=np.vstack([acceleration, probes])[order],
            pseudo_acceleration=np.vstack([pseudo, at_probes])[order] / self.modes.ratios**2,
        )


def _per_mode(values: Floats) -> PerMode:
    """Three modes, the usual count, get a compiled version of their own."""
    return tuple(values.tolist()) if len(values) == 3 else values


def _tasks(keys: Ints) -> list[Ints]:
    """Indices grouped by key, the costliest (the lowest key) first."""
    order = np.argsort(keys, kind="stable")
    edges = [0, *(np.flatnonzero(np.diff(keys[order])) + 1).tolist(), len(keys)]
    return [
        order[start : min(start + _PASSAGES_PER_TASK, end)]
        for begin, end in pairwise(edges)
        for start in range(begin, end, _PASSAGES_PER_TASK)
    ]
