"""The Coaches sheet: trains of equal coaches, whose every value may follow the variables."""

from collections.abc import Mapping
from dataclasses import dataclass

from checker.inputs.cells.grid import Findings, Sheet, key_of
from checker.inputs.cells.records import Record
from checker.inputs.cells.tables import read_records
from checker.inputs.cells.values import Lookup, read_choice, read_quantity, required_field
from checker.inputs.sheets.trains.axles import check_name
from checker.inputs.sheets.trains.speeds import with_own_speeds
from checker.model.formula import Formula, evaluate
from checker.model.parameters import COACHES, TRAIN_SPEEDS
from checker.model.train import COACH_FIELDS, Train, coach_train, coaches_fit
from checker.rules.catalogue import default_scatter


@dataclass(frozen=True)
class CoachTrain:
    at_means: Train
    articulated: bool
    formulas: Mapping[str, Formula]
    """For each of `COACH_FIELDS`."""


def read_coach_rows(sheet: Sheet, others: list[Train], findings: Findings) -> dict[str, Record]:
    """By name. A row is read in full by each bridge that lists it, with that bridge's variables."""
    rows: dict[str, Record] = {}
    for record in read_records(sheet, COACHES, findings, either_way=False):
        with findings.collecting():
            cell = required_field(record, COACHES["train"]).cell
            check_name(cell)
            if key_of(cell.text) in map(key_of, [*rows, *(train.name for train in others)]):
                raise cell.refusal(f"There is another train {cell.quoted}.", "Rename one.")
            rows[cell.text] = record
    return rows


def read_coach_train(record: Record, lookup: Lookup, means: Mapping[str, float]) -> CoachTrain:
    findings, articulated = Findings(), True
    with findings.collecting():
        kind = read_choice(required_field(record, COACHES["type"]), COACHES["type"])
        articulated = kind == "articulated"
    payload = 1e3 * default_scatter()["payload"]["load_kn"]
    formulas: dict[str, Formula] = {"bogie_distance": 1.0, "occupancy": 0.0, "payload": payload}
    for name, parameter in COACHES.items():
        with findings.collecting():
            needed = parameter.required or (name == "bogie_distance" and not articulated)
            if parameter.unit and name not in TRAIN_SPEEDS and (needed or record.given(name)):
                field = required_field(record, parameter)
                formulas[name] = read_quantity(field, parameter, lookup, means).formula
    findings.raise_any()
    if articulated and record.given("bogie_distance"):
        cause = "The bogies of articulated coaches are one coach_length apart."
        raise record.cell("bogie_distance").refusal(cause, "Clear this cell.")
    carried = ("*", formulas.pop("occupancy"), formulas.pop("payload"))
    formulas["axle_load"] = ("+", formulas["axle_load"], carried)
    values = [float(evaluate(formulas[name], means)) for name in COACH_FIELDS]
    if not coaches_fit(articulated, values):
        remedy = "Check wheelbase, bogie_distance and coach_length."
        raise record.cell("wheelbase").refusal("The bogies would overlap.", remedy)
    cell = record.cell("train")
    train = coach_train(cell.text, articulated, values, cell.address)
    return CoachTrain(with_own_speeds(train, [record]), articulated, formulas)
