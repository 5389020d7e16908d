"""Reads a CSV file with whatever delimiter and decimal mark it was saved."""

import csv
import io
import re
from collections.abc import Iterator

from checker.inputs import limits
from checker.inputs.cells.grid import Cell, Sheet, text_cell
from checker.inputs.cells.headings import is_quantity, known_heading
from checker.inputs.files.code_pages import RESAVE, decoded
from checker.inputs.findings import Findings
from checker.model.errors import refusal
from checker.model.text import clean_text


def read_csv(
    content: bytes, file_name: str, sheet_name: str, findings: Findings, room: int
) -> Sheet:
    """`room` is the number of filled cells that the input may still have."""
    text = decoded(content, file_name, findings)
    if text.lstrip()[:1] == "<" and re.search("<(html|table|\\?xml)", text[:2000], re.IGNORECASE):
        raise refusal(file_name, "This is a web page or XML.", "Open it, and save it as .xlsx.")
    sheet = Sheet(sheet_name)
    texts: dict[tuple[int, int], str] = {}
    last_value = ""
    row = 0
    try:
        delimiter = max(",;\t|", key=lambda candidate: _headings_found(text, candidate))
        for row, values in enumerate(_rows(text, delimiter), 1):
            if len(values) > limits.MOST_COLUMNS or row > limits.MOST_ROWS:
                cause = "This file has more rows or columns than a spreadsheet can have."
                raise refusal(file_name, cause, RESAVE)
            # Excel allows a first line such as 'sep=;'.
            if not any(values) or (row == 1 and values[0].casefold().startswith("sep=")):
                continue
            if any(_holds_rows(value, delimiter, len(values)) for value in values if "\n" in value):
                cause = f"A quotation mark in row {row} joins the next rows into one cell."
                raise refusal(file_name, cause, "Remove it, or double it and quote the cell.")
            texts |= {(row, column): value for column, value in enumerate(values, 1) if value}
            sheet.widths[row] = len(values)
            last_value = values[-1]
            if len(texts) > room:
                raise limits.too_many_cells(file_name)
    except csv.Error as error:
        raise refusal(file_name, f"Row {row + 1} is not valid CSV: {error}.", RESAVE) from None
    # An unclosed quote swallows every later row, and with it whole bridges.
    if "\n" in last_value and not text.rstrip().endswith('"'):
        cause = f"A quotation mark in row {row} is never closed."
        raise refusal(file_name, cause, "Close or remove it.")
    cells = (text_cell(Cell(sheet_name, *at), value) for at, value in texts.items())
    sheet.cells = {(cell.row, cell.column): cell for cell in cells if cell.text}
    sheet.has_semicolons = delimiter == ";"
    return sheet


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)


def _headings_found(text: str, delimiter: str) -> int:
    rows = _rows(text[:20_000], delimiter)
    return sum(known_heading(clean_text(value)) for row in rows for value in row)


def _holds_rows(value: str, delimiter: str, width: int) -> bool:
    """Whether a value of several lines is really rows of the table, between stray quotes."""
    lines = (line.split(delimiter) for line in value.splitlines()[1:])
    return any(
        len(parts) >= max(width - 1, 3) and sum(is_quantity(part.strip()) for part in parts) > 1
        for parts in lines
    )
