"""The trains that one bridge lists, read with that bridge's variables."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from checker.inputs.cells.grid import key_of
from checker.inputs.cells.records import Record
from checker.inputs.files.axle_files import AxleFiles
from checker.inputs.sheets.trains.axles import select_trains
from checker.inputs.sheets.trains.coaches import CoachTrain, read_coach_train
from checker.inputs.sheets.trains.vehicles import VehicleTrain, read_vehicle_train
from checker.inputs.sheets.variables.scope import Scope
from checker.model.coupled import vehicle_key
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
    also: str = ""
    """A train of coaches or vehicles that every bridge takes, listed or not."""


class TrainList:
    def __init__(self, record: Record, sheets: TrainSheets, *, with_vehicles: bool) -> None:
        """`with_vehicles` adds the Vehicles sheet's trains to what a blank cell stands for."""
        self._sheets, self._cell = sheets, record.cell("trains")
        typed = re.split("[,;]", self._cell.text) if record.given("trains") else []
        self.default = [HSLM_A, *(sheets.vehicles if with_vehicles else ())]
        self._names = [name.strip() for name in typed if name.strip()] or list(self.default)
        self._names += [
            n for n in (*sheets.coaches, *sheets.vehicles) if key_of(n) == key_of(sheets.also)
        ]
        listed = set(map(key_of, self._names))
        self._coach_rows = {n: row for n, row in sheets.coaches.items() if key_of(n) in listed}
        self._vehicle_rows = {n: rows for n, rows in sheets.vehicles.items() if key_of(n) in listed}
        self._coaches: dict[str, CoachTrain] = {}
        self._vehicles: dict[str, VehicleTrain] = {}

    def texts(self) -> Iterator[str]:
        """Of the cells that may hold formulas."""
        rows = [
            *self._coach_rows.values(),
            *(r for own in self._vehicle_rows.values() for r in own),
        ]
        return (f.cell.text for row in rows for n, f in row.fields.items() if n not in _NOT_NUMBERS)

    def read(self, scope: Scope, short_span: Sequence[Train]) -> tuple[Train, ...]:
        """Comes before what follows."""
        for name, row in self._coach_rows.items():
            self._coaches[name] = read_coach_train(row, scope.lookup, scope.means)
        for name, rows in self._vehicle_rows.items():
            self._vehicles[name] = read_vehicle_train(
                name, rows, scope.lookup, scope.means, scope.is_random
            )
        own = [t.at_means for t in self._coaches.values()] + [
            t.at_means for t in self._vehicles.values()
        ]
        names = [*self._names, *(train.name for train in short_span)]
        available = [*self._sheets.axles, *own, *short_span]
        return tuple(select_trains(names, available, self._sheets.files, self._cell.address))

    def random_coaches(self, scope: Scope) -> dict[str, CoachTrain]:
        return {
            n: t for n, t in self._coaches.items() if any(map(scope.is_random, t.formulas.values()))
        }

    def random_vehicles(self, scope: Scope) -> dict[str, Formula]:
        return {
            vehicle_key(name, number, value): formula
            for name, train in self._vehicles.items()
            for number, formulas in enumerate(train.formulas)
            for value, formula in formulas.items()
            if scope.is_random(formula)
        }

    @cached_property
    def consists(self) -> dict[str, Consist]:
        """The shipped ones too, unless the input has a train of that name."""
        sheets = self._sheets
        taken = {
            key_of(name)
            for name in (*(t.name for t in sheets.axles), *sheets.coaches, *sheets.vehicles)
        }
        shipped = {
            s.train.name: s.consist for s in shipped_vehicles() if key_of(s.train.name) not in taken
        }
        return shipped | {name: train.consist for name, train in self._vehicles.items()}
