"""The rows of the Study sheet: its settings, and the properties that differ from the base."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from checker.inputs.cells.grid import Cell, Sheet, key_of
from checker.inputs.cells.lists import read_choices
from checker.inputs.cells.records import Field, Record
from checker.inputs.cells.tables import read_records
from checker.inputs.cells.values import Names, read_unbounded, required_field, required_number
from checker.inputs.findings import Findings
from checker.inputs.sheets.bridge_column import BridgeNames, bridge_of
from checker.inputs.sheets.variables.rows import canonical
from checker.model.errors import suggestion
from checker.model.family import StudyEntry
from checker.model.formula import Formula
from checker.model.parameters import BRIDGE, FAMILY, RESISTANCE, STUDY, Parameter

VARIED = {
    "span": "spans",
    "deck_type": "deck_types",
    "track": "tracks",
    "line_speed": "line_speeds",
    "target_pf": "targets",
}
"""The bridge parameters that a family can vary, and the setting that lists the values of each."""
_ALIASES = {**VARIED, "target": "targets", "bases": "base", "base_bridge": "base"}
# The columns that limit a row to some members.
_SELECTORS = ("bridge", "deck_type", "track")
_SECOND_TARGET = ("second_target", "second_limit", "second_target_pf")
_SAME_AS_BLANK = ("all", "both", "any")
_SAME_SPAN = 1e-6  # m


@dataclass(frozen=True, eq=False)
class Property:
    """A row that gives a bridge parameter, or the mean of one of the user's own variables."""

    name: str
    value: Field
    only_for: Mapping[str, frozenset[str]]
    """The choices that it is limited to, by selector column."""
    span: float | None
    """Set on a row of a table."""
    parameter: Parameter | None
    """None for one of the user's own variables."""

    def applies_to(self, member: Mapping[str, str]) -> bool:
        return all(member[column] in choices for column, choices in self.only_for.items())


@dataclass(frozen=True)
class StudySheet:
    settings: dict[str, Field] = field(default_factory=dict)
    properties: list[Property] = field(default_factory=list)
    entries: list[StudyEntry] = field(default_factory=list)


def read_study(
    sheet: Sheet, bridges: BridgeNames, variables: Sequence[str], findings: Findings
) -> StudySheet:
    """`variables` are the user's own names."""
    study = StudySheet()
    for row in read_records(sheet, STUDY, findings):
        record = row.without(
            column
            for column in ("deck_type", "track", "span")
            if key_of(row.text(column)) in _SAME_AS_BLANK
        )
        # The blank workbook has a row for every setting. A row of a table needs its value.
        if "value" in record.fields and not record.has("value", "span"):
            continue
        with findings.collecting():
            cell = required_field(record, STUDY["value"]).cell
            value = Field(cell, record.unit_of_row(), record.cell("unit"))
            name = _name(required_field(record, STUDY["parameter"]).cell, variables)
            if name in FAMILY:
                _add_setting(study, name, value, record)
            else:
                study.properties.append(_property(name, value, record, bridges, variables))
            only_for = [record.text(column) for column in _SELECTORS if record.has(column)]
            if span := record.get("span"):
                only_for.append(f"span {span.cell.text} {span.unit or 'm'}")
            entry = StudyEntry(name, cell.text, value.unit, "; ".join(only_for), cell.address)
            study.entries.append(entry)
    return study


def _name(cell: Cell, variables: Sequence[str]) -> str:
    name = canonical(cell.checked_text())
    key = key_of(cell.text)
    if name in variables:
        return name
    if _ALIASES.get(key, key) in FAMILY:
        return _ALIASES.get(key, key)
    if key in BRIDGE and not BRIDGE[key].reserved:  # `canonical` knows only the reserved names.
        return key
    if name in RESISTANCE:
        raise cell.refusal(f"{name} does not belong on this sheet.", "Give it on Variables.")
    if name in _SECOND_TARGET:
        raise cell.refusal("A study has no second target.", "List it under 'targets'.")
    parameters = [parameter for parameter in BRIDGE if parameter not in ("name", *VARIED)]
    if name not in parameters:
        cause = f"{cell.quoted} is not a setting, a bridge parameter or a name on Variables."
        raise cell.refusal(cause, suggestion(cell.text, [*FAMILY, *parameters, *variables]))
    return name


def _add_setting(study: StudySheet, name: str, value: Field, record: Record) -> None:
    for column in (*_SELECTORS, "span"):
        if record.has(column):
            remedy = "Clear this cell. In CSV, put quotes around a list."
            raise record.cell(column).refusal(f"{name} applies to the whole family.", remedy)
    if earlier := study.settings.get(name):
        remedy = "List all its values in one cell."
        raise value.cell.refusal(f"{name} is also at {earlier.cell.address}.", remedy)
    study.settings[name] = value


def _property(
    name: str, value: Field, record: Record, bridges: BridgeNames, variables: Sequence[str]
) -> Property:
    only_for = {}
    for column in ("deck_type", "track"):
        if choices := record.get(column):
            only_for[column] = frozenset(read_choices(choices, BRIDGE[column]))
    if bridge := bridge_of(record, bridges):
        only_for["bridge"] = frozenset([bridge])
    span = required_number(record, STUDY["span"]) if record.has("span") else None
    return Property(name, value, only_for, span, None if name in variables else BRIDGE[name])


def value_for(rows: Sequence[Property], span: float) -> tuple[Field, list[Property]]:
    """One property of a member from the rows that apply to it, and the rows that gave it.

    The rows with the most selectors win. A table is interpolated linearly.
    """
    most = max(len(row.only_for) for row in rows)
    rows = sorted((r for r in rows if len(r.only_for) == most), key=lambda row: row.span or 0)
    for one, other in pairwise(rows):
        if one.span is None or other.span is None or other.span - one.span < _SAME_SPAN:
            cause = f"{one.name} is also given at {one.value.cell.address}."
            raise other.value.cell.refusal(cause, "Keep one value or one table for each member.")
    for row in rows:
        if row.span is None or abs(row.span - span) < _SAME_SPAN:
            return row.value, rows
    for below, above in pairwise(rows):
        if below.span and above.span and below.span < span < above.span:
            share = (span - below.span) / (above.span - below.span)
            return _interpolated(below, above, share), rows
    first, last = rows[0], rows[-1]
    cause = f"The table of {last.name} covers only the spans {first.span:g} to {last.span:g} m."
    raise last.value.cell.refusal(cause, "Add a row for the missing span, or study fewer spans.")


def _interpolated(below: Property, above: Property, share: float) -> Field:
    parameter = below.parameter
    differ = below.value.cell.text != above.value.cell.text
    if parameter and (not parameter.unit or (parameter.whole and differ)):
        cause = f"{below.name} cannot be interpolated between two spans."
        raise above.value.cell.refusal(cause, "Give it a row for every span.")
    # The unit of one of the user's own variables is only a label.
    fields = [row.value if parameter else Field(row.value.cell) for row in (below, above)]
    read_as = parameter or Parameter(below.name, "", "-")
    low, high = (read_unbounded(end, read_as, Names(_refuse_formula, {})) for end in fields)
    number = float(f"{(low.value + share * (high.value - low.value)) / low.unit_size:.12g}")
    cell = replace(below.value.cell, text=f"{number:.6g}", number=number)
    return replace(below.value, cell=cell, unit=low.unit if parameter else below.value.unit)


def _refuse_formula(name: str, cell: Cell) -> Formula:
    raise cell.refusal("A table can hold only numbers.", "For a formula, clear the row's span.")
