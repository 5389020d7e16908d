"""The mode shapes of a deck, as every solver takes them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from checker.model.arrays import Floats

POINTS_PER_HALF_WAVE = 240
"""Straight lines between so many points are within 2e-5 of a shape."""
_SYMMETRY = 1e-5


@dataclass(frozen=True, eq=False)
class Modes:
    """Mode shapes of a deck, free of its mass and stiffness."""

    length: float
    ratios: Floats
    """Each frequency divided by the first."""
    shapes: Floats
    """(points, modes) at evenly spaced points from end to end, each scaled to a peak of 1."""
    modal_lengths: Floats
    """The modal mass divided by the mass per metre: ∫φ² dx on a uniform beam."""
    half_waves: float | None
    """How many of the shortest fit into the length; None only on a uniform, symmetric span."""
    start: float = 0.0
    """The position of the track's first point."""
    off_track: Floats | None = None
    """(points, modes) at the points off the track where the response is read."""

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether a train meets the same deck from either end."""
        if self.half_waves is None:
            return True
        mirrored = self.shapes[::-1]
        # By mode: how far it is from being symmetric, and from being antisymmetric.
        from_symmetric = np.abs(self.shapes - mirrored).max(axis=0)
        from_antisymmetric = np.abs(self.shapes + mirrored).max(axis=0)
        if self.off_track is not None and len(self.off_track):
            # Off the track, nothing says which point mirrors which.
            return bool(from_symmetric.max() < _SYMMETRY)
        return bool(np.minimum(from_symmetric, from_antisymmetric).max() < _SYMMETRY)

    @cached_property
    def ways(self) -> tuple[Floats, Floats]:
        """`shapes` as a train meets them, going forward and going backward."""
        return np.ascontiguousarray(self.shapes), np.ascontiguousarray(self.shapes[::-1])

    def at(self, fractions: Floats) -> Floats:
        """The shapes at fractions of the length, as (points, modes)."""
        grid = np.linspace(0.0, 1.0, len(self.shapes))
        return np.column_stack([np.interp(fractions, grid, shape) for shape in self.shapes.T])
