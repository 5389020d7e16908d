"""Influence lines of a deck: each effect at each section, under a unit load anywhere on it.

Sagging moments, compression in a support and downward deflections are positive.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from checker.model.arrays import Floats, Ints
from checker.structures.beam import Beam, assembled, element_stiffness
from checker.structures.modes import Modes

MOMENT, SHEAR, REACTION, ROTATION, DEFLECTION, DECK_END = KINDS = (
    *("moment", "shear", "reaction", "rotation", "deflection", "deck end"),
)
_PLACES_PER_SPAN, _PLACES_PER_OVERHANG = 200, 20
_TWENTIETHS, _TENTHS = np.linspace(0, 1, 21), np.linspace(0, 1, 11)
_NEAR_THE_MIDDLE = np.union1d(_TENTHS, [0.45, 0.55])
_MANY_SPANS = 6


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

    def integral(self, loading: Floats) -> Floats:
        """The effects of line loads given at `places`, as (output, ...)."""
        gaps = np.diff(self.places)
        weights = (np.append(gaps, 0) + np.append(0, gaps)) / 2
        return np.asarray(np.einsum("p,po,p...->o...", weights, self.values, loading))

    @property
    def mirror(self) -> Ints:
        """On a symmetric deck, the output opposite each."""
        numbers = np.arange(len(self.positions))
        return np.concatenate([numbers[part][::-1] for part in self.outputs.values()])

    @property
    def mirror_signs(self) -> Floats:
        """Shears and rotations change sign in a mirror."""
        signs = np.ones(len(self.positions))
        for kind in (SHEAR, ROTATION):
            signs[self.outputs.get(kind, slice(0))] = -1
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
    return np.array(beam.masses)[_places(beam)[0]]


def beam_influence(beam: Beam) -> InfluenceLines:
    """Exact: one element to a segment gives the joints' movements, and statics the rest."""
    (segment, local), joints, count = _places(beam), beam.joints, len(beam.lengths)
    length = np.array(beam.lengths)[segment]
    x = local / length
    hermite = np.array(
        [1 - x * x * (3 - 2 * x), local * (1 - x) ** 2, x * x * (3 - 2 * x), local * x * (x - 1)]
    )
    forces = np.zeros((2 * count + 2, len(x)))
    forces[2 * segment + np.arange(4)[:, None], np.arange(len(x))] = hermite
    stiffness, _, free = assembled(beam, np.ones(count, dtype=np.int64))
    moved = np.zeros(forces.shape)
    moved[free] = np.linalg.solve(stiffness, forces[free])

    found: dict[str, list[tuple[Floats, float, int]]] = {kind: [] for kind in KINDS}
    reactions, supports = np.zeros((count + 1, len(x))), np.flatnonzero(beam.springs).tolist()
    for n, (size, bending) in enumerate(zip(beam.lengths, beam.stiffnesses, strict=True)):
        loaded, own = segment == n, moved[2 * n : 2 * n + 4]
        left, moment, right, _ = element_stiffness(size, bending) @ own - hermite * loaded
        reactions[n : n + 2] -= left, right
        if not (n in supports and n + 1 in supports):
            continue
        span = supports.index(n)
        found[SHEAR] += [(-left, joints[n], span), (right, joints[n + 1], span)]
        for at in size * (_TWENTIETHS if len(supports) <= _MANY_SPANS + 1 else _TENTHS):
            line = moment - left * at - np.maximum(at - local, 0) * loaded
            found[MOMENT].append((line, joints[n] + at, span))
        for at in size * _NEAR_THE_MIDDLE:
            bent = 3 * moment * at**2 - left * at**3 - np.maximum(at - local, 0) ** 3 * loaded
            found[DEFLECTION].append(
                (own[0] + own[1] * at - bent / (6 * bending), joints[n] + at, span)
            )
    for support, n in enumerate(supports):
        found[REACTION].append((reactions[n], joints[n], support))
        found[ROTATION].append((moved[2 * n + 1], joints[n], support))
    found[DECK_END] = [(moved[0], 0.0, 0), (moved[-2], joints[-1], len(supports) - 1)]
    return _gathered(joints[segment] + local, found, beam.is_symmetric)


def modal_influence(
    modes: Modes, flexibilities: Floats, supports: Sequence[float]
) -> tuple[InfluenceLines, Floats]:
    """Deflections of the track as sums of these modes, and each mode's part in them.

    `flexibilities` are each mode's 1/(m ω²), and `supports` are measured along the track from its
    first point. The modes that are missing make these deflections too small.
    """
    fractions = np.linspace(0, 1, _PLACES_PER_SPAN * math.ceil((modes.half_waves or 3) / 3) + 1)
    spans = list(pairwise(supports))
    positions = np.concatenate([a + (b - a) * _TWENTIETHS for a, b in spans])
    parts = modes.at(positions / modes.length) * flexibilities
    lines = parts @ (modes.at(fractions) / modes.modal_lengths).T
    numbers = np.repeat(np.arange(len(spans)), len(_TWENTIETHS)).tolist()
    found = {DEFLECTION: list(zip(lines, positions.tolist(), numbers, strict=True))}
    symmetric = modes.is_symmetric and np.allclose(positions + positions[::-1], modes.length)
    return _gathered(modes.length * fractions, found, bool(symmetric)), parts


def _gathered(
    places: Floats, found: Mapping[str, list[tuple[Floats, float, int]]], is_symmetric: bool
) -> InfluenceLines:
    outputs, start, columns = {}, 0, []
    for kind, rows in found.items():
        outputs[kind], start = slice(start, start + len(rows)), start + len(rows)
        lines = np.array([line for line, _, _ in rows])
        # What rounding leaves of a line that is zero would otherwise be compared with its like.
        columns.append(np.where(np.abs(lines) > 1e-9 * np.abs(lines).max(), lines, 0.0))
    _, positions, spans = zip(*(row for rows in found.values() for row in rows), strict=True)
    values = np.ascontiguousarray(np.vstack(columns).T)
    return InfluenceLines(
        places, values, outputs, np.array(positions), np.array(spans), is_symmetric
    )
