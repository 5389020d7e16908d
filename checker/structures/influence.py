"""Influence lines of a deck: each effect at each section, under a unit load anywhere on it.

Sagging moments, compression in a support and downward deflections are positive.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from checker.model.arrays import Floats, Ints
from checker.structures.beam import Beam, assemble, element_stiffness
from checker.structures.modes import Modes

KINDS = "moment", "shear", "reaction", "rotation", "deflection", "deck end"
MOMENT, SHEAR, REACTION, ROTATION, DEFLECTION, DECK_END = KINDS
_PLACES_PER_SPAN, _PLACES_PER_OVERHANG = 200, 20
_TWENTIETHS, _TENTHS = np.linspace(0, 1, 21), np.linspace(0, 1, 11)
_NEAR_THE_MIDDLE = np.union1d(_TENTHS, [0.45, 0.55])
_MANY_SPANS = 6  # With more, moments are read only at the tenths of a span, to save time.


class _Output(NamedTuple):
    line: Floats
    position: float
    span: int


@dataclass(frozen=True, eq=False)
class InfluenceLines:
    places: Floats
    """Of the load, from the deck's left end. A joint is there twice, so that a line can jump."""
    values: Floats
    """(place, output)."""
    outputs: Mapping[str, slice]
    """By kind, each from left to right."""
    positions: Floats
    """Of each output, measured like `places`."""
    spans: Ints
    """The span in which each output lies; for those at a support, the support."""
    is_symmetric: bool

    def numbers_of(self, kind: str) -> Ints:
        """The outputs of this kind, if there are any."""
        return np.arange(len(self.positions))[self.outputs.get(kind, slice(0))]

    def integral(self, loading: Floats) -> Floats:
        """The effects of line loads given at `places`, as (output, ...)."""
        gaps = np.diff(self.places)
        weights = (np.append(gaps, 0) + np.append(0, gaps)) / 2
        return np.asarray(np.einsum("p,po,p...->o...", weights, self.values, loading))

    @property
    def mirror(self) -> Ints:
        """On a symmetric deck, the output opposite each."""
        return np.concatenate([self.numbers_of(kind)[::-1] for kind in self.outputs])

    @property
    def mirror_signs(self) -> Floats:
        """Shears and rotations change sign in a mirror."""
        signs = np.ones(len(self.positions))
        for kind in (SHEAR, ROTATION):
            signs[self.numbers_of(kind)] = -1
        return signs


def _places(beam: Beam) -> tuple[Ints, Floats]:
    """The segment of each place, and its distance into that."""
    counts = [
        _PLACES_PER_SPAN if left and right else _PLACES_PER_OVERHANG
        for left, right in pairwise(beam.springs)
    ]
    local = [np.linspace(0, length, n + 1) for length, n in zip(beam.lengths, counts, strict=True)]
    return np.repeat(np.arange(len(counts)), np.add(counts, 1)), np.concatenate(local)


def masses_along(beam: Beam) -> Floats:
    """At the places of `beam_influence`."""
    segments, _ = _places(beam)
    return np.array(beam.masses)[segments]


