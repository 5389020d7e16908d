"""A limit-state function seen from standard normal space, with its evaluations counted."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from checker.model.arrays import Floats
from checker.reliability.nataf import Joint

Margins = Callable[[Floats], Floats]
_HUGE, _TINY = 1e100, 1e-300


@dataclass
class Spent:
    evaluations: int = 0
    undefined: int = 0
    """Those that gave NaN."""


@dataclass(frozen=True)
class Space:
    g: Margins
    joint: Joint
    approximate: Margins | None = None
    """A cheaper stand-in for g, for finding the way rather than for counting failures."""
    gradient_step: float = 1e-4
    """In standard deviations. A function with ripples needs a longer one."""
    flipped: bool = False
    """Whether survival counts as the failure."""
    spent: Spent = field(default_factory=Spent)

    @property
    def dimensions(self) -> int:
        return len(self.joint.variables)

    @property
    def calls(self) -> int:
        return self.spent.evaluations

    def exact(self, points: Floats) -> Floats:
        return self._margins(self.g, points)

    def rough(self, points: Floats) -> Floats:
        """The margins by `approximate`, if there is one."""
        return self._margins(self.approximate or self.g, points)

    def opposite(self) -> "Space":
        """Where failure is the rule, the methods look for the safe region instead."""
        return replace(self, flipped=not self.flipped)

    def _margins(self, function: Margins, points: Floats) -> Floats:
        if not len(points):
            return np.empty(0)
        margins = np.asarray(function(self.joint.from_normal(points)), dtype=float)
        if margins.shape != (len(points),):
            raise ValueError("The limit-state function g must return one value for each row.")
        self.spent.evaluations += len(points)
        self.spent.undefined += int(np.isnan(margins).sum())
        # A point without a result counts as a failure, which is on the safe side.
        margins = np.nan_to_num(margins, nan=-_HUGE, posinf=_HUGE, neginf=-_HUGE)
        return flip(margins) if self.flipped else margins


def flip(margins: Floats) -> Floats:
    """The margins of the opposite event. A margin of 0 is a failure, so it becomes safe."""
    return np.where(margins == 0, _TINY, -margins)
