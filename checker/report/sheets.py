"""Rows into a formatted workbook, in which text stays text."""

import datetime
import math
import pickle
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import asdict
from itertools import islice
from pathlib import Path
from typing import IO, Any

from xlsxwriter import Workbook

from checker.results.assessment import Assessment
from checker.results.bridge import BridgeAssessment

Rows = Iterable[Mapping[str, Any]]
RowsOf = Callable[[BridgeAssessment], Rows]
_WIDEST, _NUMBER_WIDTH, _ROWS_OF_A_SHEET = 90, 10, 1_048_575
_NO_DATE = datetime.datetime(2000, 1, 1)  # So that the same results give the same file.


class _Table:
    """Its rows wait in a file until every heading is known."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._batches = file, 0
        self.count, self.widths = 0, dict[str, int]()

    def add(self, rows: Rows) -> None:
        if not (batch := list(rows)):
            return
        for row in batch:
            for heading, value in row.items():
                width = len(value) if isinstance(value, str) else _NUMBER_WIDTH
                if width > self.widths.setdefault(heading, len(heading)):
                    self.widths[heading] = width
        pickle.dump(batch, self._file)
        self.count, self._batches = self.count + len(batch), self._batches + 1

    def rows(self) -> Iterator[Mapping[str, Any]]:
        self._file.seek(0)
        for _ in range(self._batches):
            yield from pickle.load(self._file)


def write_sheets(path: Path, assessment: Assessment, sheets: Mapping[str, Rows | RowsOf]) -> None:
    """Each sheet has its rows, or a function that gives each bridge's. Empty ones are left out."""
    with ExitStack() as stack:
        tables = {
            name: _Table(stack.enter_context(tempfile.TemporaryFile(dir=path.parent)))
            for name in sheets
        }
        for name, rows in sheets.items():
            if not callable(rows):
                tables[name].add(rows)
        for bridge in assessment.bridges:
            for name, rows_of in sheets.items():
                if callable(rows_of):
                    tables[name].add({"bridge": bridge.name, **row} for row in rows_of(bridge))
        file = stack.enter_context(path.open("wb"))
        with Workbook(file, {"constant_memory": True, "tmpdir": str(path.parent)}) as book:
            book.set_properties({"created": _NO_DATE})
            for name, table in tables.items():
                remaining = table.rows()
                for part in range(math.ceil(table.count / _ROWS_OF_A_SHEET)):
                    title = f"{name} {part + 1}" if part else name
                    _fill(book, title, table.widths, islice(remaining, _ROWS_OF_A_SHEET))


def _fill(book: Any, title: str, widths: Mapping[str, int], rows: Rows) -> None:
    sheet, columns = book.add_worksheet(title), {name: n for n, name in enumerate(widths)}
    head = book.add_format({"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A5F"})
    wrapped = book.add_format({"text_wrap": True})
    fixed, scientific = (book.add_format({"num_format": f}) for f in ("0.000", "0.000E+00"))
    sheet.freeze_panes(1, 1)
    for heading, column in columns.items():
        sheet.set_column(column, column, min(widths[heading] + 3, _WIDEST))
        _write_text(sheet, 0, column, heading, head)
    for number, row in enumerate(rows, 1):
        for heading, value in row.items():
            if isinstance(value, bool):
                sheet.write_boolean(number, columns[heading], value)
            elif isinstance(value, float | int):
                style = (fixed if 0.01 <= abs(value) < 1e7 else scientific) if value % 1 else None
                sheet.write_number(number, columns[heading], value, style)
            elif value:
                style = wrapped if widths[heading] > _WIDEST else None
                _write_text(sheet, number, columns[heading], str(value), style)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """Never as a formula or a link. XlsxWriter would take text in <r> tags for its own XML."""
    sheet.write_string(row, column, f"{text} " if text.endswith("</r>") else text, style)


def warnings_of(assessment: Assessment, *more: str) -> Rows:
    yield from ({"bridge": "", "warning": text} for text in (*assessment.warnings, *more))
    for bridge in assessment.bridges:
        yield from ({"bridge": bridge.name, "warning": text} for text in bridge.warnings)


def about(assessment: Assessment) -> Rows:
    facts = {
        **asdict(assessment.project),
        "input": assessment.input_name,
        "input SHA-256": assessment.input_sha256,
        "rule set": assessment.rule_set.title,
        "seed": assessment.seed,
        "railspan version": assessment.tool_version,
        "format version": assessment.format_version,
    }
    return [{"item": item, "value": value} for item, value in facts.items()]


def number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
