"""How an assessment is run."""

from collections.abc import Callable
from dataclasses import dataclass

from checker.rules.ruleset import RuleSet

Progress = Callable[[str, int, int], None]
"""Called with what is being done, how much of it is done, and how much there is."""


@dataclass(frozen=True)
class Settings:
    rules: RuleSet
    samples: int
    seed: int
    method: str
    probabilistic: bool
    jobs: int
    progress: Progress
