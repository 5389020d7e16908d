"""What a reader must know before relying on the code check."""

from itertools import islice

import numpy as np

from checker.assessment.checks import BY_SPEED
from checker.assessment.deck import structural_damping
from checker.assessment.results import (
    Check,
    Deterministic,
    Probabilistic,
    SafetyFactors,
    SpeedLimit,
)
from checker.assessment.sweep import Sweep
from checker.model.speeds import KMH, in_kmh, whole_kmh_below
from checker.rules import clauses, design_clauses
from checker.rules.ruleset import BASE, shipped

THIN_MARGIN = "The margin to the limit is under 0.5 %, close to the solver's own accuracy."
_NUMERICAL_ACCURACY = 0.005
_NEAR_AN_END, _MOVING_END = 0.1, 0.01
_STRONG_WAVELENGTH = 8.0  # metres: about a third of a coach


def cautions(
    sweep: Sweep,
    result: Deterministic,
    probabilistic: Probabilistic | None,
    factors: SafetyFactors,
    checks: list[Check],
) -> list[str]:
    found = []
    if failed := [c.title.lower() for c in checks if c.status == "fail" and c.id not in BY_SPEED]:
        alone = " are for deck acceleration alone, and" * (not sweep.bridge.coupled)
        found.append(f"The speed limits{alone} hold only once these pass too: {'; '.join(failed)}.")
    if sweep.rules.name != BASE:
        code = next(limit for limit in factors.rule_sets if limit.name == BASE)
        found.append(
            f"The verdict is under the rule set '{sweep.rules.name}', not the Eurocode. Under the "
            f"Eurocode the utilisation is {code.utilisation:.3f}."
        )
    if result.utilisation <= 1:
        found += _against_a_pass(sweep, result, probabilistic)
    found += _between_the_cases(sweep, result, factors.rule_sets[0])
    if all(deck.mass != result.governing_passage.mass_kg_m for deck in sweep.cases):
        found.append("Both of the code's mass cases meet the limit, but the nominal mass does not.")
    if result.governing_speed_kmh < result.speeds_kmh[0]:
        found.append(
            f"The governing speed is below min_speed. The check starts at "
            f"{result.lowest_speed_kmh:g} km/h whatever speeds are listed."
        )
    permitted = factors.rule_sets[0].train_speed_kmh
    if permitted and permitted < result.lowest_speed_kmh:
        found.append(
            f"To find a line speed that passes, the search went on below "
            f"{result.lowest_speed_kmh:g} km/h, where the code's range ends."
        )
    return found + _stepping_on(sweep, result) + _departures(sweep)


def _stepping_on(sweep: Sweep, result: Deterministic) -> list[str]:
    passage = result.governing_passage
    bridge, modes, at = sweep.bridge, sweep.decks[0].modes, passage.peak_acceleration_position_m
    if at is None or bridge.coupled or bridge.load_distribution == "rail":
        return []
    distances = {0: at - modes.start, -1: modes.start + modes.length - at}
    overhangs = bridge.layout.overhangs or (0.0, 0.0)
    for end, distance in distances.items():
        moves = np.abs(modes.shapes[end]).max() > _MOVING_END
        if moves and distance < _NEAR_AN_END * bridge.spans[end] + overhangs[end]:
            where = "the end of the deck" if bridge.imported or overhangs[end] else "a bearing"
            return [
                f"The governing peak is at {where}; at midspan the same crossing gives "
                f"{passage.midspan_acceleration_m_s2:.2f} m/s². The model puts each axle onto the "
                "deck at once, which excites its ends more than continuous rails do, so the result "
                "and the speed limits may be well on the safe side. load_distribution = rail shows "
                "by how much."
            ]
    if any(overhangs) and result.utilisation > 1 and not bridge.imported:
        return [
            "The model puts each axle onto the tip of the overhang at once, which can excite the "
            "deck more than continuous rails do. load_distribution = rail shows by how much."
        ]
    return []


def _against_a_pass(
    sweep: Sweep, result: Deterministic, probabilistic: Probabilistic | None
) -> list[str]:
    found = []
    if result.utilisation > 1 - _NUMERICAL_ACCURACY:
        found.append(THIN_MARGIN)
    if probabilistic and probabilistic.target_at_design_speed == "missed":
        found.append(
            "The code's limit is met, but with the scatter allowed for, the probability of "
            "exceeding the physical limit by the design speed is above the target."
        )
    return found + _below_the_range(sweep, result)


def _below_the_range(sweep: Sweep, result: Deterministic) -> list[str]:
    """A deck of low frequency can meet the trains' main resonances below the code's range."""
    start = sweep.lowest
    if start / sweep.decks[-1].frequencies[0] < _STRONG_WAVELENGTH:
        return []
    peak, speed, curve = sweep.worst(
        sweep.scan(whole_kmh_below(start / 2), start, floor=result.limit_m_s2)
    )
    if peak <= result.limit_m_s2:
        return []
    return [
        f"Below the code's range the limit is exceeded: {sweep.bridge.trains[curve.train].name} "
        f"gives {peak:.2f} m/s² at {in_kmh(speed):.0f} km/h. To count that, lower min_speed."
    ]


def _between_the_cases(sweep: Sweep, result: Deterministic, limit: SpeedLimit) -> list[str]:
    """Checked at the design speed of a bridge that passes, and at the highest speed permitted."""
    permitted = result.speeds_kmh[-1] if limit.train_speed_kmh is None else limit.train_speed_kmh
    speeds = {"the design speed": sweep.design_speed} if result.utilisation <= 1 else {}
    speeds["the highest train speed permitted"] = permitted * KMH
    notes = (masses_between(sweep, label, speed) for label, speed in speeds.items())
    return list(islice(filter(None, notes), 1))


def masses_between(sweep: Sweep, label: str, speed: float) -> str:
    """A warning if a mass between the two cases exceeds the limit at this speed."""
    if len(sweep.cases) == 1 or speed <= sweep.lowest:
        return ""
    mass, train, acceleration = _worst_mass_between(sweep, speed)
    if acceleration <= clauses.acceleration_limit(
        sweep.rules, sweep.bridge.track, sweep.bridge.span
    ):
        return ""
    return (
        f"Both mass cases meet the limit at {label}, {in_kmh(speed):g} km/h, but a mass between "
        f"them does not: at {mass:,.0f} kg/m, {train} gives {acceleration:.2f} m/s²."
    )


def _worst_mass_between(sweep: Sweep, speed: float) -> tuple[float, str, float]:
    """A lighter deck meets a peak of the heavy one at a higher speed, and responds more to it.

    So the worst mass between the two cases is one that moves a peak onto this speed.
    """
    light, heavy = sweep.cases
    best = (0.0, heavy.mass, 0)
    for curve in (curve for curve in sweep.curves if curve.deck is heavy):
        masses = heavy.mass * (curve.speeds / speed) ** 2
        scaled = curve.acceleration / masses * ((masses >= light.mass) & (masses <= heavy.mass))
        if scaled.any():
            best = max(best, (float(scaled.max()), float(masses[scaled.argmax()]), curve.train))
    _, mass, train = best
    acceleration, _ = heavy.at_mass(mass).peaks(train, speed)
    return mass, sweep.bridge.trains[train].name, float(acceleration)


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
        found.append("Axle loads pass gradually from sleeper to sleeper, which is not a code rule.")
    by_profile = bridge.coupled and all(bridge.coupled.feels_profile(t.name) for t in bridge.trains)
    if bridge.track_maintenance == "ignore" and not by_profile:
        found.append("Track defects are ignored: the code's factor for them is not applied.")
    return found
