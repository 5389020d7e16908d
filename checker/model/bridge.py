"""A bridge and the project that it belongs to."""

from collections.abc import Mapping
from dataclasses import dataclass

from checker.model.coupled import Coupled
from checker.model.errors import Problem
from checker.model.formula import Formula
from checker.model.layout import ImportedModes, Layout, OtherReading
from checker.model.train import Train
from checker.model.variable import Variable

DECK_TYPES = ("steel", "composite", "prestressed concrete", "reinforced concrete", "filler beam")
TRACKS = ("ballasted", "ballastless")
COMFORT_LEVELS = ("very good", "good", "acceptable")

# What the solver takes on, in hertz. Real decks lie well inside.
FIRST_FREQUENCY_RANGE = (0.05, 200.0)


@dataclass(frozen=True)
class Entry:
    """One input as it was typed, for the report."""

    parameter: str
    text: str
    unit: str
    cell: str | None
    """None where the default applies."""
    value: float | None = None
    """What a formula came to at the means, or what the rule set gave, in `unit`."""


@dataclass(frozen=True)
class Design:
    """What the checks of load effects and deformations need. None is a blank cell."""

    alpha: float | None
    sw2: bool
    loaded_tracks: int
    deck_height: float | None
    combined_response: bool
    comfort: str
    successive_decks: int
    torsion_frequency: float | None
    hold_down: bool
    skew: float
    """Between the support line and the normal to the track, in radians; never negative."""


@dataclass(frozen=True)
class Bridge:
    """Everything in SI. None leaves a value to the rule set.

    Where spans or supports differ, a stiffness or a mass here is their mean.
    """

    name: str
    spans: tuple[float, ...]
    stiffness: float
    mass: float
    mass_min: float
    mass_max: float
    bearing_stiffness: float
    """Infinite for rigid supports."""
    layout: Layout
    imported: ImportedModes | None
    coupled: Coupled | None
    """None with model = beam."""
    determinant_length: float | None
    design: Design
    deck_type: str
    track: str
    damping: float | None
    additional_damping: bool
    track_maintenance: str
    load_distribution: str
    """Never blank: the reader has chosen by whether an end of the deck can move."""
    sleeper_spacing: float
    modes: int | None
    trains: tuple[Train, ...]
    line_speed: float
    min_speed: float | None
    max_speed: float
    speed_step: float
    target_pf: float | None
    second_target: bool
    second_target_pf: float | None
    second_limit: float | None
    mean_pf_speeds: tuple[float | None, float | None]
    default_scatter: bool
    """Whether what `variables` leave out takes the default scatter."""
    variables: tuple[Variable, ...]
    correlations: tuple[tuple[str, str, float], ...]
    random_trains: Mapping[str, bool]
    """Whether each is articulated. Its values are the relations `name: field`."""
    relations: Mapping[str, Formula]
    """How a sample's properties follow from `variables`. A property that is absent is fixed."""
    entries: tuple[Entry, ...]
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    """Inputs that may have been misread on the unsafe side, so that no pass can be given."""
    chainage: float | None = None
    other_readings: tuple[OtherReading, ...] = ()
    """Of its imported modes. The bridge passes only if it does with each of these too."""

    @property
    def span(self) -> float:
        """The longest."""
        return max(self.spans)


@dataclass(frozen=True)
class UnreadableBridge:
    """A bridge whose input has problems."""

    name: str
    chainage: float | None
    problems: tuple[Problem, ...]


@dataclass(frozen=True)
class Project:
    title: str = ""
    client: str = ""
    author: str = ""
    checker: str = ""
    revision: str = ""
    date: str = ""
