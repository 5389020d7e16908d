"""The rest of `codes/`: the trains that ship, the studies' figures, and what is not checked."""

import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from checker.model.speeds import KMH
from checker.model.train import Train
from checker.resources import CODES
from checker.rules.ruleset import RuleSet
from checker.rules.shipped_vehicles import ShippedVehicles, vehicles_from

HSLM_A = "HSLM-A"
HSLM_B = "HSLM-B"
REAL_TRAINS, ANNEX_D, EN_15528 = "real trains", "Annex D", "EN 15528"


@cache
def _data(name: str) -> Mapping[str, Any]:
    return tomllib.loads((CODES / name).read_text(encoding="utf-8"))


def default_scatter() -> Mapping[str, Any]:
    return _data("uncertainty.toml")


def factor_constants() -> Mapping[str, Any]:
    return _data("factors.toml")


def railspan_choices() -> Mapping[str, Any]:
    return _data("choices.toml")


def typical_track() -> Mapping[str, Any]:
    return _data("track.toml")


@cache
def shipped_vehicles() -> tuple[ShippedVehicles, ...]:
    return (vehicles_from(_data("trains/tgv-double.toml")),)


def outside_scope() -> Mapping[str, Mapping[str, str]]:
    return _data("not-checked.toml")


def hslm_a_source() -> tuple[str, str]:
    """The clause, and how well it is confirmed."""
    data = _data("trains/hslm-a.toml")
    return data["clause"], data["status"]


@cache
def hslm_a() -> tuple[Train, ...]:
    data = _data("trains/hslm-a.toml")
    datum = data["coach_datum_m"]
    source = "; ".join(hslm_a_source())
    trains = []
    for name, train in data["trains"].items():
        coaches, pitch, wheelbase = train["coaches"], train["coach_length_m"], train["wheelbase_m"]
        head = [*data["power_car_axles_m"], data["end_bogie_m"], data["end_bogie_m"] + wheelbase]
        shared_bogies = [
            datum + bogie * pitch + side * wheelbase / 2
            for bogie in range(1, coaches + 2)
            for side in (-1, 1)
        ]
        length = 2 * datum + (coaches + 2) * pitch
        positions = (*head, *shared_bogies, *(length - axle for axle in reversed(head)))
        loads = (train["axle_load_kn"] * 1e3,) * len(positions)
        trains.append(Train(name, positions, loads, source, is_hslm=True))
    return tuple(trains)


@cache
def train_sets() -> Mapping[str, tuple[Train, ...]]:
    """The names that stand for several trains."""
    return {
        HSLM_A: hslm_a(),
        REAL_TRAINS: _trains_of_units(),
        ANNEX_D: _trains_of_axles("annex-d.toml"),
        EN_15528: _line_categories(),
    }


@cache
def real_trains() -> tuple[Train, ...]:
    """All built-in trains but HSLM."""
    sets = train_sets()
    high_speed = _trains_of_axles("high-speed.toml")
    return *sets[REAL_TRAINS], *high_speed, *sets[ANNEX_D], *sets[EN_15528]


def _trains_of_axles(file: str) -> tuple[Train, ...]:
    return tuple(
        _real_train(name, train["positions_m"], train["loads_kn"], train)
        for name, train in _data(f"trains/{file}").items()
    )


def _line_categories() -> tuple[Train, ...]:
    data = _data("trains/en-15528.toml")
    trains = []
    for category, wagon in data["categories"].items():
        axles = wagon["positions_m"]
        pitch = axles[-1] + data["gap_m"]
        positions = [round(n * pitch + axle, 6) for n in range(data["wagons"]) for axle in axles]
        trains.append(_real_train(f"{EN_15528} {category}", positions, [wagon["load_kn"]], data))
    return tuple(trains)


def _real_train(
    name: str, positions: Sequence[float], loads_kn: Sequence[float], data: Mapping[str, Any]
) -> Train:
    """`loads_kn` has a load for each axle, or one for all."""
    loads = tuple((1e3 * np.broadcast_to(loads_kn, len(positions))).tolist())
    top_speed = data["max_speed_kmh"] * KMH
    return Train(name, tuple(map(float, positions)), loads, _source(data), max_speed=top_speed)


def _source(data: Mapping[str, Any]) -> str:
    return f"{data['source']}; {data['status']}"


def _trains_of_units() -> tuple[Train, ...]:
    data = _data("trains/real.toml")
    trains = [vehicles.train for vehicles in shipped_vehicles()]
    for name, train in data.items():
        if "like" in train:  # It gives only what differs from that train.
            train = data[train["like"]] | train
        axles = [
            (round(unit * train["pitch_m"] + bogie + axle, 6), 1e3 * load)
            for unit in range(train["units"])
            for bogie, load in zip(train["bogies_m"], train["axle_loads_kn"], strict=True)
            for axle in (0, train["wheelbase_m"])
        ]
        positions, loads = zip(*axles, strict=True)
        trains.append(Train(name, positions, loads, _source(train)))
    return tuple(trains)


def hslm_b(rules: RuleSet, axles: int, spacing: float) -> Train:
    rule = rules["hslm_b"]
    positions = tuple(index * spacing for index in range(axles))
    source = f"{rule.clause}; N = {axles} and d = {spacing:g} m from the input"
    return Train(HSLM_B, positions, (rule["axle_load_kn"] * 1e3,) * axles, source, is_hslm=True)
