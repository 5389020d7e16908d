"""Values that are each within their limits, but together point to a wrong unit or a mistake."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from checker.dynamics.slow_crossings import starts_too_slowly
from checker.inputs.cells.grid import Cell
from checker.inputs.cells.records import Record
from checker.inputs.sheets.modes.doubts import compare_with_deck
from checker.inputs.sheets.modes.imported import ModeImport, coarse_reading
from checker.model.bridge import FIRST_FREQUENCY_RANGE, Bridge
from checker.model.layout import MOST_SPANS
from checker.model.train import Train
from checker.rules.ruleset import RuleSet
from checker.structures.frequencies import (
    MOST_MODES,
    code_frequencies,
    first_frequency_of,
    flexibility_of,
)
from checker.structures.kinds import structure_of

# A beam on rigid supports sags about 0.315 / f₁² metres under its own weight.
_SAG_AT_1_HZ = 0.315
_USUAL_SPAN_OVER_SAG = (100, 150_000)
_LEAST_USUAL_DAMPING = 0.002
_USUAL_AXLE_LOADS = (50e3, 450e3)
_USUAL_WIDEST_GAP = 1.0  # m; every real train has axles further apart.
_CHECK_UNITS = "Check the stiffness, the mass and their units."


def deck_notes(
    bridge: Bridge, rules: RuleSet, stiffness_cell: Cell, damping_cell: Cell
) -> list[str]:
    """Notes on what is unlikely. What the solver cannot solve is refused."""
    if len(bridge.spans) > MOST_SPANS:
        return []
    frequency = first_frequency_of(bridge, bridge.mass)
    result = f"This gives a {bridge.span:g} m span a first frequency of {frequency:.3g} Hz"
    low, high = FIRST_FREQUENCY_RANGE
    if not low * 0.999 <= frequency <= high * 1.001:
        raise stiffness_cell.refusal(f"{result}, outside {low:g} to {high:g} Hz.", _CHECK_UNITS)
    _refuse_too_many_steps(bridge, rules, stiffness_cell)
    notes = [note for train in bridge.trains for note in _train_notes(train)]
    softest, stiffest = _USUAL_SPAN_OVER_SAG
    if not softest <= bridge.span * frequency**2 / _SAG_AT_1_HZ <= stiffest:
        notes.append(f"{stiffness_cell.address}: {result}, which is unlikely. {_CHECK_UNITS}")
    if bridge.damping is not None and bridge.damping < _LEAST_USUAL_DAMPING:
        notes.append(
            f"{damping_cell.address}: damping of {100 * bridge.damping:g} % is unusually low. "
            "Check whether a ratio was typed as a percentage."
        )
    return notes


def _refuse_too_many_steps(bridge: Bridge, rules: RuleSet, cell: Cell) -> None:
    """The lightest deck has the highest frequencies, and the heaviest has the most modes."""
    frequencies = code_frequencies(bridge, rules, bridge.mass_min)
    if bridge.modes:
        structure = structure_of(bridge, bridge.mass_min)
        ratios = structure.frequency_ratios(flexibility_of(bridge, structure), bridge.modes)
        frequencies = frequencies[0] * ratios
    if _mode_count(bridge, rules) > MOST_MODES or starts_too_slowly(bridge, rules, frequencies):
        cause = (
            f"{len(frequencies)} modes up to {frequencies[-1]:.0f} Hz are too much to solve at the "
            "lowest speed."
        )
        raise cell.refusal(cause, f"Use fewer modes or shorter trains. {_CHECK_UNITS}")


def _mode_count(bridge: Bridge, rules: RuleSet) -> int:
    return bridge.modes or len(code_frequencies(bridge, rules, bridge.mass_max))


def _train_notes(train: Train) -> Iterator[str]:
    lightest, heaviest = _USUAL_AXLE_LOADS
    if not lightest <= max(train.loads) <= heaviest:
        load_kn = max(train.loads) / 1e3
        yield f"{train.name} is unusual: its heaviest axle is {load_kn:g} kN. Check the unit."
    gaps = np.diff(train.positions)
    if len(gaps) and gaps.max() < _USUAL_WIDEST_GAP:
        gap = gaps.max()
        yield f"{train.name} is unusual: its largest axle spacing is {gap:g} m. Check the unit."


def with_modes_checked(
    bridge: Bridge, imported: ModeImport, rules: RuleSet, record: Record
) -> Bridge:
    """Adds `deck_notes`, and the notes, doubts and other readings of the imported modes."""
    modes = imported.modes
    damping_cell = imported.rows[0].cells.get("damping", record.cell("damping"))
    notes = deck_notes(bridge, rules, imported.frequency_cell, damping_cell)
    if bridge.modes and bridge.modes > len(imported.rows):
        cause = f"The Modes sheet has only {len(imported.rows)} modes that move the track."
        raise record.cell("modes").refusal(cause, "Give a lower number, or clear the cell.")
    coarse = coarse_reading(imported, _mode_count(bridge, rules))
    notes += [*imported.notes, *(reading.reason for reading in coarse)]
    for name in ("bearing_stiffness", "rotational_stiffness"):
        if record.has(name) and not modes.has_beam:
            notes.append(f"{record.cell(name).address}: {name} has no effect on imported modes.")
    deck_length = sum((*bridge.spans, *(bridge.layout.overhangs or ())))
    if deck_length > 1.02 * np.ptp(modes.positions):
        address = record.cell("overhang").address
        notes.append(f"{address}: the imported track does not reach the ends of these overhangs.")
    doubts, readings = compare_with_deck(bridge, modes, rules, imported.frequency_cell)
    return replace(
        bridge,
        notes=(*notes, *bridge.notes),
        doubts=(*bridge.doubts, *doubts),
        other_readings=(*readings, *coarse),
    )
