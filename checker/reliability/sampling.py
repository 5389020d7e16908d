"""Points of the unit cube in blocks, so that memory does not grow with the sample count."""

from collections.abc import Iterator

import numpy as np
from scipy.stats import qmc

from checker.model.arrays import Floats

BLOCK_SIZE = 250_000
_EDGE = 2.0**-53


def resolve_method(method: str) -> str:
    if method not in ("auto", "lhs", "mc"):
        raise ValueError(f"Unknown method '{method}'. Use auto, lhs or mc.")
    return "lhs" if method == "auto" else method


def unit_blocks(method: str, samples: int, dimensions: int, seed: int) -> Iterator[Floats]:
    """Blocks of shape (n, dimensions). With `lhs`, each is a Latin hypercube of its own."""
    stratified = resolve_method(method) == "lhs" and dimensions > 0
    for number, start in enumerate(range(0, samples, BLOCK_SIZE)):
        size = min(BLOCK_SIZE, samples - start)
        rng = np.random.default_rng([seed, number])
        if stratified:
            points = qmc.LatinHypercube(dimensions, rng=rng).random(size)
        else:
            points = rng.random((size, dimensions))
        yield np.clip(points, _EDGE, 1 - _EDGE)
