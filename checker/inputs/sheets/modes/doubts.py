"""Signs that imported modes do not belong to the deck that the Bridges sheet describes.

A wrong unit or a missing mode mostly lowers the response, so a clear sign stops a pass. A smaller
disagreement gives another reading of the modes, and the bridge must then pass with that too.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.integrate import trapezoid
from scipy.interpolate import CubicSpline

from checker.inputs.cells.grid import Cell
from checker.model.arrays import Bools, Floats
from checker.model.bridge import Bridge
from checker.model.layout import MOST_SPANS, ImportedModes, OtherReading
from checker.rules import design_clauses
from checker.rules.ruleset import RuleSet
from checker.structures.frequencies import first_frequency_of
from checker.structures.influence import DEFLECTION, InfluenceLines, beam_influence
from checker.structures.kinds import structure_of
from checker.structures.statics import determinant_length
from checker.structures.unit_beam import beam_of

# Fixing both ends raises a beam's frequency 2.27 times. Rad/s for Hz raises it 6.28 times.
_ABOVE_THE_BEAM, _ABOVE_THE_BAND = 2.5, 2.4
# A span bends in one half-wave if the net area under the shape is this share of the whole area.
_ONE_HALF_WAVE = 0.8
_MOST_OUTSIDE_THE_DECK = 0.25
_POINTS = 2000
# A factor of 2, as between mL and mL/2, less some room for a deck that is not quite a beam.
_CLEARLY_HIGH, _CLEARLY_LOW = 1.7, 0.55
# What a sound model may differ by: without, and with, motion that its track does not show.
_USUAL_OF_A_BEAM, _USUAL_OF_A_DECK = 1.05, 1.25
# The modes that are left out would add to the deflection.
_USUAL_OF_FEW_MODES = 1.1
_CHECK_THE_MASSES = (
    "Check that modal_mass or normalisation fits the scale of the shapes, and that mass is the "
    "mass of the model. A half sine with a peak of 1 has half of the deck's mass."
)
_CHECK_THE_STIFFNESS = (
    "Check their frequencies and modal masses, and that EI and the supports are those of the model."
)


def compare_with_deck(
    bridge: Bridge, modes: ImportedModes, rules: RuleSet, cell: Cell
) -> tuple[list[str], list[OtherReading]]:
    """The doubts and the other readings. `cell` holds the first bending frequency."""
    excess_masses = _excess_masses(bridge, modes)
    stiffness_ratio = _stiffness_over_the_beam(bridge, modes)
    doubts = [*_shape_doubts(bridge, modes), *_frequency_doubts(bridge, modes, rules)]
    if not doubts:  # A wrong shape or frequency would make the masses look wrong too.
        doubts += _mass_doubts(modes, excess_masses, stiffness_ratio)
    readings = _other_readings(modes, excess_masses, stiffness_ratio, cell)
    return [f"{cell.address}: {doubt}" for doubt in doubts], list(readings)


def _other_readings(
    modes: ImportedModes, excess_masses: Floats, stiffness_ratio: float, cell: Cell
) -> Iterator[OtherReading]:
    """The modes made to agree with mass and with EI, where they are more favourable than those."""
    usual = _USUAL_OF_A_DECK if modes.twisting else _USUAL_OF_A_BEAM
    first_excess = max(excess_masses[modes.bending][0], 1.0)
    # A modal mass that is far too high can hide that a mode is a bending mode.
    bending = modes.bending | (_bends_like_the_first(modes) & (excess_masses > _CLEARLY_HIGH))
    # A mode that twists moves mass which the track does not show, so only the first can tell.
    like_a_beam = bending & ~np.isin(modes.frequencies, modes.twisting)
    excess = np.maximum(np.where(like_a_beam, excess_masses, 1.0), first_excess)
    if excess.max() > usual:
        reason = (
            f"{cell.address}: the modal masses are up to {excess.max():.2f} times what mass and "
            f"the shapes give. {_CHECK_THE_MASSES}"
        )
        lighter = replace(modes, modal_masses=modes.modal_masses / excess)
        yield OtherReading(reason, replace(lighter, vertical=modes.vertical | bending))
    stiffer = stiffness_ratio / first_excess  # What the excess mass does not explain.
    if stiffer > max(usual, _USUAL_OF_FEW_MODES):
        reason = (
            f"{cell.address}: the modes make the deck {stiffer:.2f} times as stiff as the beam on "
            f"Bridges. {_CHECK_THE_STIFFNESS}"
        )
        # Either their masses or their frequencies may be too high.
        frequencies = modes.frequencies / math.sqrt(stiffer)
        yield OtherReading(reason, replace(modes, modal_masses=modes.modal_masses / stiffer))
        yield OtherReading(reason, replace(modes, frequencies=frequencies))


def _bends_like_the_first(modes: ImportedModes) -> Bools:
    """Whatever its modal mass: a beam's frequency grows with the square of the wave number."""
    slopes = np.gradient(modes.on_track, modes.positions, axis=0)
    slope_squares = trapezoid(slopes**2, modes.positions, axis=0).clip(1e-300)
    shape_squares = trapezoid(modes.on_track**2, modes.positions, axis=0)
    ratios = modes.frequencies * shape_squares / slope_squares
    ratios /= ratios[modes.bending][0]
    return np.asarray((ratios < _CLEARLY_HIGH) & (ratios > _CLEARLY_LOW))


