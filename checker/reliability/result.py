"""What a method is asked for, and what it answers."""

import math
from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np
from scipy.special import ndtri

from checker.model.tail_fit import TailFit

Z_95 = 1.959964
NO_INTERVAL = (0.0, 1.0)
# Looking after every batch gives chance many tries, so stopping asks for more than 95 %.
_CLEAR_DEVIATIONS = 3.0
_ROUGH_COV = 0.06


class Stream(IntEnum):
    """Each use of random numbers has a stream of its own. Renumbering changes seeded results."""

    COUNTING = 1
    STARTS = 2
    OVERLAP = 3
    IMPORTANCE = 4
    LINES = 5
    SUBSET = 6
    AUTO = 7
    TAIL = 8
    SAFE_SIDE = 9
    RANDOM_SEARCH = 10
    FIRST_BOOTSTRAP = 100


@dataclass(frozen=True)
class Plan:
    budget: int
    """The most evaluations to spend."""
    seed: int
    target: float | None = None
    precision: float = 0.025
    """The coefficient of variation at which sampling may stop."""

    def rng(self, stream: int) -> np.random.Generator:
        # The numbers from 0 up are those of the blocks of `normal_block`.
        return np.random.default_rng([self.seed, 2**31 + stream])

    def without_target(self) -> "Plan":
        """For the opposite event, to which the target does not apply."""
        return replace(self, target=None)

    def is_enough(self, pf: float, cov: float) -> bool:
        """With a target, sampling goes on until pf is clearly on one side of it."""
        if self.target is None or not 0 < pf < 1:
            return cov <= self.precision
        clear = abs(math.log(pf / self.target)) > _CLEAR_DEVIATIONS * cov
        return clear and cov <= max(self.precision, _ROUGH_COV)


@dataclass(frozen=True)
class DesignPoint:
    """The likeliest point of one failure region."""

    beta: float
    values: tuple[float, ...]
    """In the variables' own units."""
    cosines: tuple[float, ...]
    """α: positive where a higher value of the variable leads towards failure."""
    omission_factors: tuple[float, ...]
    """1/√(1 − α²): how much β would grow with the variable fixed at its median."""
    converged: bool


@dataclass(frozen=True)
class Estimate:
    method: str
    pf: float
    """When it is 0, no failure was found and only `interval` says anything."""
    interval: tuple[float, float]
    """95 %. FORM and SORM have none, and give (0, 1)."""
    evaluations: int
    converged: bool
    """False if the method failed, saw too few failures or extrapolated far: `notes` says which."""
    notes: tuple[str, ...] = ()
    design_points: tuple[DesignPoint, ...] = ()
    """Nearest first."""
    history: tuple[tuple[int, float], ...] = field(default=(), repr=False)
    """The estimate against the evaluations spent."""
    tail: TailFit | None = field(default=None, repr=False, compare=False)

    @property
    def beta(self) -> float:
        return float(-ndtri(self.pf))

    def complement(self) -> "Estimate":
        """The same for the opposite event."""
        points = tuple(
            replace(point, beta=-point.beta, cosines=tuple(-alpha for alpha in point.cosines))
            for point in self.design_points
        )
        return replace(
            self,
            pf=1 - self.pf,
            interval=(1 - self.interval[1], 1 - self.interval[0]),
            design_points=points,
            history=tuple((calls, 1 - pf) for calls, pf in self.history),
        )


def log_interval(pf: float, cov: float, deviations: float = Z_95) -> tuple[float, float]:
    """An interval for a positive estimate whose error is proportional."""
    factor = math.exp(min(deviations * math.sqrt(math.log1p(cov**2)), 700))  # More overflows.
    return min(pf / factor, 1.0), min(pf * factor, 1.0)
