"""The probabilistic assessment."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from checker.model.tail_fit import TailFit
from checker.results.json_keys import FOR_FIGURES

Standing = Literal["met", "missed", "undecided"]


def is_only_a_bound(pf: float, interval: Sequence[float]) -> bool:
    """An estimate far below its own upper bound says no more than that bound."""
    return 100 * pf < interval[1] < 1


@dataclass(frozen=True)
class RandomVariable:
    name: str
    distribution: str
    unit: str
    mean: float
    std: float
    min: float | None
    mode: float | None
    max: float | None
    origin: str


@dataclass(frozen=True)
class TrainReliability:
    critical_speed_kmh: float | None


@dataclass(frozen=True)
class Screened:
    """How the response table served, where one was used."""

    table_passages: int
    confirmed_passages: int
    confirmed_at_every_speed: bool
    largest_error_percent: float
    largest_share_of_margin: float


@dataclass(frozen=True)
class Correlation:
    variable_1: str
    variable_2: str
    correlation: float


@dataclass(frozen=True)
class PointEstimate:
    """pf up to one speed, by one method."""

    speed_kmh: float
    method: str
    pf: float
    interval: list[float]
    beta: float | None
    evaluations: int
    converged: bool
    notes: list[str]
    history: Sequence[tuple[int, float]] = field(repr=False, compare=False, metadata=FOR_FIGURES)
    tail: TailFit | None = field(repr=False, compare=False, metadata=FOR_FIGURES)


@dataclass(frozen=True)
class SecondTarget:
    limit_m_s2: float
    target_pf: float
    speed_limit_kmh: float | None
    converged: bool
    target_at_design_speed: Standing
    at_design_speed: PointEstimate
    estimates: list[PointEstimate]


@dataclass(frozen=True)
class MeanProbability:
    from_kmh: float
    to_kmh: float
    pf: float
    interval: list[float]


@dataclass(frozen=True)
class Influence:
    name: str
    importance: float
    correlation: float
    correlation_by_speed: list[float]
    direction_cosine: float | None
    omission_factor: float | None
    design_value: float | None


@dataclass(frozen=True)
class Sensitivity:
    speed_kmh: float
    correlation_speeds_kmh: list[float]
    form: PointEstimate | None
    design_points: int
    variables: list[Influence]
    """The most important first."""


@dataclass(frozen=True)
class Probabilistic:
    method: str
    samples: int
    impossible_samples: int
    converged: bool
    """Whether the evidence is enough to place the speed limit; a warning says why not."""
    default_variables: bool
    variables: list[RandomVariable]
    correlations: list[Correlation]
    physical_limit_m_s2: float
    target_pf: float
    target_beta: float
    target_at_design_speed: Standing
    at_design_speed: PointEstimate
    speed_limit_kmh: float | None
    confident_speed_limit_kmh: float | None
    second_target: SecondTarget | None
    mean_pf: MeanProbability
    speeds_kmh: list[float]
    failures_at_speed: list[int]
    failures_up_to_speed: list[int]
    pf_at_speed: list[float]
    pf_at_speed_interval: list[list[float]]
    pf_up_to_speed: list[float]
    pf_up_to_speed_interval: list[list[float]]
    beta_up_to_speed: list[float | None]
    beta_up_to_speed_interval: list[list[float | None]]
    estimates: list[PointEstimate]
    acceleration_percentiles_m_s2: Mapping[str, list[float]]
    trains: Mapping[str, TrainReliability]
    screening: Screened | None
    sensitivity: Sensitivity | None
    method_comparison: list[PointEstimate]
    without_scatter: list[str] = field(default_factory=list)
    """Those of stiffness, mass, damping and model uncertainty that are not random."""
