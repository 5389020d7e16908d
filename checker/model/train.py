"""A train as a row of constant forces."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from checker.model.arrays import Bools, Floats

DIRECTIONS = ("forward", "backward")
"""A train that goes forward enters at the first support."""


@dataclass(frozen=True)
class Train:
    """Axle positions in metres behind the first axle, ascending, and axle loads in newtons."""

    name: str
    positions: tuple[float, ...]
    loads: tuple[float, ...]
    source: str = ""
    is_hslm: bool = False
    """A load model of the code, which is checked over the code's range of speeds."""
    min_speed: float | None = None
    max_speed: float | None = None
    """A real train's own: where its check starts, and the fastest that it runs."""
    handover: float = 0.0
    """The elastic length of the rails that hand each axle on to the deck; 0 for point loads."""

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
        return replace(self, positions=positions, loads=loads)


COACH_FIELDS = ("coaches", "coach_length", "wheelbase", "bogie_distance", "axle_load")
MOST_COACHES, MOST_AXLES = 200, 2000


def coach_train(name: str, articulated: bool, values: Sequence[float], source: str = "") -> Train:
    """Equal coaches, from the values of `COACH_FIELDS`.

    Articulated coaches share a bogie at each joint and have one at each end of the train.
    Conventional ones have two each, `bogie_distance` apart.
    """
    coaches, length, wheelbase, bogie_distance, load = values
    count = math.floor(coaches + 0.5)  # A random number of coaches need not be whole.
    if articulated:
        bogies = [coach * length for coach in range(count + 1)]
    else:
        bogies = [coach * length + rear for coach in range(count) for rear in (0, bogie_distance)]
    positions = tuple(float(bogie + axle) for bogie in bogies for axle in (0, wheelbase))
    return Train(name, positions, (float(load),) * len(positions), source)


def coaches_fit(articulated: bool, values: Sequence[Floats] | Sequence[float]) -> Bools:
    """Whether the values make a train whose bogies do not overlap."""
    coaches, length, wheelbase, bogie_distance, _ = map(np.asarray, values)
    room = length if articulated else np.minimum(bogie_distance, length - bogie_distance)
    return np.asarray((coaches >= 0.5) & (coaches <= MOST_COACHES) & (wheelbase < room))
