"""The Vehicles sheet: a row for each vehicle of a train, in running order."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from checker.inputs.cells.grid import Findings, Sheet, key_of
from checker.inputs.cells.records import Record
from checker.inputs.cells.tables import read_records
from checker.inputs.cells.values import Lookup, read_choice, read_quantity, required_field
from checker.inputs.sheets.trains.axles import check_name
from checker.inputs.sheets.trains.speeds import with_own_speeds
from checker.model.formula import Formula, evaluate
from checker.model.parameters import TRAIN_SPEEDS, VEHICLE
from checker.model.train import MOST_AXLES, Train
from checker.model.vehicles import VEHICLE_VALUES, Consist, Formation, VehicleLengths
from checker.rules.catalogue import typical_track

_LENGTHS = ("bogie_distance", "front_overhang", "rear_overhang", "wheelbase")
_OF_ONE_VEHICLE = {name: p for name, p in VEHICLE.items() if name not in TRAIN_SPEEDS}


@dataclass(frozen=True)
class VehicleTrain:
    at_means: Train
    consist: Consist
    formulas: list[Mapping[str, Formula]]
    """By vehicle, for each of `VEHICLE_VALUES`."""


def read_vehicle_rows(
    sheet: Sheet, taken: Sequence[str], findings: Findings
) -> dict[str, list[Record]]:
    """By name. They are read in full by each bridge that lists the train, with its variables."""
    rows: dict[str, list[Record]] = {}
    names, name = dict[str, str](), ""
    for record in read_records(sheet, VEHICLE, findings, either_way=False):
        with findings.collecting():
            if record.given("train") or not name:  # A blank name continues the train above.
                cell = required_field(record, VEHICLE["train"]).cell
                name = names.setdefault(key_of(cell.text), cell.text)
                check_name(cell)
                if key_of(name) in map(key_of, taken):
                    raise cell.refusal(f"There is another train {cell.quoted}.", "Rename one.")
            rows.setdefault(name, []).append(record)
    return rows


def read_vehicle_train(
    name: str,
    records: Sequence[Record],
    lookup: Lookup,
    means: Mapping[str, float],
    is_random: Callable[[Formula], bool],
) -> VehicleTrain:
    findings, lengths, formulas, origins = Findings(), [], [], []
    for number, record in enumerate(records):
        shares = [_shares(each, findings) for each in records[number : number + 2]]
        own: dict[str, Formula] = {"front_overhang": 0.0, "rear_overhang": 0.0, "count": 1.0}
        own["contact_stiffness"] = typical_track()["contact"]["stiffness"]
        needed = {
            "front_overhang": number > 0 and not shares[0],
            "rear_overhang": shares[1:] == [False],
        }
        for key, parameter in _OF_ONE_VEHICLE.items():
            with findings.collecting():
                if parameter.unit and (parameter.required or needed.get(key) or record.given(key)):
                    field = required_field(record, parameter)
                    own[key] = read_quantity(field, parameter, lookup, means).formula
                    if key not in VEHICLE_VALUES and is_random(own[key]):
                        raise field.cell.refusal(f"{key} cannot be random.", "Give a number.")
        if shares[0] and not number:
            findings.add(
                record.cell("front_bogie").refusal("No vehicle is ahead of this one.", "Write own.")
            )
        if findings.problems:
            continue
        sizes, count = (
            [float(evaluate(own[key], means)) for key in _LENGTHS],
            round(float(evaluate(own["count"], means))),
        )
        own.setdefault("body_inertia", ("*", own["body_mass"], sizes[0] ** 2 / 4))
        lengths += [VehicleLengths(sizes[0], sizes[1], sizes[2], sizes[3], shares[0])] * count
        formulas += [{key: own[key] for key in VEHICLE_VALUES}] * count
        origins += [record] * count
    findings.raise_any()
    formation, cell = Formation(tuple(lengths)), records[0].cell("train")
    if len(formation.wheelsets) > MOST_AXLES:
        raise cell.refusal(f"The train has over {MOST_AXLES} axles.", "Shorten it.")
    if len(overlaps := np.flatnonzero(np.diff(formation.wheelsets) <= 0)):
        record = origins[formation.owners[(overlaps[0] + 1) // 2]]
        remedy = (
            "Check wheelbase, bogie_distance and the overhangs, which are from the bogies' centres."
        )
        raise record.cell("wheelbase").refusal("The bogies would overlap.", remedy)
    values = np.array([[evaluate(own[key], means) for key in VEHICLE_VALUES] for own in formulas])
    consist = Consist(formation, values)
    train = with_own_speeds(consist.as_forces(name, cell.address), records)
    return VehicleTrain(train, consist, list(formulas))


def _shares(record: Record, findings: Findings) -> bool:
    with findings.collecting():
        if field := record.given("front_bogie"):
            return read_choice(field, VEHICLE["front_bogie"]) == "shared"
    return False
