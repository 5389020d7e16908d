"""The range of speeds over which each train is checked, and the speeds that are listed."""

import math

import numpy as np

from checker.model.arrays import Bools, Floats
from checker.model.bridge import Bridge
from checker.model.speeds import KMH, in_kmh, merged, whole_kmh_below
from checker.model.train import Train
from checker.rules import clauses
from checker.rules.catalogue import railspan_choices
from checker.rules.ruleset import RuleSet


def listed_speeds(bridge: Bridge, rules: RuleSet) -> Floats:
    """The user's sweep, stretched to reach the design speed and to land on it."""
    design = clauses.design_speed(rules, bridge.line_speed)
    low = bridge.min_speed or clauses.lowest_speed(rules, bridge.line_speed)
    high = max(bridge.max_speed, design)
    return merged(np.arange(low, high, bridge.speed_step), design, high)


def lowest_checked(bridge: Bridge, rules: RuleSet) -> float:
    """Where the code's range starts. `min_speed` may make that earlier, but never later."""
    code_start = clauses.lowest_speed(rules, bridge.line_speed)
    return float(merged(min(code_start, bridge.min_speed or code_start))[0])


def low_speed() -> float:
    """From which real trains are checked, and HSLM is scanned."""
    return float(railspan_choices()["low_speed"]["speed_kmh"] * KMH)


def start_speeds(bridge: Bridge, rules: RuleSet) -> Floats:
    """Where each train's check starts. No train starts later than the code's range."""
    code_start = lowest_checked(bridge, rules)
    starts = [
        code_start if train.is_hslm else min(_start_of_real_train(train), code_start)
        for train in bridge.trains
    ]
    return in_kmh(starts) * KMH


def _start_of_real_train(train: Train) -> float:
    if train.min_speed:
        return train.min_speed
    # A very slow train starts at half its top speed, so that it still has a range.
    return min(low_speed(), whole_kmh_below((train.max_speed or 2 * low_speed()) / 2))


def top_speeds(bridge: Bridge, rules: RuleSet, train_speed: float) -> Floats:
    """For each train, this speed or the design speed of its own top speed, whichever is less."""
    tops = [clauses.design_speed(rules, train.max_speed or math.inf) for train in bridge.trains]
    return np.minimum(tops, merged(train_speed)[0])


def design_speeds(bridge: Bridge, rules: RuleSet) -> Floats:
    """Where each train's check ends."""
    return top_speeds(bridge, rules, clauses.design_speed(rules, bridge.line_speed))


def running(bridge: Bridge, rules: RuleSet, speeds: Floats) -> Bools:
    """As (speed, train): whether the train counts at that speed on a line that is fast enough."""
    starts = in_kmh(start_speeds(bridge, rules))
    tops = in_kmh(top_speeds(bridge, rules, math.inf))
    speeds_kmh = in_kmh(speeds)[:, None]
    return np.asarray((speeds_kmh >= starts) & (speeds_kmh <= tops))
