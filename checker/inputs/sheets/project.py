"""The Project sheet: what the report prints about the project, and the settings of the run."""

from dataclasses import replace

from checker.inputs.cells.grid import Sheet, key_of
from checker.inputs.cells.records import Field
from checker.inputs.cells.tables import read_records
from checker.inputs.cells.values import read_choice, read_quantity
from checker.inputs.findings import Findings
from checker.model.parameters import PROJECT, Parameter


def read_project(sheet: Sheet, findings: Findings) -> tuple[dict[str, str], str]:
    """Every value as text, defaults included, and the address of the rule set's name."""
    values = {name: str(parameter.default or "") for name, parameter in PROJECT.items()}
    if all(key_of(cell.text) in ("parameter", "value") for cell in sheet.cells.values()):
        return values, ""
    records = read_records(sheet, PROJECT, findings, allow_columns=True)
    if not records:
        return values, ""
    record, *extras = records
    for extra in extras:
        cell = next(field.cell for field in extra.fields.values() if field.cell.text)
        remedy = "Keep only one set. Put remarks under the heading 'Notes'."
        findings.add(cell.refusal("This starts a second set of project values.", remedy))
    for name, parameter in PROJECT.items():
        with findings.collecting():
            if field := record.get(name):
                values[name] = _value(field, parameter)
    return values, record.cell("rules").address


def _value(field: Field, parameter: Parameter) -> str:
    if parameter.choices:
        return read_choice(field, parameter)
    if parameter.unit:  # These are whole numbers, so '10.000' must not be read as 10.
        field = replace(field, cell=replace(field.cell, doubtful_marks=".,"))
        return str(round(read_quantity(field, parameter).value))
    return field.cell.checked_text()
