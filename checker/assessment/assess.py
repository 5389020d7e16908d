"""The whole assessment of one bridge."""

import math
from dataclasses import replace

import numpy as np

from checker.assessment.cautions import cautions
from checker.assessment.checks import checks_of, checks_of_continuous, is_provisional, verdict_of
from checker.assessment.deck import Deck, structural_damping
from checker.assessment.deterministic import deterministic_result
from checker.assessment.factors.comparison import safety_factors
from checker.assessment.probability.evidence import Evidence
from checker.assessment.probability.probabilistic import probabilistic_result
from checker.assessment.probability.table_store import TableStore
from checker.assessment.results import BridgeAssessment, Check, RulesUsed, RuleUsed, TrainSummary
from checker.assessment.settings import Settings
from checker.assessment.speed_grid import lowest_checked
from checker.assessment.sweep import Sweep
from checker.assessment.workings import workings
from checker.model.bridge import Bridge, Entry
from checker.model.speeds import in_kmh
from checker.model.train import Train
from checker.rules.catalogue import hslm_a_source
from checker.rules.ruleset import TITLES, RuleSet


def assess(bridge: Bridge, settings: Settings) -> BridgeAssessment:
    rules = settings.rules
    if len(bridge.spans) > 1:
        return _described(bridge, checks_of_continuous(bridge, rules), [])
    settings.progress("code check", 0, 1)
    return assess_sweep(Sweep(bridge, rules, settings.jobs), settings, TableStore())[0]


def assess_sweep(
    sweep: Sweep, settings: Settings, tables: TableStore
) -> tuple[BridgeAssessment, Evidence | None]:
    bridge, rules = sweep.bridge, sweep.rules
    deterministic = deterministic_result(sweep)
    settings.progress("code check", 1, 1)
    evidence, warnings = (
        probabilistic_result(sweep, settings, tables) if settings.probabilistic else (None, [])
    )
    probabilistic = evidence.result if evidence else None
    factors = safety_factors(sweep, evidence, settings.jobs)
    warnings = cautions(sweep, deterministic, probabilistic, factors) + warnings
    nominal = Deck(bridge, rules, bridge.mass)
    result = replace(
        _described(bridge, checks_of(sweep, deterministic), warnings),
        inputs=_with_rule_values(bridge, rules, nominal),
        frequencies_hz=nominal.frequencies.tolist(),
        damping_percent=100 * nominal.damping,
        workings=workings(sweep, deterministic, factors.rule_sets[0]),
        deterministic=deterministic,
        probabilistic=probabilistic,
        safety_factors=factors,
        mode_shapes=nominal.modes.at(np.linspace(0, 1, 121)),
    )
    return result, evidence


def _described(bridge: Bridge, checks: list[Check], warnings: list[str]) -> BridgeAssessment:
    """The part of an assessment that even a bridge that cannot be analysed gets."""
    bearing = bridge.bearing_stiffness
    return BridgeAssessment(
        name=bridge.name,
        verdict=verdict_of(checks),
        provisional=is_provisional(checks),
        warnings=[*(check.note for check in checks if check.note), *bridge.notes, *warnings],
        spans_m=list(bridge.spans),
        deck_type=bridge.deck_type,
        track=bridge.track,
        line_speed_kmh=float(in_kmh(bridge.line_speed)),
        bearing_stiffness_n_m=bearing if math.isfinite(bearing) else None,
        inputs=list(bridge.entries),
        trains=[train_summary(train) for train in bridge.trains],
        frequencies_hz=[],
        damping_percent=None,
        checks=checks,
        workings=[],
        deterministic=None,
        probabilistic=None,
        safety_factors=None,
        mode_shapes=None,
    )


def _with_rule_values(bridge: Bridge, rules: RuleSet, nominal: Deck) -> list[Entry]:
    """The inputs, showing what the rule set gave for those left to it."""
    given = {
        "damping": (100 * structural_damping(bridge, rules), "%"),
        "modes": (nominal.required_modes, "-"),
        "min_speed": (float(in_kmh(lowest_checked(bridge, rules))), "km/h"),
        "target_pf": (rules["reliability"]["target_pf"], "-"),
        "second_limit": (rules["second_target"]["limit_m_s2"], "m/s2"),
        "second_target_pf": (rules["second_target"]["target_pf"], "-"),
    }
    return [
        replace(entry, value=given[entry.parameter][0], unit=given[entry.parameter][1])
        if entry.parameter in given and not entry.cell
        else entry
        for entry in bridge.entries
    ]


def train_summary(train: Train) -> TrainSummary:
    loads, positions = [load / 1e3 for load in train.loads], [round(x, 9) for x in train.positions]
    return TrainSummary(
        train.name, len(loads), train.length, max(loads), sum(loads), train.source, positions, loads
    )


def rules_used(rules: RuleSet) -> RulesUsed:
    listed = [
        RuleUsed(key, TITLES[key], rule.clause, rule.status, dict(rule.values))
        for key, rule in rules.rules.items()
    ]
    listed.append(RuleUsed("hslm_a", "HSLM-A trains", *hslm_a_source(), {}))
    return RulesUsed(rules.name, rules.title, rules.sha256, listed)
