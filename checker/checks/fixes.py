"""How to make a failing bridge pass: the least of each remedy with which no check fails."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from threading import Event

from checker.checks.acceleration.exceedances import below_the_range
from checker.checks.analysis import Analysis
from checker.checks.check import IfNotMade
from checker.checks.checklist import Checklist, not_made
from checker.checks.gaps.gap import Gap
from checker.checks.remedies import Remedy, remedies_for
from checker.dynamics.models import stand_in
from checker.execution.threads import run_tasks
from checker.model.bridge import Bridge
from checker.results.design import Fix
from checker.rules import clauses
from checker.rules.ruleset import RuleSet
from checker.structures.frequencies import first_frequency_of
from checker.sweep.size_search import SizeSearch, ladder
from checker.sweep.sweep import Sweep

_SIZE_TOLERANCE = 0.002
# A costly model is checked in full at most this often for each remedy. The search on its stand-in
# aims a little low, so that the first check mostly passes.
_MOST_COSTLY_CHECKS, _AIM_LOW = 3, 0.98
_FOUND_ON_A_BEAM = "It was found on a beam and confirmed with the track, so less may be enough."


def find_fixes(sweep: Sweep, bridge: Bridge, jobs: int, given_up: Event) -> list[Fix]:
    """For the bridge of this sweep. A remedy about which nothing could be shown is left out."""
    deck, rules = sweep.nominal, sweep.rules
    if deck.has_random_profiles:
        return []  # Each full check would take minutes.
    # Faster speeds cannot change a verdict.
    bridge = replace(bridge, max_speed=clauses.design_speed(rules, bridge.line_speed))
    fails_without_trains = _fails_without_trains(bridge, rules)
    searches = [
        _Search(bridge, rules, remedy, fails_without_trains, given_up)
        for remedy in remedies_for(bridge, rules)
    ]
    if not deck.is_costly:
        return list(run_tasks(_Search.least, searches, jobs))
    on_stand_in = Sweep(stand_in(bridge), rules, jobs).governing().acceleration
    aim = _AIM_LOW * sweep.limit * on_stand_in / sweep.governing().acceleration
    fixes = run_tasks(lambda search: search.confirmed(aim), searches, jobs)
    return [fix for fix in fixes if fix]


def warnings_on_fixes(sweep: Sweep, fixes: Sequence[Fix]) -> list[str]:
    warnings = []
    found = {fix.change for fix in fixes}
    remedies = remedies_for(sweep.bridge, sweep.rules)
    if unknown := [remedy.change for remedy in remedies if remedy.change not in found]:
        warnings.append(
            f"It is not known how much added {' or '.join(unknown)} would make this bridge pass, "
            "because this model is too slow for a full search. Use model = beam for an estimate."
        )
    if fixes and (limitation := sweep.nominal.structure.limitations.fixes):
        warnings.append(limitation)
    return warnings


class _Search:
    """For one remedy. Sizes are tried on rough curves, and the answer gets the full check."""

    def __init__(
        self,
        bridge: Bridge,
        rules: RuleSet,
        remedy: Remedy,
        fails_without_trains: bool,
        given_up: Event,
    ) -> None:
        self._bridge, self._rules, self._remedy = bridge, rules, remedy
        self._fails_without_trains = fails_without_trains
        self._given_up = given_up
        self._limit = clauses.acceleration_limit(rules, bridge.track, bridge.span)
        self._gaps = _gaps(bridge, rules)
        sizes = ladder(1.0, remedy.greatest_size, remedy.size_step)
        self._sizes = SizeSearch(
            rules, partial(remedy.resized, stand_in(bridge)), sizes, _SIZE_TOLERANCE
        )
        most_added = round(remedy.present * (remedy.greatest_size - 1), 2)
        self._no_fix = Fix(remedy.change, remedy.unit, searched_up_to=most_added)
        self._checked: dict[float, tuple[float, Fix | None]] = {}

    @property
    def _cannot_help(self) -> bool:
        return self._fails_without_trains and self._remedy.change == "damping"

    def least(self) -> Fix:
        if self._cannot_help:
            return self._no_fix
        size = self._sizes.least(self._limit, 1, quick_test=self._is_worth_solving)
        if size and not self._fix_at(size):
            # The trains fail another check, which only the full check sees.
            size = self._sizes.least(
                self._limit,
                1,
                quick_test=self._is_worth_solving,
                slow_test=lambda size: self._fix_at(size) is not None,
            )
        fix = self._fix_at(size) if size else None
        return fix or self._no_fix

    def confirmed(self, aim: float) -> Fix | None:
        """For a costly model. `aim` is the acceleration on its stand-in that should be enough."""
        if self._cannot_help:
            return self._no_fix
        for _ in range(_MOST_COSTLY_CHECKS):
            if not (size := self._sizes.least(aim, 1, quick_test=self._is_worth_solving)):
                return None
            peak, fix = self._full_check(size)
            if fix:
                return replace(fix, note=f"{_FOUND_ON_A_BEAM} {fix.note}".strip())
            if peak <= self._limit:  # Another check fails, which the stand-in does not show.
                return None
            aim *= _AIM_LOW * self._limit / peak
        return None

    def _is_worth_solving(self, size: float) -> bool:
        if size <= 1 or self._given_up.is_set():
            return False
        changed = self._remedy.resized(self._bridge, size)
        if changed is None or self._adds_a_gap(changed):
            return False
        return not (self._fails_without_trains and _fails_without_trains(changed, self._rules))

    def _adds_a_gap(self, changed: Bridge) -> bool:
        return not _gaps(changed, self._rules) <= self._gaps

    def _fix_at(self, size: float) -> Fix | None:
        return self._full_check(size)[1]

    def _full_check(self, size: float) -> tuple[float, Fix | None]:
        """The deck acceleration, and the fix unless a check then fails or is in doubt."""
        added = self._remedy.added_at(size)
        if added not in self._checked:
            self._checked[added] = self._check_with(added)
        return self._checked[added]

    def _check_with(self, added: float) -> tuple[float, Fix | None]:
        fixed = self._remedy.added_to(self._bridge, added)
        checklist = Checklist(Analysis(fixed, self._rules))
        sweep = checklist.analysis.sweep
        peak = sweep.governing().acceleration
        new_doubts = not_made(checklist.results, IfNotMade.INCOMPLETE) - self._gaps
        if checklist.verdict == "fail" or new_doubts:
            return peak, None
        return peak, replace(
            self._no_fix,
            added=added,
            verdict=checklist.verdict,
            first_frequency_hz=first_frequency_of(fixed, fixed.mass),
            max_acceleration_m_s2=peak,
            note=" ".join(below_the_range(sweep)),
        )


def _gaps(bridge: Bridge, rules: RuleSet) -> set[str]:
    """The ids of the gaps that make this bridge incomplete."""
    checks = Checklist(Analysis(bridge, rules)).checks
    gaps = [check.result() for check in checks if isinstance(check, Gap)]
    return not_made([gap for gap in gaps if gap], IfNotMade.INCOMPLETE)


def _fails_without_trains(bridge: Bridge, rules: RuleSet) -> bool:
    return any(check.fails_without_trains() for check in Checklist(Analysis(bridge, rules)).checks)
