"""A fitted tail, as the reliability methods give it and the report draws it."""

from collections.abc import Mapping
from dataclasses import dataclass

from checker.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class TailFit:
    """Exceedance probability against −g, for drawing. Failure is at 0."""

    observed: tuple[Floats, Floats]
    models: Mapping[str, tuple[Floats, Floats]]
