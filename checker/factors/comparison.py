"""Speed limits under each rule set beside the probabilistic one, and the partial factors."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from checker.assessment.deterministic import line_speed_kmh
from checker.factors.demand import by_demand
from checker.factors.scenarios import by_scenarios
from checker.factors.speeds import by_speeds
from checker.model.speeds import KMH, rounded_down_kmh
from checker.probability.evidence import Evidence
from checker.results.factors import PartialFactor, SafetyFactors, SpeedLimit
from checker.results.probability import PointEstimate, Probabilistic, SecondTarget
from checker.rules import clauses
from checker.rules.ruleset import RuleSet, shipped, shipped_names
from checker.sweep.sweep import Sweep, lowest_of

UpTo = Callable[[float], PointEstimate]
"""pf up to a speed."""


def compared_rule_sets(chosen: RuleSet) -> list[RuleSet]:
    return [chosen, *(shipped(name) for name in shipped_names() if name != chosen.name)]


def safety_factors(sweep: Sweep, evidence: Evidence | None) -> SafetyFactors:
    if evidence is None:
        return by_rule_sets(sweep)
    found = with_probabilities(sweep, by_rule_sets(sweep, evidence.up_to), evidence.result)
    if not evidence.estimator.responses.scatter.variables:
        return found
    return replace(
        found,
        by_scenarios=by_scenarios(evidence),
        by_demand=by_demand(evidence, sweep.design_speed),
        by_speeds=by_speeds(evidence, found.rule_sets[0].limit_m_s2),
    )


def by_rule_sets(sweep: Sweep, up_to: UpTo | None = None) -> SafetyFactors:
    sweeps, limits = [sweep], []
    for rules in compared_rule_sets(sweep.rules):
        if not rules.analyses_like(sweeps[-1].rules):
            sweeps.append(sweep.like(sweep.bridge, rules))
        limits.append(_rule_set_limit(sweeps[-1], rules, up_to, float(sweep.starts.max())))
    return SafetyFactors(
        clauses.physical_limit(sweep.rules, sweep.bridge.track), limits, None, None, {}
    )


def with_probabilities(
    sweep: Sweep, found: SafetyFactors, probabilistic: Probabilistic
) -> SafetyFactors:
    def by_probability(name: str, limit: float, result: Probabilistic | SecondTarget) -> SpeedLimit:
        speed = result.speed_limit_kmh
        return SpeedLimit(
            name=name,
            title=f"Probability of exceedance below {Decimal(f'{result.target_pf:.3g}'):f}",
            limit_m_s2=limit,
            speed_factor=sweep.rules["design_speed"]["factor"],
            train_speed_kmh=speed,
            line_speed_kmh=line_speed_kmh(sweep, None if speed is None else speed * KMH),
            converged=result.converged,
        )

    physical, second = probabilistic.physical_limit_m_s2, probabilistic.second_target
    factors = {
        name: _partial_factor(sweep, index, train.critical_speed_kmh, physical)
        for index, (name, train) in enumerate(probabilistic.trains.items())
    }
    first_limit = by_probability("probabilistic", physical, probabilistic)
    second_limit = by_probability("second target", second.limit_m_s2, second) if second else None
    return SafetyFactors(physical, found.rule_sets, first_limit, second_limit, factors)


def _rule_set_limit(
    sweep: Sweep, rules: RuleSet, up_to: UpTo | None, sampled_from: float
) -> SpeedLimit:
    track = sweep.bridge.track
    limit = clauses.acceleration_limit(rules, track, sweep.bridge.span)
    speed = lowest_of(sweep.speed_limits(limit))
    reached = sweep.listed[-1] if speed is None else speed
    return SpeedLimit(
        name=rules.name,
        title=rules.title,
        limit_m_s2=limit,
        speed_factor=rules["design_speed"]["factor"],
        train_speed_kmh=None if speed is None else rounded_down_kmh(speed),
        line_speed_kmh=line_speed_kmh(sweep, speed),
        implied_factor=clauses.physical_limit(rules, track) / limit,
        utilisation=sweep.worst(sweep.deciding(limit))[0] / limit,
        at_train_speed=up_to(reached) if up_to and reached >= sampled_from else None,
    )


def _partial_factor(
    sweep: Sweep, train: int, critical_kmh: float | None, physical_limit: float
) -> PartialFactor:
    if critical_kmh is None:
        return PartialFactor(None, None, None)
    design = max(float(deck.peaks(train, critical_kmh * KMH)[0]) for deck in sweep.cases)
    return PartialFactor(critical_kmh, design, physical_limit / design)
