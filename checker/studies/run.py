"""Runs a study: the members side by side in processes, then a calibration for each target."""

from collections import Counter, defaultdict
from dataclasses import replace
from functools import partial

from checker.execution.pools import Processes
from checker.execution.progress import ignore
from checker.execution.store import Store, results_of
from checker.factors.comparison import compared_rule_sets
from checker.model.family import Family, Member
from checker.results.bridge import BridgeAssessment
from checker.results.study import Allowed, MemberResult, RuleSetSummary, Study
from checker.settings import Settings
from checker.studies.allowance import Allowance
from checker.studies.calibration import Ask, Calibration
from checker.studies.member import Studied, study_member

# A process takes a few seconds to start. Fewer members than this share the cores by threads.
_FEWEST_FOR_PROCESSES = 3
# Tables are kept for the calibration within this many bytes, and otherwise built again.
_KEPT_TABLES = 250e6


def run_study(
    family: Family, settings: Settings, store: Store | None
) -> tuple[list[BridgeAssessment], Study]:
    count, progress = len(family.members), settings.progress
    pool = settings.cluster or Processes(
        min(settings.jobs, count) if count >= _FEWEST_FOR_PROCESSES else 1
    )
    jobs = 1 if settings.cluster else settings.jobs // pool.size
    own = replace(settings, jobs=jobs, progress=ignore, cluster=None, in_study=True)
    room, bare = _KEPT_TABLES / count, replace(family, members=())
    task = partial(_study, family=bare, settings=own, room=room)
    studied = list(results_of(task, family.members, pool, store, partial(progress, "members")))
    members, allowances = [s.result for s in studied], [s.allowance for s in studied]
    bridges = [s.assessment for s in studied]
    del studied

    def trials(asks: list[Ask]) -> list[Allowed]:
        by_member = defaultdict(list)
        for number, name, limit in asks:
            by_member[number].append((name, limit))
        tasks = [(allowances[number], limits) for number, limits in by_member.items()]
        answers: dict[tuple[int, str], Allowed] = {}
        tried = results_of(
            partial(_try, room=room), tasks, pool, None, partial(progress, "calibration")
        )
        for number, (allowance, found) in zip(by_member, tried, strict=True):
            allowances[number] = allowance
            answers |= {(number, allowed.name): allowed for allowed in found}
        return [answers[number, name] for number, name, _ in asks]

    by_target: dict[float, dict[int, MemberResult]] = defaultdict(dict)
    for number, (member, allowance) in enumerate(zip(members, allowances, strict=True)):
        if allowance and allowance.curve:
            by_target[member.target_pf][number] = member
    proposals = []
    for target, sharing in by_target.items():
        tracks = {number: bridges[number].track for number in sharing}
        calibration = Calibration(sharing, tracks, settings.rules, family)
        calibration.settle(trials)
        analysed = sum(bool(m.rule_sets) and m.target_pf == target for m in members)
        suffix = f"-{target:g}" if len(by_target) > 1 else ""
        made = calibration.proposals(suffix, complete=analysed == len(sharing))
        proposals += made
        for number, member in sharing.items():
            allowed = [calibration.allowed[number, proposal.name] for proposal in made]
            members[number] = replace(member, proposals=allowed)

    summaries = [
        RuleSetSummary(
            rules.name,
            rules.title,
            dict(Counter(m.rule_sets[i].safety if m.rule_sets else "not checked" for m in members)),
        )
        for i, rules in enumerate(compared_rule_sets(settings.rules))
    ]
    size_range = list(family.size_range) if family.sizing else None
    study = Study(family.sizing, size_range, list(family.entries), summaries, proposals, members)
    return bridges, study


def _study(member: Member, family: Family, settings: Settings, room: float) -> Studied:
    studied = study_member(member, family, settings)
    if studied.allowance:
        studied.allowance.tables.trim(room)
    return studied


def _try(
    task: tuple[Allowance, list[tuple[str, float]]], room: float
) -> tuple[Allowance, list[Allowed]]:
    allowance, limits = task
    found = [allowance.under(name, limit) for name, limit in limits]
    allowance.tables.trim(room)
    return allowance, found
