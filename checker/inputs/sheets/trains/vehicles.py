"""The Vehicles sheet: a row for each vehicle of a train, in running order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from checker.inputs.cells.grid import Sheet, key_of
from checker.inputs.cells.records import Record
from checker.inputs.cells.tables import read_records
from checker.inputs.cells.values import read_choice, read_quantity, required_field
from checker.inputs.findings import Findings
from checker.inputs.sheets.trains.names import check_name
from checker.inputs.sheets.trains.speeds import with_own_speeds
from checker.inputs.sheets.variables.scope import Scope
from checker.model.formula import Formula, evaluate
from checker.model.parameters import TRAIN_SPEEDS, VEHICLE
from checker.model.train import MOST_AXLES, Train
from checker.model.vehicles import VEHICLE_VALUES, Consist, Formation, VehicleLengths
from checker.rules.catalogue import typical_track

_LENGTHS = ("bogie_distance", "front_overhang", "rear_overhang", "wheelbase")
_NUMBERS = {name: p for name, p in VEHICLE.items() if p.unit and name not in TRAIN_SPEEDS}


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
    first_spellings: dict[str, str] = {}
    name = ""
    for record in read_records(sheet, VEHICLE, findings):
        with findings.collecting():
            if record.has("train") or not name:  # A blank name continues the train above.
                cell = required_field(record, VEHICLE["train"]).cell
                name = first_spellings.setdefault(key_of(cell.text), cell.text)
                check_name(cell, taken)
            rows.setdefault(name, []).append(record)
    return rows


def read_vehicle_train(name: str, records: Sequence[Record], scope: Scope) -> VehicleTrain:
    findings = Findings()
    shares = [_shares_front_bogie(record, findings) for record in records]
    if shares[0]:
        cell = records[0].cell("front_bogie")
        findings.add(cell.refusal("No vehicle is ahead of this one.", "Write 'own'."))
    rows = []
    for number, record in enumerate(records):
        # An overhang matters only at a coupling between two separate bogies.
        overhangs = []
        if number > 0 and not shares[number]:
            overhangs.append("front_overhang")
        if number + 1 < len(records) and not shares[number + 1]:
            overhangs.append("rear_overhang")
        rows.append(_read_row(record, overhangs, scope, findings))
    findings.raise_any()

    means = scope.names.means
    vehicles: list[VehicleLengths] = []
    formulas: list[Mapping[str, Formula]] = []
    record_of: list[Record] = []
    for record, row, shared in zip(records, rows, shares, strict=True):
        lengths = {key: float(evaluate(row[key], means)) for key in _LENGTHS}
        count = round(float(evaluate(row["count"], means)))
        row.setdefault("body_inertia", ("*", row["body_mass"], lengths["bogie_distance"] ** 2 / 4))
        vehicles += [VehicleLengths(**lengths, shares_front_bogie=shared)] * count
        formulas += [{key: row[key] for key in VEHICLE_VALUES}] * count
        record_of += [record] * count
    formation = Formation(tuple(vehicles))
    _check_formation(formation, record_of)
    values = np.array([[evaluate(row[key], means) for key in VEHICLE_VALUES] for row in formulas])
    consist = Consist(formation, values)
    train = consist.as_forces(name, records[0].cell("train").address)
    return VehicleTrain(with_own_speeds(train, records), consist, formulas)


def _shares_front_bogie(record: Record, findings: Findings) -> bool:
    with findings.collecting():
        if field := record.get("front_bogie"):
            return read_choice(field, VEHICLE["front_bogie"]) == "shared"
    return False


def _read_row(
    record: Record, also_required: Sequence[str], scope: Scope, findings: Findings
) -> dict[str, Formula]:
    row: dict[str, Formula] = {"front_overhang": 0.0, "rear_overhang": 0.0, "count": 1.0}
    row["contact_stiffness"] = typical_track()["contact"]["stiffness"]
    for name, parameter in _NUMBERS.items():
        if parameter.required or name in also_required or record.has(name):
            with findings.collecting():
                field = required_field(record, parameter)
                row[name] = read_quantity(field, parameter, scope.names).formula
                if name not in VEHICLE_VALUES and scope.is_random(row[name]):
                    raise field.cell.refusal(f"{name} cannot be random.", "Give a number.")
    return row


def _check_formation(formation: Formation, record_of: Sequence[Record]) -> None:
    if len(formation.wheelsets) > MOST_AXLES:
        cell = record_of[0].cell("train")
        raise cell.refusal(f"The train has over {MOST_AXLES} axles.", "Shorten it.")
    overlaps = np.flatnonzero(np.diff(formation.wheelsets) <= 0)
    if len(overlaps):
        bogie = (overlaps[0] + 1) // 2  # The rear one of the two. Each has two wheelsets.
        cell = record_of[formation.owners[bogie]].cell("wheelbase")
        remedy = "Check wheelbase, bogie_distance and the overhangs. Measure from bogie centres."
        raise cell.refusal("The bogies would overlap.", remedy)
