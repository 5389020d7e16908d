"""What the pipeline may ask of a bridge's random samples, whatever their crossings cost."""

from abc import ABC, abstractmethod
from collections import Counter
from dataclasses import dataclass, replace

from checker.model.arrays import Floats, Ints
from checker.probability.estimator import COUNTING, Estimator
from checker.probability.failure_curve import FailureCurve
from checker.probability.population import Scatter
from checker.probability.target import Finding, Target
from checker.results.probability import Screened
from checker.settings import Settings
from checker.sweep.sweep import Sweep


class NoSamples(Exception):
    """The samples are physically impossible. The message is a warning for the user."""

    @classmethod
    def because_of(cls, impossible: Counter[str]) -> "NoSamples":
        return cls(
            f"No probabilistic result: most samples are impossible ({list_causes(impossible)}). "
            "Correct the Variables sheet."
        )


def list_causes(impossible: Counter[str]) -> str:
    return "; ".join(f"{count:,} with {cause}" for cause, count in impossible.items())


@dataclass(frozen=True, eq=False)
class Observed:
    """What the samples that met every speed show. The lists are along `steps`."""

    steps: Ints
    """The speeds that the results list."""
    limit_steps: Ints
    """The speeds that a speed limit may have."""
    samples: int
    failures_at: Ints
    failures_up_to: Ints
    pf_at: Floats
    pf_at_interval: Floats
    accelerations: Floats
    """Of the pilot, as (sample, speed)."""
    finely: Floats
    """Rows of speed, pf at that speed, and the two ends of its interval, at all solved speeds."""
    table: Screened | None = None


class Sampling(ABC):
    """Utilisation is the deck acceleration divided by each sample's own physical limit."""

    sweep: Sweep
    settings: Settings
    scatter: Scatter
    estimator: Estimator
    pilot_values: Floats
    """The variables of the pilot, which is the first samples, as (sample, variable)."""
    pilot_limits: Floats
    form_budget: int
    """The evaluations that FORM may spend on ranking the variables. 0 if it would cost too much."""

    @property
    def speeds(self) -> Floats:
        return self.estimator.speeds

    @property
    def design_step(self) -> int:
        return self.estimator.step_of(self.sweep.design_speed)

    @property
    def is_random(self) -> bool:
        return bool(self.scatter.variables)

    @property
    def method_for_rare_events(self) -> str:
        return "auto" if self.settings.method in COUNTING else self.settings.method

    @property
    def can_search(self) -> bool:
        """Whether `auto` can afford to search the variables for a rare failure."""
        return bool(self.estimator.effort.search_budget and self.scatter.variables)

    @property
    @abstractmethod
    def impossible(self) -> Counter[str]:
        """How many of the samples were physically impossible, by cause."""

    @abstractmethod
    def pilot_at(self, steps: Ints) -> Floats:
        """The pilot's utilisation at these speeds, as (sample, speed)."""

    @abstractmethod
    def pilot_log_so_far(self, limit: float | None = None) -> Floats:
        """ln of its highest utilisation up to each speed. `limit` replaces each sample's own."""

    @abstractmethod
    def highest_up_to(self, step: int) -> tuple[Floats, Floats]:
        """The variables of some samples, and the highest utilisation of each up to this speed."""

    @abstractmethod
    def utilisation_of(self, values: Floats, step: int) -> Floats:
        """The highest up to this speed, for each row of variables. NaN for an impossible row."""

    @abstractmethod
    def demand_at_design_speed(self, wanted: int) -> tuple[Floats, Floats]:
        """The highest accelerations up to the design speed of about so many samples, and limits."""

    @abstractmethod
    def observed(self, finding: Finding) -> Observed:
        """`finding` is that of the first target for the deck acceleration."""

    @abstractmethod
    def failure_curve(self, finding: Finding) -> FailureCurve:
        """Of the same finding."""

    def draw(self) -> None:
        """Solves the samples that meet every speed, if that has not been done."""
        return

    def rare_event_estimator(self, target: Target) -> Estimator:
        return replace(self.estimator, limit=target.limit)

    def doubts_at(self, target: Target, step: int) -> list[str]:
        """Why the responses up to this speed may be too low, whatever strategy uses them."""
        return []

    def vehicle_targets(self, pf: float) -> list[Target]:
        """One for each limit state beside that of the deck."""
        return []

    def notes(self) -> list[str]:
        """What a reader must know about how the samples were solved."""
        return []
