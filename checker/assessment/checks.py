"""The list of checks, made or not, and the verdict that follows from it."""

from dataclasses import replace

from checker.assessment.results import Check, Deterministic, Verdict
from checker.assessment.sweep import Sweep
from checker.model.bridge import Bridge
from checker.rules import clauses
from checker.rules.catalogue import HSLM_B, hslm_a, hslm_a_source, outside_scope
from checker.rules.ruleset import RuleSet

_ACCELERATION, _HSLM_B = "deck_acceleration", "hslm_b"


def verdict_of(checks: list[Check]) -> Verdict:
    """A failure stands whatever is missing. A pass needs an analysis, with HSLM-B if due.

    Which HSLM-A trains and modes to use is the user's choice, and only makes a pass provisional.
    """
    if any(check.status == "fail" for check in checks):
        return "fail"
    missing = {check.id for check in checks if check.status == "not checked"}
    return "incomplete" if missing & {_ACCELERATION, _HSLM_B} else "pass"


def is_provisional(checks: list[Check]) -> bool:
    """Whether the acceleration check itself lacks something that the code asks for."""
    return any(c.status == "not checked" and c.id not in outside_scope() for c in checks)


def checks_of(sweep: Sweep, result: Deterministic) -> list[Check]:
    bridge, rules = sweep.bridge, sweep.rules
    checks = [
        Check(
            _ACCELERATION,
            "Vertical deck acceleration",
            rules["acceleration_limit"].clause,
            "pass" if result.max_acceleration_m_s2 <= result.limit_m_s2 else "fail",
            result.max_acceleration_m_s2,
            result.limit_m_s2,
            "m/s2",
            result.utilisation,
        )
    ]
    if clauses.needs_hslm_b(rules, bridge.span) and HSLM_B not in result.trains:
        rule = rules["hslm_b"]
        note = (
            f"A span under {rule['below_span_m']:g} m needs HSLM-B as well. Read N and d off "
            f"{rule.clause} and enter them as hslm_b_axles and hslm_b_spacing."
        )
        checks.append(Check(_HSLM_B, "HSLM-B", rule.clause, "not checked", note=note))
    if left_out := [train.name for train in hslm_a() if train.name not in result.trains]:
        which = "HSLM-A" if len(left_out) == len(hslm_a()) else ", ".join(left_out)
        note = f"The input leaves out {which}. The verdict holds only for the trains that were run."
        checks.append(Check("hslm_a", which, hslm_a_source()[0], "not checked", note=note))
    required = max(deck.required_modes for deck in sweep.decks)
    if bridge.modes and bridge.modes < required:
        note = (
            f"The input limits the modes to {bridge.modes}; the code's cut-off takes {required}. "
            "The accelerations may be too low."
        )
        clause = rules["mode_cutoff"].clause
        checks.append(Check("higher_modes", "Higher modes", clause, "not checked", note=note))
    if len(checks) > 1:
        checks[0] = replace(checks[0], title=f"{checks[0].title}, for the cases that were run")
    return checks + _outside_scope()


def checks_of_continuous(bridge: Bridge, rules: RuleSet) -> list[Check]:
    note = (
        f"This deck is continuous over {len(bridge.spans)} spans. This version analyses single "
        "spans only, so nothing was checked."
    )
    clause = rules["acceleration_limit"].clause
    skipped = Check(_ACCELERATION, "Vertical deck acceleration", clause, "not checked", note=note)
    return [skipped, *_outside_scope()]


def _outside_scope() -> list[Check]:
    return [
        Check(key, item["title"], item["clause"], "not checked")
        for key, item in outside_scope().items()
    ]
