"""A family of bridges, for a study across spans."""

from dataclasses import dataclass

from checker.model.bridge import Bridge

LEAST_MASS, LEAST_STIFFNESS = "least mass", "least stiffness"


@dataclass(frozen=True)
class Member:
    bridge: Bridge
    base: str
    group: str
    """Members of one group share a figure: their track, target and, if crossed, line speed."""
    series: str
    """Within a group, members of one series differ in span alone."""


@dataclass(frozen=True)
class StudyEntry:
    """One row of the Study sheet as it was typed, for the report."""

    parameter: str
    text: str
    unit: str
    only_for: str
    cell: str


@dataclass(frozen=True)
class Family:
    members: tuple[Member, ...]
    sizing: str | None
    size_range: tuple[float, float]
    """The least and the greatest factor on the mass or stiffness that is given."""
    band_edges: tuple[float, ...] | None
    """Where the span bands divide; None leaves that to the study."""
    entries: tuple[StudyEntry, ...]
