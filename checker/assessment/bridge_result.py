"""A bridge's assessment, put together from its parts."""

from dataclasses import replace

import numpy as np

from checker.checks.checklist import Checklist, is_provisional, nothing_checked, verdict_of
from checker.dynamics.deck import Deck
from checker.factors.comparison import warning_on_rule_set
from checker.model.bridge import Bridge, Entry, UnreadableBridge
from checker.model.layout import MOST_SPANS
from checker.model.speeds import in_kmh
from checker.model.train import Train
from checker.probability.warnings import missing_scatter
from checker.results.assessment import RulesUsed, RuleUsed
from checker.results.bridge import BridgeAssessment, DeckModel, Support, TrainSummary
from checker.results.checks import ACCELERATION, Check
from checker.results.deterministic import Deterministic
from checker.results.factors import SafetyFactors
from checker.results.json_keys import finite_or_none
from checker.results.probability import Probabilistic
from checker.rules.catalogue import hslm_a_source
from checker.rules.ruleset import TITLES, RuleSet
from checker.rules.speed_ranges import lowest_checked
from checker.structures.damping import structural_damping
from checker.structures.frequencies import required_modes
from checker.structures.statics import determinant_length

# Points at which the mode shapes are drawn.
_POINTS_FOR_ANY_DECK, _POINTS_PER_SPAN = 81, 40


def build_result(
    checklist: Checklist,
    deterministic: Deterministic,
    probabilistic: Probabilistic | None,
    factors: SafetyFactors,
    warnings: list[str],
) -> BridgeAssessment:
    """`warnings` are those beside the checks' own."""
    analysis = checklist.analysis
    bridge, nominal = analysis.sweep.bridge, analysis.sweep.nominal
    permitted = checklist.permitted_speed()
    key_warnings = checklist.key_warnings()
    if probabilistic:
        key_warnings += missing_scatter(probabilistic)
    workings, further_workings = checklist.workings()
    result = _with_input(bridge, checklist.results)
    points = _POINTS_FOR_ANY_DECK + _POINTS_PER_SPAN * len(bridge.spans)
    return replace(
        result,
        permitted_speed_kmh=float(in_kmh(permitted.line_speed)) if permitted else None,
        permitted_speed_limited_by=permitted.check_id if permitted else None,
        scope=checklist.scope(),
        key_warnings=key_warnings,
        warnings=[
            *key_warnings,
            *result.warnings,
            *warning_on_rule_set(analysis.rules, factors),
            *checklist.warnings(permitted),
            *warnings,
        ],
        inputs=_with_rule_values(bridge, analysis.rules),
        frequencies_hz=nominal.frequencies.tolist(),
        damping_percent=100 * nominal.damping,
        workings=workings,
        further_workings=further_workings,
        deterministic=deterministic,
        probabilistic=probabilistic,
        safety_factors=factors,
        mode_shapes=nominal.modes.at(np.linspace(0, 1, points)),
        model=_deck_model(nominal),
    )


def result_of_too_long(bridge: Bridge, rules: RuleSet) -> BridgeAssessment:
    why = (
        f"This deck is continuous over {len(bridge.spans)} spans. At most {MOST_SPANS} are "
        "analysed, so nothing was checked."
    )
    return _with_input(bridge, nothing_checked(rules, why))


def result_of_unreadable(bridge: UnreadableBridge, rules: RuleSet) -> BridgeAssessment:
    why = " ".join(["Nothing was checked.", *map(str, bridge.problems)])
    result = _with_checks(bridge, nothing_checked(rules, why))
    return replace(result, problems=list(bridge.problems))


def _with_input(bridge: Bridge, checks: list[Check]) -> BridgeAssessment:
    result = _with_checks(bridge, checks)
    return replace(
        result,
        warnings=[*result.warnings, *bridge.notes],
        spans_m=list(bridge.spans),
        deck_type=bridge.deck_type,
        track=bridge.track,
        line_speed_kmh=float(in_kmh(bridge.line_speed)),
        bearing_stiffness_n_m=finite_or_none(bridge.bearing_stiffness),
        inputs=list(bridge.entries),
        trains=[train_summary(train) for train in bridge.trains],
    )


def _with_checks(bridge: Bridge | UnreadableBridge, checks: list[Check]) -> BridgeAssessment:
    """What even a bridge that could not be read gets. It permits no speed."""
    return BridgeAssessment(
        name=bridge.name,
        verdict=verdict_of(checks),
        provisional=is_provisional(checks),
        warnings=[check.note for check in checks if check.note],
        spans_m=[],
        deck_type="",
        track="",
        line_speed_kmh=None,
        bearing_stiffness_n_m=None,
        inputs=[],
        trains=[],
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


def _deck_model(deck: Deck) -> DeckModel:
    bridge, modes = deck.bridge, deck.modes
    supports = zip(
        deck.supports.tolist(), bridge.layout.bearings, bridge.layout.restraints, strict=True
    )
    return DeckModel(
        imported=deck.structure.has_given_modes,
        both_directions=not modes.is_symmetric,
        track_m=[round(modes.start + end, 9) for end in (0, modes.length)],
        supports=[
            Support(
                position,
                finite_or_none(ratio * bridge.bearing_stiffness),
                finite_or_none(restraint),
            )
            for position, ratio, restraint in supports
        ],
        points_off_track=len(deck.structure.points_off_track),
        modal_masses_kg=(deck.mass * modes.modal_lengths).tolist(),
        damping_percent=(100 * deck.damping * deck.damping_factors(len(modes.ratios))).tolist(),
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


def _with_rule_values(bridge: Bridge, rules: RuleSet) -> list[Entry]:
    """The inputs, showing what the rule set gave for those left to it."""
    given = {
        "damping": (100 * structural_damping(bridge, rules), "%"),
        "modes": (required_modes(bridge, rules, bridge.mass), "-"),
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
