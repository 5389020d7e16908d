"""The assessment of one bridge."""

from dataclasses import dataclass, field

from checker.model.arrays import Floats
from checker.model.bridge import Entry
from checker.model.errors import Problem
from checker.results.checks import Check, Verdict, Working
from checker.results.coupled import CoupledResult
from checker.results.design import Effects, Fix, Requirement, Screening, Signatures
from checker.results.deterministic import Deterministic
from checker.results.factors import SafetyFactors
from checker.results.json_keys import FOR_FIGURES
from checker.results.probability import Probabilistic


@dataclass(frozen=True)
class TrainSummary:
    name: str
    axles: int
    length_m: float
    heaviest_axle_kn: float
    total_load_kn: float
    source: str
    positions_m: list[float]
    loads_kn: list[float]
    max_speed_kmh: float | None = None
    """Its own top speed, if it has one."""


@dataclass(frozen=True)
class Support:
    """A stiffness of None is a rigid one."""

    position_m: float
    vertical_stiffness_n_m: float | None
    rotational_stiffness_n_m_rad: float | None


@dataclass(frozen=True)
class DeckModel:
    """What the trains cross, at the nominal mass."""

    imported: bool
    both_directions: bool
    track_m: list[float]
    """The positions at which the trains enter and leave."""
    supports: list[Support]
    points_off_track: int
    modal_masses_kg: list[float]
    """For shapes with a largest ordinate of 1."""
    damping_percent: list[float]


@dataclass(frozen=True)
class BridgeAssessment:
    name: str
    verdict: Verdict
    provisional: bool
    """A train or mode that the code requires is missing, so the speed limits may be too high."""
    warnings: list[str]
    spans_m: list[float]
    deck_type: str
    track: str
    line_speed_kmh: float | None
    """None only with `problems`."""
    bearing_stiffness_n_m: float | None
    inputs: list[Entry]
    trains: list[TrainSummary]
    frequencies_hz: list[float]
    damping_percent: float | None
    checks: list[Check]
    workings: list[Working]
    deterministic: Deterministic | None
    probabilistic: Probabilistic | None
    safety_factors: SafetyFactors | None
    mode_shapes: Floats | None = field(repr=False, compare=False, metadata=FOR_FIGURES)
    model: DeckModel | None = None
    dynamic_analysis: Requirement | None = None
    effects: Effects | None = None
    further_workings: list[Working] = field(default_factory=list)
    screening: Screening | None = None
    signatures: Signatures | None = None
    fixes: list[Fix] = field(default_factory=list)
    coupled: CoupledResult | None = None
    chainage_km: float | None = None
    problems: list[Problem] = field(default_factory=list)
    """In its input. With any, nothing was checked."""
    permitted_speed_kmh: float | None = 0.0
    """The highest line speed up to which it passes: 0 if none, and None if beyond the sweep."""
    permitted_speed_limited_by: str | None = None
    """The id of the check that sets it."""
    scope: str = ""
    """What the verdict is for, if that is fewer trains or modes than the code asks for."""
    key_warnings: list[str] = field(default_factory=list)
    """Those of `warnings` that stand beside the verdict."""
