"""Where on the deck the response is read, arranged for the search for its peak."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from checker.dynamics.moving_forces.peak_search import Cells
from checker.model.arrays import Floats
from checker.structures.modes import Modes

_CELLS_PER_HALF_WAVE = 3


@dataclass(frozen=True, eq=False)
class Sections:
    fractions: Floats
    """Of the track's length, ascending."""
    shapes: Floats
    """What a unit of each mode adds to the acceleration and to the displacement, as (quantity,
    section, mode), in the order that `deck_peaks` wants and with the points off the track."""
    cells: Cells | None


@lru_cache(16)
def sections_of(modes: Modes, per_three_half_waves: int) -> Sections:
    if modes.half_waves is None:
        return _of_a_uniform_span(modes, per_three_half_waves)
    count = math.ceil(_CELLS_PER_HALF_WAVE * max(modes.half_waves, 3))
    per_cell = per_three_half_waves / (3 * _CELLS_PER_HALF_WAVE)
    inner = 4 * max(math.ceil((per_cell - 1) / 4), 1)  # The kernel reads four sections at a time.
    fractions = np.linspace(0.0, 1.0, count * (inner + 1) + 1)
    shapes = modes.at(fractions)
    edges = shapes[:: inner + 1]
    within = shapes[:-1].reshape(count, inner + 1, -1)[:, 1:]
    along = np.arange(1, inner + 1)[:, None] / (inner + 1)
    chords = edges[:-1, None] * (1 - along) + edges[1:, None] * along
    strays = np.abs(within - chords).max(axis=(0, 1))
    coarse = edges if modes.off_track is None else np.vstack([edges, modes.off_track])
    coarse = np.pad(coarse, ((0, -len(coarse) % 4), (0, 0)))  # To a multiple of four.
    ordered = np.vstack([coarse, *within])
    cells = count, len(coarse), inner, _with_displacement(modes, strays)
    return Sections(fractions, _with_displacement(modes, ordered), cells)


def _of_a_uniform_span(modes: Modes, per_three_modes: int) -> Sections:
    """An odd number of them, so that midspan is one."""
    count = 2 * math.ceil(per_three_modes * max(len(modes.ratios), 3) / 6) + 1
    fractions = np.linspace(0.0, 1.0, count)
    shapes = modes.at(fractions)
    # The search starts where the peak is likeliest. On bearings, that includes the ends.
    places = (0.5, 0.0, 1.0, 0.35) if shapes[0].any() else (0.5, 0.3, 0.7, 0.4)
    likeliest = [round(place * (count - 1)) for place in places]
    shapes = np.vstack([shapes[likeliest], np.delete(shapes, likeliest, axis=0)])
    return Sections(fractions, _with_displacement(modes, shapes), None)


def _with_displacement(modes: Modes, values: Floats) -> Floats:
    return np.ascontiguousarray(np.stack([values, values / modes.ratios**2]))
