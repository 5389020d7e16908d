"""Correlated variables as a transform of independent standard normal ones."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import ndtr

from checker.model.arrays import Floats
from checker.model.variable import Variable
from checker.reliability.distributions import Quantiles, distribution_of

_NODES, _WEIGHTS = hermegauss(48)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()
_FARTHEST = 12.0  # Standard deviations. Further out, some distributions give infinite values.


class CorrelationError(ValueError):
    """No joint distribution has these correlations. `pair` is the cause, if one pair is."""

    def __init__(self, message: str, pair: tuple[int, int] | None = None) -> None:
        super().__init__(message)
        self.pair = pair


def value_at(variable: Quantiles, normal: Floats) -> Floats:
    """The variable's values with the same probabilities as these standard normal ones."""
    normal = np.clip(normal, -_FARTHEST, _FARTHEST)
    values = np.asarray(variable.ppf(ndtr(normal)), dtype=float)
    far = normal > 4  # Here a probability near 1 has lost too many digits.
    if far.any():
        values[far] = variable.isf(ndtr(-normal[far]))
    return values


def _transform(variable: Quantiles) -> Callable[[Floats], Floats]:
    """`value_at`, in closed form where there is one: scipy's overhead would dominate a search."""
    kind = getattr(getattr(variable, "dist", None), "name", "")
    below, middle, above = variable.ppf(ndtr(np.array([-1.0, 0.0, 1.0]))).tolist()
    if kind == "norm":
        return lambda normal: middle + (above - middle) * normal
    if kind == "uniform":
        low, high = variable.ppf(np.array([0.0, 1.0])).tolist()
        return lambda normal: low + (high - low) * ndtr(normal)
    if kind == "lognorm":
        start = float(variable.ppf(np.zeros(1))[0])
        deviation = np.log((middle - start) / (below - start))
        return lambda normal: start + (middle - start) * np.exp(deviation * normal)
    return partial(value_at, variable)


class Joint:
    """Variables with their correlations, which are Pearson's, of the variables themselves.

    ±1 is full correlation: each is then a monotonic function of the other.
    """

    def __init__(self, variables: Sequence[Quantiles], correlation: ArrayLike | None = None):
        self.variables = list(variables)
        self._transforms = [_transform(variable) for variable in variables]
        self._mixing = None
        if correlation is not None:
            self._mixing = _mixing(self.variables, np.asarray(correlation, dtype=float))

    def from_normal(self, points: Floats) -> Floats:
        mixed = points if self._mixing is None else points @ self._mixing
        values = np.empty(points.shape, order="F")
        for column, transform in enumerate(self._transforms):
            values[:, column] = transform(mixed[:, column])
        return values


def joint_of(
    variables: Sequence[Variable], correlations: Sequence[tuple[str, str, float]]
) -> tuple[list[Variable], Joint]:
    """The random ones in order of name, so that the order of a sheet's rows changes no number."""
    random = sorted((v for v in variables if v.is_random), key=lambda v: v.name)
    names = [variable.name for variable in random]
    matrix = np.eye(len(random))
    for first, second, value in correlations:
        i, j = names.index(first), names.index(second)
        matrix[i, j] = matrix[j, i] = value
    return random, Joint([distribution_of(v) for v in random], matrix if correlations else None)


def _mixing(variables: list[Quantiles], correlation: Floats) -> Floats:
    """The matrix that correlates independent normal variables: the symmetric square root.

    Unlike Cholesky's, it allows full correlation, and it keeps each standard normal coordinate
    tied to its own variable whatever their order.
    """
    count = len(variables)
    if not (
        correlation.shape == (count, count)
        and np.allclose(correlation, correlation.T)
        and np.allclose(np.diag(correlation), 1)
        and np.abs(correlation).max() <= 1
    ):
        raise CorrelationError(
            "The correlation matrix must be symmetric, with values from −1 to 1 and 1 on its "
            "diagonal."
        )
    normal = np.eye(count)
    for i, j in np.argwhere(np.triu(correlation, 1)).tolist():
        normal[i, j] = normal[j, i] = _normal_correlation(variables, i, j, correlation[i, j])
    values, vectors = np.linalg.eigh(normal)
    if values[0] < -1e-3:  # A slightly negative one can come from rounded input, and counts as 0.
        raise CorrelationError("These correlations contradict each other.")
    root = vectors * np.sqrt(np.where(values > 1e-12, values, 0.0)) @ vectors.T
    return np.asarray(root / np.linalg.norm(root, axis=0))


def _normal_correlation(variables: list[Quantiles], i: int, j: int, wanted: float) -> float:
    """The correlation of two normal variables that gives `wanted` after the transform."""
    if abs(wanted) == 1:
        return wanted

    def standardised(variable: Quantiles, normal: Floats) -> Floats:
        at_nodes = value_at(variable, _NODES)
        mean = _WEIGHTS @ at_nodes
        values = value_at(variable, normal.ravel()).reshape(normal.shape)
        return np.asarray((values - mean) / np.sqrt(_WEIGHTS @ (at_nodes - mean) ** 2))

    first = _WEIGHTS * standardised(variables[i], _NODES)

    def reached(rho: float) -> float:
        """Pearson's correlation of the two variables, by Gauss-Hermite quadrature."""
        second = standardised(variables[j], rho * _NODES[:, None] + np.sqrt(1 - rho**2) * _NODES)
        return float(first @ second @ _WEIGHTS)

    low, high = reached(-1.0), reached(1.0)
    if not low < wanted < high:
        message = (
            f"These two distributions allow only a correlation from {low:.3f} to {high:.3f}, "
            "or ±1 for full correlation."
        )
        raise CorrelationError(message, (i, j))
    return float(brentq(lambda rho: reached(rho) - wanted, -1.0, 1.0, xtol=1e-8))
