"""Values that are each in range but together suggest a slip of units."""

import numpy as np

from checker.dynamics.deck import (
    MOST_MODES,
    code_frequencies,
    first_frequency_of,
    flexibility_of,
    starts_too_slowly,
    structure_of,
)
from checker.inputs.cells.grid import Cell
from checker.model.bridge import FIRST_FREQUENCY_RANGE, Bridge
from checker.model.layout import MOST_SPANS
from checker.model.train import Train
from checker.model.variable import Variable
from checker.rules.ruleset import RuleSet

# A beam on rigid supports sags about 0.315 / f₁² metres under its own weight.
_SAG_AT_1_HZ = 0.315
_USUAL_SPAN_OVER_SAG = (100, 150_000)
_LEAST_USUAL_DAMPING = 0.002
_USUAL_MEAN_RATIO, _USUAL_DAMPING_RATIO, _USUAL_BIAS = 1.5, 4.0, 0.5
_USUAL_AXLE_LOADS = (50e3, 450e3)
_USUAL_WIDEST_GAP = 1.0
_CHECK_UNITS = "Check the stiffness, the mass and their units."


def plausibility_notes(
    bridge: Bridge, rules: RuleSet, stiffness_cell: Cell, damping_cell: Cell
) -> list[str]:
    """Warnings for what is unlikely. What the solver cannot take on is refused."""
    if len(bridge.spans) > MOST_SPANS:
        return []
    span, (low, high) = bridge.span, FIRST_FREQUENCY_RANGE
    frequency = first_frequency_of(bridge, bridge.mass)
    found = f"This gives a {span:g} m span a first frequency of {frequency:.3g} Hz"
    if not low * 0.999 <= frequency <= high * 1.001:
        raise stiffness_cell.refusal(f"{found}, outside {low:g} to {high:g} Hz.", _CHECK_UNITS)
    _refuse_endless(bridge, rules, stiffness_cell)
    notes = [note for train in bridge.trains for note in train_notes(train)]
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
    most = len(code_frequencies(bridge, rules, bridge.mass_max))
    if bridge.modes:
        structure = structure_of(bridge, bridge.mass_min)
        frequencies = frequencies[0] * structure.frequency_ratios(
            flexibility_of(bridge, structure), bridge.modes
        )
    if (bridge.modes or most) > MOST_MODES or starts_too_slowly(bridge, rules, frequencies):
        cause = (
            f"{len(frequencies)} modes up to {frequencies[-1]:.0f} Hz are too much to solve at the "
            "lowest speed."
        )
        raise cell.refusal(cause, f"Use fewer modes or shorter trains. {_CHECK_UNITS}")


def variable_notes(variable: Variable, bridge_value: float) -> list[str]:
    name, mean, start = variable.name, variable.mean, f"{variable.origin}:"
    if name == "model_uncertainty":
        note = f"{start} the response is multiplied by 1 + χ, and χ has a mean of {mean:g}, not 0."
        return [note] if abs(mean) >= _USUAL_BIAS else []
    notes = []
    usual = _USUAL_DAMPING_RATIO if name == "damping" else _USUAL_MEAN_RATIO
    if bridge_value and not 1 / usual <= mean / bridge_value <= usual:
        notes.append(
            f"{start} the mean of {name} is {mean / bridge_value:.3g} times the value that the "
            "code check goes by. Check the number and its unit."
        )
    if variable.std > mean:
        notes.append(f"{start} the deviation of {name} is above its mean. Check its unit.")
    return notes


def train_notes(train: Train) -> list[str]:
    (lightest, heaviest), gaps = _USUAL_AXLE_LOADS, np.diff(train.positions)
    notes = []
    if not lightest <= max(train.loads) <= heaviest:
        notes.append(f"its heaviest axle is {max(train.loads) / 1e3:g} kN")
    if len(gaps) and gaps.max() < _USUAL_WIDEST_GAP:
        notes.append(f"no two axles are more than {gaps.max():g} m apart")
    return [f"{train.name} is unlikely: {note}. Check the unit." for note in notes]
