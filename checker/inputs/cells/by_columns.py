"""A table with its headings down a column, and a column for each record."""

import re
from collections.abc import Mapping

from checker.inputs.cells.grid import Cell, Sheet, grouped, key_of
from checker.inputs.cells.headings import (
    ALL_KEYS,
    NOTES,
    above_the_headings,
    is_note,
    is_quantity,
    match_headings,
    other_heading,
    split_heading,
)
from checker.inputs.cells.records import Field, Record, are_units, unit_of
from checker.inputs.findings import Findings
from checker.model.parameters import Parameter

_UNIT_TITLES = ("unit", "units")
# The title of a column that the blank workbook offers, such as 'Bridge 3'.
_PLACEHOLDER = re.compile(r"(bridge|value)?[ _]?\d*", re.IGNORECASE)
# A real column of notes may hold a number or two. A bridge has more.
_MOST_VALUES_IN_NOTES = 2


def column_records(
    sheet: Sheet, names_column: int, parameters: Mapping[str, Parameter], findings: Findings
) -> list[Record]:
    table = _Table(sheet, names_column, parameters, findings)
    units_column = table.units_column()
    value_columns = table.value_columns(units_column)
    table.check_headers(value_columns)
    lines = table.lines(value_columns)
    headings = match_headings(lines, parameters, findings, ragged=sheet.is_ragged)
    units = {}
    for name, heading in headings.named.items():
        unit_cell = sheet.at(heading.row, units_column) if units_column else None
        units[name] = unit_of(heading, unit_cell, findings)

    strays = grouped(headings.strays, "column")
    titles_are_names = table.header > 0 and "name" in parameters
    records = []
    for column in value_columns:
        title = table.titles[column]
        fields = {
            name: Field(sheet.at(heading.row, column), *units[name])
            for name, heading in headings.named.items()
        }
        record = Record.of(fields, title, headings, strays.get(column, []))
        if not record.is_empty:
            if titles_are_names and not record.has("name"):
                record = record.with_fields({"name": Field(title)})
            records.append(record)
        elif titles_are_names and not _PLACEHOLDER.fullmatch(title.text):
            warning = f"{title.address}: the column {title.quoted} is empty, and was not checked."
            findings.warnings.append(warning)
    return records


class _Table:
    """Finds the header row, the column of units and the columns of values."""

    def __init__(
        self, sheet: Sheet, names: int, parameters: Mapping[str, Parameter], findings: Findings
    ) -> None:
        self._sheet = sheet
        self._names_column = names
        self._findings = findings
        self._rows = sorted({row for row, _ in sheet.cells})
        self._columns = grouped(sheet.in_order(), "column")
        by_key = {key_of(name): parameter for name, parameter in parameters.items()}
        keys = {row: split_heading(sheet.at(row, names).text)[0] for row in self._rows}
        self._parameter_in = {row: by_key[key] for row, key in keys.items() if key in by_key}
        self._headers = [row for row in self._rows if self._is_header(row)]
        self.header = self._headers[0] if self._headers else 0
        title_row = self.header or min(self._parameter_in)
        self.titles = {column: sheet.at(title_row, column) for column in sorted(self._columns)}

    def _is_header(self, row: int) -> bool:
        first = key_of(self._sheet.at(row, self._names_column).text)
        second = key_of(self._sheet.at(row, self._names_column + 1).text)
        if first in ("parameter", "parameters", "item", "key"):
            return True
        return (first not in ALL_KEYS or first == "bridge") and second in (*_UNIT_TITLES, "value")

    def units_column(self) -> int | None:
        """Known by its title, or else by what it holds."""
        candidates = [column for column in self.titles if column != self._names_column]
        for column in candidates:
            if key_of(self.titles[column].text) in _UNIT_TITLES:
                return column
        numeric_rows = {row for row, parameter in self._parameter_in.items() if parameter.unit}
        for column in candidates:
            cells = [cell for cell in self._columns[column] if cell.row in numeric_rows]
            if len(cells) > 1 and are_units(cells):
                return column
        return None

    def value_columns(self, units_column: int | None) -> list[int]:
        return [
            column
            for column in self.titles
            if column > self._names_column
            and column != units_column
            and not self._is_rest_of_a_merge(column)
            and not self._holds_notes(column)
        ]

    def _is_rest_of_a_merge(self, column: int) -> bool:
        cells = self._columns[column]
        return all(cell.merged_from and cell.merged_from[1] < column for cell in cells)

    def _holds_notes(self, column: int) -> bool:
        """The title is not enough: a bridge can have a name like 'Source Lane' or '#12'."""
        title = self.titles[column]
        if not self.header or not is_note(title):
            return False
        values = [cell for cell in self._columns[column] if self._is_a_value(cell)]
        if len(values) <= _MOST_VALUES_IN_NOTES:
            return True
        if key_of(title.text).removesuffix("s") not in NOTES:
            return False
        cause = f"This looks like a bridge, but a column headed {title.quoted} is not read."
        self._findings.add(values[0].refusal(cause, f"Change the heading at {title.address}."))
        return True

    def _is_a_value(self, cell: Cell) -> bool:
        if cell.row not in self._parameter_in:
            return False
        choices = self._parameter_in[cell.row].choices
        return is_quantity(cell.text) or key_of(cell.text) in map(key_of, choices)

    def check_headers(self, value_columns: list[int]) -> None:
        """No value may stand above the header, and a repeated header must be the same."""
        sheet = self._sheet
        for row in self._parameter_in:
            if row < self.header and any(sheet.at(row, column).text for column in value_columns):
                self._findings.add(above_the_headings(sheet.at(row, self._names_column)))
        for row in self._headers[1:]:
            for column in value_columns:
                cell = sheet.at(row, column)
                if cell.text and key_of(cell.text) != key_of(self.titles[column].text):
                    self._findings.add(other_heading(cell, "Keep each bridge in one column."))

    def lines(self, value_columns: list[int]) -> list[tuple[Cell, list[Cell]]]:
        """Each heading with its values, but no caption that is merged across the values."""
        cells = (cell for column in value_columns for cell in self._columns[column])
        values_in = grouped(cells, "row")
        lines = []
        for row in self._rows:
            heading = self._sheet.at(row, self._names_column)
            values = values_in.get(row, [])
            is_caption = bool(values) and all(map(heading.is_merged_with, values))
            if row > self.header and row not in self._headers and not is_caption:
                lines.append((heading, values))
        return lines
