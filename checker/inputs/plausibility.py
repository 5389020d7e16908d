"""Values that are each in range but together suggest a slip of units."""

from checker.assessment.deck import code_frequencies
from checker.dynamics.modes import first_frequency
from checker.dynamics.solver import FINE
from checker.inputs.cells import Cell
from checker.model.bridge import FIRST_FREQUENCY_RANGE, Bridge
from checker.rules.clauses import lowest_speed
from checker.rules.ruleset import RuleSet

# A beam on rigid supports sags about 0.315 / f₁² metres under its own weight.
_SAG_AT_1_HZ = 0.315
_USUAL_SPAN_OVER_SAG = (100, 150_000)
_LEAST_USUAL_DAMPING = 0.002
_MOST_MODE_STEPS = 2e7
_CHECK_UNITS = "Check the stiffness, the mass and their units."


def plausibility_notes(
    bridge: Bridge, rules: RuleSet, stiffness_cell: Cell, damping_cell: Cell
) -> list[str]:
    """Warnings for what is unlikely. What the solver cannot take on is refused."""
    if len(bridge.spans) > 1:
        return []
    span, (low, high) = bridge.span, FIRST_FREQUENCY_RANGE
    frequency = float(
        first_frequency(span, bridge.stiffness, bridge.mass, bridge.bearing_stiffness)
    )
    found = f"This gives a {span:g} m span a first frequency of {frequency:.3g} Hz"
    if not low * 0.999 <= frequency <= high * 1.001:
        raise stiffness_cell.refusal(f"{found}, outside {low:g} to {high:g} Hz.", _CHECK_UNITS)
    _refuse_endless(bridge, rules, stiffness_cell)
    notes = []
    softest, stiffest = _USUAL_SPAN_OVER_SAG
    if not softest <= span * frequency**2 / _SAG_AT_1_HZ <= stiffest:
        notes.append(f"{stiffness_cell.address}: {found}, which is unlikely. {_CHECK_UNITS}")
    if bridge.damping is not None and bridge.damping < _LEAST_USUAL_DAMPING:
        notes.append(
            f"{damping_cell.address}: damping of {100 * bridge.damping:g} % is unusually low. "
            "Check whether a ratio was typed as a percentage."
        )
    return notes


def _refuse_endless(bridge: Bridge, rules: RuleSet, cell: Cell) -> None:
    frequencies = code_frequencies(bridge, rules, bridge.mass_min)
    modes = bridge.modes or len(frequencies)
    top = frequencies[0] * modes**2 if bridge.modes else frequencies[-1]
    slowest = min(lowest_speed(rules, bridge.line_speed), bridge.min_speed or bridge.line_speed)
    duration = (bridge.span + max(train.length for train in bridge.trains)) / slowest
    if duration * top * FINE.steps_per_period * modes > _MOST_MODE_STEPS:
        cause = (
            f"{modes} modes up to about {top:.0f} Hz over {duration:.0f} s are too much to solve."
        )
        raise cell.refusal(cause, f"Use fewer modes or a higher min_speed. {_CHECK_UNITS}")
