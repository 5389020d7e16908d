"""Speed limits under each rule set beside the probabilistic one, and the partial factors."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from checker.factors.demand import by_demand
from checker.factors.scenarios import by_scenarios
from checker.factors.speeds import by_speeds
from checker.model.speeds import KMH, rounded_down_kmh
from checker.probability.cheap.sampling import CheapSampling
from checker.probability.pipeline import Evidence
from checker.results.factors import PartialFactor, SafetyFactors, SpeedLimit
from checker.results.probability import PointEstimate, Probabilistic, SecondTarget
from checker.rules import clauses
from checker.rules.ruleset import BASE, RuleSet, shipped, shipped_names
from checker.sweep.sweep import Sweep

UpTo = Callable[[float], PointEstimate]
"""pf up to a speed."""


def compared_rule_sets(chosen: RuleSet) -> list[RuleSet]:
    return [chosen, *(shipped(name) for name in shipped_names() if name != chosen.name)]


def safety_factors(sweep: Sweep, evidence: Evidence | None) -> SafetyFactors:
    if evidence is None:
        return by_rule_sets(sweep)
    factors = with_probabilities(sweep, by_rule_sets(sweep, evidence.up_to), evidence.result)
    sampling = evidence.sampling
    if not sampling.is_random:
        return factors
    factors = replace(factors, by_demand=by_demand(evidence))
    if not isinstance(sampling, CheapSampling):  # The other two solve many bridges at all speeds.
        return factors
    return replace(
        factors,
        by_scenarios=by_scenarios(sampling, evidence.result),
        by_speeds=by_speeds(sampling, evidence, factors.rule_sets[0].limit_m_s2),
    )


def warning_on_rule_set(rules: RuleSet, factors: SafetyFactors) -> list[str]:
    if rules.name == BASE:
        return []
    code = next(limit for limit in factors.rule_sets if limit.name == BASE)
    return [
        f"The verdict is under the rule set '{rules.name}', not the Eurocode. Under the Eurocode "
        f"the utilisation is {code.utilisation:.3f}."
    ]


def by_rule_sets(sweep: Sweep, up_to: UpTo | None = None) -> SafetyFactors:
    limits = []
    latest = sweep
    for rules in compared_rule_sets(sweep.rules):
        if not rules.analyses_like(latest.rules):
            latest = sweep.like(sweep.bridge, rules)
        limits.append(_rule_set_limit(latest, rules, up_to, float(sweep.starts.max())))
    return SafetyFactors(
        physical_limit_m_s2=clauses.physical_limit(sweep.rules, sweep.bridge.track),
        rule_sets=limits,
        probabilistic=None,
        second_target=None,
        trains={},
    )


def with_probabilities(
    sweep: Sweep, factors: SafetyFactors, probabilistic: Probabilistic
) -> SafetyFactors:
    def by_probability(name: str, limit: float, result: Probabilistic | SecondTarget) -> SpeedLimit:
        speed = result.speed_limit_kmh
        return SpeedLimit(
            name=name,
            title=f"Probability of exceedance below {Decimal(f'{result.target_pf:.3g}'):f}",
            limit_m_s2=limit,
            speed_factor=sweep.rules["design_speed"]["factor"],
            train_speed_kmh=speed,
            line_speed_kmh=sweep.line_speed_kmh(None if speed is None else speed * KMH),
            converged=result.converged,
        )

    physical, second = probabilistic.physical_limit_m_s2, probabilistic.second_target
    trains = {}
    # Costly samples give one critical speed for all the trains together.
    if len(probabilistic.trains) == 1 or not sweep.nominal.is_costly:
        for index, (name, train) in enumerate(probabilistic.trains.items()):
            trains[name] = _partial_factor(sweep, index, train.critical_speed_kmh, physical)
    first_limit = by_probability("probabilistic", physical, probabilistic)
    second_limit = by_probability("second target", second.limit_m_s2, second) if second else None
    return SafetyFactors(physical, factors.rule_sets, first_limit, second_limit, trains)


def _rule_set_limit(
    sweep: Sweep, rules: RuleSet, up_to: UpTo | None, sampled_from: float
) -> SpeedLimit:
    track = sweep.bridge.track
    limit = clauses.acceleration_limit(rules, track, sweep.bridge.span)
    speed = sweep.train_speed_limit(limit)
    reached = sweep.listed[-1] if speed is None else speed
    return SpeedLimit(
        name=rules.name,
        title=rules.title,
        limit_m_s2=limit,
        speed_factor=rules["design_speed"]["factor"],
        train_speed_kmh=None if speed is None else rounded_down_kmh(speed),
        line_speed_kmh=sweep.line_speed_kmh(speed),
        implied_factor=clauses.physical_limit(rules, track) / limit,
        utilisation=sweep.worst(sweep.deciding_curves(limit)).acceleration / limit,
        at_train_speed=up_to(reached) if up_to and reached >= sampled_from else None,
    )


def _partial_factor(
    sweep: Sweep, train: int, critical_kmh: float | None, physical_limit: float
) -> PartialFactor:
    if critical_kmh is None:
        return PartialFactor(None, None, None)
    speed = critical_kmh * KMH
    design = max(float(deck.peaks(train, speed).acceleration) for deck in sweep.mass_cases)
    return PartialFactor(critical_kmh, design, physical_limit / design)
