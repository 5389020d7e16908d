"""The Coaches sheet: trains of equal coaches, whose values may depend on the variables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from checker.inputs.cells.grid import Sheet
from checker.inputs.cells.records import Record
from checker.inputs.cells.tables import read_records
from checker.inputs.cells.values import Names, read_quantity, required_choice, required_field
from checker.inputs.findings import Findings
from checker.inputs.sheets.trains.names import check_name
from checker.inputs.sheets.trains.speeds import with_own_speeds
from checker.model.formula import Formula, evaluate
from checker.model.parameters import COACHES, TRAIN_SPEEDS
from checker.model.train import COACH_FIELDS, Train, coach_train, coaches_fit
from checker.rules.catalogue import default_scatter

_NUMBERS = {name: p for name, p in COACHES.items() if p.unit and name not in TRAIN_SPEEDS}


@dataclass(frozen=True)
class CoachTrain:
    at_means: Train
    articulated: bool
    formulas: Mapping[str, Formula]
    """For each of `COACH_FIELDS`."""


def read_coach_rows(sheet: Sheet, taken: Sequence[str], findings: Findings) -> dict[str, Record]:
    """By name. A row is read in full by each bridge that lists it, with that bridge's variables."""
    rows: dict[str, Record] = {}
    for record in read_records(sheet, COACHES, findings):
        with findings.collecting():
            cell = required_field(record, COACHES["train"]).cell
            check_name(cell, [*rows, *taken])
            rows[cell.text] = record
    return rows


def read_coach_train(record: Record, names: Names) -> CoachTrain:
    findings = Findings()
    articulated = True
    with findings.collecting():
        articulated = required_choice(record, COACHES["type"]) == "articulated"
    formulas: dict[str, Formula] = {
        "bogie_distance": 1.0,  # Articulated coaches do not use it.
        "occupancy": 0.0,
        "payload": 1e3 * default_scatter()["payload"]["load_kn"],
    }
    for name, parameter in _NUMBERS.items():
        needed = parameter.required or (name == "bogie_distance" and not articulated)
        if needed or record.has(name):
            with findings.collecting():
                field = required_field(record, parameter)
                formulas[name] = read_quantity(field, parameter, names).formula
    findings.raise_any()
    if articulated and record.has("bogie_distance"):
        cause = "The bogies of articulated coaches are always one coach_length apart."
        raise record.cell("bogie_distance").refusal(cause, "Clear this cell.")
    carried = ("*", formulas.pop("occupancy"), formulas.pop("payload"))
    formulas["axle_load"] = ("+", formulas["axle_load"], carried)
    values = [float(evaluate(formulas[name], names.means)) for name in COACH_FIELDS]
    if not coaches_fit(articulated, values):
        remedy = "Check wheelbase, bogie_distance and coach_length."
        raise record.cell("wheelbase").refusal("The bogies would overlap.", remedy)
    cell = record.cell("train")
    train = coach_train(cell.text, articulated, values, cell.address)
    return CoachTrain(with_own_speeds(train, [record]), articulated, formulas)
