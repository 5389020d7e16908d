"""Signs that imported modes do not belong to the deck that Bridges describes.

A slip of unit or a missing mode mostly lowers the response, so a clear sign stops a pass. A milder
disagreement gives another reading of the modes, which the bridge must then pass with too.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.integrate import trapezoid
from scipy.interpolate import CubicSpline

from checker.assessment.design.statics import beam_of, modal_lines
from checker.dynamics.deck import Deck, determinant_length, first_frequency_of
from checker.inputs.cells.grid import Cell
from checker.model.arrays import Bools, Floats
from checker.model.bridge import Bridge
from checker.model.layout import MOST_SPANS, ImportedModes, OtherReading
from checker.rules import design_clauses
from checker.rules.ruleset import RuleSet
from checker.structures.influence import DEFLECTION, InfluenceLines, beam_influence

# Fixing both ends raises a beam's frequency 2.27 times. Rad/s for Hz raises it 6.28 times.
_STIFFER_THAN_THE_BEAM, _ABOVE_THE_BAND = 2.5, 2.4
_ONE_SIGN, _MOST_OFF_THE_DECK = 0.8, 0.25
_POINTS = 2000
# A factor of 2, as between mL and mL/2, less some room for a deck that is not quite a beam.
_CLEARLY_OFF, _CLEARLY_LIGHT = 1.7, 0.55
# What a sound model may differ by: without, and with, motion that its track does not show.
_USUAL_OF_A_BEAM, _USUAL_OF_A_DECK = 1.05, 1.25
# The modes that are left out would add to the deflection.
_USUAL_OF_FEW_MODES = 1.1
_CHECK_THE_MASSES = (
    "Check modal_mass or normalisation against the scale of the shapes, and that mass is that of "
    "the model. A half sine with a peak of 1 has half of the deck's mass."
)


def mode_doubts(bridge: Bridge, given: ImportedModes, rules: RuleSet, cell: Cell) -> list[str]:
    """`cell` holds the first bending frequency."""
    found = [*_of_the_shapes(bridge, given), *_of_the_frequency(bridge, given, rules)]
    return [f"{cell.address}: {doubt}" for doubt in found or _of_the_masses(bridge, given, rules)]


def other_readings(
    bridge: Bridge, given: ImportedModes, rules: RuleSet, cell: Cell
) -> Iterator[OtherReading]:
    """The modes made to agree with `mass`, and with EI, where they are on the kind side of them."""
    usual = _USUAL_OF_A_DECK if given.twisting else _USUAL_OF_A_BEAM
    excess = _excess_masses(bridge, given)
    first = excess[given.bending][0]
    # A mode that twists moves mass which the track does not show, so only the first can tell.
    bending = given.bending | (_bends_like_the_first(given) & (excess > _CLEARLY_OFF))
    like_a_beam = bending & ~np.isin(given.frequencies, given.twisting)
    excess = np.maximum(np.where(like_a_beam, excess, 1.0), max(first, 1.0))
    if excess.max() > usual:
        reason = (
            f"{cell.address}: the modal masses are up to {excess.max():.2f} times what mass and "
            f"the shapes give. {_CHECK_THE_MASSES}"
        )
        lighter = replace(given, modal_masses=given.modal_masses / excess)
        yield OtherReading(reason, replace(lighter, vertical=given.vertical | bending))
    stiffer = _stiffness_over_the_beam(bridge, rules) / max(first, 1.0)
    if stiffer > max(usual, _USUAL_OF_FEW_MODES):
        reason = (
            f"{cell.address}: the modes make the deck {stiffer:.2f} times as stiff as the beam on "
            "Bridges. Check their frequencies and modal masses, and that EI and the supports are "
            "those of the model."
        )
        # Either their masses or their frequencies may be too high.
        root = math.sqrt(stiffer)
        yield OtherReading(reason, replace(given, modal_masses=given.modal_masses / stiffer))
        yield OtherReading(reason, replace(given, frequencies=given.frequencies / root))


def _bends_like_the_first(given: ImportedModes) -> Bools:
    """Whatever its modal mass: a beam's frequency grows with the square of the wave number."""
    slopes = np.gradient(given.on_track, given.positions, axis=0)
    squares = trapezoid(slopes**2, given.positions, axis=0).clip(1e-300)
    ratios = given.frequencies * trapezoid(given.on_track**2, given.positions, axis=0) / squares
    ratios /= ratios[given.bending][0]
    return np.asarray((ratios < _CLEARLY_OFF) & (ratios > _CLEARLY_LIGHT))


def _of_the_masses(bridge: Bridge, given: ImportedModes, rules: RuleSet) -> Iterator[str]:
    excess = _excess_masses(bridge, given)[given.bending][0]
    # Only a strip of a wide deck may move, so a light mode is in doubt only on a beam.
    if excess > _CLEARLY_OFF or (excess < _CLEARLY_LIGHT and not given.points):
        yield (
            f"the modal mass of the first bending mode is {excess:.2f} times what mass and its "
            f"shape give. {_CHECK_THE_MASSES}"
        )
    elif (stiffer := _stiffness_over_the_beam(bridge, rules)) > _CLEARLY_OFF:
        yield (
            f"under a load at midspan, the beam on Bridges deflects {stiffer:.2f} times as much as "
            "the modes do. Check their frequencies and modal masses, and that EI and the supports "
            "are those of the model."
        )


def _excess_masses(bridge: Bridge, given: ImportedModes) -> Floats:
    """For each mode, its modal mass over that of the deck's mass moving as its track does.

    Several modes of a 3D model can share one shape on the track. They are taken together, by
    1 / Σ (∫ m φ φₙ dx)² / (Mₙ ∫ m φ² dx), which is 1 for the modes of a beam.
    """
    before, after = bridge.layout.overhangs or (math.inf, math.inf)
    supports = given.first_support + np.concatenate([[0], np.cumsum(bridge.spans)])
    start = max(given.positions[0], supports[0] - before)
    end = min(given.positions[-1], supports[-1] + after)
    cell = (end - start) / _POINTS
    along = start + cell * (np.arange(_POINTS) + 0.5)
    ratios = np.take(bridge.layout.masses[1], np.searchsorted(supports[1:-1], along))
    shapes = CubicSpline(given.positions, given.on_track)(along)
    products = shapes.T @ (shapes * (given.mass * cell * ratios)[:, None])
    taken_up = (products**2 / given.modal_masses).sum(axis=1)
    return np.asarray(products.diagonal() / taken_up.clip(1e-300))


def _stiffness_over_the_beam(bridge: Bridge, rules: RuleSet) -> float:
    """Under a load in the middle of the longest span. 1 where the input gives no beam."""
    if not (bridge.imported and bridge.imported.has_beam) or len(bridge.spans) > MOST_SPANS:
        return 1.0
    longest = bridge.spans.index(bridge.span)

    def at_midspan(influence: InfluenceLines) -> float:
        outputs = np.arange(len(influence.spans))[influence.outputs[DEFLECTION]]
        in_span = outputs[influence.spans[outputs] == longest]
        middle = in_span[len(in_span) // 2]
        line = influence.values[:, middle]
        return float(np.interp(influence.positions[middle], influence.places, line))

    every_mode = replace(bridge, modes=len(bridge.imported.frequencies))
    by_modes = at_midspan(modal_lines(Deck(every_mode, rules, bridge.mass))[0])
    return at_midspan(beam_influence(beam_of(bridge, bridge.mass))) / max(by_modes, 1e-300)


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
