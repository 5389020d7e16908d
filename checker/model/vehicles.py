"""A train as bodies on bogies on wheelsets."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from checker.model.arrays import Floats
from checker.model.train import Train

GRAVITY = 9.81
VEHICLE_VALUES = (
    *("body_mass", "body_inertia", "bogie_mass", "bogie_inertia", "wheelset_mass"),
    *("primary_stiffness", "primary_damping", "secondary_stiffness", "secondary_damping"),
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
    def _bogies(self) -> tuple[list[float], list[int], list[tuple[int, int]]]:
        centres, owners, ends = list[float](), list[int](), list[tuple[int, int]]()
        for number, own in enumerate(self.vehicles):
            if not number:
                centres, owners = [own.wheelbase / 2], [0]
            elif not own.shares_front_bogie:
                gap = self.vehicles[number - 1].rear_overhang + own.front_overhang
                centres, owners = [*centres, centres[-1] + gap], [*owners, number]
            centres, owners = [*centres, centres[-1] + own.bogie_distance], [*owners, number]
            ends.append((len(centres) - 2, len(centres) - 1))
        return centres, owners, ends

    @property
    def bogies(self) -> Floats:
        return np.array(self._bogies[0])

    @property
    def owners(self) -> list[int]:
        """For each bogie, the vehicle whose values it has."""
        return self._bogies[1]

    @property
    def ends(self) -> list[tuple[int, int]]:
        """For each vehicle, its front and its rear bogie."""
        return self._bogies[2]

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
        bodies = np.bincount(np.ravel(formation.ends), np.repeat(self.of("body_mass"), 2) / 2)
        own = (self.of("bogie_mass") / 2 + self.of("wheelset_mass"))[formation.owners]
        return np.repeat(GRAVITY * (bodies / 2 + own), 2)

    def as_forces(self, name: str, source: str) -> Train:
        positions, loads = self.formation.wheelsets.tolist(), self.static_loads.tolist()
        return Train(name, tuple(positions), tuple(loads), source)
