"""A line of bridges at a glance: a row of text for each, in the order of the ranking."""

from dataclasses import dataclass, replace

from checker.report import limit_states, wording
from checker.report.notes import SharedNotes
from checker.report.view import view_of
from checker.results.assessment import MOST_IN_FULL, Assessment, Ranked
from checker.results.bridge import BridgeAssessment
from checker.results.checks import ACCELERATION, Check, Verdict


@dataclass(frozen=True)
class Row:
    ranked: Ranked
    limited_by: str
    failed: list[str]
    """Titles of checks, without that of the deck acceleration."""
    not_checked: list[str]
    """Titles of checks, without those that no bridge of the line has had."""
    governing_case: str = "–"
    speed_by_probability: str = "not checked"
    problem: str = ""
    """Why the bridge was not analysed."""

    @property
    def passes_for_less(self) -> bool:
        """For fewer trains or modes than the code requires."""
        return self.ranked.verdict == "pass" and bool(self.ranked.scope)

    @property
    def limited_by_another_check(self) -> bool:
        return self.ranked.permitted_speed_limited_by not in (None, ACCELERATION)


@dataclass(frozen=True)
class Overview:
    rows: list[Row]
    never_checked: list[str]
    key_notes: list[str]
    notes: list[str]
    assumptions: dict[str, str]
    """Those that some of the bridges' models add."""

    @property
    def verdict(self) -> Verdict:
        """The worst, with which the ranking starts."""
        return self.rows[0].ranked.verdict

    @property
    def headline(self) -> str:
        return f"{self.verdict.upper()}: {self.count(self.verdict):,} of {len(self.rows):,} bridges"

    def count(self, verdict: str) -> int:
        return sum(row.ranked.verdict == verdict for row in self.rows)

    @property
    def lowest_speed_label(self) -> str:
        if all(row.ranked.speed_holds for row in self.rows):
            return "Lowest permitted line speed"
        return "Lowest speed of the bridges that have one"

    @property
    def lowest_speed(self) -> str:
        """Among the bridges that have a permitted speed."""
        with_a_speed = [row for row in self.rows if row.ranked.speed_holds]
        if not with_a_speed:
            return ""
        row = min(with_a_speed, key=lambda row: row.ranked.shown_speed)
        name = wording.short(row.ranked.name, 80)
        text = f"{wording.ranked_speed(row.ranked, 'km/h')}, at {name}"
        return f"{text}, limited by {row.limited_by}" if row.limited_by else text

    @property
    def reservations(self) -> list[str]:
        """What must be read together with the counts and the lowest speed."""
        texts = []
        if without_a_speed := sum(not row.ranked.speed_holds for row in self.rows):
            bridges = wording.counted(without_a_speed, "bridge")
            texts.append(
                f"The line has no permitted speed, because none is permitted on {bridges}."
            )
        if for_less := sum(row.passes_for_less for row in self.rows):
            bridges = wording.counted(for_less, "bridge")
            texts.append(
                f"The pass of {bridges} is for fewer trains or modes than the code requires."
            )
        return texts


@dataclass(frozen=True)
class Subject:
    """What a report shows. Of a long line, that is none of the bridges in full."""

    assessment: Assessment
    overview: Overview | None
    """None for a single bridge and for a study."""


def subject_of(assessment: Assessment) -> Subject:
    count = len(assessment.ranking)
    in_full = list(assessment.bridges) if count <= MOST_IN_FULL else []
    overview = _overview_of(assessment) if count > 1 else None
    return Subject(replace(assessment, bridges=in_full), overview)


def further_checks(bridge: BridgeAssessment) -> list[Check]:
    """All but that of the deck acceleration, which has its own place in every summary."""
    return [check for check in bridge.checks if check.id != ACCELERATION]


def _overview_of(assessment: Assessment) -> Overview:
    """Reads each bridge once, since those of a long line come from the disk."""
    rows = []
    assumptions: dict[str, str] = {}
    key_notes, notes = SharedNotes(), SharedNotes()
    skipped_by_bridge = []
    for ranked in assessment.ranking:
        bridge = assessment.bridges[ranked.number - 1]
        rows.append(_row(ranked, bridge))
        assumptions |= view_of(bridge).assumptions
        key_notes.add(bridge.name, bridge.key_warnings)
        others = [warning for warning in bridge.warnings if warning not in bridge.key_warnings]
        notes.add(bridge.name, others, as_they_are=bool(bridge.problems))
        # A check with a note concerns this bridge in particular, and so stays in its row.
        skipped_by_bridge.append(
            [
                check.title
                for check in bridge.checks
                if check.status == "not checked" and not check.note
            ]
        )
    never_checked = [
        title
        for title in skipped_by_bridge[0]
        if all(title in skipped for skipped in skipped_by_bridge)
    ]
    rows = [
        replace(row, not_checked=[title for title in row.not_checked if title not in never_checked])
        for row in rows
    ]
    return Overview(rows, never_checked, key_notes.texts(), notes.texts(), assumptions)


def _row(ranked: Ranked, bridge: BridgeAssessment) -> Row:
    limited_by = wording.limiting_check(ranked.permitted_speed_limited_by, bridge.checks)
    failed = [check.title for check in further_checks(bridge) if check.status == "fail"]
    code_check = bridge.deterministic
    if not code_check:
        problem = str(bridge.problems[0]) if bridge.problems else bridge.checks[0].note
        return Row(ranked, limited_by, failed, not_checked=[], problem=problem)
    train = wording.short(code_check.governing_train, 40)
    return Row(
        ranked,
        limited_by,
        failed,
        not_checked=wording.titles_of(bridge, "not checked"),
        governing_case=f"{train}, {wording.speed(code_check.governing_speed_kmh)}",
        speed_by_probability=limit_states.permitted_by_probability(bridge)[0],
    )
