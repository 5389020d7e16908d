"""The flow chart, load effects, screening of trains, and fixes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from checker.model.arrays import Floats
from checker.results.json_keys import FOR_FIGURES


@dataclass(frozen=True)
class Decision:
    question: str
    answer: str
    reason: str


@dataclass(frozen=True)
class Requirement:
    """Whether the code asks for a dynamic analysis."""

    required: bool
    with_torsion: bool | None
    """Whether it must include torsional modes; None if the torsional frequency would tell."""
    path: list[Decision]
    length_m: float
    first_frequencies_hz: list[float]
    """Of the mass cases."""
    band_hz: list[float] | None
    band: Floats = field(repr=False, compare=False, metadata=FOR_FIGURES)
    """Rows of span, lower limit and upper limit."""


@dataclass(frozen=True)
class Effect:
    """Sizes are in `unit`, for one track. Those of the load models include α and Φ."""

    id: str
    title: str
    unit: str
    static: float
    """Under the worst train, standing."""
    dynamic: float
    """(1 + φ′dyn + the share of φ″) × static, at its worst up to the design speed."""
    position_m: float
    train: str
    speed_kmh: float
    load_models: Mapping[str, float]
    ratio: float | None
    """The highest of `dynamic` over Φ × LM71 (and SW/0) at one section; None if it never counts."""
    ratio_position_m: float | None
    peaks: list[float]
    """By speed, without φ″."""
    enhancement: list[float] | None
    """φ′dyn of the worst train by speed; None where a standing train gives next to nothing."""


@dataclass(frozen=True)
class Reaction:
    position_m: float
    permanent_kn: float
    """At the lower mass case."""
    greatest_by_trains_kn: float | None
    least_by_trains_kn: float | None
    greatest_by_load_models_kn: float
    least_by_load_models_kn: float


@dataclass(frozen=True)
class Effects:
    determinant_length_m: float
    dynamic_factor: float
    alpha: float
    speeds_kmh: list[float]
    annex_c_enhancement: list[float]
    effects: list[Effect]
    reactions: list[Reaction]
    moments: Floats | None = field(repr=False, compare=False, metadata=FOR_FIGURES)
    """Rows of position; sagging and hogging by the trains; and the same by the load models."""


@dataclass(frozen=True)
class Estimates:
    """A train's highest acceleration up to the design speed, and the speed of it."""

    der_m_s2: float
    der_speed_kmh: float
    residual_line_m_s2: float
    residual_line_speed_kmh: float


@dataclass(frozen=True)
class Screening:
    trains: Mapping[str, Estimates]
    curves: Floats = field(repr=False, compare=False, metadata=FOR_FIGURES)
    """Rows of speed in km/h, and the worst train's acceleration by each method."""


@dataclass(frozen=True)
class Excess:
    """Wavelengths at which a train's signature is above that of every HSLM-A train."""

    from_m: float
    to_m: float
    greatest_ratio: float
    from_kmh: float
    to_kmh: float
    """The speeds at which they excite the first mode, over both mass cases."""
    within_checked_speeds: bool


@dataclass(frozen=True)
class Signatures:
    excesses: Mapping[str, list[Excess]]
    """For each train that is not of HSLM."""
    checked_wavelengths_m: list[float]
    wavelengths_m: Floats = field(repr=False, compare=False, metadata=FOR_FIGURES)
    envelope_kn: Floats = field(repr=False, compare=False, metadata=FOR_FIGURES)
    trains_kn: Mapping[str, Floats] = field(repr=False, compare=False, metadata=FOR_FIGURES)


@dataclass(frozen=True)
class Fix:
    """One of several alternatives: the least addition of one kind with which the bridge passes."""

    change: str
    """"mass", "stiffness" or "damping"."""
    unit: str
    searched_up_to: float
    added: float | None = None
    """None if nothing up to `searched_up_to` will do. The rest is from the full re-check."""
    verdict: str | None = None
    first_frequency_hz: float | None = None
    max_acceleration_m_s2: float | None = None
    note: str = ""
    pf: float | None = None
    """Up to the design speed, with this fix alone. None without a probabilistic assessment."""
    pf_interval: list[float] | None = None
    target_at_design_speed: str | None = None
