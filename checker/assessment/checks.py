"""The list of checks, made or not, and the verdict that follows from it."""

from dataclasses import replace

from checker.assessment.design.requirement import requirement_of
from checker.assessment.results import Check, Verdict
from checker.assessment.sweep import Sweep
from checker.model.bridge import Bridge
from checker.model.layout import MOST_SPANS
from checker.rules import clauses
from checker.rules.catalogue import HSLM_B, hslm_a, hslm_a_source, outside_scope
from checker.rules.ruleset import RuleSet

ACCELERATION, _TORSION_MODES = "deck_acceleration", "torsion_modes"
UNLOADING, CARBODY = "wheel_unloading", "carbody_acceleration"
BY_SPEED = ACCELERATION, UNLOADING, CARBODY
"""The checks that give speed limits."""
_HSLM_B, _MISSING_MODES, _DOUBT = "hslm_b", "missing_modes", "doubtful_input"
_NEEDED = {ACCELERATION, _HSLM_B, _MISSING_MODES, _TORSION_MODES, _DOUBT}
_LEFT_OUT_BY_CHOICE = {"hslm_a", "higher_modes"}
_SAME_MODE = 0.15


def verdict_of(checks: list[Check]) -> Verdict:
    """A failure stands whatever is missing. A pass needs the whole check of the acceleration.

    Which HSLM-A trains and modes to use is the user's choice, and only makes a pass provisional.
    """
    if any(check.status == "fail" for check in checks):
        return "fail"
    return "pass" if is_complete(checks) else "incomplete"


def is_complete(checks: list[Check]) -> bool:
    return not _missing(checks) & _NEEDED


def is_provisional(checks: list[Check]) -> bool:
    """Whether the acceleration check itself lacks something that the code asks for."""
    return bool(_missing(checks) & (_NEEDED | _LEFT_OUT_BY_CHOICE))


def _missing(checks: list[Check]) -> set[str]:
    return {check.id for check in checks if check.status == "not checked"}


def checks_of(sweep: Sweep, further: list[Check]) -> list[Check]:
    bridge, rules = sweep.bridge, sweep.rules
    limit = clauses.acceleration_limit(rules, bridge.track, bridge.span)
    peak = sweep.worst(sweep.deciding(limit))[0]
    checks = [
        Check(
            ACCELERATION,
            "Vertical deck acceleration",
            rules["acceleration_limit"].clause,
            "pass" if peak <= limit else "fail",
            peak,
            limit,
            "m/s2",
            peak / limit,
        ),
        *_missing_trains(bridge, rules),
        *_missing_modes(sweep),
        *_missing_torsion(sweep),
    ]
    if len(checks) > 1:
        checks[0] = replace(checks[0], title=f"{checks[0].title}, for the cases that were run")
    if bridge.doubts:
        checks.append(
            Check(_DOUBT, "A doubtful input", "", "not checked", note=" ".join(bridge.doubts))
        )
    made = {check.id for check in further}
    return checks + further + [check for check in _outside_scope(bridge) if check.id not in made]


def _missing_trains(bridge: Bridge, rules: RuleSet) -> list[Check]:
    names, checks = {train.name for train in bridge.trains}, []
    if clauses.needs_hslm_b(rules, bridge.spans) and HSLM_B not in names:
        rule = rules["hslm_b"]
        note = (
            f"A span under {rule['below_span_m']:g} m needs HSLM-B as well. Read N and d off "
            f"{rule.clause} and enter them as hslm_b_axles and hslm_b_spacing."
        )
        checks.append(Check(_HSLM_B, "HSLM-B", rule.clause, "not checked", note=note))
    if left_out := [train.name for train in hslm_a() if train.name not in names]:
        which = "HSLM-A" if len(left_out) == len(hslm_a()) else ", ".join(left_out)
        note = f"The input leaves out {which}. The verdict holds only for the trains that were run."
        checks.append(Check("hslm_a", which, hslm_a_source()[0], "not checked", note=note))
    return checks


def _missing_modes(sweep: Sweep) -> list[Check]:
    bridge, rule, notes = sweep.bridge, sweep.rules["mode_cutoff"], []
    required = max(deck.required_modes for deck in sweep.decks)
    if bridge.modes and bridge.modes < required:
        notes.append(
            f"The input limits the modes to {bridge.modes}; the code's cut-off takes {required}."
        )
    if given := bridge.imported:
        lowest = sweep.decks[-1].frequencies[0]
        frequencies = lowest * given.frequencies[given.vertical] / given.frequencies[0]
        cutoff, highest = clauses.cutoff_frequency(sweep.rules, frequencies), lowest * given.reach
        heavy = " at mass_max" * (bridge.mass_max > bridge.mass)
        if highest < cutoff * (1 - 1e-9):
            notes.append(
                f"The imported modes stop at {highest:.3g} Hz{heavy}, short of the cut-off of "
                f"{cutoff:.3g} Hz. Import every mode up to it, and the first beyond it."
            )
        elif len(frequencies) < rule["least_modes"]:
            notes.append(f"The code asks for {rule['least_modes']} vertical modes. Import more.")
    key = "higher_modes" if bridge.modes else _MISSING_MODES
    note = " ".join([*notes, "The accelerations may be too low."])
    return [Check(key, "Higher modes", rule.clause, "not checked", note=note)] if notes else []


def _missing_torsion(sweep: Sweep) -> list[Check]:
    given, torsion = sweep.bridge.imported, sweep.bridge.design.torsion_frequency
    if not (torsion and requirement_of(sweep).with_torsion):
        return []
    if given and any(abs(own / torsion - 1) <= _SAME_MODE for own in given.twisting):
        return []
    note = (
        "The torsional frequency is so near the first bending frequency that the analysis must "
        f"include torsion. Import the modes of a 3D model, the one near {torsion:g} Hz among them, "
        "with points off the track."
    )
    clause = sweep.rules["dynamic_analysis"].clause
    return [Check(_TORSION_MODES, "Torsional modes", clause, "not checked", note=note)]


def checks_of_too_long(bridge: Bridge, rules: RuleSet, further: list[Check]) -> list[Check]:
    note = (
        f"This deck is continuous over {len(bridge.spans)} spans. At most {MOST_SPANS} are "
        "analysed, so nothing was checked."
    )
    return checks_not_made(rules, note, further)


def checks_not_made(rules: RuleSet, note: str, further: list[Check]) -> list[Check]:
    clause = rules["acceleration_limit"].clause
    skipped = Check(ACCELERATION, "Vertical deck acceleration", clause, "not checked", note=note)
    return [skipped, *further, *_outside_scope(None)]


def _outside_scope(bridge: Bridge | None) -> list[Check]:
    covered = {"torsion"} if bridge and bridge.imported and bridge.imported.twisting else set()
    return [
        Check(key, item["title"], item["clause"], "not checked")
        for key, item in outside_scope().items()
        if key not in covered
    ]
