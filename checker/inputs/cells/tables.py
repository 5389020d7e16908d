"""Turns a sheet into records, whether its headings run along a row or down a column."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from checker.inputs.cells.by_columns import column_records
from checker.inputs.cells.by_rows import row_records
from checker.inputs.cells.grid import Sheet, key_of
from checker.inputs.cells.headings import split_heading
from checker.inputs.cells.records import Record
from checker.inputs.findings import MOST_IN_A_LONG_TABLE, Findings
from checker.model.errors import refusal
from checker.model.parameters import Parameter

# A number, perhaps with a unit, whose mark (#) cannot be a thousands separator.
_FORM = r"[-+]?(\d+#(\d\d?|\d{4,})|(0|\d{4,})#\d+|\d+#\d+[eE][-+]?\d+)( ?[%a-zA-Z][^,.;]{0,12})?"
_DECIMAL = {mark: re.compile(_FORM.replace("#", re.escape(mark))) for mark in ".,"}
# A name such as '1.2' says nothing about the decimal mark.
_NOT_NUMBERS = ("name", "bridge", "train", "trains", "mode", "point", "revision", "title", "date")


def read_records(
    sheet: Sheet,
    parameters: Mapping[str, Parameter],
    findings: Findings,
    *,
    allow_columns: bool = False,
    keep_strays: bool = False,
) -> list[Record]:
    """With `allow_columns`, a record may be a column of the sheet instead of a row.

    With `keep_strays`, the caller reports the values that stand under no heading.
    """
    if not sheet.cells:
        return []
    known = {key_of(name) for name in parameters}
    keys = {at: split_heading(cell.text)[0] for at, cell in sheet.cells.items()}
    headings = [(row, column, key) for (row, column), key in keys.items() if key in known]
    if not headings:
        remedy = f"Use these headings: {', '.join(parameters)}."
        findings.add(refusal(f"{sheet.name}!A1", "No heading on this sheet is known.", remedy))
        return []
    header_row, in_row = _line_with_most({(row, key) for row, _, key in headings})
    names_column, in_column = _line_with_most({(column, key) for _, column, key in headings})
    if allow_columns and in_column >= in_row:
        records = column_records(sheet, names_column, parameters, findings)
    else:
        records = row_records(sheet, header_row, parameters, findings)
    if not keep_strays:
        findings.problems += [stray for record in records for stray in record.strays]
    if sheet.empty_results:
        findings.warnings += _empty_result_warnings(records, sheet)[:MOST_IN_A_LONG_TABLE]
    marks = _doubtful_marks(records, sheet)
    if marks == ",":  # As every cell starts.
        return records
    return [_with_doubtful_marks(record, marks) for record in records]


def _line_with_most(headings: set[tuple[int, str]]) -> tuple[int, int]:
    """The first row or column with the most different headings, and their number."""
    return Counter(line for line, _ in sorted(headings)).most_common(1)[0]


def _empty_result_warnings(records: list[Record], sheet: Sheet) -> list[str]:
    cells = (field.cell for record in records for field in record.fields.values())
    return [
        f"{cell.address}: this formula has no result, or an empty one, and was read as blank."
        for cell in cells
        if (cell.row, cell.column) in sheet.empty_results
    ]


def _doubtful_marks(records: list[Record], sheet: Sheet) -> str:
    """The marks that may separate thousands, judged by the sheet's clear decimals."""
    texts = {
        field.cell.text
        for record in records
        for name, field in record.fields.items()
        if field.cell.doubtful_marks and name not in _NOT_NUMBERS
    }
    has_points = any(map(_DECIMAL["."].fullmatch, texts))
    has_commas = any(map(_DECIMAL[","].fullmatch, texts))
    if has_commas:
        return ".," if has_points else "."
    return ".," if sheet.has_semicolons and not has_points else ","


def _with_doubtful_marks(record: Record, marks: str) -> Record:
    changed = {
        name: replace(field, cell=replace(field.cell, doubtful_marks=marks))
        for name, field in record.fields.items()
        if field.cell.doubtful_marks
    }
    return record.with_fields(changed)
