"""Runs a study: the members side by side in processes, then a calibration for each target."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from checker.assessment.factors.comparison import compared_rule_sets
from checker.assessment.results import BridgeAssessment
from checker.assessment.settings import Progress, Settings, quiet
from checker.assessment.study.allowance import Allowance
from checker.assessment.study.calibration import Ask, Calibration
from checker.assessment.study.member import Studied, study_member
from checker.assessment.study.results import Allowed, MemberResult, RuleSetSummary, Study
from checker.model.family import Family, Member

_Result = TypeVar("_Result")

# A process takes a few seconds to start. Fewer members than this share the cores by threads.
_FEWEST_FOR_PROCESSES = 3
# Tables are kept for the calibration within this many bytes, and otherwise built again.
_KEPT_TABLES = 250e6


def run_study(family: Family, settings: Settings) -> tuple[list[BridgeAssessment], Study]:
    count, progress = len(family.members), settings.progress
    processes = min(settings.jobs, count) if count >= _FEWEST_FOR_PROCESSES else 1
    own = replace(settings, jobs=settings.jobs // processes, progress=quiet, in_study=True)
    room, bare = _KEPT_TABLES / count, replace(family, members=())
    each = partial(_each, processes, progress)
    studied = list(each("members", _study, [(m, bare, own, room) for m in family.members]))
    members, allowances = [s.result for s in studied], [s.allowance for s in studied]
    bridges = [s.assessment for s in studied]
    del studied

    def trials(asks: list[Ask]) -> list[Allowed]:
        by_member = defaultdict(list)
        for number, name, limit in asks:
            by_member[number].append((name, limit))
        tasks = [(allowances[number], limits, room) for number, limits in by_member.items()]
        answers: dict[tuple[int, str], Allowed] = {}
        for number, (allowance, found) in zip(
            by_member, each("calibration", _try, tasks), strict=True
        ):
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


def _each(
    processes: int,
    progress: Progress,
    stage: str,
    function: Callable[..., _Result],
    tasks: Sequence[tuple[Any, ...]],
) -> Iterator[_Result]:
    """The results in the order of the tasks."""
    progress(stage, 0, len(tasks))
    parallel = Parallel(processes, return_as="generator", batch_size=1, max_nbytes=None)
    for done, result in enumerate(parallel(delayed(function)(*task) for task in tasks), 1):
        progress(stage, done, len(tasks))
        yield result


def _study(member: Member, family: Family, settings: Settings, room: float) -> Studied:
    with threadpool_limits(1):  # The number of BLAS threads changes the order of its sums.
        studied = study_member(member, family, settings)
    if studied.allowance:
        studied.allowance.tables.trim(room)
    return studied


def _try(
    allowance: Allowance, limits: list[tuple[str, float]], room: float
) -> tuple[Allowance, list[Allowed]]:
    with threadpool_limits(1):
        found = [allowance.under(name, limit) for name, limit in limits]
    allowance.tables.trim(room)
    return allowance, found
