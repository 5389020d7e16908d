"""Turns a sheet into records, whether its headings run along a row or down a column."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from checker.inputs.cells.by_columns import column_records
from checker.inputs.cells.by_rows import row_records
from checker.inputs.cells.grid import Findings, Sheet, key_of
from checker.inputs.cells.headings import split_heading
from checker.inputs.cells.records import Record
from checker.model.errors import InputError, refusal
from checker.model.parameters import Parameter

# A number, perhaps with a unit, whose mark cannot be a thousands separator.
_FORM = r"[-+]?(\d+#(\d\d?|\d{4,})|(0|\d{4,})#\d+|\d+#\d+[eE][-+]?\d+)( ?[%a-zA-Z][^,.;]{0,12})?"
_DECIMAL = {mark: re.compile(_FORM.replace("#", re.escape(mark))) for mark in ".,"}
_NAMES = ("name", "bridge", "train", "trains", "mode", "point", "revision", "title", "date")


def read_records(
    sheet: Sheet,
    parameters: Mapping[str, Parameter],
    findings: Findings,
    *,
    either_way: bool,
    keep_strays: bool = False,
) -> list[Record]:
    """With `keep_strays`, the caller reports each record's."""
    keys = {key_of(name) for name in parameters}
    hits = {
        (at, key)
        for at, cell in sheet.cells.items()
        if (key := split_heading(cell.text)[0]) in keys
    }
    if not hits:
        cause = "No heading on this sheet is known."
        findings.add(refusal(f"{sheet.name}!A1", cause, f"Use: {', '.join(parameters)}."))
        return []
    rows = Counter(row for row, _ in sorted({(at[0], key) for at, key in hits}))
    columns = Counter(column for column, _ in sorted({(at[1], key) for at, key in hits}))
    (row, along), (column, down) = rows.most_common(1)[0], columns.most_common(1)[0]
    if either_way and down >= along:
        records = column_records(sheet, column, parameters, findings)
    else:
        records = row_records(sheet, row, parameters, findings)
    if not keep_strays:
        findings.add(InputError(*(stray for record in records for stray in record.strays)))
    findings.warnings += [
        f"{field.cell.address}: a formula with no result, or an empty one, was read as a blank."
        for record in (records if sheet.empty_results else ())
        for field in record.fields.values()
        if (field.cell.row, field.cell.column) in sheet.empty_results
    ][:5]
    return _with_marks_judged(records, sheet)


def _with_marks_judged(records: list[Record], sheet: Sheet) -> list[Record]:
    """A mark is trusted where the sheet's other numbers use it, and it alone, for decimals."""
    texts = {
        field.cell.text
        for record in records
        for name, field in record.fields.items()
        if field.cell.doubtful_marks and name not in _NAMES
    }
    used = {mark for mark, number in _DECIMAL.items() if any(map(number.fullmatch, texts))}
    if "," not in used and (used or not sheet.has_semicolons):
        return records
    marks = "." if used == {","} else ".,"
    return [
        replace(
            record,
            fields={
                name: replace(f, cell=replace(f.cell, doubtful_marks=marks))
                if f.cell.doubtful_marks
                else f
                for name, f in record.fields.items()
            },
        )
        for record in records
    ]
