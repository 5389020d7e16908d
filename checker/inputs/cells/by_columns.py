"""A table with its headings down a column, and a column for each record."""

import re
from collections.abc import Mapping
from dataclasses import replace

from checker.inputs.cells.grid import Cell, Findings, Sheet, grouped, key_of
from checker.inputs.cells.headings import (
    ALL_KEYS,
    NOTES,
    is_note,
    is_quantity,
    match_headings,
    split_heading,
)
from checker.inputs.cells.records import Field, Record, are_units, unit_of
from checker.model.parameters import Parameter

_UNITS = ("unit", "units")
_PLACEHOLDER = re.compile(r"(bridge|value)?[ _]?\d*", re.IGNORECASE)


def column_records(
    sheet: Sheet, names_column: int, parameters: Mapping[str, Parameter], findings: Findings
) -> list[Record]:
    rows, names = sorted({row for row, _ in sheet.cells}), {key_of(n): n for n in parameters}
    cells_of = grouped((sheet.cells[at] for at in sorted(sheet.cells)), "column")
    known = {
        row: parameters[names[key]]
        for row in rows
        if (key := split_heading(sheet.at(row, names_column).text)[0]) in names
    }
    header, *repeated = [row for row in rows if _is_header(sheet, row, names_column)] or [0]
    titles = {column: sheet.at(header or min(known), column) for column in sorted(cells_of)}
    others = [column for column in titles if column != names_column]
    units = next((c for c in others if key_of(titles[c].text) in _UNITS), None) or next(
        (c for c in others if _holds_units(cells_of[c], known)), None
    )
    columns = [
        column
        for column in others
        if column > names_column
        and column != units
        and not all(c.merged_from and c.merged_from[1] < column for c in cells_of[column])
        and not (header and _holds_notes(titles[column], cells_of[column], known, findings))
    ]
    for row in known:
        if row < header and any(sheet.at(row, column).text for column in columns):
            cell = sheet.at(row, names_column)
            findings.add(cell.refusal("This row is above the headings.", "Move it below."))
    for cell in (sheet.at(row, column) for row in repeated for column in columns):
        if cell.text and key_of(cell.text) != key_of(titles[cell.column].text):
            cause = f"{cell.quoted} is not the heading that this column has above."
            findings.add(cell.refusal(cause, "Keep each bridge in one column."))

    filled = grouped((cell for column in columns for cell in cells_of[column]), "row")
    labels = (sheet.at(row, names_column) for row in rows if row > header and row not in repeated)
    pairs = ((label, filled.get(label.row, [])) for label in labels)
    lines = [(label, values) for label, values in pairs if not _is_caption(label, values)]
    headings = match_headings(lines, parameters, findings, ragged=sheet.is_ragged)
    named, strays = headings.named, grouped(headings.strays, "column")
    own_units = {
        name: unit_of(heading, sheet.at(heading.row, units) if units else None, findings)
        for name, heading in named.items()
    }
    records, is_named = [], bool(header) and "name" in parameters
    for column in columns:
        title = titles[column]
        fields = {
            name: Field(sheet.at(h.row, column), *own_units[name]) for name, h in named.items()
        }
        if column in strays or not all(field.cell.is_blank for field in fields.values()):
            record = Record.of(fields, title, headings, strays.get(column, []))
            if is_named and not record.given("name"):
                record = replace(record, fields={**fields, "name": Field(title)})
            records.append(record)
        elif is_named and not _PLACEHOLDER.fullmatch(title.text):
            findings.warnings.append(
                f"{title.address}: {title.quoted} is empty, and was not checked."
            )
    return records


def _is_header(sheet: Sheet, row: int, names_column: int) -> bool:
    first, second = (key_of(sheet.at(row, names_column + i).text) for i in (0, 1))
    return first in ("parameter", "parameters", "item", "key") or (
        (first not in ALL_KEYS or first == "bridge") and second in (*_UNITS, "value")
    )


def _is_caption(label: Cell, values: list[Cell]) -> bool:
    """Merged across the values."""
    return bool(label.merged_from and values) and all(
        cell.merged_from == label.merged_from for cell in values
    )


def _holds_units(cells: list[Cell], known: Mapping[int, Parameter]) -> bool:
    measures = [cell for cell in cells if cell.row in known and known[cell.row].unit]
    return len(measures) > 1 and are_units(measures)


def _holds_notes(
    title: Cell, cells: list[Cell], known: Mapping[int, Parameter], findings: Findings
) -> bool:
    """A bridge can have a name like 'Source Lane' or '#12'."""
    if not is_note(title):
        return False
    values = [
        cell
        for cell in cells
        if (parameter := known.get(cell.row))
        and (is_quantity(cell.text) or key_of(cell.text) in map(key_of, parameter.choices))
    ]
    if len(values) > 2 and key_of(title.text).removesuffix("s") in NOTES:
        cause = f"This looks like a bridge, but {title.quoted} is not read."
        findings.add(values[0].refusal(cause, f"Change {title.address}."))
        return True
    return len(values) <= 2
