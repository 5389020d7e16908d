"""A train of vehicles from its file in `codes/trains/`, with its random variables."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from checker.model.coupled import vehicle_key
from checker.model.formula import Formula, evaluate, names_in
from checker.model.train import Train
from checker.model.variable import Variable, uniform
from checker.model.vehicles import VEHICLE_VALUES, Consist, Formation, VehicleLengths


@dataclass(frozen=True)
class ShippedVehicles:
    train: Train
    consist: Consist
    """Both at the variables' means."""
    variables: tuple[Variable, ...]
    relations: Mapping[str, Formula]


def vehicles_from(data: Mapping[str, Any]) -> ShippedVehicles:
    name = data["name"]
    scatter = dict(data["variables"])
    source = scatter.pop("source")
    variables = {key: _variable(f"{name}: {key}", row, source) for key, row in scatter.items()}
    unit = [vehicle for vehicle in data["vehicles"] for _ in range(vehicle["count"])]
    vehicles = data["units"] * unit
    formation = Formation(tuple(_lengths(vehicle, data["wheelbase_m"]) for vehicle in vehicles))
    formulas = [_formulas(vehicle, variables) for vehicle in vehicles]
    means = {variable.name: variable.mean for variable in variables.values()}
    values = np.array([[evaluate(formula, means) for formula in row.values()] for row in formulas])
    consist = Consist(formation, values)
    relations = {
        vehicle_key(name, number, key): formula
        for number, row in enumerate(formulas)
        for key, formula in row.items()
        if names_in(formula)
    }
    train = consist.as_forces(name, f"{data['source']}; {data['status']}")
    return ShippedVehicles(train, consist, tuple(variables.values()), relations)


def _lengths(vehicle: Mapping[str, Any], wheelbase: float) -> VehicleLengths:
    front, rear = vehicle["overhangs_m"]
    return VehicleLengths(vehicle["bogies_m"], front, rear, wheelbase, vehicle["shares"])


def _formulas(vehicle: Mapping[str, Any], variables: Mapping[str, Variable]) -> dict[str, Formula]:
    """For each of `VEHICLE_VALUES`. Most are a variable that the whole train shares."""
    body_mass = ("+", vehicle["body_kg"], ("*", vehicle["payload_kg"], variables["occupancy"].name))
    of_this_vehicle = {
        "body_mass": body_mass,
        "body_inertia": ("*", body_mass, vehicle["bogies_m"] ** 2 / 4),  # Lumped over the bogies.
        "bogie_inertia": vehicle["bogie_kg_m2"],
    }
    return {key: of_this_vehicle.get(key) or variables[key].name for key in VEHICLE_VALUES}


def _variable(name: str, data: Mapping[str, Any], source: str) -> Variable:
    if "uniform" in data:
        low, high = data["uniform"]
        return uniform(name, low, high, data["unit"], 1.0, source)
    mean, std = data["normal"]
    return Variable(name, "normal", mean, std, unit=data["unit"], origin=source)
