"""What a bridge has beyond its deck when the track, or track and vehicles, are modelled."""

from collections.abc import Mapping
from dataclasses import dataclass

from checker.model.arrays import Floats
from checker.model.vehicles import Consist

BEAM, TRACK, INTERACTION = "beam", "track", "interaction"
MODELS = (BEAM, TRACK, INTERACTION)
SMOOTH, SNCF, MEASURED = "none", "sncf", "measured"
IRREGULARITIES = (SMOOTH, SNCF, MEASURED)


@dataclass(frozen=True, eq=False)
class Coupled:
    model: str
    track: Mapping[str, float]
    """By parameter, in SI, with typical values for those left blank."""
    irregularity: str
    """Always none under moving forces, which do not feel it."""
    profile: tuple[Floats, Floats] | None
    """If measured: positions from the first support, and the level upwards."""
    is_rough: bool
    """Whether the rail's level is at least as rough as that of a good track."""
    consists: Mapping[str, Consist]
    """Of the trains that have vehicles. A random value is the relation `vehicle_key`."""
    vehicle_scatter: bool
    """Whether the shipped trains bring their own random variables."""
    refinement: int

    def rolls(self, train: str) -> bool:
        """Whether it runs as vehicles, and not as forces."""
        return self.model == INTERACTION and train in self.consists

    def replaces_defect_factor(self, train: str) -> bool:
        """Whether the rail's level stands in for the code's track-defect factor."""
        return self.rolls(train) and self.is_rough


def vehicle_key(train: str, vehicle: int, value: str) -> str:
    return f"{train}: {value} of vehicle {vehicle + 1}"
