"""The rows of the Variables sheet, before any bridge reads their numbers."""

from collections.abc import Sequence
from dataclasses import dataclass

from checker.inputs.cells.formulas import names_written
from checker.inputs.cells.grid import Cell, Sheet, key_of
from checker.inputs.cells.records import Record
from checker.inputs.cells.tables import read_records
from checker.inputs.cells.values import required_field
from checker.inputs.findings import Findings
from checker.inputs.sheets.bridge_column import BridgeNames, bridge_of, stopped_by
from checker.model.errors import closest
from checker.model.parameters import BRIDGE, RESISTANCE, VARIABLE

RESERVED = {name: p for name, p in {**BRIDGE, **RESISTANCE}.items() if p.reserved}
RANDOM = {name: p for name, p in RESERVED.items() if p.random}
RANDOM_IN_TRACK = {name: p for name, p in BRIDGE.items() if p.random and p.of_the_track}
"""Only on a bridge whose model has them. Elsewhere these names are free for the user."""
_CANONICAL = {key_of(name): name for name in RESERVED if len(name) > 1}


def canonical(name: str) -> str:
    """A parameter's own spelling. Other names, and single letters, are case-sensitive."""
    return _CANONICAL.get(key_of(name), name)


@dataclass(frozen=True, eq=False)
class VariableRow:
    name: str
    bridge: str
    record: Record

    @property
    def cell(self) -> Cell:
        return self.record.cell("parameter")


def read_variable_rows(sheet: Sheet, bridges: BridgeNames, findings: Findings) -> list[VariableRow]:
    rows: dict[tuple[str, str], VariableRow] = {}
    for record in read_records(sheet, VARIABLE, findings, keep_strays=True):
        with findings.collecting(stopped_by(record, bridges)):
            record.refuse_strays()
            cell = required_field(record, VARIABLE["parameter"]).cell
            name = canonical(cell.checked_text())
            bridge = bridge_of(record, bridges)
            if name in RESERVED and name not in RANDOM:
                remedy = f"Remove the row. These can be random: {', '.join(RANDOM)}."
                raise cell.refusal(f"{name} cannot be random.", remedy)
            if not name.isidentifier() or name == "pi":
                near = closest(name, RANDOM)
                remedy = f"Did you mean '{near}'?" if near else "Use letters, digits and _ only."
                raise cell.refusal(f"{cell.quoted} cannot be the name of a variable.", remedy)
            if earlier := rows.get((bridge, name)):
                cause = f"{name} is also at {earlier.cell.address}."
                raise cell.refusal(cause, "Keep only one row.")
            rows[bridge, name] = VariableRow(name, bridge, record)
    return list(rows.values())


def user_variables(rows: Sequence[VariableRow], bridges: Sequence[Record]) -> list[str]:
    """The names that are no parameters. A name of the track counts if a formula uses it."""
    texts = {field.cell.text for record in bridges for field in record.fields.values()}
    in_formulas = {name for text in texts for name in names_written(text)}
    parameters = RANDOM.keys() | (RANDOM_IN_TRACK.keys() - in_formulas)
    return sorted({row.name for row in rows} - parameters)


def report_unused(row: VariableRow, findings: Findings) -> None:
    """A row that no bridge uses is most often a misspelt parameter."""
    near = closest(row.name, RANDOM, 0.65)
    if key_of(row.name) == "stiffness":
        near = "EI"
    elif near:
        near = closest(row.name, RANDOM_IN_TRACK, 0.8) or near
    if row.name in RANDOM:
        cause = f"{row.name} would have no effect: no bridge gives it, or the modes are imported."
        remedy = "Give it on the Bridges sheet too, or remove this row."
        findings.add(row.cell.refusal(cause, remedy), row.bridge)
    elif near and row.name not in RANDOM_IN_TRACK:
        cause = f"'{row.name}' is not a bridge parameter, and no formula uses it."
        remedy = f"Did you mean '{near}'? If not, remove the row."
        findings.add(row.cell.refusal(cause, remedy), row.bridge)
    else:
        warning = f"{row.cell.address}: no formula uses '{row.name}', so it has no effect."
        findings.warnings.append(warning)
