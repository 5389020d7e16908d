"""Standard normal points in blocks, so that memory does not grow with the sample count."""

import math

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from checker.model.arrays import Floats

BLOCK_SIZE = 250_000
_EDGE = 2.0**-53  # A probability of 0 or 1 would give an infinite point.


def block_count(samples: int) -> int:
    return math.ceil(samples / BLOCK_SIZE)


def normal_block(stratified: bool, samples: int, dimensions: int, seed: int, number: int) -> Floats:
    """One block of shape (n, dimensions); if `stratified`, a Latin hypercube of its own."""
    size = min(BLOCK_SIZE, samples - number * BLOCK_SIZE)
    rng = np.random.default_rng([seed, number])
    if not stratified or dimensions == 0:
        return rng.standard_normal((size, dimensions))
    points = qmc.LatinHypercube(dimensions, rng=rng).random(size)
    return np.asarray(ndtri(np.clip(points, _EDGE, 1 - _EDGE)))
