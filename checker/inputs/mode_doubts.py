"""Signs that imported modes do not belong to the deck that Bridges describes.

A slip of unit or a missing mode mostly lowers the response, so each of these stops a pass.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline

from checker.assessment.deck import determinant_length, first_frequency_of
from checker.inputs.cells import Cell
from checker.model.bridge import Bridge
from checker.model.layout import ImportedModes
from checker.rules import design_clauses
from checker.rules.ruleset import RuleSet

# Fixing both ends raises a beam's frequency 2.27 times. Rad/s for Hz raises it 6.28 times.
_STIFFER_THAN_THE_BEAM, _ABOVE_THE_BAND = 2.5, 2.4
_ONE_SIGN, _MOST_OFF_THE_DECK = 0.8, 0.25
_POINTS = 2000


def mode_doubts(bridge: Bridge, given: ImportedModes, rules: RuleSet, cell: Cell) -> list[str]:
    """`cell` holds the first bending frequency."""
    found = (*_of_the_shapes(bridge, given), *_of_the_frequency(bridge, given, rules))
    return [f"{cell.address}: {doubt}" for doubt in found]


def _of_the_shapes(bridge: Bridge, given: ImportedModes) -> Iterator[str]:

    shapes = CubicSpline(given.positions, given.on_track[:, given.bending])
    supports = given.first_support + np.concatenate([[0], np.cumsum(bridge.spans)])
    before, after = bridge.layout.overhangs or (0.0, 0.0)
    along = np.linspace(given.positions[0], given.positions[-1], _POINTS)
    on_deck = (along >= supports[0] - before) & (along <= supports[-1] + after)
    motion = shapes(along)[:, 0] ** 2
    if (outside := motion[~on_deck].sum() / motion.sum()) > _MOST_OFF_THE_DECK:
        yield (
            f"{outside:.0%} of the first bending mode lies outside the deck, whose supports were "
            f"taken to run from {supports[0]:g} to {supports[-1]:g} m. Check span, overhang and "
            "the unit of position."
        )
        return
    longest = bridge.spans.index(bridge.span)
    own = shapes(np.linspace(supports[longest], supports[longest + 1], _POINTS))
    if (np.abs(own.sum(axis=0)) <= _ONE_SIGN * np.abs(own).sum(axis=0)).all():
        yield (
            f"no mode of a likely mass bends the {bridge.span:g} m span in one half-wave. Check "
            "that the first bending mode is there, and its modal mass."
        )


def _of_the_frequency(bridge: Bridge, given: ImportedModes, rules: RuleSet) -> Iterator[str]:

    frequency = float(given.frequencies[given.bending][0])
    start, remedy = f"the first bending mode has {frequency:.3g} Hz", "Check that these are in Hz"
    if given.has_beam:
        beam = first_frequency_of(replace(bridge, imported=None), bridge.mass)
        if frequency > _STIFFER_THAN_THE_BEAM * beam:
            yield f"{start}, but the beam on Bridges has {beam:.3g} Hz. {remedy}, and check EI."
        return
    band = design_clauses.frequency_band(rules, determinant_length(bridge, rules))
    if band and frequency > _ABOVE_THE_BAND * band[1]:
        yield (
            f"{start}, far above the code's band of {band[0]:.3g} to {band[1]:.3g} Hz. {remedy}. "
            "If the deck is so stiff, confirm it by giving EI."
        )
