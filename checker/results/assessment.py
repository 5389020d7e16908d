"""The assessment of a whole input: its bridges, their ranking, and where it came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from checker.model.bridge import Project
from checker.results.bridge import BridgeAssessment
from checker.results.checks import Verdict

MOST_IN_FULL = 20
"""With more bridges, a check's report is a summary."""


@dataclass(frozen=True)
class Ranked:
    number: int
    """Its place among the bridges, from 1."""
    name: str
    verdict: Verdict
    chainage_km: float | None
    line_speed_kmh: float | None
    utilisation: float | None
    permitted_speed_kmh: float | None
    checked_up_to_kmh: float | None
    """The line speed that the end of its sweep stands for."""
    provisional: bool
    speed_holds: bool
    """False if no speed is permitted for a reason that a slower line would not remove."""
    permitted_speed_limited_by: str | None = None
    scope: str = ""

    @property
    def shown_speed(self) -> float:
        """What it permits at least."""
        permitted = self.permitted_speed_kmh
        return (self.checked_up_to_kmh or 0.0) if permitted is None else permitted


@dataclass(frozen=True)
class Options:
    """Those that change a result, from the call or else from the Project sheet."""

    command: str
    samples: int | None
    method: str
    probabilistic: bool
    compare_methods: bool
    fixes: bool
    bridge: str | None
    """The only one that was checked, if one was named."""


@dataclass(frozen=True)
class RuleUsed:
    id: str
    title: str
    clause: str
    status: str
    values: Mapping[str, Any]


@dataclass(frozen=True)
class RulesUsed:
    name: str
    title: str
    sha256: str
    rules: list[RuleUsed]


@dataclass(frozen=True)
class Assessment:
    format_version: int
    tool_version: str
    input_name: str
    input_sha256: str
    seed: int
    project: Project
    rule_set: RulesUsed
    warnings: list[str]
    options: Options | None = field(default=None, kw_only=True)
    ranking: list[Ranked] = field(default_factory=list, kw_only=True)
    """Empty in a study."""
    bridges: Sequence[BridgeAssessment]
