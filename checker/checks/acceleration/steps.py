"""The steps from the input to the deck acceleration: clause, formula, numbers, result."""

from checker.dynamics.deck import Deck
from checker.model.coupled import MEASURED
from checker.model.speeds import KMH
from checker.results.checks import Working
from checker.results.deterministic import Deterministic
from checker.rules import clauses
from checker.structures.damping import added_damping, structural_damping
from checker.structures.frequencies import code_frequencies
from checker.structures.statics import determinant_length


def steps_of_the_analysis(deck: Deck, result: Deterministic) -> list[Working]:
    steps = [
        _design_speed(deck, result),
        deck.structure.frequency_working(deck.bridge, deck.mass, deck.bending_frequency),
        _modes(deck),
        _damping(deck),
    ]
    if deck.bridge.additional_damping:
        steps.append(_additional_damping(deck))
    return [*steps, _track_defects(deck, result)]


def _design_speed(deck: Deck, result: Deterministic) -> Working:
    rule = deck.rules["design_speed"]
    formula = f"design speed = {rule['factor']:g} × line speed"
    if any(train.max_speed for train in deck.bridge.trains):
        formula += ", or × a real train's own top speed if that is lower"
    ranges = {(train.lowest_speed_kmh, train.design_speed_kmh) for train in result.trains.values()}
    if len(ranges) > 1:
        outcome = f"{result.design_speed_kmh:g} km/h; the table of trains gives each one's range"
    else:
        outcome = f"{result.design_speed_kmh:g} km/h, checked from {result.lowest_speed_kmh:g} km/h"
    numbers = f"{rule['factor']:g} × {result.line_speed_kmh:g} km/h"
    return Working("Design speed", rule.clause, formula, numbers, outcome)


def _modes(deck: Deck) -> Working:
    rule = deck.rules["mode_cutoff"]
    floor = rule["frequency_hz"]
    factor = rule["first_mode_factor"]
    least = rule["least_modes"]
    required = code_frequencies(deck.bridge, deck.rules, deck.mass)
    frequencies = deck.structure.vertical_frequencies(required)
    cutoff = clauses.cutoff_frequency(deck.rules, frequencies)
    used = f"; the input sets {deck.bridge.modes}" if deck.bridge.modes else ""
    return Working(
        "Modes",
        rule.clause,
        f"all modes up to max({floor:g} Hz, {factor:g} f₁, the frequency of mode {least})",
        f"max({floor:g}, {factor * frequencies[0]:.2f}, {frequencies[:least][-1]:.2f})",
        f"{cutoff:.2f} Hz: {len(required)} modes{used}",
    )


def _damping(deck: Deck) -> Working:
    bridge, rules = deck.bridge, deck.rules
    base, slope, constant_from = clauses.damping_terms(rules, bridge.deck_type)
    result = f"{100 * clauses.code_damping(rules, bridge.deck_type, bridge.span):.3f} %"
    if bridge.damping is not None:
        result += f"; the input sets {100 * bridge.damping:.3f} %"
    which_span = ", for the longest span" if len(bridge.spans) > 1 else ""
    return Working(
        f"Damping, {bridge.deck_type}",
        rules["damping"].clause,
        f"ζ = {base:g} + {slope:g} × max({constant_from:g} − L, 0){which_span}",
        f"{base:g} + {slope:g} × max({constant_from:g} − {bridge.span:g}, 0)",
        result,
    )


def _polynomial(coefficients: list[float]) -> str:
    powers = ("", " L", " L²", " L³")
    terms = [
        f"{value:+g}{power}" for value, power in zip(coefficients, powers, strict=False) if value
    ]
    return " ".join(terms).removeprefix("+").replace(" +", " + ").replace(" -", " − ")


def _additional_damping(deck: Deck) -> Working:
    bridge, rules = deck.bridge, deck.rules
    rule = rules["additional_damping"]
    added = float(added_damping(bridge, rules, bridge.span))
    return Working(
        "Additional damping",
        rule.clause,
        f"Δζ = ({_polynomial(rule['numerator'])}) / ({_polynomial(rule['denominator'])}) ≥ 0, "
        f"for L under {rule['below_span_m']:g} m",
        f"L = {' or '.join(f'{span:g}' for span in sorted(set(bridge.spans)))} m: ζ + Δζ = "
        f"{100 * structural_damping(bridge, rules):.3f} + "
        f"{100 * added:.3f}",
        f"{100 * deck.damping:.3f} %",
    )


def _track_defects(deck: Deck, result: Deterministic) -> Working:
    bridge, rules = deck.bridge, deck.rules
    if rail := deck.rail_in_place_of_defects(list(result.trains).index(result.governing_train)):
        return Working(
            "Track defects",
            "Measured profile" if rail == MEASURED else rules["irregularity"].clause,
            "The vehicles run on the rail's profile, so φ″ is not applied",
            f"irregularity = {rail}",
            "factor 1",
        )
    rule = rules["track_defects"]
    first, second = rule["amplitudes"]
    short, long = rule["lengths_m"]

    def written(alpha: str, length: str, frequency: str) -> str:
        return (
            f"{alpha}/100 × [{first:g} exp(−({length}/{short:g})²) + {second:g} ({length} × "
            f"{frequency}/{rule['span_frequency_m_hz']:g} − 1) exp(−({length}/{long:g})²)]"
        )

    length = determinant_length(bridge, rules)
    alpha = float(clauses.track_defect_ramp(rules, result.governing_speed_kmh * KMH))
    defect = alpha * float(clauses.track_defect(rules, length, deck.bending_frequency))
    share = clauses.track_defect_share(rules, bridge.track_maintenance)
    formula = f"φ″ = {written('α', 'L', 'f₁')} ≥ 0, α = min(v/{rule['full_speed_m_s']:g}, 1)"
    if length != bridge.span:
        formula += ", where L is the determinant length"
    return Working(
        f"Track defects: {bridge.track_maintenance}",
        rule.clause,
        formula,
        written(f"{alpha:.3g}", f"{length:.4g}", f"{deck.bending_frequency:.3f}"),
        f"φ″ = {defect:.4f}; factor 1 + {share:g} φ″ = {1 + share * defect:.4f}",
    )
