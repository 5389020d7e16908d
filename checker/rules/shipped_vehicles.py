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
    name, scatter = data["name"], dict(data["variables"])
    source = scatter.pop("source")
    variables = {key: _variable(f"{name}: {key}", own, source) for key, own in scatter.items()}
    lengths, formulas = [], []
    for own in data["units"] * [each for each in data["vehicles"] for _ in range(each["count"])]:
        bogies, (front, rear) = own["bogies_m"], own["overhangs_m"]
        lengths.append(VehicleLengths(bogies, front, rear, data["wheelbase_m"], own["shares"]))
        body = ("+", own["body_kg"], ("*", own["payload_kg"], variables["occupancy"].name))
        of_its_own = {
            "body_mass": body,
            "body_inertia": ("*", body, bogies**2 / 4),
            "bogie_inertia": own["bogie_kg_m2"],
        }
        formulas.append({key: of_its_own.get(key) or variables[key].name for key in VEHICLE_VALUES})
    means = {variable.name: variable.mean for variable in variables.values()}
    values = np.array([[evaluate(formula, means) for formula in own.values()] for own in formulas])
    consist = Consist(Formation(tuple(lengths)), values)
    relations = {
        vehicle_key(name, number, key): formula
        for number, own in enumerate(formulas)
        for key, formula in own.items()
        if names_in(formula)
    }
    train = consist.as_forces(name, f"{data['source']}; {data['status']}")
    return ShippedVehicles(train, consist, tuple(variables.values()), relations)


def _variable(name: str, data: Mapping[str, Any], source: str) -> Variable:
    first, second = data.get("uniform") or data["normal"]
    if "uniform" in data:
        return uniform(name, first, second, data["unit"], 1.0, source)
    return Variable(name, "normal", first, second, unit=data["unit"], origin=source)
