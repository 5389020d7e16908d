"""A target probability for one limit state, and what a strategy finds about it."""

from dataclasses import dataclass

import numpy as np

from checker.dynamics.coupled_deck import DECK
from checker.model.arrays import Bools, Floats
from checker.model.bridge import Bridge
from checker.model.speeds import in_kmh
from checker.probability.estimator import COUNTING
from checker.results.probability import PointEstimate, Standing
from checker.rules.ruleset import RuleSet
from checker.rules.targets import targets_of


@dataclass(frozen=True)
class Target:
    name: str
    """Of the limit state, for messages."""
    pf: float
    limit: float | None = None
    """None for each sample's own physical limit on the deck acceleration."""
    state: int = DECK
    is_second: bool = False
    """The second target is rarer than any count could show."""
    shows_progress: bool = True

    def unreliable(self, doubt: str) -> str:
        """The warning for a doubt about its speed limit."""
        if self.is_second:
            return f"The second target's speed limit cannot be relied on. {doubt}"
        return f"The probabilistic speed limit by {self.name} cannot be relied on. {doubt}"


def first_target(bridge: Bridge, rules: RuleSet) -> Target:
    """For the deck acceleration."""
    return Target("deck acceleration", targets_of(bridge, rules)[0])


@dataclass(frozen=True, eq=False)
class Finding:
    """The arrays have a value for each of the sampling's speeds."""

    target: Target
    method: str
    pf: Floats
    """Up to that speed."""
    interval: Floats
    reached: Bools
    at_design_speed: PointEstimate
    target_at_design_speed: Standing
    estimates: list[PointEstimate]
    converged: bool
    """Whether the evidence is enough to place the speed limit."""
    doubts: list[str]
    shortfall: float = 0.0
    """Where each sample is solved at only a few speeds: the share by which that reads too low."""


def compare_with_target(estimate: PointEstimate, target: float, unseen: float = 0.0) -> Standing:
    """`unseen` is the share of samples that are left out, each of which could be a failure."""
    low, high = estimate.interval
    if estimate.method in ("form", "sorm"):  # No interval: the value stands, if it converged.
        low = high = estimate.pf
    # Without a failure, the bound from counting or from auto's exploration still holds.
    auto_found_none = estimate.method.startswith("auto") and not estimate.pf
    is_reliable = estimate.converged or estimate.method in COUNTING or auto_found_none
    if high + unseen < target and is_reliable:
        return "met"
    return "missed" if low >= target else "undecided"


def first_reached(speeds: Floats, reached: Bools) -> float | None:
    return float(in_kmh(speeds[reached.argmax()])) if reached.any() else None


def last_before(speeds: Floats, reached: Bools) -> float | None:
    """None if the target is never reached, and 0 if it is from the start."""
    if not reached.any():
        return None
    return 0.0 if reached[0] else float(in_kmh(speeds[reached.argmax() - 1]))


def not_shown_below(interval: Floats, target: float) -> Bools:
    """By speed. pf up to a speed never falls, so an upper bound holds at all lower speeds too."""
    return np.asarray(np.minimum.accumulate(interval[::-1, 1])[::-1] >= target)
