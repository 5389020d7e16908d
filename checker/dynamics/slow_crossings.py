"""The slower a crossing, the more time steps it has. This is the limit to that."""

from checker.dynamics.moving_forces.solver import FINE
from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.rules.ruleset import RuleSet
from checker.rules.speed_ranges import lowest_checked, start_speeds

_MOST_MODE_STEPS = 2e7
"""Of one passage: its load table is then about 1 GB."""
# A real train has few passages below the code's range, so those may cost this many times more.
_SLOW_TRAINS = 4


def slowest_affordable(bridge: Bridge, frequencies: Floats) -> float:
    """The speed below which one passage would need too many steps."""
    distance = sum(bridge.spans) + max(train.length for train in bridge.trains)
    steps_per_second = frequencies[-1] * FINE.steps_per_period * len(frequencies)
    return float(distance * steps_per_second / _MOST_MODE_STEPS)


def starts_too_slowly(bridge: Bridge, rules: RuleSet, frequencies: Floats) -> bool:
    slowest = min(lowest_checked(bridge, rules), _SLOW_TRAINS * start_speeds(bridge, rules).min())
    return bool(slowest < slowest_affordable(bridge, frequencies))
