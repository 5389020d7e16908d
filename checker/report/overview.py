"""A line of bridges at a glance: a row of text for each, in the order of the ranking."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby

from checker.assessment.results import Assessment, BridgeAssessment, Ranked
from checker.assessment.settings import MOST_IN_FULL
from checker.report import limit_states, wording


@dataclass(frozen=True)
class Row:
    ranked: Ranked
    governing: str
    permitted: str
    by_probability: str
    failed: list[str]
    missing: list[str]
    """The titles of checks; of those not made, only the ones that some other bridge has had."""
    problem: str


@dataclass(frozen=True)
class Overview:
    rows: list[Row]
    never_checked: list[str]
    notes: list[str]
    with_vehicles: bool

    def count(self, verdict: str) -> int:
        return sum(row.ranked.verdict == verdict for row in self.rows)

    @property
    def slowest(self) -> Row | None:
        """That which sets the line's speed, of those that were analysed."""
        analysed = (row for row in self.rows if row.ranked.utilisation is not None)
        return min(analysed, key=lambda row: row.ranked.shown_speed, default=None)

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
    rows, numbers, with_vehicles = [], defaultdict(list), False
    never: list[str] | None = None
    for ranked in assessment.ranking:
        bridge = assessment.bridges[ranked.number - 1]
        rows.append(_row(ranked, bridge))
        own = wording.never_checked([bridge])
        never = own if never is None else [title for title in never if title in own]
        with_vehicles |= bool(bridge.coupled)
        for warning in bridge.warnings:
            numbers[warning].append(ranked.number)
    general = never or []
    rows = [replace(row, missing=[t for t in row.missing if t not in general]) for row in rows]
    notes = [
        f"All bridges: {warning}"
        if len(found) == len(rows)
        else f"Bridge{'s' * (len(found) > 1)} {_runs(found)}: {warning}"
        for warning, found in sorted(
            numbers.items(), key=lambda item: (len(item[1]) == 1, min(item[1]))
        )
    ]
    return Overview(rows, general, notes, with_vehicles)


def _row(ranked: Ranked, bridge: BridgeAssessment) -> Row:
    result = bridge.deterministic
    failed = [check.title for check in bridge.checks[1:] if check.status == "fail"]
    if not result:
        problem = str(bridge.problems[0]) if bridge.problems else bridge.checks[0].note
        return Row(ranked, "–", "–", "not checked", failed, [], problem)
    train = wording.short(result.governing_train, 40).strip()
    return Row(
        ranked,
        f"{train}, {wording.speed(result.governing_speed_kmh)}",
        limit_states.permitted(bridge)[0],
        limit_states.permitted_by_probability(bridge)[0],
        failed,
        [check.title for check in bridge.checks if check.status == "not checked"],
        "",
    )


def _runs(numbers: Iterable[int]) -> str:
    """Such as 1 to 4, 7, 9."""
    groups = groupby(enumerate(sorted(numbers)), key=lambda pair: pair[1] - pair[0])
    runs = ([str(number) for _, number in run] for _, run in groups)
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)
