"""The Study sheet: what a family is crossed over, and the properties that differ from its base."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from checker.inputs.cells.grid import Cell, Findings, Sheet, key_of
from checker.inputs.cells.lists import names_listed, read_choices
from checker.inputs.cells.records import Field, Record
from checker.inputs.cells.tables import read_records
from checker.inputs.cells.values import read_quantity, read_unbounded, required_field
from checker.inputs.sheets.variables.scope import Names, canonical, owner_of
from checker.model.errors import suggestion
from checker.model.family import StudyEntry
from checker.model.formula import Formula
from checker.model.parameters import BRIDGE, FAMILY, RESISTANCE, STUDY, Parameter

CROSSED = {
    "span": "spans",
    "deck_type": "deck_types",
    "track": "tracks",
    "line_speed": "line_speeds",
    "target_pf": "targets",
}
"""The bridge parameters that a family is crossed over, and the setting that lists each."""
_ALIASES = {**CROSSED, "target": "targets", "bases": "base", "base_bridge": "base"}
_SELECTORS = ("bridge", "deck_type", "track")
_SECOND_TARGET = ("second_target", "second_limit", "second_target_pf")
_ANY = ("all", "both", "any")
_SAME_SPAN = 1e-6


@dataclass(frozen=True, eq=False)
class Property:
    """A row that gives a bridge parameter, or the mean of a variable of the user's own."""

    name: str
    value: Field
    only_for: Mapping[str, frozenset[str]]
    """The choices that it is confined to, by selector column."""
    span: float | None
    parameter: Parameter | None
    """None for a variable of the user's own."""
    """Set on a row of a table."""

    def applies_to(self, member: Mapping[str, str]) -> bool:
        return all(member[column] in choices for column, choices in self.only_for.items())


@dataclass(frozen=True)
class StudySheet:
    settings: dict[str, Field] = field(default_factory=dict)
    properties: list[Property] = field(default_factory=list)
    entries: list[StudyEntry] = field(default_factory=list)


def read_study(
    sheet: Sheet, bridges: Names, variables: Sequence[str], findings: Findings
) -> StudySheet:
    """`variables` are the user's own names. Rows without a value are passed over."""
    study = StudySheet()
    for record in read_records(sheet, STUDY, findings, either_way=False):
        with findings.collecting():
            record = _without_any(record)
            if not record.given("value"):
                if record.given("span") or "value" not in record.fields:
                    required_field(record, STUDY["value"])
                continue
            unit = record.given("unit")
            text = unit.cell.checked_text().strip("[]") if unit else ""
            value = Field(record.cell("value"), text, record.cell("unit"))
            name = _name(required_field(record, STUDY["parameter"]).cell, variables)
            confined = [f.cell.text for c in (*_SELECTORS, "span") if (f := record.given(c))]
            if name in FAMILY:
                _add_setting(study, name, value, record)
            else:
                study.properties.append(_property(name, value, record, bridges, variables))
            if span := record.given("span"):
                confined[-1] = f"span {span.cell.text} {span.unit or 'm'}"
            study.entries.append(
                StudyEntry(name, value.cell.text, text, "; ".join(confined), value.cell.address)
            )
    return study


def _without_any(record: Record) -> Record:
    """A selector that says 'all' is a blank one."""
    said = [c for c in ("deck_type", "track", "span") if key_of(record.cell(c).text) in _ANY]
    return replace(record, fields={c: f for c, f in record.fields.items() if c not in said})


def _name(cell: Cell, variables: Sequence[str]) -> str:
    name, key = canonical(cell.checked_text()), key_of(cell.text)
    if name not in variables and _ALIASES.get(key, key) in FAMILY:
        return _ALIASES.get(key, key)
    if name not in variables and key in BRIDGE and not BRIDGE[key].reserved:
        return key
    known = [*(n for n in BRIDGE if n not in ("name", *CROSSED)), *variables]
    if name in RESISTANCE:
        raise cell.refusal(f"{name} does not belong on this sheet.", "Give it on Variables.")
    if name in _SECOND_TARGET:
        raise cell.refusal("A study has no second target.", "List it under 'targets'.")
    if name not in known:
        cause = f"{cell.quoted} is not a setting, a bridge parameter or a name on Variables."
        raise cell.refusal(cause, suggestion(cell.text, [*FAMILY, *known]))
    return name


