"""A line of bridges at a glance: a row of text for each, in the order of the ranking."""

from dataclasses import dataclass, replace

from checker.report import limit_states, wording
from checker.report.notes import SharedNotes
from checker.results.assessment import MOST_IN_FULL, Assessment, Ranked
from checker.results.bridge import BridgeAssessment


@dataclass(frozen=True)
class Row:
    ranked: Ranked
    governing: str
    permitted: str
    limited_by: str
    by_probability: str
    failed: list[str]
    missing: list[str]
    """The titles of checks; of those not made, only the ones that some other bridge has had."""
    problem: str


@dataclass(frozen=True)
class Overview:
    rows: list[Row]
    never_checked: list[str]
    key_notes: list[str]
    notes: list[str]
    with_vehicles: bool

    def count(self, verdict: str) -> int:
        return sum(row.ranked.verdict == verdict for row in self.rows)

    @property
    def slowest(self) -> Row | None:
        """That which sets the line's speed, of those that have a permitted speed."""
        known = (row for row in self.rows if row.ranked.speed_holds)
        return min(known, key=lambda row: row.ranked.shown_speed, default=None)

    @property
    def without_a_speed(self) -> int:
        return sum(not row.ranked.speed_holds for row in self.rows)


@dataclass(frozen=True)
class Subject:
    """What a report shows. Of a long line, that is none of the bridges in full."""

    assessment: Assessment
    overview: Overview | None


def subject_of(assessment: Assessment) -> Subject:
    count = len(assessment.ranking)
    bridges = list(assessment.bridges) if count <= MOST_IN_FULL else []
    return Subject(
        replace(assessment, bridges=bridges), overview_of(assessment) if count > 1 else None
    )


def overview_of(assessment: Assessment) -> Overview:
    rows, key_notes, notes = [], SharedNotes(), SharedNotes()
    never: list[str] | None = None
    with_vehicles = False
    for ranked in assessment.ranking:
        bridge = assessment.bridges[ranked.number - 1]
        rows.append(_row(ranked, bridge))
        own = wording.never_checked([bridge])
        never = own if never is None else [title for title in never if title in own]
        with_vehicles |= bool(bridge.coupled)
        key_notes.add(bridge.name, bridge.key_warnings)
        others = [warning for warning in bridge.warnings if warning not in bridge.key_warnings]
        notes.add(bridge.name, others, as_they_are=bool(bridge.problems))
    general = never or []
    rows = [replace(row, missing=[t for t in row.missing if t not in general]) for row in rows]
    return Overview(rows, general, key_notes.texts(), notes.texts(), with_vehicles)


def _row(ranked: Ranked, bridge: BridgeAssessment) -> Row:
    result = bridge.deterministic
    failed = [check.title for check in bridge.checks[1:] if check.status == "fail"]
    if not result:
        problem = str(bridge.problems[0]) if bridge.problems else bridge.checks[0].note
        return Row(ranked, "–", "none", "", "not checked", failed, [], problem)
    train = wording.short(result.governing_train, 40).strip()
    return Row(
        ranked,
        f"{train}, {wording.speed(result.governing_speed_kmh)}",
        wording.ranked_speed(ranked),
        wording.limiting_check(ranked.permitted_speed_limited_by),
        limit_states.permitted_by_probability(bridge)[0],
        failed,
        [check.title for check in bridge.checks if check.status == "not checked"],
        "",
    )
