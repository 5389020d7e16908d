"""Speeds so close together that no resonance lies between two of them."""

import math

import numpy as np

from checker.model.arrays import Floats
from checker.model.speeds import KMH, in_kmh, merged

# A resonance is at least ζ wide, relative to its speed, so steps of ζ/2 read it within 3 %.
_STEP_OVER_DAMPING = 0.5
# Without damping, the train's finite length still gives a resonance a width.
_FINEST_STEP = 3e-4


def relative_step(damping: float, finest_step: float = _FINEST_STEP) -> float:
    return max(_STEP_OVER_DAMPING * damping, finest_step)


def scan_speeds(
    low: float, high: float, damping: float, finest_step: float = _FINEST_STEP
) -> Floats:
    """Every whole km/h from `low` to `high`, divided further as far as the damping asks."""
    step = relative_step(damping, finest_step)
    whole_kmh = np.arange(max(math.floor(in_kmh(low)), 1), math.ceil(in_kmh(high)) + 1)
    parts = np.ceil(1 / (whole_kmh * step)).astype(np.int64)
    # For each speed, its number within its own km/h: 0, 1, ... parts − 1.
    numbers = np.arange(parts.sum()) - np.repeat(np.cumsum(parts) - parts, parts)
    speeds_kmh = np.repeat(whole_kmh, parts) + numbers * np.repeat(1 / parts, parts)
    return merged(low, np.clip(speeds_kmh * KMH, low, high), high)
