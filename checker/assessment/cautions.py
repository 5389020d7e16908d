"""What a reader must know before relying on the code check."""

from checker.dynamics.deck import structural_damping
from checker.model.speeds import in_kmh
from checker.results.deterministic import Deterministic
from checker.results.factors import SafetyFactors
from checker.results.probability import Probabilistic
from checker.rules import clauses, design_clauses
from checker.rules.ruleset import BASE, shipped
from checker.rules.speed_ranges import low_speed
from checker.sweep.sweep import Sweep

THIN_MARGIN = "The margin to the limit is under 0.5 %, close to the solver's own accuracy."
_NUMERICAL_ACCURACY = 0.005


def cautions(
    sweep: Sweep, result: Deterministic, probabilistic: Probabilistic | None, factors: SafetyFactors
) -> list[str]:
    found = []
    if sweep.rules.name != BASE:
        code = next(limit for limit in factors.rule_sets if limit.name == BASE)
        found.append(
            f"The verdict is under the rule set '{sweep.rules.name}', not the Eurocode. Under the "
            f"Eurocode the utilisation is {code.utilisation:.3f}."
        )
    if result.utilisation <= 1:
        found += _against_a_pass(result, probabilistic)
    return [
        *found,
        *_mass_between(result),
        *_on_the_speeds(sweep, result, factors),
        *_stepping_on(sweep),
        *_departures(sweep),
    ]


def _against_a_pass(result: Deterministic, probabilistic: Probabilistic | None) -> list[str]:
    found, worst = [], result.worst_mass_between or result
    if worst.max_acceleration_m_s2 > (1 - _NUMERICAL_ACCURACY) * result.limit_m_s2:
        found.append(THIN_MARGIN)
    if probabilistic and probabilistic.target_at_design_speed == "missed":
        found.append(
            "The code's limit is met, but with the scatter allowed for, the probability of "
            "exceeding the physical limit by the design speed is above the target."
        )
    return found


def _mass_between(result: Deterministic) -> list[str]:
    if not (between := result.worst_mass_between):
        return []
    cases = max(result.mass_cases[end].max_acceleration_m_s2 for end in (0, -1))
    if round(between.max_acceleration_m_s2, 2) == round(cases, 2) and (
        cases > result.limit_m_s2 or result.utilisation <= 1
    ):
        return []
    return [
        f"A mass between the two bounds is worse than both: {between.mass_kg_m:,.0f} kg/m gives "
        f"{between.max_acceleration_m_s2:.2f} m/s², and the bounds give {cases:.2f} m/s²."
    ]


def _on_the_speeds(sweep: Sweep, result: Deterministic, factors: SafetyFactors) -> list[str]:
    bridge, found = sweep.bridge, []
    governing = next(train for train in bridge.trains if train.name == result.governing_train)
    if governing.is_hslm and result.governing_speed_kmh < result.speeds_kmh[0]:
        found.append(
            f"The governing speed is below min_speed. The check starts at "
            f"{in_kmh(sweep.lowest):g} km/h whatever speeds are listed."
        )
    permitted = factors.rule_sets[0].train_speed_kmh
    if permitted and permitted < in_kmh(sweep.starts.max()):
        found.append(
            f"To find a line speed that passes, the search went on below "
            f"{in_kmh(sweep.lowest):g} km/h, where the code's range ends."
        )
    found += [
        f"{train.name} is checked only from {in_kmh(start):g} km/h, because of its own min_speed."
        for train, start in zip(bridge.trains, sweep.starts, strict=True)
        if not train.is_hslm and in_kmh(start) > in_kmh(low_speed())
    ]
    return found


def _stepping_on(sweep: Sweep) -> list[str]:
    bridge = sweep.bridge
    if bridge.coupled or bridge.load_distribution == "rail" or not sweep.nominal.has_a_moving_end:
        return []
    return [
        f"With load_distribution = {bridge.load_distribution}, each force steps at once onto an "
        "end of the deck that can move. Continuous rails do not do that, so the result and the "
        "speed limits may be well on the safe side. Leave it blank to see by how much."
    ]


def _departures(sweep: Sweep) -> list[str]:
    """Inputs that are kinder to the bridge than the code's defaults."""
    bridge, found = sweep.bridge, []
    if bridge.mass_min == bridge.mass_max:
        found.append(
            "One mass was checked. The code asks for a lower and an upper bound: give mass_min "
            "and mass_max."
        )
    elif blank := [e for e in bridge.entries if e.parameter.startswith("mass_") and not e.cell]:
        found.append(f"{blank[0].parameter} was not given, so mass stands in for that mass case.")
    limit = clauses.acceleration_limit(sweep.rules, bridge.track, bridge.span)
    if limit >= (physical := clauses.physical_limit(shipped(BASE), bridge.track)):
        found.append(f"The rule set's limit leaves no margin to the physical {physical:g} m/s².")
    if clauses.has_span_bands(sweep.rules) and not clauses.band_limits(
        sweep.rules, bridge.track, bridge.span
    ):
        found.append(
            f"No span band of the rule set covers this bridge, so its general limit of {limit:g} "
            "m/s² applies."
        )
    lower_bound = clauses.code_damping(sweep.rules, bridge.deck_type, bridge.span)
    damping = structural_damping(bridge, sweep.rules)
    if bridge.imported:
        damping *= float(bridge.imported.relative_damping[: len(sweep.decks[-1].frequencies)].max())
    if damping > lower_bound + 5e-5:
        found.append(
            f"The damping of {100 * damping:.3g} % is above the code's lower bound of "
            f"{100 * lower_bound:.3g} % and needs its own justification."
        )
    usual = design_clauses.determinant_length(sweep.rules, bridge.spans)
    if (bridge.determinant_length or 0) > 1.001 * usual:
        found.append(
            f"determinant_length is above the code's {usual:.4g} m for these spans. That lowers "
            "φ″ and Φ, and needs its own justification."
        )
    if bridge.additional_damping:
        found.append(
            "Additional damping is included. It can overstate the benefit of train-bridge "
            "interaction."
        )
    if bridge.load_distribution == "wavelength" and not bridge.coupled:
        found.append("Accelerations are reduced by the factor R(λ), which is not a code rule.")
    if bridge.load_distribution == "rail" and not bridge.coupled:
        found.append(
            "Axles are handed to the deck continuously, as the rails of a typical track do. That "
            "is not a code rule."
        )
    by_profile = bridge.coupled and all(
        bridge.coupled.replaces_defect_factor(t.name) for t in bridge.trains
    )
    if bridge.track_maintenance == "ignore" and not by_profile:
        found.append("Track defects are ignored: the code's factor for them is not applied.")
    return found
