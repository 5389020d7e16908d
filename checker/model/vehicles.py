"""A train as bodies on bogies on wheelsets."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from checker.model.arrays import Floats
from checker.model.train import Train

GRAVITY = 9.81
VEHICLE_VALUES = (
    "body_mass",
    "body_inertia",
    "bogie_mass",
    "bogie_inertia",
    "wheelset_mass",
    "primary_stiffness",
    "primary_damping",
    "secondary_stiffness",
    "secondary_damping",
    "contact_stiffness",
)
"""What can differ from sample to sample. The lengths cannot."""


@dataclass(frozen=True)
class VehicleLengths:
    bogie_distance: float
    front_overhang: float
    rear_overhang: float
    wheelbase: float
    shares_front_bogie: bool
    """Its front rests on the rear bogie of the vehicle ahead."""


@dataclass(frozen=True)
class Formation:
    """Where the parts are, in metres behind the first wheelset."""

    vehicles: tuple[VehicleLengths, ...]

    @cached_property
    def owners(self) -> list[int]:
        """For each bogie, the vehicle whose values it has."""
        owners = []
        for number, vehicle in enumerate(self.vehicles):
            if number == 0 or not vehicle.shares_front_bogie:
                owners.append(number)
            owners.append(number)
        return owners

    @cached_property
    def ends(self) -> list[tuple[int, int]]:
        """For each vehicle, its front and its rear bogie."""
        rear_bogies = {vehicle: bogie for bogie, vehicle in enumerate(self.owners)}
        return [(rear - 1, rear) for rear in rear_bogies.values()]

    @cached_property
    def bogies(self) -> Floats:
        """Their centres."""
        first = self.vehicles[0]
        gaps = [first.wheelbase / 2, first.bogie_distance]
        for ahead, vehicle in pairwise(self.vehicles):
            if not vehicle.shares_front_bogie:
                gaps.append(ahead.rear_overhang + vehicle.front_overhang)
            gaps.append(vehicle.bogie_distance)
        return np.cumsum(gaps)

    @cached_property
    def arms(self) -> Floats:
        """Of each wheelset, behind its bogie's centre."""
        return np.outer([self.vehicles[n].wheelbase for n in self.owners], [-0.5, 0.5]).ravel()

    @cached_property
    def wheelsets(self) -> Floats:
        return np.asarray((np.repeat(self.bogies, 2) + self.arms).round(9))


@dataclass(frozen=True, eq=False)
class Consist:
    formation: Formation
    values: Floats
    """(vehicle, value), in the order of `VEHICLE_VALUES`."""

    def of(self, name: str) -> Floats:
        return self.values[:, VEHICLE_VALUES.index(name)]

    @cached_property
    def static_loads(self) -> Floats:
        """On each wheelset. A body's weight rests equally on its two bogies."""
        formation = self.formation
        on_bogies = np.bincount(np.ravel(formation.ends), np.repeat(self.of("body_mass"), 2) / 2)
        running_gear = (self.of("bogie_mass") / 2 + self.of("wheelset_mass"))[formation.owners]
        return np.repeat(GRAVITY * (on_bogies / 2 + running_gear), 2)

    def as_forces(self, name: str, source: str) -> Train:
        positions, loads = self.formation.wheelsets.tolist(), self.static_loads.tolist()
        return Train(name, tuple(positions), tuple(loads), source)
