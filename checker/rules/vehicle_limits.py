"""The limit states of the vehicles, which a model with train-bridge interaction adds."""

from dataclasses import dataclass

from checker.model.bridge import Bridge
from checker.results.checks import CARBODY, UNLOADING
from checker.rules import design_clauses
from checker.rules.ruleset import RuleSet


@dataclass(frozen=True)
class VehicleLimit:
    id: str
    name: str
    """In the middle of a sentence."""
    title: str
    unit: str
    clause: str
    limit: float
    physical_limit: float
    """The one that a probability of exceedance refers to."""


def vehicle_limits(bridge: Bridge, rules: RuleSet) -> list[VehicleLimit]:
    unloading = rules["wheel_unloading"]
    comfort = design_clauses.comfort_acceleration(rules, bridge.design.comfort)
    return [
        VehicleLimit(
            id=UNLOADING,
            name="wheel unloading",
            title="Wheel unloading",
            unit="-",
            clause=unloading.clause,
            limit=unloading["most_unloading"],
            physical_limit=unloading["physical_unloading"],
        ),
        VehicleLimit(
            id=CARBODY,
            name="car-body acceleration",
            title=f"Car-body acceleration, {bridge.design.comfort}",
            unit="m/s2",
            clause=rules["comfort_levels"].clause,
            limit=comfort,
            physical_limit=comfort,
        ),
    ]
