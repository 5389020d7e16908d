"""The target probabilities of failure."""

from checker.model.bridge import Bridge
from checker.rules.ruleset import RuleSet


def targets_of(bridge: Bridge, rules: RuleSet) -> tuple[float, float]:
    """The first and the second target probability."""
    return (
        bridge.target_pf or rules["reliability"]["target_pf"],
        bridge.second_target_pf or rules["second_target"]["target_pf"],
    )


def second_limit_of(bridge: Bridge, rules: RuleSet) -> float:
    """The deck acceleration that the second target refers to."""
    return float(bridge.second_limit or rules["second_target"]["limit_m_s2"])
