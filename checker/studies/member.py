"""One member's part of a study: sized if asked, assessed, and held against each rule set."""

from dataclasses import dataclass, replace

import numpy as np

from checker.assessment.assess import Assessor, assess
from checker.assessment.bridge_result import without_figures
from checker.checks.acceleration.deck_acceleration import THIN_MARGIN
from checker.factors.comparison import compared_rule_sets
from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.model.family import LEAST_MASS, LEAST_STIFFNESS, Family, Member
from checker.model.layout import MOST_SPANS
from checker.model.speeds import in_kmh, merged
from checker.probability.cheap.table_store import TableStore
from checker.results.bridge import BridgeAssessment
from checker.results.factors import SpeedLimit
from checker.results.study import Allowed, MemberResult
from checker.rules import clauses
from checker.rules.ruleset import RuleSet
from checker.rules.targets import targets_of
from checker.settings import Settings
from checker.structures.frequencies import flexibility_of
from checker.structures.kinds import structure_of
from checker.studies.allowance import Allowance
from checker.studies.sizing import Sizer, keeps_frequency, scaled
from checker.sweep.sweep import Sweep

# Other limits mostly give a stiffness within this factor of the member's.
_FLEXIBILITY_ROOM = 1.5
_PROBES = 1
# A size that fails the full check grows by this share, and then by twice as much each time.
_FIRST_NUDGE, _MOST_NUDGES = 0.002, 6


@dataclass(frozen=True)
class Studied:
    assessment: BridgeAssessment
    result: MemberResult
    allowance: Allowance | None
    """None for a member that cannot be analysed."""


def study_member(member: Member, family: Family, settings: Settings) -> Studied:
    bridge, rules = member.bridge, settings.rules
    if len(bridge.spans) > MOST_SPANS:
        return Studied(assess(bridge, settings), _result(member, bridge, rules, None), None)
    sizer, size, sweep = None, None, None
    if family.sizing:
        sizer = Sizer(bridge, rules, family.sizing, family.size_range)
        size, sweep = _sized(sizer, family, settings.jobs)
    tables = _tables_for(bridge, family.sizing)
    assessor = Assessor(sweep.bridge if sweep else bridge, settings, tables, sweep)
    assessment, evidence = assessor.run()
    sweep = assessor.analysis.sweep
    curve = evidence.curve if evidence and evidence.sampling.is_random else None
    allowance = Allowance(
        bridge=sweep.bridge,
        settings=settings,
        envelope=_envelope(sweep),
        curve=curve,
        tables=tables,
        sizer=sizer,
        least_size=family.size_range[0],
    )
    if size and evidence and curve and settings.method == "auto" and tables.kept:
        # The assessment has already sampled this size.
        allowance.by_size[size, sweep.design_speed, False] = evidence.up_to(sweep.design_speed)

    assert assessment.safety_factors, "a sweep always gives them"
    limits = assessment.safety_factors.rule_sets
    by_rule_set, analysed_alike = [], []
    for other, limit in zip(compared_rule_sets(rules), limits, strict=True):
        allowed = _as_it_stands(limit, in_kmh(sweep.starts.max()))
        is_alike = other.analyses_like(rules)
        if sizer and other is rules:
            allowed = allowance.resized(allowed, sizer, size)
        elif sizer:
            its_sizer = sizer if is_alike else Sizer(bridge, other, sizer.sizing, family.size_range)
            its_size = its_sizer.least(limit.limit_m_s2, settings.jobs)
            allowed = allowance.resized(allowed, its_sizer, its_size)
        elif allowed.train_speed_kmh != 0:
            estimate = limit.at_train_speed if curve else None
            allowed = allowance.judged(allowed, estimate, limited=limit.train_speed_kmh is not None)
        by_rule_set.append(allowed)
        if is_alike:
            analysed_alike.append(allowed)

    result = replace(
        _result(member, sweep.bridge, rules, size),
        needed_factor=allowance.needed_factor(analysed_alike),
        rule_sets=by_rule_set,
    )
    if sizer:  # A thin margin is then the aim.
        others = (warning for warning in assessment.warnings if warning != THIN_MARGIN)
        assessment = replace(assessment, warnings=[_sizing_note(family, size), *others])
    return Studied(without_figures(assessment), result, allowance)


def _sized(sizer: Sizer, family: Family, jobs: int) -> tuple[float | None, Sweep | None]:
    """The size that just meets the chosen rule set, as the full code check confirms."""
    bridge, rules = sizer.bridge, sizer.rules
    limit = clauses.acceleration_limit(rules, bridge.track, bridge.span)
    size = sizer.least(limit, jobs)
    for attempt in range(_MOST_NUDGES):
        if size is None or size > family.size_range[1]:
            break
        resized = scaled(bridge, sizer.sizing, size)
        if resized is None:
            break
        sweep = Sweep(resized, rules, jobs)
        if sweep.worst(sweep.curves).acceleration <= limit:
            return size, sweep
        size *= 1 + _FIRST_NUDGE * 2**attempt
    return None, None


def _tables_for(bridge: Bridge, sizing: str | None) -> TableStore:
    changes_stiffness = sizing == LEAST_STIFFNESS or keeps_frequency(bridge, sizing)
    # On elastic supports, another stiffness gives other mode shapes.
    if changes_stiffness and flexibility_of(bridge, structure_of(bridge)) > 0:
        return TableStore(_FLEXIBILITY_ROOM, _PROBES)
    return TableStore(probes=_PROBES)


def _envelope(sweep: Sweep) -> tuple[Floats, Floats]:
    """For `Allowance.envelope`. It starts at the first speed at which every train was sampled."""
    speeds = merged(*(curve.speeds for curve in sweep.curves), sweep.listed)
    peaks = np.maximum.accumulate(sweep.over_all_masses(speeds))
    sampled = speeds >= sweep.starts.max()
    return speeds[sampled], peaks[sampled]


def _as_it_stands(limit: SpeedLimit, lowest_kmh: Floats) -> Allowed:
    """A speed below the start of a train counts as none: no sample was run there."""
    speed = limit.train_speed_kmh
    if speed is not None and speed < lowest_kmh:
        speed = 0.0
    assert limit.implied_factor, "a rule set has one"
    return Allowed(limit.name, limit.limit_m_s2, limit.implied_factor, speed)


def _result(member: Member, bridge: Bridge, rules: RuleSet, size: float | None) -> MemberResult:
    return MemberResult(
        name=bridge.name,
        base=member.base,
        group=member.group,
        series=member.series,
        span_m=max(bridge.spans),
        target_pf=targets_of(bridge, rules)[0],
        size=size,
        mass_kg_m=bridge.mass,
        mass_min_kg_m=bridge.mass_min,
        mass_max_kg_m=bridge.mass_max,
        stiffness_n_m2=bridge.stiffness,
        needed_factor=None,
        rule_sets=[],
        proposals=[],
    )


def _sizing_note(family: Family, size: float | None) -> str:
    what = "mass" if family.sizing == LEAST_MASS else "stiffness"
    if size is None:
        return (
            f"No {what} within size_range meets the acceleration limit, so the bridge was assessed "
            "with its input values."
        )
    if size <= family.size_range[0]:
        return f"The lowest {what} in size_range was used. It meets the acceleration limit."
    return (
        f"The {what} was multiplied by {size:.3f}, so that the bridge just meets the acceleration "
        "limit. The same factor applies to the random samples."
    )
