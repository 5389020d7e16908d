"""Arithmetic over named variables, held as a tree and evaluated on whole arrays."""

from collections.abc import Callable, Mapping
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from checker.model.arrays import Floats
from checker.model.components import ballast_cone, elastomer

Formula = float | str | tuple
"""A number, a variable's name, or `(operation, argument, ...)`."""


def _bilinear(x: Floats, knee: Floats, at_knee: Floats, below: Floats, above: Floats) -> Floats:
    """Two straight lines that meet at `knee`, with the slopes `below` and `above` it."""
    return at_knee + (x - knee) * np.where(x < knee, below, above)


FUNCTIONS: Mapping[str, Callable[..., Floats]] = {
    "sqrt": np.sqrt,
    "exp": np.exp,
    "ln": np.log,
    "log10": np.log10,
    "abs": np.abs,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "bilinear": _bilinear,
    "cone": ballast_cone,
    "elastomer": elastomer,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}
_OPERATIONS: Mapping[str, Callable[..., Floats]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    **FUNCTIONS,
}


def evaluate(formula: Formula, values: Mapping[str, ArrayLike]) -> Floats:
    """The formula's value; NaN or infinite where it has none."""
    if isinstance(formula, tuple):
        operation, *operands = formula
        arguments = [evaluate(operand, values) for operand in operands]
        with np.errstate(all="ignore"):
            return np.asarray(_OPERATIONS[operation](*arguments))
    return np.asarray(values[formula] if isinstance(formula, str) else formula, dtype=float)


def names_in(formula: Formula) -> set[str]:
    if isinstance(formula, tuple):
        return set().union(*map(names_in, formula[1:]))
    return {formula} if isinstance(formula, str) else set()
