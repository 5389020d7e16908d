"""A bridge's natural frequencies, and the modes that the code asks for."""

from itertools import pairwise

from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.rules import clauses
from checker.rules.ruleset import RuleSet
from checker.structures.kinds import structure_of
from checker.structures.structure import Structure

MOST_MODES = 250
"""The search for modes stops past this many, and such an input is refused."""


_SAME_FREQUENCY = 1 + 1e-9
_JUST_ABOVE = 1 + 1e-6


def flexibility_of(bridge: Bridge, structure: Structure) -> float:
    return float(structure.flexibility(bridge.span, bridge.stiffness, bridge.bearing_stiffness))


def first_frequency_of(bridge: Bridge, mass: float) -> float:
    span, stiffness, bearing = bridge.span, bridge.stiffness, bridge.bearing_stiffness
    return float(structure_of(bridge, mass).first_frequency(span, stiffness, mass, bearing))


def code_frequencies(bridge: Bridge, rules: RuleSet, mass: float) -> Floats:
    """The frequencies up to the rule set's cut-off."""
    rule = rules["mode_cutoff"]
    structure = structure_of(bridge, mass)
    flexibility = flexibility_of(bridge, structure)
    first = first_frequency_of(bridge, mass)
    ratio = max(rule["frequency_hz"] / first, rule["first_mode_factor"])
    count = max(rule["least_modes"], min(structure.modes_below(flexibility, ratio), MOST_MODES)) + 1
    while True:
        frequencies = first * structure.frequency_ratios(flexibility, count)
        vertical = structure.vertical_frequencies(frequencies)
        cutoff = clauses.cutoff_frequency(rules, vertical) * _SAME_FREQUENCY
        if frequencies[-1] > cutoff or len(frequencies) < count or count > MOST_MODES:
            return frequencies[frequencies <= cutoff]
        count *= 2


def required_modes(bridge: Bridge, rules: RuleSet, mass: float) -> int:
    return len(code_frequencies(bridge, rules, mass))


def most_modes_used(bridge: Bridge, rules: RuleSet) -> int:
    """The heaviest deck has the lowest frequencies, and so the most modes under the cut-off."""
    return bridge.modes or required_modes(bridge, rules, bridge.mass_max)


def solved_masses(bridge: Bridge, rules: RuleSet) -> list[float]:
    """The two bounds, the nominal mass, and each mass that brings a mode under the cut-off.

    Between two of these the same modes count, so the heavier deck follows from the lighter.
    """
    given = sorted({bridge.mass_min, bridge.mass, bridge.mass_max})
    if bridge.modes:
        return given
    masses = set(given)
    cutoff = rules["mode_cutoff"]["frequency_hz"]
    for light, heavy in pairwise(given):
        fewest = required_modes(bridge, rules, light)
        for frequency in code_frequencies(bridge, rules, heavy)[fewest:].tolist():
            mass = heavy * (frequency / cutoff) ** 2 * _JUST_ABOVE
            masses.add(min(max(mass, light), heavy))
    return sorted(masses)
