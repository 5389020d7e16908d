"""The code check written out step by step: clause, formula, numbers, result."""

import math

from checker.dynamics.deck import (
    Deck,
    added_damping,
    code_frequencies,
    counted_by_the_code,
    determinant_length,
    structural_damping,
)
from checker.model.speeds import KMH
from checker.results.checks import Working
from checker.results.deterministic import Deterministic
from checker.results.factors import SpeedLimit
from checker.rules import clauses
from checker.structures.kinds import UniformSpan
from checker.sweep.sweep import Sweep


def workings(sweep: Sweep, result: Deterministic, speed_limit: SpeedLimit) -> list[Working]:
    """For the mass that governs."""
    deck = sweep.governing()[2].deck
    return [
        _design_speed(deck, result),
        _first_frequency(deck),
        _modes(deck),
        _damping(deck),
        *([_additional_damping(deck)] if deck.bridge.additional_damping else []),
        _track_defects(deck, result),
        _acceleration(deck, result),
        _permitted_speed(deck, result, speed_limit),
    ]


def _design_speed(deck: Deck, result: Deterministic) -> Working:
    rule = deck.rules["design_speed"]
    outcome = f"{result.design_speed_kmh:g} km/h, checked from {result.lowest_speed_kmh:g} km/h"
    if len({(t.lowest_speed_kmh, t.design_speed_kmh) for t in result.trains.values()}) > 1:
        outcome = f"{result.design_speed_kmh:g} km/h; the table of trains gives each one's range"
    slower = any(train.max_speed for train in deck.bridge.trains)
    return Working(
        "Design speed",
        rule.clause,
        f"design speed = {rule['factor']:g} × line speed"
        + (", or × a real train's own top speed if that is lower" if slower else ""),
        f"{rule['factor']:g} × {result.line_speed_kmh:g} km/h",
        outcome,
    )


def _first_frequency(deck: Deck) -> Working:
    span, stiffness, frequency = deck.bridge.span, deck.bridge.stiffness, deck.frequencies[0]
    if given := deck.bridge.imported:
        return Working(
            "First frequency",
            "Imported modes",
            "f₁ = that of the first bending mode × √(mass / this mass case)",
            f"{given.frequencies[given.bending][0]:g} × √({given.mass:.0f} / {deck.mass:.0f})",
            f"{deck.bending_frequency:.3f} Hz",
        )
    beta = span * math.sqrt(2 * math.pi * frequency / math.sqrt(stiffness / deck.mass))
    supports = (
        f"β follows from EI/(K L³) = {deck.flexibility:.4g}"
        if deck.flexibility
        else "β = π on rigid supports"
    )
    if not isinstance(deck.structure, UniformSpan):
        supports = "L is the longest span, EI and m are means, and finite elements give β"
    return Working(
        "First frequency",
        "Euler-Bernoulli beam",
        f"f₁ = β²/(2π L²) × √(EI/m), where {supports}",
        f"{beta:.4f}²/(2π × {span:g}²) × √({stiffness:.4g} / {deck.mass:.0f})",
        f"{frequency:.3f} Hz",
    )


def _modes(deck: Deck) -> Working:
    rule = deck.rules["mode_cutoff"]
    floor, factor, least = rule["frequency_hz"], rule["first_mode_factor"], rule["least_modes"]
    required = code_frequencies(deck.bridge, deck.rules, deck.mass)
    frequencies = counted_by_the_code(deck.bridge, required)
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
    return Working(
        f"Damping, {bridge.deck_type}",
        rules["damping"].clause,
        f"ζ = {base:g} + {slope:g} × max({constant_from:g} − L, 0)"
        + ", for the longest span" * (len(bridge.spans) > 1),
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
    rule, added = rules["additional_damping"], float(added_damping(bridge, rules, bridge.span))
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
    bridge, rule = deck.bridge, deck.rules["track_defects"]
    if bridge.coupled and bridge.coupled.replaces_defect_factor(result.governing_train):
        formula = "The vehicles run on the rail's profile, so φ″ is not applied"
        return Working(
            "Track defects",
            deck.rules["irregularity"].clause if not bridge.coupled.profile else "Measured profile",
            formula,
            f"irregularity = {bridge.coupled.irregularity}",
            "factor 1",
        )
    (first, second), (short, long) = rule["amplitudes"], rule["lengths_m"]
    full_speed, length = rule["full_speed_m_s"], determinant_length(bridge, deck.rules)
    alpha = float(clauses.track_defect_ramp(deck.rules, result.governing_speed_kmh * KMH))
    defect = alpha * float(clauses.track_defect(deck.rules, length, deck.bending_frequency))
    share = clauses.track_defect_share(deck.rules, bridge.track_maintenance)

    def written(a: str, span: str, frequency: str) -> str:
        return (
            f"{a}/100 × [{first:g} exp(−({span}/{short:g})²) + {second:g} ({span} × {frequency}/"
            f"{rule['span_frequency_m_hz']:g} − 1) exp(−({span}/{long:g})²)]"
        )

    return Working(
        f"Track defects: {bridge.track_maintenance}",
        rule.clause,
        f"φ″ = {written('α', 'L', 'f₁')} ≥ 0, α = min(v/{full_speed:g}, 1)"
        + ", L being the determinant length" * (length != bridge.span),
        written(f"{alpha:.3g}", f"{length:.4g}", f"{deck.bending_frequency:.3f}"),
        f"φ″ = {defect:.4f}; factor 1 + {share:g} φ″ = {1 + share * defect:.4f}",
    )


def _acceleration(deck: Deck, result: Deterministic) -> Working:
    factor, peak = result.governing_passage.track_defect_factor, result.max_acceleration_m_s2
    passes, spreading = peak <= result.limit_m_s2, result.governing_passage.load_spreading_factor
    by_wavelength = deck.bridge.load_distribution == "wavelength" and not deck.bridge.coupled
    in_band = clauses.band_limits(deck.rules, deck.bridge.track, deck.bridge.span)
    symbols = "factor × R(λ)" if by_wavelength else "factor"
    numbers = f"{factor:.4f} × {spreading:.4f}" if by_wavelength else f"{factor:.4f}"
    return Working(
        f"Deck acceleration, {deck.bridge.track} track{', by span band' * bool(in_band)}",
        deck.rules["acceleration_limit"].clause,
        f"{symbols} × highest acceleration of any train, speed, mass and section ≤ limit",
        f"{numbers} × {peak / factor / spreading:.3f} = {peak:.3f} m/s² {'≤' if passes else '>'} "
        f"{result.limit_m_s2:g} m/s²",
        f"utilisation {result.utilisation:.3f}: {'within' if passes else 'over'} the limit",
    )


def _permitted_speed(deck: Deck, result: Deterministic, limit: SpeedLimit) -> Working:
    if limit.train_speed_kmh is None:
        numbers = f"the limit is not reached up to {result.speeds_kmh[-1]:g} km/h"
        outcome = "not limited within the sweep"
    elif limit.train_speed_kmh == 0:
        numbers, outcome = "the limit is exceeded at the lowest speed tried", "none"
    else:
        numbers = f"{limit.train_speed_kmh:g} km/h / {limit.speed_factor:g}"
        outcome = f"{limit.line_speed_kmh:g} km/h"
    return Working(
        "Line speed by deck acceleration",
        deck.rules["design_speed"].clause,
        f"highest speed up to which the limit is kept / {limit.speed_factor:g}, rounded down",
        numbers,
        outcome,
    )
