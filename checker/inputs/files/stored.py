"""From what a workbook stores for a cell to what its user sees there."""

import datetime
import re
from dataclasses import replace

from checker.inputs import limits
from checker.inputs.cells.grid import Cell, Sheet, text_cell
from checker.inputs.cells.units import is_unit
from checker.model.text import clean_text

_LITERALS = re.compile(r'"[^"]*"|\\.')
_MOST_MERGED_CELLS = 10_000


def uncalculated(blank: Cell, formula: str) -> Cell:
    fault = (
        "This spreadsheet formula has no stored result.",
        "Open the workbook in Excel or LibreOffice, recalculate and save it. A formula over the "
        "Variables sheet is plain text, without '='.",
    )
    return replace(blank, text=clean_text(formula) or "=", fault=fault)


def value_cell(blank: Cell, value: object, number_format: str = "", formula: str = "") -> Cell:
    if isinstance(value, bool):
        return replace(blank, text="yes" if value else "no")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return replace(blank, text=str(value).removesuffix(" 00:00:00"), is_date=True)
    if not isinstance(value, int | float):
        return text_cell(blank, str(value))
    exact, section = replace(blank, doubtful_marks="", formula=formula), number_format.split(";")[0]
    if "%" in _LITERALS.sub("", number_format):
        return replace(exact, text=f"{100 * value:.13g} %")
    if shown := _shown_with(value, section):
        return replace(exact, text=shown)
    return replace(exact, text=f"{value:.15g}", number=float(value))


def _shown_with(value: float, number_format: str) -> str:
    """The number with what its format adds to its meaning, as 0 "mph" and 0"+"000 do."""
    if not _LITERALS.search(number_format):
        return ""
    if re.search(r'[0#]("\+"|\\\+)000', number_format):
        return f"{'-' * (value < 0)}{abs(value) // 1000:.0f}+{abs(value) % 1000:07.3f}"
    digits = re.sub("[^0#?]", " ", _LITERALS.sub(lambda m: " " * len(m[0]), number_format))
    before, after = (
        clean_text(re.sub(r'["\\]', "", "".join(_LITERALS.findall(part))))
        for part in (number_format[: len(digits.rstrip())], number_format[len(digits.rstrip()) :])
    )
    if is_unit(after) or any(map(str.isalpha, after)):
        return f"{value:.15g} {after}"
    return f"{value:.15g} {before}" if is_unit(before) else ""


class Sheets:
    """A workbook's, as they are filled. The last one takes the cells."""

    def __init__(self, file_name: str) -> None:
        self.all: list[Sheet] = []
        self._file_name, self._cells = file_name, 0

    def start(self, name: str) -> Sheet:
        if len(self.all) == limits.MOST_FILES:
            remedy = "Remove those that are not needed."
            raise limits.over_the_limit(self._file_name, "sheets", limits.MOST_FILES, remedy)
        self.all.append(Sheet(clean_text(name)))
        return self.all[-1]

    def expect(self, cells: int) -> None:
        """Refuses before they are made."""
        if self._cells + cells > limits.MOST_CELLS:
            raise limits.too_many_cells(self._file_name)

    def add(self, cell: Cell) -> None:
        if cell.text:
            self.expect(1)
            self._cells += 1
            self.all[-1].cells[cell.row, cell.column] = cell

    def merge(self, rows: range, columns: range) -> None:
        """Every cell of a merged range shows its first."""
        if len(rows) * len(columns) > _MOST_MERGED_CELLS:
            return
        origin, cells = (rows[0], columns[0]), self.all[-1].cells
        first = cells.get(origin)
        self.expect(len(rows) * len(columns))
        self._cells += len(rows) * len(columns)
        for at in ((row, column) for row in rows for column in columns):
            if first:
                cells[at] = replace(first, row=at[0], column=at[1], merged_from=origin)
            else:
                cells.pop(at, None)
