"""What the check of deck acceleration lacks: trains, modes, or a model that suits the deck."""

import math

from checker.assessment.design.requirement import requirement_of
from checker.dynamics.deck import code_frequencies, first_frequency_of
from checker.model.bridge import Bridge
from checker.results.checks import Check
from checker.rules import clauses
from checker.rules.catalogue import HSLM_B, hslm_a, hslm_a_source
from checker.rules.ruleset import RuleSet

_FEWER_TRAINS, _FEWER_MODES = "hslm_a", "higher_modes"
_HSLM_B, _MISSING_MODES, _SKEW = "hslm_b", "missing_modes", "skew"
_TORSION_MODES, _DOUBT = "torsion_modes", "doubtful_input"
BY_CHOICE = {_FEWER_TRAINS, _FEWER_MODES}
"""The ids of the gaps that the user has chosen. A pass is then for what was run."""
STOPPING_A_PASS = {_HSLM_B, _MISSING_MODES, _SKEW, _TORSION_MODES, _DOUBT}
_SAME_MODE = 0.15
_MOST_NAMED = 3
_IMPORT_3D = "Import the modes of a 3D model, with points off the track."


def gaps_of(bridge: Bridge, rules: RuleSet) -> list[Check]:
    """Each as a check that was not made."""
    found = [
        _hslm_b(bridge, rules),
        _hslm_a(bridge),
        _modes(bridge, rules),
        _skew(bridge, rules),
        _torsion(bridge, rules),
        _gap(_DOUBT, "A doubtful input", "", " ".join(bridge.doubts)) if bridge.doubts else None,
    ]
    return [gap for gap in found if gap]


def scope_of(bridge: Bridge, rules: RuleSet) -> str:
    """The gaps that the user has chosen, in words that can follow the verdict."""
    parts, names = [], [train.name for train in bridge.trains]
    if left_out := _left_out_of_hslm_a(bridge):
        trains = (
            ", ".join(names) if len(names) <= _MOST_NAMED else f"the {len(names)} trains listed"
        )
        run = len(hslm_a()) - len(left_out)
        share = f"{run} of the {len(hslm_a())} HSLM-A trains" if run else "no HSLM-A train"
        parts.append(f"for {trains} only ({share})")
    if bridge.modes and bridge.modes < (required := _required_modes(bridge, rules)):
        parts.append(f"with only {bridge.modes} of the code's {required} modes")
    elif bridge.modes and _modes(bridge, rules):
        parts.append("without the higher modes that the code asks for")
    return ", ".join(parts)


def _gap(key: str, title: str, clause: str, note: str) -> Check:
    return Check(key, title, clause, "not checked", note=note)


def _hslm_b(bridge: Bridge, rules: RuleSet) -> Check | None:
    if not clauses.needs_hslm_b(rules, bridge.spans):
        return None
    rule, train = rules["hslm_b"], next((t for t in bridge.trains if t.name == HSLM_B), None)
    remedy = f"Read N and d off {rule.clause} and enter them as hslm_b_axles and hslm_b_spacing."
    if train is None:
        cause = f"A span under {rule['below_span_m']:g} m needs HSLM-B as well."
    else:
        axles = len(train.loads)
        if axles > 1 and clauses.is_on_hslm_b_figure(rules, axles, train.length / (axles - 1)):
            return None
        cause = (
            "HSLM-B is in doubt: its N or d is off the figure's axes, which allow 2 to {} axles, "
            "{:g} to {:g} m apart.".format(rule["most_axles"], *rule["spacings_m"])
        )
    return _gap(_HSLM_B, "HSLM-B", rule.clause, f"{cause} {remedy}")


def _left_out_of_hslm_a(bridge: Bridge) -> list[str]:
    names = {train.name for train in bridge.trains}
    return [train.name for train in hslm_a() if train.name not in names]


def _hslm_a(bridge: Bridge) -> Check | None:
    if not (left_out := _left_out_of_hslm_a(bridge)):
        return None
    which = "HSLM-A" if len(left_out) == len(hslm_a()) else ", ".join(left_out)
    note = f"The input leaves out {which}. The verdict holds only for the trains that were run."
    return _gap(_FEWER_TRAINS, which, hslm_a_source()[0], note)


def _required_modes(bridge: Bridge, rules: RuleSet) -> int:
    return len(code_frequencies(bridge, rules, bridge.mass_max))


def _modes(bridge: Bridge, rules: RuleSet) -> Check | None:
    rule, notes = rules["mode_cutoff"], []
    if bridge.modes and bridge.modes < (required := _required_modes(bridge, rules)):
        notes.append(
            f"The input limits the modes to {bridge.modes}; the code's cut-off takes {required}."
        )
    if given := bridge.imported:
        lowest = first_frequency_of(bridge, bridge.mass_max)
        frequencies = lowest * given.frequencies[given.vertical] / given.frequencies[0]
        cutoff, highest = clauses.cutoff_frequency(rules, frequencies), lowest * given.reach
        heavy = " at mass_max" if bridge.mass_max > bridge.mass else ""
        if highest < cutoff * (1 - 1e-9):
            notes.append(
                f"The imported modes stop at {highest:.3g} Hz{heavy}, short of the cut-off of "
                f"{cutoff:.3g} Hz. Import every mode up to it, and the first beyond it."
            )
        elif len(frequencies) < rule["least_modes"]:
            notes.append(f"The code asks for {rule['least_modes']} vertical modes. Import more.")
    key = _FEWER_MODES if bridge.modes else _MISSING_MODES
    note = " ".join([*notes, "The accelerations may be too low."])
    return _gap(key, "Higher modes", rule.clause, note) if notes else None


def _twists(bridge: Bridge) -> tuple[float, ...]:
    """The frequencies of the model's modes that twist the deck."""
    return bridge.imported.twisting if bridge.imported else ()


def _skew(bridge: Bridge, rules: RuleSet) -> Check | None:
    if not clauses.is_skew(rules, bridge.design.skew) or _twists(bridge):
        return None
    rule = rules["skew"]
    note = (
        f"The skew of {math.degrees(bridge.design.skew):.3g}° is above "
        f"{rule['negligible_deg']:g}°, so a straight beam cannot stand for this deck. {_IMPORT_3D}"
    )
    return _gap(_SKEW, "Skew", rule.clause, note)


def _torsion(bridge: Bridge, rules: RuleSet) -> Check | None:
    needed, torsion = requirement_of(bridge, rules).with_torsion, bridge.design.torsion_frequency
    if needed and torsion and all(abs(own / torsion - 1) > _SAME_MODE for own in _twists(bridge)):
        note = (
            "The torsional frequency is so near the first bending frequency that the analysis must "
            f"include torsion. {_IMPORT_3D} The mode near {torsion:g} Hz must be among them."
        )
    elif needed is None and bridge.design.loaded_tracks > 1 and not _twists(bridge):
        note = (
            "A train on one of two tracks twists the deck, and the flow chart asks whether that "
            "matters. Give torsion_frequency."
        )
    else:
        return None
    return _gap(_TORSION_MODES, "Torsional modes", rules["dynamic_analysis"].clause, note)