def beam_influence(beam: Beam) -> InfluenceLines:
    """Exact: one element to a segment gives the joints' movements, and statics the rest."""
    segment, local = _places(beam)
    joints = beam.joints
    x = local / np.array(beam.lengths)[segment]
    # What the unit load at each place does to the two ends of its segment, if they are held.
    end_loads = np.array(
        [1 - x * x * (3 - 2 * x), local * (1 - x) ** 2, x * x * (3 - 2 * x), local * x * (x - 1)]
    )
    movements = _joint_movements(beam, segment, end_loads)

    outputs: dict[str, list[_Output]] = {kind: [] for kind in KINDS}
    reactions = np.zeros((len(joints), len(x)))
    supports = np.flatnonzero(beam.springs).tolist()
    moment_sections = _TWENTIETHS if len(supports) <= _MANY_SPANS + 1 else _TENTHS
    for n, (length, stiffness) in enumerate(zip(beam.lengths, beam.stiffnesses, strict=True)):
        loaded = segment == n
        ends = movements[2 * n : 2 * n + 4]
        end_forces = element_stiffness(length, stiffness) @ ends - end_loads * loaded
        left_force, left_moment, right_force, _ = end_forces
        reactions[n] -= left_force
        reactions[n + 1] -= right_force
        if not (n in supports and n + 1 in supports):  # An overhang has no outputs.
            continue
        span = supports.index(n)
        outputs[SHEAR].append(_Output(-left_force, joints[n], span))
        outputs[SHEAR].append(_Output(right_force, joints[n + 1], span))
        for section in length * moment_sections:
            lever = np.maximum(section - local, 0) * loaded
            line = left_moment - left_force * section - lever
            outputs[MOMENT].append(_Output(line, joints[n] + section, span))
        for section in length * _NEAR_THE_MIDDLE:
            lever = np.maximum(section - local, 0) * loaded
            # Six times the moment, integrated twice from the left end.
            bending = 3 * left_moment * section**2 - left_force * section**3 - lever**3
            line = ends[0] + ends[1] * section - bending / (6 * stiffness)
            outputs[DEFLECTION].append(_Output(line, joints[n] + section, span))
    for support, n in enumerate(supports):
        outputs[REACTION].append(_Output(reactions[n], joints[n], support))
        outputs[ROTATION].append(_Output(movements[2 * n + 1], joints[n], support))
    outputs[DECK_END].append(_Output(movements[0], 0.0, 0))
    outputs[DECK_END].append(_Output(movements[-2], joints[-1], len(supports) - 1))
    return _influence_lines(joints[segment] + local, outputs, beam.is_symmetric)


def _joint_movements(beam: Beam, segment: Ints, end_loads: Floats) -> Floats:
    """The rows are each joint's deflection and then its slope. There is a column for each place."""
    segment_count, place_count = len(beam.lengths), len(segment)
    forces = np.zeros((2 * segment_count + 2, place_count))
    forces[2 * segment + np.arange(4)[:, None], np.arange(place_count)] = end_loads
    stiffness, _, free = assemble(beam, np.ones(segment_count, dtype=np.int64))
    movements = np.zeros(forces.shape)
    movements[free] = np.linalg.solve(stiffness, forces[free])
    return movements


def modal_influence(
    modes: Modes, flexibilities: Floats, supports: Sequence[float]
) -> tuple[InfluenceLines, Floats]:
    """Deflections of the track as sums of these modes, and each mode's part in them.

    `flexibilities` are each mode's 1/(m ω²), and `supports` are measured along the track from its
    first point. The modes that are missing make these deflections too small.
    """
    # A simple span has three half-waves in its highest mode. More need more places.
    fractions = np.linspace(0, 1, _PLACES_PER_SPAN * math.ceil((modes.half_waves or 3) / 3) + 1)
    spans = list(pairwise(supports))
    positions = np.concatenate([start + (end - start) * _TWENTIETHS for start, end in spans])
    parts = modes.at(positions / modes.length) * flexibilities
    lines = parts @ (modes.at(fractions) / modes.modal_lengths).T
    span_numbers = np.repeat(np.arange(len(spans)), len(_TWENTIETHS)).tolist()
    deflections = list(map(_Output, lines, positions.tolist(), span_numbers))
    symmetric = modes.is_symmetric and bool(np.allclose(positions + positions[::-1], modes.length))
    return _influence_lines(modes.length * fractions, {DEFLECTION: deflections}, symmetric), parts


def _influence_lines(
    places: Floats, by_kind: Mapping[str, list[_Output]], is_symmetric: bool
) -> InfluenceLines:
    slices, blocks = {}, []
    all_outputs: list[_Output] = []
    for kind, outputs in by_kind.items():
        slices[kind] = slice(len(all_outputs), len(all_outputs) + len(outputs))
        all_outputs += outputs
        lines = np.array([output.line for output in outputs])
        # What rounding leaves of a line that is zero would otherwise be compared with its like.
        blocks.append(np.where(np.abs(lines) > 1e-9 * np.abs(lines).max(), lines, 0.0))
    return InfluenceLines(
        places=places,
        values=np.ascontiguousarray(np.vstack(blocks).T),
        outputs=slices,
        positions=np.array([output.position for output in all_outputs]),
        spans=np.array([output.span for output in all_outputs]),
        is_symmetric=is_symmetric,
    )
