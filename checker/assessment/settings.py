"""How an assessment is run."""

from collections.abc import Callable
from dataclasses import dataclass, field

from checker.execution.digests import NO_PART
from checker.execution.pools import Pool
from checker.rules.ruleset import RuleSet

MOST_IN_FULL = 20
"""With more bridges, a check's report is a summary."""

Progress = Callable[[str, int, int], None]
"""Called with what is being done, how much of it is done, and how much there is."""


def quiet(stage: str, done: int, total: int) -> None:
    """Progress that is not shown."""


@dataclass(frozen=True)
class Settings:
    rules: RuleSet
    samples: int | None
    """None leaves the number to the method and to what a sample costs."""
    seed: int
    method: str
    probabilistic: bool
    compare_methods: bool
    fixes: bool
    jobs: int = field(metadata=NO_PART)
    progress: Progress = field(metadata=NO_PART)
    cluster: Pool | None = field(default=None, metadata=NO_PART)
    in_study: bool = False
    """One of many: the variables are not ranked, and the table is audited on fewer samples."""
