"""A quantity that scatters from bridge to bridge."""

import math
from dataclasses import dataclass

DISTRIBUTIONS = (
    "normal",
    "lognormal",
    "uniform",
    "triangular",
    "weibull",
    "gumbel_max",
    "gumbel_min",
    "integer",
    "constant",
)
BOUNDED = ("uniform", "triangular", "integer")
"""For these, `low` and `high` define the distribution; they truncate the others."""


@dataclass(frozen=True)
class Variable:
    """In SI for a bridge parameter, and as typed for a name of the user's own.

    `mean` and `std` are those of the variable itself, before any truncation.
    """

    name: str
    distribution: str
    mean: float
    std: float = 0.0
    low: float = -math.inf
    high: float = math.inf
    mode: float | None = None
    unit: str = ""
    unit_size: float = 1.0
    """One `unit` in SI."""
    origin: str = ""
    """The input cell, or the source of a default."""

    @property
    def is_random(self) -> bool:
        return self.distribution != "constant"


def uniform(name: str, low: float, high: float, unit: str, size: float, origin: str) -> Variable:
    mean, std = (low + high) / 2, (high - low) / math.sqrt(12)
    return Variable(name, "uniform", mean, std, low, high, None, unit, size, origin)
