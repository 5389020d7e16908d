"""The results of a study."""

from dataclasses import dataclass
from typing import Literal

from checker.model.family import StudyEntry
from checker.results.assessment import Assessment
from checker.results.probability import PointEstimate

Safety = Literal[
    "unsafe", "undecided", "adequate", "wasteful", "not limited", "not allowed", "not checked"
]


@dataclass(frozen=True)
class Allowed:
    """The bridge that a limit barely allows: the member sped up, or else resized."""

    name: str
    """Of the rule set or the proposal."""
    limit_m_s2: float
    factor: float
    train_speed_kmh: float | None
    """What the limit permits on the member as it stands, with None and 0 as for any speed limit."""
    size: float | None = None
    """With sizing: the least factor on the input's mass or stiffness that meets the limit."""
    mass_kg_m: float | None = None
    stiffness_n_m2: float | None = None
    estimate: PointEstimate | None = None
    """pf up to `train_speed_kmh`; with sizing, of the resized member up to its design speed."""
    safety: Safety = "not allowed"


@dataclass(frozen=True)
class MemberResult:
    name: str
    base: str
    group: str
    series: str
    span_m: float
    target_pf: float
    size: float | None
    """The factor that sizing to the chosen rule set applied."""
    mass_kg_m: float
    mass_min_kg_m: float
    mass_max_kg_m: float
    stiffness_n_m2: float
    needed_factor: float | None
    """With which a code would just reach the target here; None if the target is never reached."""
    rule_sets: list[Allowed]
    proposals: list[Allowed]


@dataclass(frozen=True)
class Band:
    from_span_m: float
    to_span_m: float
    members: int
    not_allowed: int
    factor: float | None
    """None where no member gives evidence for one; the chosen rule set's limit then stays."""
    limits_m_s2: dict[str, float]
    """By track."""
    governing_member: str | None


@dataclass(frozen=True)
class Spread:
    least: float
    mean: float
    greatest: float
    members: int


@dataclass(frozen=True)
class Gain:
    """A proposal less a rule set, over the members for which both are known."""

    rule_set: str
    train_speed_kmh: Spread | None
    size_percent: Spread | None


@dataclass(frozen=True)
class Proposal:
    name: str
    """"single" or "by span"."""
    file: str
    target_pf: float
    target_beta: float
    bands: list[Band]
    limits_by_span: dict[str, list[list[float]]]
    """By track, the rows of its file: these bands, and what remains of the chosen rule set's."""
    confirmed: bool
    """Every bridge that it barely allows is shown to meet the target; see docs/study.md."""
    not_allowed: int
    """Members that it allows at no speed, or at no size."""
    gains: list[Gain]


@dataclass(frozen=True)
class RuleSetSummary:
    name: str
    title: str
    members: dict[str, int]
    """How many have each `safety`."""


@dataclass(frozen=True)
class Study:
    sizing: str | None
    size_range: list[float] | None
    inputs: list[StudyEntry]
    rule_sets: list[RuleSetSummary]
    """The chosen one first."""
    proposals: list[Proposal]
    members: list[MemberResult]
    """In the order of `bridges`."""


@dataclass(frozen=True)
class StudyAssessment(Assessment):
    study: Study
