"""The list of checks, made or not, and the verdict that follows from it."""

from dataclasses import replace

from checker.assessment.gaps import BY_CHOICE, STOPPING_A_PASS, gaps_of
from checker.model.bridge import Bridge
from checker.model.layout import MOST_SPANS
from checker.results.checks import ACCELERATION, Check, Verdict
from checker.rules.catalogue import outside_scope
from checker.rules.ruleset import RuleSet
from checker.sweep.sweep import Sweep

DOUBTFUL_MODES, TIME_STEP, SOFT_TRACK = "doubtful_modes", "time_step", "soft_track"
"""Doubts that are large enough to hide a failure."""
_NEEDED = {ACCELERATION, DOUBTFUL_MODES, TIME_STEP, SOFT_TRACK, *STOPPING_A_PASS}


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
    return bool(_missing(checks) & (_NEEDED | BY_CHOICE))


def _missing(checks: list[Check]) -> set[str]:
    return {check.id for check in checks if check.status == "not checked"}


def checks_of(sweep: Sweep, further: list[Check]) -> list[Check]:
    bridge, rules, limit = sweep.bridge, sweep.rules, sweep.limit
    peak, gaps = sweep.governing()[0], gaps_of(bridge, rules)
    acceleration = Check(
        ACCELERATION,
        "Vertical deck acceleration",
        rules["acceleration_limit"].clause,
        "pass" if peak <= limit else "fail",
        peak,
        limit,
        "m/s2",
        peak / limit,
    )
    if any(gap.clause for gap in gaps):
        acceleration = replace(
            acceleration, title=f"{acceleration.title}, for the cases that were run"
        )
    made = {check.id for check in further}
    never_made = [check for check in _outside_scope(bridge) if check.id not in made]
    return [acceleration, *gaps, *_doubtful_modes(sweep), *further, *never_made]


def _doubtful_modes(sweep: Sweep) -> list[Check]:
    """A doubt about the modes counts where its other reading would exceed the limit."""
    if sweep.bridge.doubts:
        return []
    peaks = [(other.worst(other.curves)[0], reason) for reason, other in sweep.other_readings]
    peak, reason = max(peaks, default=(0.0, ""))
    if peak <= sweep.limit:
        return []
    note = f"{reason} Put right, the modes could give {peak:.2f} m/s², which is above the limit."
    return [Check(DOUBTFUL_MODES, "Doubtful imported modes", "", "not checked", note=note)]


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
