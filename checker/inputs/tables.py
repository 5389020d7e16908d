"""Turns a sheet into records, whether its headings run along a row or down a column."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

from checker.inputs.cells import Cell, Findings, Sheet, key_of
from checker.inputs.units import is_unit, size_in_si
from checker.model.errors import closest, refusal, suggestion
from checker.model.parameters import (
    AXLE,
    BRIDGE,
    COACHES,
    CORRELATION,
    MODE,
    PROFILE,
    PROJECT,
    STUDY,
    VARIABLE,
    VEHICLE,
    Parameter,
)

_HEADING = re.compile(r"(.*?) ?(?:\[(.*)\]|\((.*)\))?")
_NOTES = {"note", "comment", "remark", "description", "source", "reference"}
_ALIASES = {"rule_set": "rules", "ruleset": "rules"}
_NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
_ALL_KEYS = {
    key_of(name)
    for table in (
        BRIDGE,
        PROJECT,
        VARIABLE,
        AXLE,
        COACHES,
        CORRELATION,
        MODE,
        STUDY,
        VEHICLE,
        PROFILE,
    )
    for name in table
}


@dataclass(frozen=True)
class Field:
    cell: Cell
    unit: str = ""
    unit_cell: Cell | None = None
    """Where the unit is, or should be, written."""

    @property
    def is_blank(self) -> bool:
        return self.cell.text in ("", "-", "–", "—")


@dataclass(frozen=True)
class Record:
    """One bridge, variable or axle, by parameter name."""

    fields: Mapping[str, Field]
    anchor: Cell
    """The cell to point at for something that has none."""
    misspelt: frozenset[str] = frozenset()
    """Parameters that an unknown heading was probably meant to be, and so already reported."""

    def given(self, name: str) -> Field | None:
        found = self.fields.get(name)
        return None if found is None or found.is_blank else found

    def cell(self, name: str) -> Cell:
        return self.fields[name].cell if name in self.fields else self.anchor


def _split(heading: str) -> tuple[str, str]:
    match = _HEADING.fullmatch(heading)
    assert match, "the pattern accepts any line"
    key = key_of(match[1].rstrip(":"))
    return _ALIASES.get(key, key), (match[2] or match[3] or "").strip()


def known_heading(text: str) -> bool:
    return _split(text)[0] in _ALL_KEYS


def _is_note(cell: Cell) -> bool:
    return _split(cell.text)[0].removesuffix("s") in _NOTES


def read_records(
    sheet: Sheet, parameters: Mapping[str, Parameter], findings: Findings, *, either_way: bool
) -> list[Record]:
    keys = {key_of(name) for name in parameters}
    hits = {(at, key) for at, cell in sheet.cells.items() if (key := _split(cell.text)[0]) in keys}
    if not hits:
        cause = "No heading on this sheet is known."
        findings.add(refusal(f"{sheet.name}!A1", cause, f"Use: {', '.join(parameters)}."))
        return []
    rows = Counter(row for row, _ in sorted({(at[0], key) for at, key in hits}))
    columns = Counter(column for column, _ in sorted({(at[1], key) for at, key in hits}))
    (row, along), (column, down) = rows.most_common(1)[0], columns.most_common(1)[0]
    if either_way and down >= along:
        return _column_records(sheet, column, parameters, findings)
    return _row_records(sheet, row, parameters, findings)


def _row_records(
    sheet: Sheet, header: int, parameters: Mapping[str, Parameter], findings: Findings
) -> list[Record]:
    body = sorted(at for at in sheet.cells if at[0] > header)
    filled = {column: sheet.cells[row, column] for row, column in reversed(body)}
    columns = sorted({column for row, column in sheet.cells if row == header} | set(filled))
    headings = [(sheet.at(header, column), filled.get(column)) for column in columns]
    named, misspelt = _match(headings, parameters, findings)
    measured = {name: heading for name, heading in named.items() if parameters[name].unit}

    def cells_in(row: int) -> list[Cell]:
        return [c for heading in measured.values() if (c := sheet.at(row, heading.column)).text]

    def is_unit_row(row: int) -> bool:
        texts = [cell.text.strip("[]()") for cell in cells_in(row)]
        return any(map(is_unit, texts)) and all(is_unit(text) or text == "-" for text in texts)

    unit_row = next(filter(is_unit_row, (header + 1, header - 1)), 0)
    for row in sorted({row for row, _ in sheet.cells if row < header}):
        numbers = [cell for cell in cells_in(row) if _NUMBER.fullmatch(cell.text)]
        if len(numbers) > 1:
            findings.add(numbers[0].refusal("This row is above the headings.", "Move it below."))
    units = {
        name: _unit(
            heading,
            sheet.at(unit_row, heading.column) if unit_row and name in measured else None,
            findings,
        )
        for name, heading in named.items()
    }
    records = []
    for row in sorted({row for row, _ in body} - {unit_row}):
        fields = {name: Field(sheet.at(row, h.column), *units[name]) for name, h in named.items()}
        if any(field.cell.text for field in fields.values()):
            records.append(Record(fields, sheet.at(row, columns[0]), misspelt))
    return records


def _unit(heading: Cell, beside: Cell | None, findings: Findings) -> tuple[str, Cell]:
    """The unit in a heading or in the cell beside it, and where it is or should be written."""
    own, other = _split(heading.text)[1], beside.text.strip("[]()") if beside else ""
    if (
        beside
        and is_unit(own)
        and is_unit(other)
        and size_in_si(own, own) != size_in_si(other, own)
    ):
        cause = f"The unit is '{other}' here, but '{own}' at {heading.address}."
        findings.add(beside.refusal(cause, "Keep one."))
    return (own, heading) if own and not is_unit(other) else (other, beside or heading)


def _column_records(
    sheet: Sheet, names_column: int, parameters: Mapping[str, Parameter], findings: Findings
) -> list[Record]:
    rows = sorted({row for row, _ in sheet.cells})
    columns = sorted({column for _, column in sheet.cells if column > names_column})

    def is_header(row: int) -> bool:
        first, second = (key_of(sheet.at(row, names_column + i).text) for i in (0, 1))
        return first in ("parameter", "parameters", "item", "key") or (
            first not in _ALL_KEYS and second in ("unit", "units", "value")
        )

    header = next(filter(is_header, rows), 0)
    titles = {column: sheet.at(header or rows[0], column) for _, column in sheet.cells}
    units, keys = None, set(map(key_of, parameters))
    known = [row for row in rows if _split(sheet.at(row, names_column).text)[0] in keys]
    if header:
        units = next(
            (c for c in sorted(titles) if key_of(titles[c].text) in ("unit", "units")), None
        )
        for column in (column for column in columns if _is_note(titles[column])):
            numbers = [c for row in known if _NUMBER.fullmatch((c := sheet.at(row, column)).text)]
            if len(numbers) > 2:
                cause = f"This looks like a bridge, but {titles[column].quoted} is not read."
                findings.add(numbers[0].refusal(cause, f"Change {titles[column].address}."))
        columns = [c for c in columns if c != units and not _is_note(titles[c])]
        for row in known:
            if row < header and any(sheet.at(row, column).text for column in columns):
                cell = sheet.at(row, names_column)
                findings.add(cell.refusal("This row is above the headings.", "Move it below."))

    def first_value(row: int) -> Cell | None:
        label = sheet.at(row, names_column).text  # A merged caption repeats itself.
        cells = (sheet.at(row, column) for column in columns)
        return next((cell for cell in cells if cell.text and cell.text != label), None)

    headings = [(sheet.at(row, names_column), first_value(row)) for row in rows if row > header]
    named, misspelt = _match(headings, parameters, findings)
    unit_of = {
        name: _unit(heading, sheet.at(heading.row, units) if units else None, findings)
        for name, heading in named.items()
    }
    records = []
    for column in columns:
        fields = {name: Field(sheet.at(h.row, column), *unit_of[name]) for name, h in named.items()}
        if any(field.cell.text for field in fields.values()):
            record = Record(fields, titles[column], misspelt)
            if header and "name" in parameters and not record.given("name"):
                record = replace(record, fields={**fields, "name": Field(titles[column])})
            records.append(record)
    return records


def _match(
    headings: list[tuple[Cell, Cell | None]],
    parameters: Mapping[str, Parameter],
    findings: Findings,
) -> tuple[dict[str, Cell], frozenset[str]]:
    """The heading of each parameter, from headings paired with their first value, if any."""
    names = {key_of(name): name for name in parameters}
    named: dict[str, Cell] = {}
    misspelt = set()
    for heading, value in headings:
        key = _split(heading.text)[0]
        if key in names and names[key] in named:
            cause = f"'{names[key]}' is also at {named[names[key]].address}."
            findings.add(heading.refusal(cause, "Keep one of the two."))
        elif key in names:
            named[names[key]] = heading
        elif _is_note(heading):
            continue
        elif value and not heading.text:
            remedy = "Add a heading ('Notes' is not read). In CSV, quote values that hold commas."
            findings.add(value.refusal(f"{value.quoted} has no heading.", remedy))
        elif value or closest(key, parameters, 0.8):
            remedy = f"{suggestion(key, parameters)} Remarks go under the heading 'Notes'."
            findings.add(heading.refusal(f"{heading.quoted} is not a known name.", remedy))
            misspelt.add(closest(key, parameters) or "")
    return named, frozenset(misspelt)
