"""What would mend a failing bridge: the least added mass, stiffness or damping, each on its own."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from threading import Event

from checker.assessment.cautions import masses_between
from checker.assessment.checks import ACCELERATION, checks_of, verdict_of
from checker.assessment.deck import first_frequency_of, structural_damping
from checker.assessment.design.further import further_checks, static_checks
from checker.assessment.design.results import Fix
from checker.assessment.results import Check
from checker.assessment.size_search import SizeSearch, ladder
from checker.assessment.sweep import Sweep
from checker.dynamics.workers import run_tasks
from checker.model.bridge import FIRST_FREQUENCY_RANGE, Bridge
from checker.rules import clauses
from checker.rules.ruleset import RuleSet

_MOST_MASS, _MOST_STIFFNESS, _MOST_DAMPING = 4.0, 5.0, 0.1
_TOLERANCE = 0.002
_LEAST_DAMPING = 0.001


@dataclass(frozen=True)
class _Remedy:
    change: str
    unit: str
    present: float
    """A size is (present + added) / present, both in `unit`."""
    greatest: float
    step: float
    rounding: float
    added_to: Callable[[Bridge, float], Bridge]

    def changed(self, bridge: Bridge, size: float) -> Bridge | None:
        own, (low, high) = self.added_to(bridge, self.present * (size - 1)), FIRST_FREQUENCY_RANGE
        return own if low <= first_frequency_of(own, own.mass) <= high else None


def _heavier(bridge: Bridge, added: float) -> Bridge:
    """The same kilograms on every metre, in every mass case."""
    before = bridge.mass_min, bridge.mass, bridge.mass_max
    masses = tuple(
        tuple((ratio * mass + added) / (mass + added) for ratio in ratios)
        for mass, ratios in zip(before, bridge.layout.masses, strict=True)
    )
    light, nominal, heavy = (mass + added for mass in before)
    return replace(
        bridge,
        mass_min=light,
        mass=nominal,
        mass_max=heavy,
        layout=replace(bridge.layout, masses=masses),
    )


def _stiffer(bridge: Bridge, percent: float) -> Bridge:
    return replace(bridge, stiffness=bridge.stiffness * (1 + percent / 100))


def _more_damped(damping: float, bridge: Bridge, points: float) -> Bridge:
    return replace(bridge, damping=damping + points / 100)


def fixes_of(bridge: Bridge, rules: RuleSet, jobs: int, given_up: Event) -> list[Fix]:
    damping = structural_damping(bridge, rules)
    some = max(damping, _LEAST_DAMPING)
    remedies = (
        _Remedy("mass", "kg/m", bridge.mass, _MOST_MASS, 1.02, 10.0, _heavier),
        _Remedy("stiffness", "%", 100, _MOST_STIFFNESS, 1.03, 0.5, _stiffer),
        _Remedy(
            "damping",
            "percentage points",
            100 * some,
            max(_MOST_DAMPING / some, 2),
            1.15,
            0.01,
            partial(_more_damped, damping),
        ),
    )
    # Faster speeds cannot change a verdict.
    short = replace(bridge, max_speed=clauses.design_speed(rules, bridge.line_speed))
    statically = _fails(static_checks(bridge, rules))
    return list(run_tasks(partial(_fix, short, rules, statically, given_up), remedies, jobs))


def _fails(checks: list[Check]) -> bool:
    return verdict_of(checks) == "fail"


def _fix(
    bridge: Bridge, rules: RuleSet, fails_statically: bool, given_up: Event, remedy: _Remedy
) -> Fix:
    change, limit = (
        partial(remedy.changed, bridge),
        clauses.acceleration_limit(rules, bridge.track, bridge.span),
    )
    none = Fix(remedy.change, remedy.unit, round(remedy.present * (remedy.greatest - 1), 2))
    if fails_statically and remedy.change == "damping":
        return none
    search = SizeSearch(rules, change, ladder(1.0, remedy.greatest, remedy.step), _TOLERANCE)
    rechecked: dict[float, Fix | None] = {}

    def recheck(size: float) -> Fix | None:
        added = round(
            math.ceil(remedy.present * (size - 1) / remedy.rounding - 1e-9) * remedy.rounding, 6
        )
        if added not in rechecked:
            rechecked[added] = _rechecked(
                remedy.added_to(bridge, added), rules, replace(none, added=added)
            )
        return rechecked[added]

    def stands(size: float) -> bool:
        own = None if given_up.is_set() else change(size)
        return (
            size > 1
            and own is not None
            and not (fails_statically and _fails(static_checks(own, rules)))
        )

    size = search.least(limit, 1, before=stands)
    if size and not recheck(size):
        # The trains fail another check, which only the full one sees.
        size = search.least(limit, 1, before=stands, after=lambda each: bool(recheck(each)))
    return (recheck(size) if size else None) or none


def _rechecked(bridge: Bridge, rules: RuleSet, fix: Fix) -> Fix | None:
    sweep = Sweep(bridge, rules, 1)
    checks = checks_of(sweep, further_checks(sweep, 1).checks)
    if _fails(checks):
        return None
    acceleration = next(check for check in checks if check.id == ACCELERATION)
    return replace(
        fix,
        verdict=verdict_of(checks),
        first_frequency_hz=first_frequency_of(bridge, bridge.mass),
        max_acceleration_m_s2=acceleration.value,
        note=masses_between(sweep, "the design speed", sweep.design_speed),
    )
