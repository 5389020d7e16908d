"""Speed limits under each rule set, and the partial factor by three published definitions."""

from collections.abc import Mapping
from dataclasses import dataclass

from checker.results.probability import PointEstimate


@dataclass(frozen=True)
class Bounds:
    name: str
    unit: str
    low: float
    high: float
    importance: float
    role: str | None
    """How the scenarios treat it; None if it stays at its mean."""


@dataclass(frozen=True)
class Scenario:
    name: str
    description: str
    mass_kg_m: float
    frequency_hz: float
    damping_percent: float
    values: Mapping[str, float]
    """The variables that are not at their means, each in its own unit."""


@dataclass(frozen=True)
class ScenarioFactor:
    critical_speed_kmh: float | None
    design_acceleration_m_s2: float | None
    scenario: str | None
    factor: float | None


@dataclass(frozen=True)
class ByScenarios:
    factor: float | None
    """That of `governing_train`, which has the lowest critical speed."""
    governing_train: str | None
    variables: list[Bounds]
    scenarios: list[Scenario]
    trains: Mapping[str, ScenarioFactor]


@dataclass(frozen=True)
class ByDemand:
    speed_kmh: float
    samples: int
    mean_m_s2: float
    cov: float
    characteristic_m_s2: float
    k: float
    beta: float | None
    extrapolated: bool
    """No failure was found, so β comes from tail models and only its lower bound is known."""
    existing_factor: float | None
    existing_interval: list[float | None]
    target_beta: float
    required_factor: float
    required_interval: list[float | None]


@dataclass(frozen=True)
class BySpeeds:
    limit_m_s2: float
    deterministic_speed_kmh: float | None
    governing_case: str | None
    mean_from_kmh: float
    probabilistic_speed_kmh: float | None
    """By pf averaged over speeds, as in the study. It must not set a speed limit."""
    converged: bool
    mean_pf: float | None
    mean_pf_interval: list[float] | None
    beta: float | None
    up_to_deterministic_speed: PointEstimate | None


@dataclass(frozen=True)
class SpeedLimit:
    """A speed limit both ways: what a train may reach, and that over the speed factor."""

    name: str
    title: str
    limit_m_s2: float
    speed_factor: float
    train_speed_kmh: float | None
    line_speed_kmh: float | None
    implied_factor: float | None = None
    utilisation: float | None = None
    converged: bool | None = None
    """None for a rule set."""
    at_train_speed: PointEstimate | None = None
    """pf up to the speed that a rule set permits, or up to the end of the sweep."""


@dataclass(frozen=True)
class PartialFactor:
    critical_speed_kmh: float | None
    design_acceleration_m_s2: float | None
    partial_factor: float | None


@dataclass(frozen=True)
class SafetyFactors:
    physical_limit_m_s2: float
    rule_sets: list[SpeedLimit]
    probabilistic: SpeedLimit | None
    second_target: SpeedLimit | None
    trains: Mapping[str, PartialFactor]
    by_scenarios: ByScenarios | None = None
    by_demand: ByDemand | None = None
    by_speeds: BySpeeds | None = None

    @property
    def speed_limits(self) -> list[SpeedLimit]:
        return [*self.rule_sets, *filter(None, [self.probabilistic, self.second_target])]
