"""A table with its headings along a row, and a row for each record."""

import math
import re
from collections.abc import Mapping
from itertools import count

from checker.inputs.cells.grid import Cell, Findings, Sheet, grouped, key_of
from checker.inputs.cells.headings import (
    is_note,
    is_quantity,
    known_heading,
    match_headings,
    split_heading,
)
from checker.inputs.cells.records import Field, Record, are_units, unit_of
from checker.model.parameters import Parameter

_FOOTER = re.compile(r"\*|end of |(prepared|checked|exported|printed|generated) ", re.IGNORECASE)
_TOTAL = re.compile(r"(sub)?totals?\b.*|sum:?", re.IGNORECASE)
_FEWEST_HEADINGS = 3
_ONE_TABLE = "Give all rows the same columns and units, under one row of headings."

_Rows = dict[int, list[Cell]]


def row_records(
    sheet: Sheet, header: int, parameters: Mapping[str, Parameter], findings: Findings
) -> list[Record]:
    rows = grouped((sheet.cells[at] for at in sorted(sheet.cells)), "row")
    body = _body(rows, header, findings, captions="name" in parameters)
    filled = grouped((cell for cells in body.values() for cell in cells), "column")
    columns = sorted({cell.column for cell in rows[header]} | set(filled))
    lines = [(sheet.at(header, column), filled.get(column, [])) for column in columns]
    headings = match_headings(lines, parameters, findings, ragged=sheet.is_ragged)
    named, strays = headings.named, grouped(headings.strays, "row")
    measured = {name: heading for name, heading in named.items() if parameters[name].unit}

    def measures_in(row: int) -> list[Cell]:
        cells = (sheet.at(row, heading.column) for heading in measured.values())
        return [cell for cell in cells if cell.text and not known_heading(cell.text)]

    above = [row for row in rows if row < header]
    choices = [(h.column, set(map(key_of, parameters[name].choices))) for name, h in named.items()]
    unit_rows = [
        row
        for row in (*body, *above[-1:])
        if are_units(measures_in(row))
        # A record's formulas can be names like t and m.
        and not any(key_of(sheet.at(row, column).text) in own for column, own in choices)
    ]
    unit_row = next((row for row in (*list(body)[:1], *above[-1:]) if row in unit_rows), 0)
    units = {
        name: unit_of(
            h, sheet.at(unit_row, h.column) if unit_row and name in measured else None, findings
        )
        for name, h in named.items()
    }
    for row in (row for row in unit_rows if row != unit_row):
        for name, heading in measured.items():
            cell = sheet.at(row, heading.column)
            if (
                not cell.is_blank
                and cell.text.strip("[]()").casefold() != units[name][0].casefold()
            ):
                findings.add(
                    cell.refusal(f"{cell.quoted} is a second unit for {name}.", _ONE_TABLE)
                )
    for row in above:
        values = [c for c in measures_in(row) if is_quantity(c.text) and not c.merged_from]
        if len(values) >= max(min(len(measured), _FEWEST_HEADINGS), 2):
            findings.add(values[0].refusal("This row is above the headings.", "Move it below."))

    records = []
    for row in sorted(body.keys() - set(unit_rows)):
        fields = {name: Field(sheet.at(row, h.column), *units[name]) for name, h in named.items()}
        own = strays.get(row) or _pushed_out(sheet, header, body[row])
        if own or not all(field.cell.is_blank for field in fields.values()):
            records.append(Record.of(fields, sheet.at(row, columns[0]), headings, own))
    return records


def _pushed_out(sheet: Sheet, header: int, cells: list[Cell]) -> list[Cell]:
    """The decimals of a number with an unquoted comma, where they land in a column of notes."""
    longer = sheet.widths.get(cells[0].row, 0) > sheet.widths.get(header, 0)
    return [c for c in cells if longer and c.text.isdigit() and is_note(sheet.at(header, c.column))]


def _body(every: _Rows, header: int, findings: Findings, *, captions: bool) -> _Rows:
    """The rows below the headings, without notes, totals, the headings again, or a merge's rest.

    Only with `captions` are notes between rows passed over: elsewhere one may name what follows.
    """
    rows = {
        row: cells
        for row, cells in every.items()
        if row > header and not all(c.merged_from and c.merged_from[0] < row for c in cells)
    }
    lone = {row for row in rows if len({c.merged_from or c.column for c in rows[row]}) == 1}
    end, body = max(rows.keys() - lone, default=header), {}
    gap = next(row for row in count(end + 1) if row not in rows) if end > header else math.inf
    headings = {cell.column: split_heading(cell.text) for cell in every[header]}
    for row, cells in rows.items():
        first, *others = cells
        if _repeats_headings(cells, headings, findings):
            continue
        if row in lone and not is_quantity(first.text):
            reads_as_note = len(cells) > 2 or is_note(first) or _FOOTER.match(first.text)
            skipped = row > gap or (reads_as_note and (captions or row > end))
        else:
            skipped = False
        if skipped or (
            _TOTAL.fullmatch(first.text) and row >= end and all(is_quantity(c.text) for c in others)
        ):
            findings.warnings.append(f"{first.address}: {first.quoted} was taken for a note.")
        else:
            body[row] = cells
    return body


def _repeats_headings(
    cells: list[Cell], first: dict[int, tuple[str, str]], findings: Findings
) -> bool:
    """Other headings than the first are refused: the rows under them would be misread."""
    known = [cell for cell in cells if known_heading(cell.text)]
    own = {split_heading(cell.text)[0] for cell in known} & {key for key, _ in first.values()}
    if len(own) < min(_FEWEST_HEADINGS, max(len(first), 2)) or 2 * len(known) < len(cells):
        return False
    for cell in known:
        (key, unit), (earlier, its_unit) = (
            split_heading(cell.text),
            first.get(cell.column, ("", "")),
        )
        if (key, unit.casefold()) != (earlier, its_unit.casefold()):
            cause = f"{cell.quoted} is not the heading that this column has above."
            findings.add(cell.refusal(cause, _ONE_TABLE))
    return True