def _mass_doubts(modes: ImportedModes, excess_masses: Floats, stiffness_ratio: float) -> list[str]:
    excess = excess_masses[modes.bending][0]
    # Only a strip of a wide deck may move, so a light mode is in doubt only on a beam.
    if excess > _CLEARLY_HIGH or (excess < _CLEARLY_LOW and not modes.points):
        return [
            f"the modal mass of the first bending mode is {excess:.2f} times what mass and its "
            f"shape give. {_CHECK_THE_MASSES}"
        ]
    if stiffness_ratio > _CLEARLY_HIGH:
        return [
            f"under a load at midspan, the beam on Bridges deflects {stiffness_ratio:.2f} times as "
            f"much as the modes do. {_CHECK_THE_STIFFNESS}"
        ]
    return []


def _supports(bridge: Bridge, modes: ImportedModes) -> Floats:
    return modes.first_support + np.concatenate([[0], np.cumsum(bridge.spans)])


def _excess_masses(bridge: Bridge, modes: ImportedModes) -> Floats:
    """For each mode, its modal mass divided by that of the deck's mass moving as its track does.

    Several modes of a 3D model can share one shape on the track. They are taken together, by
    1 / Σ (∫ m φ φₙ dx)² / (Mₙ ∫ m φ² dx), which is 1 for the modes of a beam.
    """
    before, after = bridge.layout.overhangs or (math.inf, math.inf)
    supports = _supports(bridge, modes)
    start = max(modes.positions[0], supports[0] - before)
    end = min(modes.positions[-1], supports[-1] + after)
    step = (end - start) / _POINTS
    along = start + step * (np.arange(_POINTS) + 0.5)
    _, nominal_ratios, _ = bridge.layout.masses
    masses = modes.mass * step * np.take(nominal_ratios, np.searchsorted(supports[1:-1], along))
    shapes = CubicSpline(modes.positions, modes.on_track)(along)
    products = shapes.T @ (shapes * masses[:, None])
    explained = (products**2 / modes.modal_masses).sum(axis=1)
    return np.asarray(products.diagonal() / explained.clip(1e-300))


def _stiffness_over_the_beam(bridge: Bridge, modes: ImportedModes) -> float:
    """Under a load in the middle of the longest span. 1 where the input gives no beam."""
    if not modes.has_beam or len(bridge.spans) > MOST_SPANS:
        return 1.0
    longest = bridge.spans.index(bridge.span)

    def at_midspan(influence: InfluenceLines) -> float:
        outputs = np.arange(len(influence.spans))[influence.outputs[DEFLECTION]]
        in_span = outputs[influence.spans[outputs] == longest]
        middle = in_span[len(in_span) // 2]
        line = influence.values[:, middle]
        return float(np.interp(influence.positions[middle], influence.places, line))

    structure = structure_of(bridge)
    every_mode = structure.modes(bridge.span, 0.0, len(modes.frequencies))
    by_modes = at_midspan(structure.modal_effects(bridge, bridge.mass, every_mode)[0])
    return at_midspan(beam_influence(beam_of(bridge, bridge.mass))) / max(by_modes, 1e-300)


def _shape_doubts(bridge: Bridge, modes: ImportedModes) -> Iterator[str]:
    shapes = CubicSpline(modes.positions, modes.on_track[:, modes.bending])
    supports = _supports(bridge, modes)
    before, after = bridge.layout.overhangs or (0.0, 0.0)
    along = np.linspace(modes.positions[0], modes.positions[-1], _POINTS)
    on_deck = (along >= supports[0] - before) & (along <= supports[-1] + after)
    motion = shapes(along)[:, 0] ** 2
    outside = motion[~on_deck].sum() / motion.sum()
    if outside > _MOST_OUTSIDE_THE_DECK:
        yield (
            f"{outside:.0%} of the first bending mode lies outside the deck. The end supports were "
            f"taken to be at {supports[0]:g} and {supports[-1]:g} m. Check span, overhang and the "
            "unit of position."
        )
        return
    longest = bridge.spans.index(bridge.span)
    in_span = shapes(np.linspace(supports[longest], supports[longest + 1], _POINTS))
    if (np.abs(in_span.sum(axis=0)) <= _ONE_HALF_WAVE * np.abs(in_span).sum(axis=0)).all():
        yield (
            f"no mode with a realistic mass bends the {bridge.span:g} m span in one half-wave. "
            "Check that the first bending mode is on the sheet, and check its modal mass."
        )


def _frequency_doubts(bridge: Bridge, modes: ImportedModes, rules: RuleSet) -> Iterator[str]:
    frequency = float(modes.frequencies[modes.bending][0])
    if modes.has_beam:
        beam = first_frequency_of(replace(bridge, imported=None), bridge.mass)
        if frequency > _ABOVE_THE_BEAM * beam:
            yield (
                f"the first bending mode has {frequency:.3g} Hz, but the beam on Bridges has "
                f"{beam:.3g} Hz. Check that the frequencies are in Hz, and check EI."
            )
        return
    band = design_clauses.frequency_band(rules, determinant_length(bridge, rules))
    if band and frequency > _ABOVE_THE_BAND * band[1]:
        yield (
            f"the first bending mode has {frequency:.3g} Hz, far above the code's band of "
            f"{band[0]:.3g} to {band[1]:.3g} Hz. Check that the frequencies are in Hz. If the deck "
            "is really so stiff, give EI to confirm it."
        )
