"""The trains that one bridge lists, read with that bridge's variables."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

from checker.inputs.cells.grid import key_of
from checker.inputs.cells.records import Record
from checker.inputs.files.axle_files import AxleFiles
from checker.inputs.sheets.trains.coaches import CoachTrain, read_coach_train
from checker.inputs.sheets.trains.names import select_trains
from checker.inputs.sheets.trains.vehicles import VehicleTrain, read_vehicle_train
from checker.inputs.sheets.variables.scope import Scope
from checker.model.coupled import vehicle_key
from checker.model.errors import InputError
from checker.model.formula import Formula
from checker.model.train import Train
from checker.model.vehicles import Consist
from checker.rules.catalogue import HSLM_A, shipped_vehicles

_NOT_NUMBERS = ("train", "type", "front_bogie")


@dataclass(frozen=True)
class TrainSheets:
    axles: Sequence[Train]
    coaches: Mapping[str, Record]
    vehicles: Mapping[str, Sequence[Record]]
    files: AxleFiles
    always: str = ""
    """A train of coaches or vehicles that every bridge takes, listed or not."""

    @property
    def names(self) -> list[str]:
        return [*(train.name for train in self.axles), *self.coaches, *self.vehicles]


class TrainList:
    """Call `read` before asking for what is random, or for the consists."""

    def __init__(
        self, record: Record, sheets: TrainSheets, scope: Scope, *, with_vehicles: bool
    ) -> None:
        """`with_vehicles` adds the Vehicles sheet's trains to what a blank cell stands for."""
        self._sheets = sheets
        self._scope = scope
        self._place = record.cell("trains").address
        self.default = [HSLM_A, *sheets.vehicles] if with_vehicles else [HSLM_A]
        typed = [name.strip() for name in re.split("[,;]", record.text("trains")) if name.strip()]
        names = [*sheets.coaches, *sheets.vehicles]
        always = [name for name in names if key_of(name) == key_of(sheets.always)]
        self._names = (typed or self.default) + always
        listed = set(map(key_of, self._names))
        self._coach_rows = {n: row for n, row in sheets.coaches.items() if key_of(n) in listed}
        self._vehicle_rows = {n: rows for n, rows in sheets.vehicles.items() if key_of(n) in listed}
        self._coaches: dict[str, CoachTrain] = {}
        self._vehicles: dict[str, VehicleTrain] = {}

    def numeric_texts(self) -> Iterator[str]:
        """Of the cells that may hold formulas."""
        for row in chain(self._coach_rows.values(), *self._vehicle_rows.values()):
            yield from (row.text(name) for name in row.fields if name not in _NOT_NUMBERS)

    def read(self, hslm_b: Sequence[Train]) -> tuple[Train, ...]:
        available = list(self._sheets.axles)
        for name, row in self._coach_rows.items():
            self._coaches[name] = read_coach_train(row, self._scope.names)
            available.append(self._coaches[name].at_means)
        for name, rows in self._vehicle_rows.items():
            self._vehicles[name] = read_vehicle_train(name, rows, self._scope)
            available.append(self._vehicles[name].at_means)
        names = [*self._names, *(train.name for train in hslm_b)]
        trains = select_trains(names, [*available, *hslm_b], self._sheets.files, self._place)
        if not all(train.positions for train in trains):
            raise InputError()  # Every axle of a train has a problem, which is already reported.
        return tuple(trains)

    def random_coaches(self) -> dict[str, CoachTrain]:
        return {
            name: train
            for name, train in self._coaches.items()
            if any(map(self._scope.is_random, train.formulas.values()))
        }

    def vehicle_relations(self) -> dict[str, Formula]:
        return {
            vehicle_key(name, number, value): formula
            for name, train in self._vehicles.items()
            for number, formulas in enumerate(train.formulas)
            for value, formula in formulas.items()
            if self._scope.is_random(formula)
        }

    def consists(self) -> dict[str, Consist]:
        """The built-in ones too, unless the input has a train of that name."""
        taken = set(map(key_of, self._sheets.names))
        built_in = {
            shipped.train.name: shipped.consist
            for shipped in shipped_vehicles()
            if key_of(shipped.train.name) not in taken
        }
        return built_in | {name: train.consist for name, train in self._vehicles.items()}
