"""How an assessment is run."""

from dataclasses import dataclass, field

from checker.execution.digests import NOT_IN_DIGEST
from checker.execution.pools import Pool
from checker.execution.progress import Progress
from checker.rules.ruleset import RuleSet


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
    jobs: int = field(metadata=NOT_IN_DIGEST)
    progress: Progress = field(metadata=NOT_IN_DIGEST)
    cluster: Pool | None = field(default=None, metadata=NOT_IN_DIGEST)
    in_study: bool = False
    """One of many: the variables are not ranked, and the table is audited on fewer samples."""
