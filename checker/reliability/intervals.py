"""What a count of failures says about a probability."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv, ndtri

from checker.model.arrays import Floats

_TAIL = 0.025  # On each side of a 95 % interval.


def binomial_interval(failures: ArrayLike, samples: int) -> Floats:
    """The 95 % Clopper-Pearson interval, as [low, high] on the last axis.

    It is exact for independent samples. A Latin hypercube scatters less, so there it errs wide.
    """
    count = np.asarray(failures)
    low = betaincinv(np.maximum(count, 1), samples - count + 1, _TAIL)
    high = betaincinv(count + 1, np.maximum(samples - count, 1), 1 - _TAIL)
    return np.stack([np.where(count > 0, low, 0.0), np.where(count < samples, high, 1.0)], axis=-1)


def samples_to_show(target: float) -> int:
    """The fewest samples whose interval lies below `target` when none of them fails."""
    return int(np.log(_TAIL) / np.log1p(-target)) + 1


def reliability_index(probability: ArrayLike) -> Floats:
    """β = −Φ⁻¹(pf)."""
    return np.asarray(-ndtri(probability))
