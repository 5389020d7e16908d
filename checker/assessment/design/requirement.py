"""Whether the code asks for a dynamic analysis: the path through its flow chart."""

import math

import numpy as np

from checker.dynamics.deck import bending_ratio, determinant_length, first_frequency_of
from checker.model.bridge import Bridge
from checker.model.speeds import in_kmh
from checker.results.design import Decision, Requirement
from checker.rules import clauses, design_clauses
from checker.rules.ruleset import RuleSet


def requirement_of(bridge: Bridge, rules: RuleSet) -> Requirement:
    rule, length = rules["dynamic_analysis"], determinant_length(bridge, rules)
    masses = sorted({bridge.mass_min, bridge.mass_max}, reverse=True)
    frequencies = [first_frequency_of(bridge, mass) * bending_ratio(bridge) for mass in masses]
    band, path = design_clauses.frequency_band(rules, length), []

    def ask(question: str, answer: bool, reason: str) -> bool:
        path.append(Decision(question, "yes" if answer else "no", reason))
        return answer

    def in_the_band() -> bool:
        own = " to ".join(f"{each:.2f}" for each in frequencies)
        limits = f"the band is {band[0]:.2f} to {band[1]:.2f} Hz" if band else "there is no band"
        inside = band is not None and band[0] <= frequencies[0] <= frequencies[-1] <= band[1]
        return ask("Is n₀ within the band?", inside, f"n₀ = {own} Hz; at {length:.4g} m {limits}")

    def needs_torsion() -> bool | None:
        ratio, torsion = rule["torsion_ratio"], bridge.design.torsion_frequency
        question = f"Is the torsional frequency above {ratio:g} n₀?"
        if torsion is None:
            path.append(Decision(question, "not known", "torsion_frequency is not given"))
            return None
        above = torsion > ratio * frequencies[-1]
        reason = f"{torsion:g} Hz against {ratio * frequencies[-1]:.2f} Hz"
        return not ask(
            question, above, reason + "; Annex F, which might exempt it, is not applied" * above
        )

    speed, count = float(in_kmh(bridge.line_speed)), len(bridge.spans)
    with_torsion: bool | None = False
    if ask(
        f"Is the line speed at most {rule['speed_kmh']:g} km/h?",
        speed <= rule["speed_kmh"],
        f"{speed:g} km/h",
    ):
        continuous = ask("Is the deck continuous?", count > 1, f"{count} span{'s' * (count > 1)}")
        required = not (continuous or in_the_band())
    elif ask("Is it a simple structure?", *_simplicity(bridge, rules)):
        question = f"Is the span at least {rule['long_span_m']:g} m?"
        long = ask(question, bridge.span >= rule["long_span_m"], f"{bridge.span:g} m")
        required = not (long and in_the_band())
    else:
        required = True
    if required:
        with_torsion = needs_torsion()

    shortest, _, longest = rules["frequency_band"]["spans_m"]
    spans = np.geomspace(shortest, longest, 60).clip(shortest, longest).tolist()
    curves = np.array(
        [(span, *(design_clauses.frequency_band(rules, span) or ())) for span in spans]
    )
    return Requirement(
        required, with_torsion, path, length, frequencies, list(band) if band else None, curves
    )


def _simplicity(bridge: Bridge, rules: RuleSet) -> tuple[bool, str]:
    if bridge.imported:
        return False, "its modes are imported"
    if len(bridge.spans) > 1:
        return False, "it is continuous"
    if math.isfinite(bridge.bearing_stiffness) or any(bridge.layout.restraints):
        return False, "its supports are elastic or restrained"
    skew = f"a skew of {math.degrees(bridge.design.skew):.3g}°"
    if clauses.is_skew(rules, bridge.design.skew):
        return False, f"it has {skew}"
    overhangs = ", with overhangs" if any(bridge.layout.overhangs or ()) else ""
    skew = f"and {skew} is negligible" if bridge.design.skew else "taken to have no skew"
    return True, f"one span on rigid supports{overhangs}, {skew}"
