"""A table with its headings along a row, and a row for each record."""

import math
import re
from collections.abc import Mapping
from itertools import count

from checker.inputs.cells.grid import Cell, Sheet, grouped, key_of
from checker.inputs.cells.headings import (
    above_the_headings,
    is_note,
    is_quantity,
    known_heading,
    match_headings,
    other_heading,
    split_heading,
)
from checker.inputs.cells.records import Field, Record, are_units, unit_of
from checker.inputs.findings import Findings
from checker.model.parameters import Parameter

_FOOTER = re.compile(r"\*|end of |(prepared|checked|exported|printed|generated) ", re.IGNORECASE)
_TOTAL = re.compile(r"(sub)?totals?\b.*|sum:?", re.IGNORECASE)
_ONE_TABLE = "Give all rows the same columns and units, under one row of headings."

_Rows = dict[int, list[Cell]]


def row_records(
    sheet: Sheet, header: int, parameters: Mapping[str, Parameter], findings: Findings
) -> list[Record]:
    rows = grouped(sheet.in_order(), "row")
    body = _body(rows, header, findings, allow_captions="name" in parameters)
    values_in = grouped((cell for cells in body.values() for cell in cells), "column")
    columns = sorted({cell.column for cell in rows[header]} | set(values_in))
    lines = [(sheet.at(header, column), values_in.get(column, [])) for column in columns]
    headings = match_headings(lines, parameters, findings, ragged=sheet.is_ragged)

    table = _Table(sheet, headings.named, parameters)
    above = [row for row in rows if row < header]
    unit_rows = [row for row in (*body, *above[-1:]) if table.holds_units(row)]
    # The units stand right under the headings, or right above them.
    unit_row = next((row for row in (*list(body)[:1], *above[-1:]) if row in unit_rows), None)
    units = table.read_units(unit_row, unit_rows, findings)
    for row in above:
        table.refuse_record_in(row, findings)

    strays_in = grouped(headings.strays, "row")
    records = []
    for row in sorted(body.keys() - set(unit_rows)):
        fields = {
            name: Field(sheet.at(row, heading.column), *units[name])
            for name, heading in headings.named.items()
        }
        strays = strays_in.get(row) or _pushed_into_notes(sheet, header, body[row])
        record = Record.of(fields, sheet.at(row, columns[0]), headings, strays)
        if not record.is_empty:
            records.append(record)
    return records


class _Table:
    """Tells the rows of units from the rows of values."""

    def __init__(
        self, sheet: Sheet, headings: Mapping[str, Cell], parameters: Mapping[str, Parameter]
    ) -> None:
        self._sheet = sheet
        self._headings = headings
        self._numeric = {name: headings[name].column for name in headings if parameters[name].unit}
        self._choices = {
            heading.column: set(map(key_of, parameters[name].choices))
            for name, heading in headings.items()
        }

    def _numeric_cells(self, row: int) -> list[Cell]:
        cells = (self._sheet.at(row, column) for column in self._numeric.values())
        return [cell for cell in cells if cell.text and not known_heading(cell.text)]

    def holds_units(self, row: int) -> bool:
        """Formulas such as t and m look like units, but only a record holds a choice too."""
        return are_units(self._numeric_cells(row)) and not any(
            key_of(self._sheet.at(row, column).text) in choices
            for column, choices in self._choices.items()
        )

    def read_units(
        self, unit_row: int | None, all_unit_rows: list[int], findings: Findings
    ) -> dict[str, tuple[str, Cell]]:
        """Each parameter's unit and its cell. Further rows of units must repeat them."""
        units = {}
        for name, heading in self._headings.items():
            unit_cell = None
            if unit_row and name in self._numeric:
                unit_cell = self._sheet.at(unit_row, heading.column)
            units[name] = unit_of(heading, unit_cell, findings)
        for row in all_unit_rows:
            for name, column in self._numeric.items():
                cell = self._sheet.at(row, column)
                differs = cell.text.strip("[]()").casefold() != units[name][0].casefold()
                if row != unit_row and differs and not cell.is_blank:
                    cause = f"{cell.quoted} is a second unit for {name}."
                    findings.add(cell.refusal(cause, _ONE_TABLE))
        return units

    def refuse_record_in(self, row: int, findings: Findings) -> None:
        """For a row above the headings. A title may hold a number or two, but not three."""
        cells = self._numeric_cells(row)
        numbers = [cell for cell in cells if is_quantity(cell.text) and not cell.merged_from]
        if len(numbers) >= _enough_of(len(self._numeric)):
            findings.add(above_the_headings(numbers[0]))


def _enough_of(columns: int) -> int:
    """How many cells must match before a row is recognised: three, or two in a narrow table."""
    return 3 if columns >= 3 else 2


def _pushed_into_notes(sheet: Sheet, header: int, cells: list[Cell]) -> list[Cell]:
    """In CSV, a decimal comma without quotes pushes digits into the next column."""
    if sheet.widths.get(cells[0].row, 0) <= sheet.widths.get(header, 0):
        return []
    digits = [cell for cell in cells if cell.text.isdigit()]
    return [cell for cell in digits if is_note(sheet.at(header, cell.column))]


def _body(all_rows: _Rows, header: int, findings: Findings, *, allow_captions: bool) -> _Rows:
    """The rows below the headings, without notes, totals and repeated headings.

    A note between two rows is ignored only with `allow_captions`. On other sheets it may be the
    name of the train or the mode that follows.
    """
    rows = {
        row: cells
        for row, cells in all_rows.items()
        if row > header and not all(c.merged_from and c.merged_from[0] < row for c in cells)
    }
    one_cell_rows = {row for row, cells in rows.items() if _is_one_cell(cells)}
    last_row = max(rows.keys() - one_cell_rows, default=header)
    first_empty_row = math.inf
    if last_row > header:
        first_empty_row = next(row for row in count(last_row + 1) if row not in rows)
    headings = {cell.column: split_heading(cell.text) for cell in all_rows[header]}

    body = {}
    for row, cells in rows.items():
        if _repeats_headings(cells, headings, findings):
            continue
        first = cells[0]
        ignored = row >= last_row and _is_total(cells)
        if row in one_cell_rows and not is_quantity(first.text):
            is_wide_merge = len(cells) > 2
            reads_as_note = is_wide_merge or is_note(first) or bool(_FOOTER.match(first.text))
            if row > first_empty_row or (reads_as_note and (allow_captions or row > last_row)):
                ignored = True
        if ignored:
            findings.warnings.append(f"{first.address}: {first.quoted} was ignored as a note.")
        else:
            body[row] = cells
    return body


def _is_one_cell(cells: list[Cell]) -> bool:
    return len(cells) == 1 or all(map(cells[0].is_merged_with, cells))


def _is_total(cells: list[Cell]) -> bool:
    label, *values = cells
    return bool(_TOTAL.fullmatch(label.text)) and all(is_quantity(cell.text) for cell in values)


def _repeats_headings(
    cells: list[Cell], headings: dict[int, tuple[str, str]], findings: Findings
) -> bool:
    """Headings that differ from the first are refused: the rows under them would be misread."""
    known = [cell for cell in cells if known_heading(cell.text)]
    keys = {split_heading(cell.text)[0] for cell in known}
    repeated = keys & {key for key, _ in headings.values()}
    if len(repeated) < _enough_of(len(headings)) or len(known) < len(cells) / 2:
        return False
    for cell in known:
        key, unit = split_heading(cell.text)
        first_key, first_unit = headings.get(cell.column, ("", ""))
        if key != first_key or unit.casefold() != first_unit.casefold():
            findings.add(other_heading(cell, _ONE_TABLE))
    return True
