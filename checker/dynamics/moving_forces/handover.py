"""Rails as a beam on an elastic bed, which hands each axle on to the deck continuously.

At a distance x from the axle, the deck carries exp(−|x|/ℓ) (cos |x|/ℓ + sin |x|/ℓ) / 2ℓ of its load
per metre, where ℓ is the rails' elastic length. Spreading a load along a mode shape or an influence
line is the same as running a point load along that line smoothed, so the lines are smoothed once.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import convolve1d

from checker.model.arrays import Floats
from checker.structures.modes import Modes

REACH = 1.75 * math.pi
"""In elastic lengths: where the load is zero for the second time. Under 0.4 % lies beyond."""
_CELLS_PER_ELASTIC_LENGTH = 12


def elastic_length(rail_stiffness: float, bed_stiffness: float) -> float:
    """ℓ = (4 EI / k)^¼, with k for each metre of track."""
    return float((4 * rail_stiffness / bed_stiffness) ** 0.25)


def share_passed_on(length: float, wavelength: ArrayLike) -> Floats:
    """Of a load that varies along the track with this wavelength. `length` is the elastic one."""
    return np.asarray(1 / (1 + np.divide(2 * math.pi * length, wavelength) ** 4 / 4))


def _shares(length: float, cell: float) -> Floats:
    """Of one axle, on an odd number of cells."""
    each_side = math.floor(REACH * length / cell)
    x = np.abs(np.arange(-each_side, each_side + 1)) * cell / length
    load = np.exp(-x) * (np.cos(x) + np.sin(x))
    return np.asarray(load / load.sum())


@lru_cache(16)
def shapes_through_rails(modes: Modes, length: float) -> tuple[float, tuple[Floats, Floats]]:
    """The distance over which an axle loads the modes, and their shapes over it for each way."""
    cell = modes.length / (len(modes.shapes) - 1)
    shares = _shares(length, cell)
    shapes = modes.shapes.copy()
    shapes[[0, -1]] /= 2  # Half of each end's cell is off the deck.
    smoothed = np.column_stack([np.convolve(shape, shares) for shape in shapes.T])
    smoothed = np.pad(smoothed, ((1, 1), (0, 0)))
    return cell * (len(smoothed) - 1), (smoothed, np.ascontiguousarray(smoothed[::-1]))


def lines_through_rails(
    places: Floats, lines: Floats, length: float, lead: float
) -> tuple[Floats, Floats]:
    """Influence lines as (place, output), smoothed, at places from `lead` before the deck."""
    loaded_length = places[-1] + 2 * lead
    count = math.ceil(_CELLS_PER_ELASTIC_LENGTH * loaded_length / length)
    cell = loaded_length / count
    edges = cell * (np.arange(count + 2) - 0.5) - lead
    # Means over each cell, which keep a jump in its true place.
    areas = cumulative_trapezoid(lines, places, axis=0, initial=0)
    means = np.diff([np.interp(edges, places, area) for area in areas.T], axis=1).T / cell
    smoothed = convolve1d(means, _shares(length, cell), axis=0, mode="constant")
    smoothed[[0, -1]] = 0.0
    return np.linspace(0, loaded_length, count + 1), np.ascontiguousarray(smoothed)
