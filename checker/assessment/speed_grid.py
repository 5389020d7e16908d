"""The speeds that are listed, and the finer ones that are solved so that no peak is missed."""

import math

import numpy as np

from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.model.speeds import KMH, in_kmh, merged
from checker.rules import clauses
from checker.rules.ruleset import RuleSet

# A resonance is at least ζ wide, relative to its speed, so steps of ζ/2 read it within 3 %.
_STEP_OVER_DAMPING = 0.5
# Without damping, the train's finite length still gives a resonance a width.
_FINEST_STEP = 3e-4


def listed_speeds(bridge: Bridge, rules: RuleSet) -> Floats:
    """The user's sweep, stretched to reach the design speed and to land on it."""
    design = clauses.design_speed(rules, bridge.line_speed)
    low = bridge.min_speed or clauses.lowest_speed(rules, bridge.line_speed)
    high = max(bridge.max_speed, design)
    return merged(np.arange(low, high, bridge.speed_step), design, high)


def lowest_checked(bridge: Bridge, rules: RuleSet) -> float:
    """`min_speed` may start the check earlier than the code does, but never later."""
    code = clauses.lowest_speed(rules, bridge.line_speed)
    return float(merged(min(code, bridge.min_speed or code))[0])


def relative_step(damping: float, finest_step: float = _FINEST_STEP) -> float:
    return max(_STEP_OVER_DAMPING * damping, finest_step)


def scan_speeds(
    low: float, high: float, damping: float, finest_step: float = _FINEST_STEP
) -> Floats:
    """Every whole km/h from `low` to `high`, divided further as far as the damping asks."""
    step = relative_step(damping, finest_step)
    wholes = np.arange(max(math.floor(in_kmh(low)), 1), math.ceil(in_kmh(high)) + 1)
    parts = np.ceil(1 / (wholes * step)).astype(np.int64)
    within = np.arange(parts.sum()) - np.repeat(np.cumsum(parts) - parts, parts)
    speeds = np.repeat(wholes, parts) + within * np.repeat(1 / parts, parts)
    inside = np.clip(speeds * KMH, low, high)
    return merged(low, inside, high)
