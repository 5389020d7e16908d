"""Speeds are metres per second inside, but people type, read and round them in km/h."""

import math

import numpy as np
from numpy.typing import ArrayLike

from checker.model.arrays import Floats

KMH = 1 / 3.6
_DECIMALS = 6


def in_kmh(speed: ArrayLike) -> Floats:
    """Without the rounding error of the conversion, so that 250 km/h comes back as 250."""
    return np.round(np.asarray(speed, dtype=float) / KMH, _DECIMALS)


def whole_kmh_below(speed: float) -> float:
    """The speed rounded down to a whole km/h, in metres per second."""
    return math.floor(in_kmh(speed)) * KMH


def rounded_down_kmh(speed: float) -> float:
    """In km/h, to the tenth below."""
    return math.floor(10 * in_kmh(speed) + 1e-6) / 10  # A whole tenth must not fall to the next.


def merged(*speeds: ArrayLike) -> Floats:
    """Ascending and without repeats; equal speeds get equal bits, however they were reached."""
    return np.unique(np.concatenate([np.atleast_1d(in_kmh(part)) for part in speeds])) * KMH
