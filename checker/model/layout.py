"""How a deck departs from one uniform span, or the modes that stand in for a beam."""

from dataclasses import dataclass

from checker.model.arrays import Bools, Floats

MOST_SPANS = 20


@dataclass(frozen=True)
class Layout:
    """Ratios are to the bridge's own value, so scaling or sampling that keeps the proportions."""

    stiffnesses: tuple[float, ...]
    """A ratio for each span."""
    masses: tuple[tuple[float, ...], ...]
    """A ratio for each span: at mass_min, at mass and at mass_max."""
    bearings: tuple[float, ...]
    """A ratio for each support; infinite where it is rigid."""
    restraints: tuple[float, ...]
    """The rotational stiffness of each support: 0 if free, infinite if fixed."""
    overhangs: tuple[float, float] | None
    """Beyond the first and the last support; None if not given."""


@dataclass(frozen=True, eq=False)
class ImportedModes:
    """Another program's modes that move the track, by rising frequency. Each has a peak of 1."""

    frequencies: Floats
    modal_masses: Floats
    relative_damping: Floats
    """Each mode's damping divided by the first mode's."""
    vertical: Bools
    """False for a lateral mode that moves the track a little. The code's cut-off skips those."""
    bending: Bools
    """Those that move the track as a beam's modes do. The first gives the code's n₀."""
    twisting: tuple[float, ...]
    """The frequencies, of modes left out too, at which points off the track move unlike it."""
    positions: Floats
    """Along the track, ascending."""
    on_track: Floats
    """(position, mode)."""
    points: tuple[tuple[str, float | None], ...]
    """The name and the position of each output point off the track."""
    off_track: Floats
    """(point, mode)."""
    reach: float
    """The highest frequency in the input, even of a mode left out, divided by the first used."""
    first_support: float
    """Its position along the track."""
    mass: float
    stiffness: float
    """The bridge's mass and stiffness at which the modes hold. Others scale them."""
    has_beam: bool
    """Whether the input also gives a bending stiffness, for static effects."""


@dataclass(frozen=True)
class OtherReading:
    """The imported modes, corrected to agree with another input that contradicts them."""

    reason: str
    modes: ImportedModes
