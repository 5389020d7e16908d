"""What a model with track and vehicles adds to the results."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from checker.model.arrays import Floats
from checker.results.json_keys import FOR_FIGURES
from checker.results.probability import PointEstimate, Standing


@dataclass(frozen=True)
class ByProbability:
    physical_limit: float
    train_speed_kmh: float | None
    line_speed_kmh: float | None
    converged: bool
    target_at_design_speed: Standing
    at_design_speed: PointEstimate
    estimates: list[PointEstimate]
    guide_shortfall_percent: float
    """How much lower the pilot's higher responses read at the chosen speeds than at all speeds."""


@dataclass(frozen=True)
class LimitState:
    id: str
    title: str
    unit: str
    limit: float
    value: float
    """The highest up to the design speed, with its train and speed."""
    train: str
    speed_kmh: float
    train_speed_kmh: float | None
    line_speed_kmh: float | None
    by_speed: list[float]
    """Along the deterministic speeds, for the worst train."""
    probabilistic: ByProbability | None = None


@dataclass(frozen=True)
class Wheelset:
    number: int
    static_kn: float
    unloading: float
    """Its highest in the code check, up to the design speed."""
    share_as_worst: float | None = None
    pf: float | None = None


@dataclass(frozen=True)
class Irregularities:
    kind: str
    spectrum_deviation_mm: float | None
    deviations_mm: list[float]
    peaks_mm: list[float]
    """Of the code check's profiles, over the stretch that the alert limits are for."""
    alert_deviation_mm: float
    alert_peak_mm: float
    within_alert_limits: bool
    levels: Floats = field(repr=False, compare=False, metadata=FOR_FIGURES)
    """Rows of position, and the level of each of the first profiles in mm."""
    spectra: Floats = field(repr=False, compare=False, metadata=FOR_FIGURES)
    """Rows of wavelength, the profiles' spectral density, and the one that was asked for."""
    fractile: float | None = None
    """Of the random profiles, which the code check takes at each speed."""


@dataclass(frozen=True)
class MovingLoads:
    """The same bridge with model = beam."""

    max_acceleration_m_s2: float
    train_speed_kmh: float | None
    line_speed_kmh: float | None
    acceleration_m_s2: list[float]
    probabilistic_train_speed_kmh: float | None
    probabilistic_line_speed_kmh: float | None
    probabilistic_converged: bool | None
    """None if no probabilistic assessment was made of it."""


@dataclass(frozen=True)
class CoupledResult:
    model: str
    trains_as_vehicles: list[str]
    limit_states: list[LimitState]
    governing: str | None
    governing_by_probability: str | None
    """The id of the limit state with the lowest speed limit; None if none is reached."""
    wheelsets: Mapping[str, list[Wheelset]]
    wheelsets_speed_kmh: float | None
    """Where `share_as_worst` and `pf` were found."""
    irregularities: Irregularities | None
    moving_loads: MovingLoads
    step_error_percent: float
    """The most that a peak of a governing crossing moves when the time step is halved."""
    crossings: int
    pilot_samples: int
    first_frequency_hz: float | None = None
    """Of deck and track together, at the nominal mass."""
