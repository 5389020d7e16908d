"""Stiffnesses from geometry, for use in formulas. Each has the unit of its modulus times metres."""

import numpy as np

from checker.model.arrays import Floats

_ODD = np.arange(1, 12, 2)


def ballast_cone(
    modulus: Floats, depth: Floats, angle: Floats, spacing: Floats, length: Floats, width: Floats
) -> Floats:
    """Of the ballast under one sleeper, both halves: Zhai et al., as in Rocha (2015), 4.5 to 4.8.

    The load spreads at `angle` degrees from each half's underside, `length` by `width`, until it
    meets the next sleeper's.
    """
    slope = np.tan(np.radians(angle))
    free = np.minimum(2 * depth * slope, spacing - width)
    upper = np.log(length * (width + free) / (width * (length + free))) / (
        2 * (length - width) * slope
    )
    shared = 2 * depth * slope - free
    lower = shared / (spacing * slope * (2 * length + 2 * free + shared))
    return np.asarray(2 * modulus / (upper + lower))


def elastomer(
    modulus: Floats, side: Floats, other: Floats, layer: Floats, layers: Floats
) -> Floats:
    """Of one laminated bearing, vertically, from its shear modulus: Rocha (2015), 4.1 to 4.4.

    The thesis does not give its coefficient γ. This is the one of a bonded incompressible layer,
    which runs from 0.141 for a square to 1/3 for a strip.
    """
    short, long = np.minimum(side, other), np.maximum(side, other)
    series = sum(np.tanh(n * np.pi * long / (2 * short)) / n**5 for n in _ODD)
    shape = (1 - 192 / np.pi**5 * short / long * series) / 3
    return np.asarray(3 * modulus * (short / layer) ** 2 * shape * short * long / (layer * layers))
