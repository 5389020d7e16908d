"""Runs a study: the members side by side in processes, then a calibration for each target."""

from collections import Counter, defaultdict
from dataclasses import replace
from functools import partial

from checker.execution.pools import Pool, Processes
from checker.execution.progress import Done, ignore
from checker.execution.store import Store, results_of
from checker.factors.comparison import compared_rule_sets
from checker.model.family import Family, Member
from checker.results.bridge import BridgeAssessment
from checker.results.study import Allowed, MemberResult, RuleSetSummary, Study
from checker.rules.ruleset import RuleSet
from checker.settings import Settings
from checker.studies.allowance import Allowance
from checker.studies.calibration import Calibration, Trial
from checker.studies.member import Studied, study_member

# A process takes a few seconds to start. Fewer members than this share the cores by threads.
_FEWEST_FOR_PROCESSES = 3
# Tables are kept for the calibration within this many bytes, and otherwise built again.
_KEPT_TABLES = 250e6


def run_study(
    family: Family, settings: Settings, store: Store | None
) -> tuple[list[BridgeAssessment], Study]:
    count = len(family.members)
    processes = min(settings.jobs, count) if count >= _FEWEST_FOR_PROCESSES else 1
    pool = settings.cluster or Processes(processes)
    jobs = 1 if settings.cluster else settings.jobs // pool.size
    table_bytes = _KEPT_TABLES / count
    task = partial(
        _study,
        family=replace(family, members=()),  # A member's stored result must not depend on others.
        settings=replace(settings, jobs=jobs, progress=ignore, cluster=None, in_study=True),
        table_bytes=table_bytes,
    )
    done = partial(settings.progress, "members")
    studied = list(results_of(task, family.members, pool, store, done))
    bridges = [member.assessment for member in studied]
    members = [member.result for member in studied]
    allowances = {n: member.allowance for n, member in enumerate(studied) if member.allowance}
    del studied  # Or it would hold on to each allowance after the trials have replaced it.

    done = partial(settings.progress, "calibration")
    run_trials = partial(_run_trials, allowances, pool, table_bytes, done)
    by_target: dict[float, dict[int, MemberResult]] = defaultdict(dict)
    for number in allowances:
        if allowances[number].curve:
            by_target[members[number].target_pf][number] = members[number]
    proposals = []
    for target, calibrated in by_target.items():
        tracks = {number: bridges[number].track for number in calibrated}
        calibration = Calibration(calibrated, tracks, settings.rules, family)
        calibration.settle(run_trials)
        analysed = [m for m in members if m.rule_sets and m.target_pf == target]
        suffix = f"-{target:g}" if len(by_target) > 1 else ""
        for_target = calibration.proposals(suffix, complete=len(analysed) == len(calibrated))
        proposals += for_target
        for number, member in calibrated.items():
            allowed = [calibration.allowed[number, proposal.name] for proposal in for_target]
            members[number] = replace(member, proposals=allowed)

    return bridges, Study(
        sizing=family.sizing,
        size_range=list(family.size_range) if family.sizing else None,
        inputs=list(family.entries),
        rule_sets=_summaries(members, settings.rules),
        proposals=proposals,
        members=members,
    )


def _study(member: Member, family: Family, settings: Settings, table_bytes: float) -> Studied:
    studied = study_member(member, family, settings)
    if studied.allowance:
        studied.allowance.tables.trim(table_bytes)
    return studied


def _run_trials(
    allowances: dict[int, Allowance],
    pool: Pool,
    table_bytes: float,
    done: Done,
    trials: list[Trial],
) -> list[Allowed]:
    """Each allowance is replaced by the one that comes back, which holds more solved results."""
    by_member = defaultdict(list)
    for trial in trials:
        by_member[trial.member].append(trial)
    tasks = [(allowances[number], its_trials) for number, its_trials in by_member.items()]
    results = results_of(partial(_try_member, table_bytes=table_bytes), tasks, pool, None, done)
    outcomes = {}
    for number, (allowance, by_trial) in zip(by_member, results, strict=True):
        allowances[number] = allowance
        outcomes.update(by_trial)
    return [outcomes[trial] for trial in trials]


def _try_member(
    task: tuple[Allowance, list[Trial]], table_bytes: float
) -> tuple[Allowance, dict[Trial, Allowed]]:
    allowance, trials = task
    outcomes = {trial: allowance.under(trial.proposal, trial.limit) for trial in trials}
    allowance.tables.trim(table_bytes)
    return allowance, outcomes


def _summaries(members: list[MemberResult], chosen: RuleSet) -> list[RuleSetSummary]:
    summaries = []
    for index, rules in enumerate(compared_rule_sets(chosen)):
        safety = [m.rule_sets[index].safety if m.rule_sets else "not checked" for m in members]
        summaries.append(RuleSetSummary(rules.name, rules.title, dict(Counter[str](safety))))
    return summaries
