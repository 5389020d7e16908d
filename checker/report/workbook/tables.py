"""Tables as formatted sheets, in which text stays text.

Programs read these sheets, so a sheet keeps its name, its headings in row 1 and its data from
row 2. Plainer words for a heading are a note on its cell, or stand in a readable copy of the sheet.
"""

import pickle
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import IO, Any

from checker.report import wording
from checker.results.bridge import BridgeAssessment

Row = dict[str, Any]
"""Values by their headings."""
Rows = Iterable[Row]

HEADING_STYLE = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A5F"}
_MOST_ROWS = 1_048_575  # What Excel holds under a row of headings.
# Widths in characters.
_NUMBER_WIDTH = 10
_WIDEST_COLUMN = 90
_FILTER_BUTTON_WIDTH = 4


@dataclass(frozen=True)
class Sheet:
    name: str
    content: str
    """For the index."""
    rows_of_bridge: Callable[[BridgeAssessment], Rows] | None = None
    rows: Rows = ()
    """These come before those of the bridges."""
    plain_headings: Mapping[str, str] = field(default_factory=dict)
    readable_copy: str = ""
    """The name of a second sheet, with the plain headings in place of these."""


@dataclass(frozen=True)
class Tab:
    """One worksheet: a table, its readable copy, or a part of either."""

    name: str
    content: str
    table: "Table"
    row_numbers: range
    headings: Mapping[str, str] = field(default_factory=dict)
    """What is shown in place of the table's own."""
    for_programs: bool = False


class Table:
    """Its rows wait in a file until every heading is known, so a long line takes little memory."""

    def __init__(self, sheet: Sheet, file: IO[bytes]) -> None:
        self.sheet = sheet
        self.widths: dict[str, int] = {}
        self._file = file
        self._batch_count = 0
        self._row_count = 0
        self._add(sheet.rows)

    def add_bridge(self, bridge: BridgeAssessment) -> None:
        if self.sheet.rows_of_bridge:
            self._add({"bridge": bridge.name, **row} for row in self.sheet.rows_of_bridge(bridge))

    def _add(self, rows: Rows) -> None:
        batch = list(rows)
        for row in batch:
            for heading, value in row.items():
                width = len(value) if isinstance(value, str) else _NUMBER_WIDTH
                if width > self.widths.setdefault(heading, 0):
                    self.widths[heading] = width
        pickle.dump(batch, self._file)
        self._batch_count += 1
        self._row_count += len(batch)

    def rows(self) -> Iterator[Row]:
        self._file.seek(0)
        for _ in range(self._batch_count):
            yield from pickle.load(self._file)

    def tabs(self) -> Iterator[Tab]:
        """An empty table has none."""
        sheet = self.sheet
        for part, start in enumerate(range(0, self._row_count, _MOST_ROWS), 1):
            suffix = f" {part}" if part > 1 else ""
            row_numbers = range(start, min(start + _MOST_ROWS, self._row_count))
            tab = Tab(sheet.name + suffix, sheet.content, self, row_numbers)
            if sheet.readable_copy:
                copy_name = sheet.readable_copy + suffix
                yield replace(tab, name=copy_name, headings=sheet.plain_headings)
                yield replace(tab, content=f"The same as “{copy_name}”", for_programs=True)
            else:
                yield tab


def write_tab(book: Any, tab: Tab) -> None:
    worksheet = book.add_worksheet(tab.name)
    if tab.for_programs:
        worksheet.set_tab_color("#A0A6AE")
    widths = tab.table.widths
    columns = {heading: column for column, heading in enumerate(widths)}
    worksheet.freeze_panes(1, 1)
    worksheet.autofilter(0, 0, len(tab.row_numbers), len(columns) - 1)

    heading_style = book.add_format(HEADING_STYLE)
    for heading, column in columns.items():
        shown = tab.headings.get(heading, heading)
        width = max(widths[heading], len(shown)) + _FILTER_BUTTON_WIDTH
        worksheet.set_column(column, column, min(width, _WIDEST_COLUMN))
        write_text(worksheet, 0, column, shown, heading_style)
        plain = tab.table.sheet.plain_headings.get(heading, shown)
        if plain != shown:
            worksheet.write_comment(0, column, plain, {"x_scale": 2})

    wrapped = book.add_format({"text_wrap": True})
    decimal = book.add_format({"num_format": "0.000"})
    scientific = book.add_format({"num_format": "0.000E+00"})
    rows = islice(tab.table.rows(), tab.row_numbers.start, tab.row_numbers.stop)
    for number, row in enumerate(rows, 1):
        for heading, value in row.items():
            if isinstance(value, bool):
                worksheet.write_boolean(number, columns[heading], value)
            elif isinstance(value, float | int):
                style = None  # For a whole number.
                if value % 1:
                    style = decimal if 0.01 <= abs(value) < 1e7 else scientific
                worksheet.write_number(number, columns[heading], value, style)
            elif value:
                style = wrapped if widths[heading] > _WIDEST_COLUMN else None
                write_text(worksheet, number, columns[heading], str(value), style)


def write_text(worksheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """Never as a formula or a link. XlsxWriter would take text in <r> tags for its own XML."""
    worksheet.write_string(row, column, f"{text} " if text.endswith("</r>") else text, style)


def number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def beta_cell(pf: float, interval: list[float]) -> float | str:
    """The reliability index as a number, or as text where only a bound is known."""
    beta, side = wording.index_or_bound(pf, interval)
    return wording.index(pf, interval) if side or beta is None else beta
