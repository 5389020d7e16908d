"""The code's check of deck acceleration, and a single crossing."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from checker.model.arrays import Floats
from checker.results.json_keys import FOR_FIGURES


@dataclass(frozen=True)
class Passage:
    """One crossing, with the track-defect factor applied."""

    bridge: str
    train: str
    speed_kmh: float
    mass_kg_m: float
    frequencies_hz: list[float]
    damping_percent: float
    track_defect_factor: float
    load_spreading_factor: float
    peak_acceleration_m_s2: float
    peak_acceleration_position_m: float | None
    """None only at a point off the track that has no position."""
    peak_displacement_mm: float
    midspan_acceleration_m_s2: float
    midspan_displacement_mm: float
    histories: Mapping[str, Floats] = field(repr=False, compare=False, metadata=FOR_FIGURES)
    """Time, and the response at midspan and where the acceleration peaks."""
    direction: str
    peak_acceleration_point: str | None
    """Its name, if it is off the track."""
    midspan_position_m: float
    """The middle of the longest span."""
    effects: Mapping[str, float] | None = None
    min_wheelset_force_kn: float | None = None
    max_wheelset_force_kn: float | None = None
    wheel_unloading: float | None = None
    wheel_unloading_by_wheelset: list[float] | None = None
    carbody_acceleration_m_s2: float | None = None
    """At a body's centre."""
    carbody_acceleration_over_bogies_m_s2: float | None = None
    """These six are None unless the train runs as vehicles."""


@dataclass(frozen=True)
class MassCase:
    mass_kg_m: float
    frequencies_hz: list[float]
    track_defect_factor: float
    max_acceleration_m_s2: float


@dataclass(frozen=True)
class TrainResponse:
    acceleration_m_s2: list[float]
    displacement_mm: list[float]
    max_acceleration_m_s2: float
    governing_speed_kmh: float
    max_displacement_mm: float
    permitted_speed_kmh: float | None
    scan: tuple[Floats, Floats] = field(repr=False, compare=False, metadata=FOR_FIGURES)
    """Speeds in km/h and accelerations, fine enough to show every peak."""
    lowest_speed_kmh: float | None = None
    design_speed_kmh: float | None = None
    """The train's own range in the verdict."""


@dataclass(frozen=True)
class Deterministic:
    line_speed_kmh: float
    lowest_speed_kmh: float
    design_speed_kmh: float
    limit_m_s2: float
    max_acceleration_m_s2: float
    max_displacement_mm: float
    utilisation: float
    governing_train: str
    governing_speed_kmh: float
    governing_passage: Passage
    permitted_speed_kmh: float | None
    mass_cases: list[MassCase]
    speeds_kmh: list[float]
    trains: Mapping[str, TrainResponse]
    worst_mass_between: MassCase | None = None
    """None unless a mass between the two bounds is worse than both."""
