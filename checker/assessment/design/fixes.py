"""What would mend a failing bridge: the least added mass, stiffness or damping, each on its own."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from threading import Event

from checker.assessment.checks import DOUBTFUL_MODES, checks_of, verdict_of
from checker.assessment.design.further import Further, static_checks
from checker.assessment.exceedances import below_the_range
from checker.assessment.gaps import STOPPING_A_PASS, gaps_of
from checker.dynamics.deck import code_frequencies, first_frequency_of, structural_damping
from checker.execution.threads import run_tasks
from checker.model.bridge import FIRST_FREQUENCY_RANGE, Bridge
from checker.model.formula import Formula
from checker.model.speeds import merged
from checker.probability.preparation import Prepared, prepare
from checker.probability.table_store import TableStore
from checker.probability.targets import standing
from checker.results.checks import ACCELERATION, Check
from checker.results.design import Fix
from checker.rules import clauses
from checker.rules.ruleset import RuleSet
from checker.rules.targets import targets_of
from checker.settings import Settings
from checker.sweep.size_search import SizeSearch, ladder
from checker.sweep.sweep import Sweep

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
    """The same kilograms on every metre, in every mass case and every sample."""
    before = bridge.mass_min, bridge.mass, bridge.mass_max
    masses = tuple(
        tuple((ratio * mass + added) / (mass + added) for ratio in ratios)
        for mass, ratios in zip(before, bridge.layout.masses, strict=True)
    )
    light, nominal, heavy = (mass + added for mass in before)
    sampled: Formula = bridge.relations.get("mass", bridge.mass)
    slower = ("sqrt", ("/", sampled, ("+", sampled, added)))
    return replace(
        bridge,
        mass_min=light,
        mass=nominal,
        mass_max=heavy,
        layout=replace(bridge.layout, masses=masses),
        relations=_changed(bridge, mass=("+", added), frequency=("*", slower)),
    )


def _stiffer(bridge: Bridge, percent: float) -> Bridge:
    factor = 1 + percent / 100
    stiffer = replace(bridge, stiffness=factor * bridge.stiffness)
    faster = first_frequency_of(stiffer, bridge.mass) / first_frequency_of(bridge, bridge.mass)
    return replace(stiffer, relations=_changed(bridge, EI=("*", factor), frequency=("*", faster)))


def _more_damped(damping: float, bridge: Bridge, points: float) -> Bridge:
    relations = _changed(bridge, damping=("+", points / 100))
    return replace(bridge, damping=damping + points / 100, relations=relations)


def _changed(bridge: Bridge, **changes: tuple[str, Formula]) -> dict[str, Formula]:
    """The samples' relations, with an operation and its operand applied to those named."""
    return {
        name: (changes[name][0], formula, changes[name][1]) if name in changes else formula
        for name, formula in bridge.relations.items()
    }


def _remedies(bridge: Bridge, rules: RuleSet) -> tuple[_Remedy, ...]:
    damping = structural_damping(bridge, rules)
    some = max(damping, _LEAST_DAMPING)
    return (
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


def fixes_of(bridge: Bridge, rules: RuleSet, jobs: int, given_up: Event) -> list[Fix]:
    # Faster speeds cannot change a verdict.
    short = replace(bridge, max_speed=clauses.design_speed(rules, bridge.line_speed))
    statically = _fails(static_checks(bridge, rules))
    search = partial(_fix, short, rules, statically, given_up)
    return list(run_tasks(search, _remedies(bridge, rules), jobs))


def with_probability(fix: Fix, bridge: Bridge, settings: Settings, tables: TableStore) -> Fix:
    """With pf up to the design speed, of the bridge that has this fix and keeps its scatter."""
    if fix.added is None:
        return fix
    rules = settings.rules
    remedy = next(each for each in _remedies(bridge, rules) if each.change == fix.change)
    fixed = replace(remedy.added_to(bridge, fix.added), second_target=False)
    speed = clauses.design_speed(rules, bridge.line_speed)
    modes = fixed.modes or len(code_frequencies(fixed, rules, fixed.mass_max))
    prepared = prepare(fixed, settings, merged(speed), modes, tables)
    if not (isinstance(prepared, Prepared) and prepared.estimator.responses.scatter.variables):
        return fix
    target = targets_of(bridge, rules)[0]
    found = prepared.estimator.against(target, speed)
    return replace(
        fix,
        pf=found.pf,
        pf_interval=found.interval,
        target_at_design_speed=standing(found, target, prepared.estimator.impossible_share),
    )


def _gaps(bridge: Bridge, rules: RuleSet) -> set[str]:
    return {gap.id for gap in gaps_of(bridge, rules)} & STOPPING_A_PASS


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
    gaps = _gaps(bridge, rules)

    def recheck(size: float) -> Fix | None:
        added = round(
            math.ceil(remedy.present * (size - 1) / remedy.rounding - 1e-9) * remedy.rounding, 6
        )
        if added not in rechecked:
            fixed, fix = remedy.added_to(bridge, added), replace(none, added=added)
            complete = _gaps(fixed, rules) <= gaps
            rechecked[added] = _rechecked(fixed, rules, fix) if complete else None
        return rechecked[added]

    def stands(size: float) -> bool:
        own = None if given_up.is_set() else change(size)
        return (
            size > 1
            and own is not None
            and _gaps(own, rules) <= gaps  # It must not make the bridge incomplete.
            and not (fails_statically and _fails(static_checks(own, rules)))
        )

    size = search.least(limit, 1, before=stands)
    if size and not recheck(size):
        # The trains fail another check, which only the full one sees.
        size = search.least(limit, 1, before=stands, after=lambda each: bool(recheck(each)))
    return (recheck(size) if size else None) or none


def _rechecked(bridge: Bridge, rules: RuleSet, fix: Fix) -> Fix | None:
    sweep = Sweep(bridge, rules, 1)
    checks = checks_of(sweep, Further(sweep, 1).checks)
    if _fails(checks) or any(check.id == DOUBTFUL_MODES for check in checks):
        return None
    acceleration = next(check for check in checks if check.id == ACCELERATION)
    return replace(
        fix,
        verdict=verdict_of(checks),
        first_frequency_hz=first_frequency_of(bridge, bridge.mass),
        max_acceleration_m_s2=acceleration.value,
        note=" ".join(below_the_range(sweep)),
    )
