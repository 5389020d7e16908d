"""A bridge's assessment, put together from its parts."""

import math
from dataclasses import replace

import numpy as np

from checker.assessment.cautions import cautions
from checker.assessment.checks import checks_not_made, checks_of, is_provisional, verdict_of
from checker.assessment.design.further import left_out
from checker.assessment.exceedances import below_the_range, with_less_spreading
from checker.assessment.gaps import scope_of
from checker.assessment.permitted import OtherChecks, permitted_speed
from checker.assessment.workings import workings
from checker.dynamics.deck import Deck, determinant_length, structural_damping
from checker.model.bridge import Bridge, Entry, Unread
from checker.model.speeds import in_kmh
from checker.model.train import Train
from checker.probability.remarks import missing_scatter
from checker.results.assessment import RulesUsed, RuleUsed
from checker.results.bridge import BridgeAssessment, DeckModel, Support, TrainSummary
from checker.results.checks import ACCELERATION, Check
from checker.results.deterministic import Deterministic
from checker.results.factors import SafetyFactors
from checker.results.probability import Probabilistic
from checker.rules.catalogue import hslm_a_source
from checker.rules.ruleset import TITLES, RuleSet
from checker.rules.speed_ranges import lowest_checked
from checker.sweep.sweep import Sweep


def described_in_full(
    sweep: Sweep,
    deterministic: Deterministic,
    probabilistic: Probabilistic | None,
    factors: SafetyFactors,
    others: OtherChecks,
    warnings: list[str],
) -> BridgeAssessment:
    bridge, checks, nominal = sweep.bridge, checks_of(sweep, others.checks), sweep.nominal
    permitted = permitted_speed(sweep, checks, others.limiters)
    key_warnings = below_the_range(sweep)
    if deterministic.utilisation <= 1:
        key_warnings += with_less_spreading(sweep)
    if probabilistic:
        key_warnings += missing_scatter(probabilistic)
    warnings = cautions(sweep, deterministic, probabilistic, factors) + warnings
    result = described(bridge, checks, warnings)
    return replace(
        result,
        permitted_speed_kmh=float(in_kmh(permitted[0])) if permitted else None,
        permitted_speed_limited_by=permitted[1] if permitted else None,
        scope=scope_of(bridge, sweep.rules),
        key_warnings=key_warnings,
        warnings=[*key_warnings, *result.warnings],
        inputs=_with_rule_values(bridge, sweep.rules, nominal),
        frequencies_hz=nominal.frequencies.tolist(),
        damping_percent=100 * nominal.damping,
        workings=workings(sweep, deterministic, factors.rule_sets[0]),
        deterministic=deterministic,
        probabilistic=probabilistic,
        safety_factors=factors,
        mode_shapes=nominal.modes.at(np.linspace(0, 1, 81 + 40 * len(bridge.spans))),
        model=_model(nominal),
    )


def described(bridge: Bridge, checks: list[Check], warnings: list[str]) -> BridgeAssessment:
    """The part of an assessment that even a bridge that cannot be analysed gets."""
    return BridgeAssessment(
        name=bridge.name,
        verdict=verdict_of(checks),
        provisional=is_provisional(checks),
        warnings=[*(check.note for check in checks if check.note), *bridge.notes, *warnings],
        spans_m=list(bridge.spans),
        deck_type=bridge.deck_type,
        track=bridge.track,
        line_speed_kmh=float(in_kmh(bridge.line_speed)),
        bearing_stiffness_n_m=_finite(bridge.bearing_stiffness),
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
        chainage_km=_in_km(bridge.chainage),
        permitted_speed_limited_by=ACCELERATION,
    )


def described_unread(bridge: Unread, rules: RuleSet) -> BridgeAssessment:
    note = " ".join(["Nothing was checked.", *map(str, bridge.problems)])
    return BridgeAssessment(
        name=bridge.name,
        verdict="incomplete",
        provisional=True,
        warnings=[note],
        spans_m=[],
        deck_type="",
        track="",
        line_speed_kmh=None,
        bearing_stiffness_n_m=None,
        inputs=[],
        trains=[],
        frequencies_hz=[],
        damping_percent=None,
        checks=checks_not_made(rules, note, left_out(rules, "")),
        workings=[],
        deterministic=None,
        probabilistic=None,
        safety_factors=None,
        mode_shapes=None,
        chainage_km=_in_km(bridge.chainage),
        problems=list(bridge.problems),
        permitted_speed_limited_by=ACCELERATION,
    )


def without_figures(assessment: BridgeAssessment) -> BridgeAssessment:
    """Without the curves that only a bridge's own report draws; they can be megabytes."""
    if not (result := assessment.deterministic):
        return assessment
    nothing = np.empty(0)
    result = replace(
        result,
        governing_passage=replace(result.governing_passage, histories={}),
        trains={name: replace(t, scan=(nothing, nothing)) for name, t in result.trains.items()},
    )
    screening = assessment.screening and replace(assessment.screening, curves=nothing)
    return replace(assessment, deterministic=result, mode_shapes=None, screening=screening)


def _in_km(chainage: float | None) -> float | None:
    return None if chainage is None else round(chainage / 1e3, 9)


def _finite(stiffness: float) -> float | None:
    return stiffness if math.isfinite(stiffness) else None


def _model(deck: Deck) -> DeckModel:
    bridge, modes, relative = deck.bridge, deck.modes, deck.relative_damping
    supports = zip(
        deck.supports.tolist(), bridge.layout.bearings, bridge.layout.restraints, strict=True
    )
    relative = np.ones(len(modes.ratios)) if relative is None else relative[: len(modes.ratios)]
    return DeckModel(
        imported=bool(bridge.imported),
        both_directions=not modes.is_symmetric,
        track_m=[round(modes.start + end, 9) for end in (0, modes.length)],
        supports=[
            Support(position, _finite(ratio * bridge.bearing_stiffness), _finite(restraint))
            for position, ratio, restraint in supports
        ],
        points_off_track=len(bridge.imported.points) if bridge.imported else 0,
        modal_masses_kg=(deck.mass * modes.modal_lengths).tolist(),
        damping_percent=(100 * deck.damping * relative).tolist(),
    )


def _with_rule_values(bridge: Bridge, rules: RuleSet, nominal: Deck) -> list[Entry]:
    """The inputs, showing what the rule set gave for those left to it."""
    given = {
        "damping": (100 * structural_damping(bridge, rules), "%"),
        "modes": (nominal.required_modes, "-"),
        "min_speed": (float(in_kmh(lowest_checked(bridge, rules))), "km/h"),
        "determinant_length": (determinant_length(bridge, rules), "m"),
        "alpha": (rules["lm71"]["alpha"], "-"),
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
        train.name,
        len(loads),
        train.length,
        max(loads),
        sum(loads),
        train.source,
        positions,
        loads,
        train.max_speed and float(in_kmh(train.max_speed)),
    )


def rules_used(rules: RuleSet) -> RulesUsed:
    listed = [
        RuleUsed(key, TITLES[key], rule.clause, rule.status, dict(rule.values))
        for key, rule in rules.rules.items()
    ]
    listed.append(RuleUsed("hslm_a", "HSLM-A trains", *hslm_a_source(), {}))
    return RulesUsed(rules.name, rules.title, rules.sha256, listed)
