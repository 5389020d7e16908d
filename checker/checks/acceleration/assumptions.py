"""Warnings on the inputs that favour the bridge more than the code's own values do."""

from collections.abc import Iterator

from checker.rules import clauses, design_clauses
from checker.rules.ruleset import BASE, shipped
from checker.structures.damping import structural_damping
from checker.sweep.sweep import Sweep

# A given value may differ this much from the code's just by rounding.
_SAME_DAMPING, _SAME_LENGTH = 5e-5, 1.001


def assumption_warnings(sweep: Sweep) -> list[str]:
    topics = _on_masses, _on_the_limit, _on_damping, _on_load_distribution, _on_track_defects
    return [warning for topic in topics for warning in topic(sweep)]


def _on_masses(sweep: Sweep) -> Iterator[str]:
    bridge = sweep.bridge
    blank = [e.parameter for e in bridge.entries if e.parameter.startswith("mass_") and not e.cell]
    if bridge.mass_min == bridge.mass_max:
        yield (
            "One mass was checked. The code asks for a lower and an upper bound: give mass_min "
            "and mass_max."
        )
    elif blank:
        yield f"{blank[0]} was not given, so mass was used for that mass case."


def _on_the_limit(sweep: Sweep) -> Iterator[str]:
    bridge, rules = sweep.bridge, sweep.rules
    physical = clauses.physical_limit(shipped(BASE), bridge.track)
    if sweep.limit >= physical:
        yield f"The rule set's limit leaves no margin to the physical {physical:g} m/s²."
    if clauses.has_span_bands(rules) and not clauses.band_limits(rules, bridge.track, bridge.span):
        yield (
            "No span band of the rule set covers this bridge, so its general limit of "
            f"{sweep.limit:g} m/s² applies."
        )


def _on_damping(sweep: Sweep) -> Iterator[str]:
    bridge, heaviest = sweep.bridge, sweep.decks[-1]
    lower_bound = clauses.code_damping(sweep.rules, bridge.deck_type, bridge.span)
    highest = structural_damping(bridge, sweep.rules)
    if (by_mode := heaviest.structure.relative_damping) is not None:
        highest *= float(by_mode[: len(heaviest.frequencies)].max())
    if highest > lower_bound + _SAME_DAMPING:
        yield (
            f"The damping of {100 * highest:.3g} % is above the code's lower bound of "
            f"{100 * lower_bound:.3g} % and needs its own justification."
        )
    if bridge.additional_damping:
        yield (
            "Additional damping is included. It can overstate the benefit of train-bridge "
            "interaction."
        )


def _on_load_distribution(sweep: Sweep) -> Iterator[str]:
    distribution = sweep.bridge.load_distribution
    if not sweep.nominal.loads_act_on_deck:
        return
    if distribution == "wavelength":
        yield "Accelerations are reduced by the factor R(λ), which is not a code rule."
    if distribution == "rail":
        yield (
            "Each axle load is spread along the deck, as the rails of a typical track spread it. "
            "That is not a code rule."
        )
    elif sweep.nominal.has_a_moving_end:
        yield (
            f"With load_distribution = {distribution}, each force steps at once onto an end of "
            "the deck that can move. Continuous rails do not do that, so the result and the speed "
            "limits may be far on the safe side. Leave it blank to see by how much."
        )


def _on_track_defects(sweep: Sweep) -> Iterator[str]:
    bridge = sweep.bridge
    usual = design_clauses.determinant_length(sweep.rules, bridge.spans)
    if (bridge.determinant_length or 0) > _SAME_LENGTH * usual:
        yield (
            f"determinant_length is above the code's {usual:.4g} m for these spans. That lowers "
            "φ″ and Φ, and needs its own justification."
        )
    on_a_rough_rail = all(map(sweep.nominal.rail_in_place_of_defects, range(len(bridge.trains))))
    if bridge.track_maintenance == "ignore" and not on_a_rough_rail:
        yield "Track defects are ignored: the code's factor for them is not applied."
