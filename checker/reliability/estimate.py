"""The probability that a limit-state function is not positive."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from checker.model.arrays import Floats
from checker.reliability.distributions import Quantiles
from checker.reliability.intervals import binomial_interval, reliability_index
from checker.reliability.sampling import resolve_method, unit_blocks

_ENOUGH_FAILURES = 10


@dataclass(frozen=True)
class Estimate:
    pf: float
    """The share of samples that failed. When it is 0, only `interval` says anything."""
    beta: float
    interval: tuple[float, float]
    """95 %."""
    evaluations: int
    converged: bool
    """Whether at least ten samples failed, which puts pf within a factor of about two."""
    method: str


def estimate(
    g: Callable[[Floats], Floats],
    variables: Sequence[Quantiles],
    method: str = "auto",
    seed: int = 1,
    *,
    samples: int = 100_000,
) -> Estimate:
    """Estimate P(g ≤ 0). `g` maps an (n, d) array to n margins.

    `variables` are d independent frozen `scipy.stats` distributions. `method` is `mc`, `lhs`,
    or `auto`, which is `lhs`.
    """
    method = resolve_method(method)
    if samples < 1 or not variables:
        raise ValueError("At least one sample and one variable are needed.")
    failures = 0
    for points in unit_blocks(method, samples, len(variables), seed):
        columns = [
            variable.ppf(column) for variable, column in zip(variables, points.T, strict=True)
        ]
        margins = np.asarray(g(np.column_stack(columns)), dtype=float)
        if margins.shape != (len(points),) or np.isnan(margins).any():
            raise ValueError("g must return one margin for each row, and no NaN.")
        failures += int(np.count_nonzero(margins <= 0))
    low, high = binomial_interval(failures, samples).tolist()
    pf = failures / samples
    converged = failures >= _ENOUGH_FAILURES
    return Estimate(pf, float(reliability_index(pf)), (low, high), samples, converged, method)
