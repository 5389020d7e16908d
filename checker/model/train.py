"""A train as a row of constant forces."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Train:
    """Axle positions in metres behind the first axle, ascending, and axle loads in newtons."""

    name: str
    positions: tuple[float, ...]
    loads: tuple[float, ...]
    source: str = ""

    @property
    def length(self) -> float:
        return self.positions[-1] - self.positions[0]

    def spread(self, shares: Sequence[float], spacing: float) -> "Train":
        """Each axle split into `shares`, `spacing` apart."""
        parts = sorted(
            (position + index * spacing, load * share)
            for position, load in zip(self.positions, self.loads, strict=True)
            for index, share in enumerate(shares)
        )
        positions, loads = zip(*parts, strict=True)
        return Train(self.name, positions, loads, self.source)
