"""Speed limits under each rule set beside the probabilistic one, and the partial factors."""

from checker.assessment.deterministic import line_speed_kmh
from checker.assessment.results import PartialFactor, Probabilistic, SafetyFactors, SpeedLimit
from checker.assessment.sweep import Sweep, lowest_of
from checker.model.speeds import KMH, in_kmh, whole_kmh_below
from checker.rules import clauses
from checker.rules.ruleset import RuleSet, shipped, shipped_names


def safety_factors(sweep: Sweep, probabilistic: Probabilistic | None, jobs: int) -> SafetyFactors:
    bridge, chosen = sweep.bridge, sweep.rules
    sweeps, limits = [sweep], []
    for rules in [chosen, *(shipped(name) for name in shipped_names() if name != chosen.name)]:
        if not rules.analyses_like(sweeps[-1].rules):
            sweeps.append(Sweep(bridge, rules, jobs))
        limits.append(_rule_set_limit(sweeps[-1], rules))
    if probabilistic is None:
        return SafetyFactors(clauses.physical_limit(chosen, bridge.track), limits, None, {})

    physical, speed = probabilistic.physical_limit_m_s2, probabilistic.speed_limit_kmh
    by_probability = SpeedLimit(
        name="probabilistic",
        title=f"Probability of exceedance below {probabilistic.target_pf:g}",
        limit_m_s2=physical,
        speed_factor=chosen["design_speed"]["factor"],
        train_speed_kmh=speed,
        line_speed_kmh=line_speed_kmh(sweep, None if speed is None else speed * KMH),
    )
    factors = {
        name: _partial_factor(sweep, index, train.critical_speed_kmh, physical)
        for index, (name, train) in enumerate(probabilistic.trains.items())
    }
    return SafetyFactors(physical, limits, by_probability, factors)


def _rule_set_limit(sweep: Sweep, rules: RuleSet) -> SpeedLimit:
    track = sweep.bridge.track
    limit = clauses.acceleration_limit(rules, track)
    speed = lowest_of(sweep.speed_limits(limit))
    return SpeedLimit(
        name=rules.name,
        title=rules.title,
        limit_m_s2=limit,
        speed_factor=rules["design_speed"]["factor"],
        train_speed_kmh=None if speed is None else float(in_kmh(whole_kmh_below(speed))),
        line_speed_kmh=line_speed_kmh(sweep, speed),
        implied_factor=clauses.physical_limit(rules, track) / limit,
        utilisation=sweep.worst(sweep.curves)[0] / limit,
    )


def _partial_factor(
    sweep: Sweep, train: int, critical_kmh: float | None, physical_limit: float
) -> PartialFactor:
    if critical_kmh is None:
        return PartialFactor(None, None, None)
    design = max(float(deck.peaks(train, critical_kmh * KMH)[0]) for deck in sweep.decks)
    return PartialFactor(critical_kmh, design, physical_limit / design)
