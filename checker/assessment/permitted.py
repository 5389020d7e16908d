"""The permitted speed: the highest line speed up to which every check that was made passes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from checker.assessment.checks import DOUBTFUL_MODES, verdict_of
from checker.assessment.gaps import STOPPING_A_PASS, gaps_of
from checker.model.parameters import BRIDGE
from checker.model.speeds import KMH, in_kmh, whole_kmh_below
from checker.results.checks import ACCELERATION, Check
from checker.rules import clauses
from checker.sweep.sweep import Sweep, lowest_of

Limit = tuple[float, str]
"""A line speed, and the id of the check that sets it."""
Limiter = Callable[[float], Limit | None]
"""Given a line speed: None if its checks pass there, or else the highest below at which they do."""

_SLOWEST_LINE_KMH = int(BRIDGE["line_speed"].limits[0])


@dataclass(frozen=True)
class OtherChecks:
    """Checks beside that of the deck acceleration, and what says up to which speed they hold."""

    checks: list[Check]
    limiters: Sequence[Limiter] = ()


def permitted_speed(sweep: Sweep, checks: list[Check], others: Sequence[Limiter]) -> Limit | None:
    """None if no check is reached within the sweep. A speed of 0 means that none passes."""
    bridge, rules = sweep.bridge, sweep.rules
    limiters: list[Limiter] = [
        partial(_by_gaps, sweep),
        partial(by_acceleration, sweep, sweep.limit, ACCELERATION),
        *others,
        partial(_by_other_readings, sweep),
    ]
    asked, passes = bridge.line_speed, verdict_of(checks) == "pass"
    speed, found = max(clauses.permitted_line_speed(rules, sweep.listed[-1]), asked), None
    # One check's limit makes another line, on which the others must be tried again.
    while limit := next(filter(None, (limiter(speed) for limiter in limiters)), None):
        speed, check = found = limit
        if passes and speed < asked:  # Rounding down must not undercut a pass.
            return asked, check
        if in_kmh(speed) < _SLOWEST_LINE_KMH:
            return 0.0, check
    return found


def by_train_speed(
    sweep: Sweep, train_speed: float | None, check: str, line_speed: float
) -> Limit | None:
    """For a check that holds up to `train_speed`, or throughout the sweep if that is None."""
    design_speed = clauses.design_speed(sweep.rules, line_speed)
    if train_speed is None or in_kmh(train_speed) >= in_kmh(design_speed):
        return None
    return clauses.permitted_line_speed(sweep.rules, train_speed), check


def by_acceleration(sweep: Sweep, limit: float, check: str, line_speed: float) -> Limit | None:
    # Only a slower line than the bridge's own can start its check at a lower speed.
    starts_earlier = clauses.lowest_speed(sweep.rules, line_speed) < sweep.lowest
    limits = sweep.speed_limits(limit, line_speed) if starts_earlier else sweep.speed_limits(limit)
    return by_train_speed(sweep, lowest_of(limits), check, line_speed)


def by_halving(failing_at: Callable[[float], str | None], line_speed: float) -> Limit | None:
    """For checks that only get harder with speed. `failing_at` gives the id of one that fails."""
    if not (check := failing_at(line_speed)):
        return None
    passing, failing = _SLOWEST_LINE_KMH - 1, math.ceil(in_kmh(line_speed))
    while failing - passing > 1:
        middle = (passing + failing) // 2
        if lower := failing_at(middle * KMH):
            failing, check = middle, lower
        else:
            passing = middle
    return passing * KMH, check


def _by_gaps(sweep: Sweep, line_speed: float) -> Limit | None:
    """The flow chart asks for more above one line speed. Other gaps are there at any speed."""
    bridge = replace(sweep.bridge, line_speed=line_speed)
    gaps = [gap.id for gap in gaps_of(bridge, sweep.rules) if gap.id in STOPPING_A_PASS]
    if not gaps:
        return None
    branch = whole_kmh_below(sweep.rules["dynamic_analysis"]["speed_kmh"] * KMH)
    return branch if in_kmh(line_speed) > in_kmh(branch) else 0.0, gaps[0]


def _by_other_readings(sweep: Sweep, line_speed: float) -> Limit | None:
    limits = (
        by_acceleration(other, other.limit, DOUBTFUL_MODES, line_speed)
        for _, other in sweep.other_readings
    )
    return min(filter(None, limits), default=None)
