"""Standard normal points in blocks, so that memory does not grow with the sample count."""

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from checker.model.arrays import Floats

BLOCK_SIZE = 250_000
_EDGE = 2.0**-53


def block_count(samples: int) -> int:
    return -(-samples // BLOCK_SIZE)


def normal_block(stratified: bool, samples: int, dimensions: int, seed: int, number: int) -> Floats:
    """One block of shape (n, dimensions); if `stratified`, a Latin hypercube of its own."""
    size = min(BLOCK_SIZE, samples - number * BLOCK_SIZE)
    rng = np.random.default_rng([seed, number])
    if not (stratified and dimensions):
        return rng.standard_normal((size, dimensions))
    points = qmc.LatinHypercube(dimensions, rng=rng).random(size)
    return np.asarray(ndtri(np.clip(points, _EDGE, 1 - _EDGE)))
