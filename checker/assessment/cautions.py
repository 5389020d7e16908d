"""What a reader must know before relying on the code check."""

import math

from checker.assessment.deck import Deck
from checker.assessment.results import Deterministic, Probabilistic, SafetyFactors
from checker.assessment.sweep import Sweep
from checker.rules import clauses
from checker.rules.ruleset import BASE

_NUMERICAL_ACCURACY = 0.005
_AT_A_SUPPORT = 0.4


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
        found += _against_a_pass(sweep, result, probabilistic)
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
    passage = result.governing_passage
    from_middle = abs(passage.peak_acceleration_position_m / sweep.bridge.span - 0.5)
    if sweep.decks[0].flexibility and from_middle > _AT_A_SUPPORT:
        found.append(
            "The governing peak is at a bearing; at midspan the same crossing gives "
            f"{passage.midspan_acceleration_m_s2:.2f} m/s². The model puts each axle onto the deck "
            "at once, which excites the bearings more than continuous rails do, so the result and "
            "the speed limits may be well on the safe side."
        )
    return found + _departures(sweep)


def _against_a_pass(
    sweep: Sweep, result: Deterministic, probabilistic: Probabilistic | None
) -> list[str]:
    found = []
    if result.utilisation > 1 - _NUMERICAL_ACCURACY:
        found.append("The margin to the limit is under 0.5 %, close to the solver's own accuracy.")
    if probabilistic and probabilistic.target_at_design_speed == "missed":
        found.append(
            "The code's limit is met, but with the scatter allowed for, the probability of "
            "exceeding the physical limit by the design speed is above the target."
        )
    if len(sweep.decks) > 1:
        mass, train, acceleration = _worst_mass_between(sweep)
        if acceleration > result.limit_m_s2:
            found.append(
                f"Both mass cases meet the limit, but a mass between them does not: at "
                f"{mass:,.0f} kg/m, {train} gives {acceleration:.2f} m/s² at the design speed."
            )
    return found


def _worst_mass_between(sweep: Sweep) -> tuple[float, str, float]:
    """A lighter deck meets a peak of the heavy one at a higher speed, and responds more to it.

    So the worst mass between the two cases is one that moves a peak onto the design speed.
    """
    (light, heavy), design = sweep.decks, sweep.design_speed
    best = (0.0, heavy.mass, 0)
    for curve in (curve for curve in sweep.curves if curve.deck is heavy):
        slowest = design * math.sqrt(light.mass / heavy.mass)
        inside = (curve.speeds >= slowest) & (curve.speeds <= design)
        masses = heavy.mass * (curve.speeds[inside] / design) ** 2
        scaled = curve.acceleration[inside] * heavy.mass / masses
        best = max(best, (float(scaled.max()), float(masses[scaled.argmax()]), curve.train))
    _, mass, train = best
    acceleration, _ = Deck(sweep.bridge, sweep.rules, mass).peaks(train, design)
    return mass, sweep.bridge.trains[train].name, float(acceleration)


def _departures(sweep: Sweep) -> list[str]:
    """Inputs that are kinder to the bridge than the code's defaults."""
    bridge, found = sweep.bridge, []
    if bridge.mass_min == bridge.mass_max:
        found.append(
            "One mass was checked. The code asks for a lower and an upper bound: give mass_min "
            "and mass_max."
        )
    lower_bound = clauses.code_damping(sweep.rules, bridge.deck_type, bridge.span)
    if bridge.damping is not None and bridge.damping > lower_bound + 5e-5:
        found.append(
            f"The damping of {100 * bridge.damping:.3g} % is above the code's lower bound of "
            f"{100 * lower_bound:.3g} % and needs its own justification."
        )
    if bridge.additional_damping:
        found.append(
            "Additional damping is included. It can overstate the benefit of train-bridge "
            "interaction."
        )
    if bridge.track_maintenance == "ignore":
        found.append("Track defects are ignored: the code's factor for them is not applied.")
    return found