def _add_setting(study: StudySheet, name: str, value: Field, record: Record) -> None:
    if extra := next(filter(None, map(record.given, (*_SELECTORS, "span"))), None):
        raise extra.cell.refusal(
            f"{name} holds for the whole family.", "Clear this cell. In CSV, put a list in quotes."
        )
    if twin := study.settings.get(name):
        remedy = "List all its values in one cell."
        raise value.cell.refusal(f"{name} is also at {twin.cell.address}.", remedy)
    study.settings[name] = value


def _property(
    name: str, value: Field, record: Record, bridges: Names, variables: Sequence[str]
) -> Property:
    only_for = {
        column: frozenset(read_choices(given, BRIDGE[column]))
        for column in ("deck_type", "track")
        if (given := record.given(column))
    }
    if owner := owner_of(record, bridges):
        only_for["bridge"] = frozenset([owner])
    span = record.given("span")
    return Property(
        name,
        value,
        only_for,
        read_quantity(span, STUDY["span"]).value if span else None,
        None if name in variables else BRIDGE[name],
    )


def chosen_bases(study: StudySheet, records: Sequence[Record]) -> list[Record]:
    if not (listed := study.settings.get("base")):
        return list(records)
    by_name = {key_of(record.cell("name").text): record for record in records}
    parts = [listed] if key_of(listed.cell.text) in by_name else names_listed(listed)
    for cell in (part.cell for part in parts or [listed]):
        if key_of(cell.text) not in by_name:
            names = [record.cell("name").text for record in records]
            raise cell.refusal(f"{cell.quoted} is not a bridge.", suggestion(cell.text, names))
    return [by_name[key] for key in dict.fromkeys(key_of(part.cell.text) for part in parts)]


def value_for(rows: Sequence[Property], span: float) -> tuple[Field, list[Property]]:
    """One property of a member from the rows that apply to it, and the rows that gave it.

    The rows with the most selectors win. A table is read along straight lines.
    """
    most = max(len(row.only_for) for row in rows)
    rows = sorted((r for r in rows if len(r.only_for) == most), key=lambda row: row.span or 0)
    name, last = rows[0].name, rows[-1]
    for one, other in pairwise(rows):
        if one.span is None or other.span is None or other.span - one.span < _SAME_SPAN:
            cause = f"{name} is also given at {one.value.cell.address}."
            raise other.value.cell.refusal(cause, "Keep one value or one table for each member.")
    for row in rows:
        if row.span is None or abs(row.span - span) < _SAME_SPAN:
            return row.value, rows
    for below, above in pairwise(rows):
        if below.span and above.span and below.span < span < above.span:
            share = (span - below.span) / (above.span - below.span)
            return _between(below, above, share), rows
    cause = (
        f"The table of {name} runs from {rows[0].span:g} to {last.span:g} m, and is not extended."
    )
    raise last.value.cell.refusal(cause, "Add a row for the missing span, or narrow the spans.")


def _between(below: Property, above: Property, share: float) -> Field:
    parameter = below.parameter
    if parameter and (
        not parameter.unit or (parameter.whole and below.value.cell.text != above.value.cell.text)
    ):
        cause = f"{below.name} has no value between two spans."
        raise above.value.cell.refusal(cause, "Give it a row for every span.")

    def not_a_number(_: str, cell: Cell) -> Formula:
        raise cell.refusal("A table holds numbers.", "Clear the row's span to give a formula.")

    # The unit of a user's own variable is only a label.
    fields = [row.value if parameter else Field(row.value.cell) for row in (below, above)]
    plain = Parameter(below.name, "", "-")
    low, high = (read_unbounded(each, parameter or plain, not_a_number, {}) for each in fields)
    number = float(f"{(low.value + share * (high.value - low.value)) / low.unit_size:.12g}")
    cell = replace(below.value.cell, text=f"{number:.6g}", number=number)
    return replace(below.value, cell=cell, unit=low.unit if parameter else below.value.unit)
