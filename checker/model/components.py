"""Stiffnesses from geometry, for use in formulas. Each has the unit of its modulus times metres."""

import numpy as np

from checker.model.arrays import Floats

_ODD_TERMS = np.arange(1, 12, 2)  # They fall as 1/n⁵, so six are enough.


def ballast_cone(
    modulus: Floats, depth: Floats, angle: Floats, spacing: Floats, length: Floats, width: Floats
) -> Floats:
    """Of the ballast under one sleeper, both halves: Zhai et al., as in Rocha (2015), 4.5 to 4.8.

    The load spreads at `angle` degrees from each half's underside, `length` by `width`, until it
    meets the next sleeper's.
    """
    slope = np.tan(np.radians(angle))
    # How much the cone widens before and after it meets its neighbour.
    free = np.minimum(2 * depth * slope, spacing - width)
    overlapping = 2 * depth * slope - free
    # The flexibilities of those two parts, times the modulus. They act in series.
    log_ratio = np.log(length * (width + free) / (width * (length + free)))
    upper = log_ratio / (2 * (length - width) * slope)
    lower = overlapping / (spacing * slope * (2 * length + 2 * free + overlapping))
    return np.asarray(2 * modulus / (upper + lower))


def elastomer(
    modulus: Floats, length: Floats, width: Floats, layer: Floats, layers: Floats
) -> Floats:
    """Of one laminated bearing, vertically, from its shear modulus: Rocha (2015), 4.1 to 4.4.

    It has `layers` layers of thickness `layer`. The thesis does not give its coefficient γ. This is
    the one of a bonded incompressible layer, which runs from 0.141 for a square to 1/3 for a strip.
    """
    short, long = np.minimum(length, width), np.maximum(length, width)
    series = sum(np.tanh(n * np.pi * long / (2 * short)) / n**5 for n in _ODD_TERMS)
    gamma = (1 - 192 / np.pi**5 * short / long * series) / 3
    return np.asarray(3 * modulus * (short / layer) ** 2 * gamma * short * long / (layer * layers))
