"""Arranges a study's members for its figures and tables, and puts its findings into words."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from checker.report.notes import SharedNotes
from checker.results.bridge import BridgeAssessment
from checker.results.study import Allowed, MemberResult, Proposal, StudyAssessment

_MOST_NAMED = 3  # The members are alike, and the tables name them all.

Pair = tuple[MemberResult, BridgeAssessment]


@dataclass(frozen=True)
class Group:
    """Members that share their figures."""

    title: str
    series: dict[str, list[Pair]]
    """Each by rising span."""
    proposals: list[Proposal]

    @property
    def pairs(self) -> list[Pair]:
        return [pair for pairs in self.series.values() for pair in pairs]


def groups_of(report: StudyAssessment) -> list[Group]:
    """Without the members that were not analysed."""
    found: dict[str, dict[str, list[Pair]]] = defaultdict(lambda: defaultdict(list))
    for member, bridge in zip(report.study.members, report.bridges, strict=True):
        if bridge.deterministic:
            found[member.group][member.series].append((member, bridge))
    groups = []
    for title, series in found.items():
        ordered = {k: sorted(pairs, key=lambda p: p[0].span_m) for k, pairs in series.items()}
        target = next(iter(ordered.values()))[0][0].target_pf
        groups.append(
            Group(title, ordered, [p for p in report.study.proposals if p.target_pf == target])
        )
    return groups


def allowed_by_label(member: MemberResult) -> dict[str, Allowed]:
    proposed = {f"proposal, {each.name}": each for each in member.proposals}
    return {each.name: each for each in member.rule_sets} | proposed


def leading(groups: list[Group]) -> int:
    """The group with the greatest factor needed, which page one shows."""
    needs = [max(member.needed_factor or 0 for member, _ in group.pairs) for group in groups]
    return needs.index(max(needs)) if needs else 0


def spans_with(pairs: Iterable[Pair], rule_set: int, *safety: str) -> str:
    """Runs of neighbouring members, such as "5–9, 14"."""
    runs = []
    for chosen, run in groupby(pairs, key=lambda p: p[0].rule_sets[rule_set].safety in safety):
        spans = [member.span_m for member, _ in run]
        if chosen:
            runs.append(f"{spans[0]:g}" + (f"–{spans[-1]:g}" if spans[-1] > spans[0] else ""))
    return ", ".join(dict.fromkeys(runs)) or "–"


def member_notes(report: StudyAssessment) -> list[str]:
    notes = SharedNotes("member", most_named=_MOST_NAMED)
    for bridge in report.bridges:
        notes.add(bridge.name, bridge.warnings)
    return notes.texts()
