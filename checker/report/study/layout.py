"""Arranges a study's members for its figures and tables, and puts its findings into words."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from checker.report import wording
from checker.report.notes import SharedNotes
from checker.results.bridge import BridgeAssessment
from checker.results.checks import Verdict
from checker.results.study import Allowed, MemberResult, Proposal, Study, StudyAssessment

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
    pairs_by_group: dict[str, list[Pair]] = defaultdict(list)
    for member, bridge in zip(report.study.members, report.bridges, strict=True):
        if bridge.deterministic:
            pairs_by_group[member.group].append((member, bridge))
    return [_group(title, pairs, report.study.proposals) for title, pairs in pairs_by_group.items()]


def _group(title: str, pairs: list[Pair], proposals: list[Proposal]) -> Group:
    series: dict[str, list[Pair]] = {member.series: [] for member, _ in pairs}
    for member, bridge in sorted(pairs, key=lambda pair: pair[0].span_m):
        series[member.series].append((member, bridge))
    first_member, _ = pairs[0]  # All members of a group have one target.
    for_target = [
        proposal for proposal in proposals if proposal.target_pf == first_member.target_pf
    ]
    return Group(title, series, for_target)


def allowed_by_label(member: MemberResult) -> dict[str, Allowed]:
    by_rule_sets = {allowed.name: allowed for allowed in member.rule_sets}
    return by_rule_sets | {f"proposal, {allowed.name}": allowed for allowed in member.proposals}


def leading(groups: list[Group]) -> int:
    """The index of the group that needs the greatest factor, which page one shows."""
    factors = [max(member.needed_factor or 0 for member, _ in group.pairs) for group in groups]
    return factors.index(max(factors)) if factors else 0


def spans_with(pairs: Iterable[Pair], rule_set: int, safety: str) -> str:
    """The spans that have this safety under a rule set, as ranges such as "5–9, 14"."""
    ranges = []
    for run_safety, run in groupby(pairs, key=lambda pair: pair[0].rule_sets[rule_set].safety):
        if run_safety == safety:
            spans = [member.span_m for member, _ in run]
            first, last = spans[0], spans[-1]
            ranges.append(f"{first:g}–{last:g}" if last > first else f"{first:g}")
    return ", ".join(dict.fromkeys(ranges)) or "–"


def finding(study: Study) -> tuple[Verdict, str]:
    """The headline on the chosen rule set, and the verdict whose colour it takes."""
    counts = Counter(study.rule_sets[0].members)
    members = wording.counted(len(study.members), "member")
    if not study.proposals:
        return "incomplete", "Safety was not checked"
    if counts["unsafe"]:
        return "fail", f"The present limit is unsafe for {counts['unsafe']} of {members}"
    if counts["not allowed"] == len(study.members):
        return "incomplete", "The present limit allows no member"
    if unproven := counts["undecided"] + counts["not checked"]:
        return "incomplete", f"The target is not proven for {unproven} of {members}"
    return "pass", "The present limit meets the target for every member that it allows"


def reservations(report: StudyAssessment) -> list[str]:
    """What must be read together with the finding."""
    texts = []
    if any(
        bridge.probabilistic and bridge.probabilistic.default_variables for bridge in report.bridges
    ):
        texts.append("The scatter is the cautious default, not your own.")
    if provisional := sum(bridge.provisional for bridge in report.bridges if bridge.deterministic):
        members = wording.counted(provisional, "member")
        texts.append(f"A train or mode that the code requires is missing for {members}.")
    if skipped := [bridge.name for bridge in report.bridges if not bridge.deterministic]:
        texts.append(f"Not analysed: {wording.short('; '.join(skipped), 300)}.")
    return texts


def member_notes(report: StudyAssessment) -> list[str]:
    notes = SharedNotes("member", most_named=_MOST_NAMED)
    for bridge in report.bridges:
        notes.add(bridge.name, bridge.warnings)
    return notes.texts()
