"""A bridge's damping: its own or the code's, and the code's additional damping."""

import numpy as np
from numpy.typing import ArrayLike

from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.rules import clauses
from checker.rules.ruleset import RuleSet
from checker.structures.kinds import structure_of


def structural_damping(bridge: Bridge, rules: RuleSet) -> float:
    if bridge.damping is not None:
        return bridge.damping
    return clauses.code_damping(rules, bridge.deck_type, bridge.span)


def added_damping(bridge: Bridge, rules: RuleSet, longest_span: ArrayLike) -> Floats:
    """Δζ, as the least of any span. The longest span is given, since it can be random."""
    if not bridge.additional_damping:
        return np.zeros(np.shape(longest_span))
    by_span = [
        clauses.additional_damping(rules, np.multiply(longest_span, span / bridge.span))
        for span in set(bridge.spans)
    ]
    return np.asarray(np.min(by_span, axis=0))


def total_damping(bridge: Bridge, rules: RuleSet) -> float:
    return structural_damping(bridge, rules) + float(added_damping(bridge, rules, bridge.span))


def relative_damping(bridge: Bridge, rules: RuleSet) -> Floats | None:
    """Each mode's total damping divided by the first's. None if all have the same."""
    structural = structure_of(bridge).relative_damping
    if structural is None or not (total := total_damping(bridge, rules)):
        return None
    return 1 + (structural - 1) * structural_damping(bridge, rules) / total


def least_relative_damping(bridge: Bridge, rules: RuleSet) -> float:
    """The mode with the least damping has the narrowest resonances."""
    relative = relative_damping(bridge, rules)
    return 1.0 if relative is None else float(relative.min())
