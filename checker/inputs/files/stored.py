"""From what a workbook stores for a cell to what its user sees there."""

import datetime
import re
from dataclasses import replace
from itertools import product

from checker.inputs import limits
from checker.inputs.cells.grid import PLAIN_FORMULAS, Cell, Sheet, text_cell
from checker.inputs.cells.units import is_unit
from checker.model.text import clean_text

# The fixed text of a number format, such as "mph" in 0 "mph".
_LITERALS = re.compile(r'"[^"]*"|\\.')
_MOST_MERGED_CELLS = 10_000  # A larger range is decoration, and is not filled.


def uncalculated(blank: Cell, formula: str) -> Cell:
    remedy = f"Open the workbook in Excel or LibreOffice, recalculate and save. {PLAIN_FORMULAS}"
    fault = ("This spreadsheet formula has no stored result.", remedy)
    return replace(blank, text=clean_text(formula) or "=", fault=fault)


def value_cell(blank: Cell, value: object, number_format: str = "", formula: str = "") -> Cell:
    if isinstance(value, bool):
        return replace(blank, text="yes" if value else "no")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return replace(blank, text=str(value).removesuffix(" 00:00:00"), is_date=True)
    if not isinstance(value, int | float):
        return text_cell(blank, str(value))
    exact = replace(blank, doubtful_marks="", formula=formula)
    if "%" in _LITERALS.sub("", number_format):
        return replace(exact, text=f"{100 * value:.13g} %")
    if shown := _shown_with(value, number_format.split(";")[0]):  # The format of positive numbers.
        return replace(exact, text=shown)
    return replace(exact, text=f"{value:.15g}", number=float(value))


def _shown_with(value: float, number_format: str) -> str:
    """The number with what its format adds to its meaning, as 0 "mph" and 0"+"000 do."""
    if not _LITERALS.search(number_format):
        return ""
    if re.search(r'[0#]("\+"|\\\+)000', number_format):
        sign = "-" if value < 0 else ""
        kilometres, metres = divmod(abs(value), 1000)
        return f"{sign}{kilometres:.0f}+{metres:07.3f}"
    without_literals = _LITERALS.sub(lambda literal: " " * len(literal[0]), number_format)
    end_of_digits = max(without_literals.rfind(digit) for digit in "0#?") + 1
    before = _literal_text(number_format[:end_of_digits])
    after = _literal_text(number_format[end_of_digits:])
    if is_unit(after) or any(map(str.isalpha, after)):
        return f"{value:.15g} {after}"
    return f"{value:.15g} {before}" if is_unit(before) else ""


def _literal_text(number_format: str) -> str:
    return clean_text(re.sub(r'["\\]', "", "".join(_LITERALS.findall(number_format))))


class Sheets:
    """The sheets of a workbook while they are filled. New cells go to the last one."""

    def __init__(self, file_name: str) -> None:
        self.all: list[Sheet] = []
        self._file_name = file_name
        self._cell_count = 0

    def start(self, name: str) -> Sheet:
        if len(self.all) == limits.MOST_FILES:
            remedy = "Remove the sheets that are not needed."
            raise limits.over_the_limit(self._file_name, "sheets", limits.MOST_FILES, remedy)
        self.all.append(Sheet(clean_text(name)))
        return self.all[-1]

    def check_room_for(self, cells: int) -> None:
        if self._cell_count + cells > limits.MOST_CELLS:
            raise limits.too_many_cells(self._file_name)

    def add(self, cell: Cell) -> None:
        if cell.text:
            self.check_room_for(1)
            self._cell_count += 1
            self.all[-1].cells[cell.row, cell.column] = cell

    def merge(self, rows: range, columns: range) -> None:
        """Every cell of a merged range shows the value of its first cell."""
        size = len(rows) * len(columns)
        if size > _MOST_MERGED_CELLS:
            return
        self.check_room_for(size)
        self._cell_count += size
        cells = self.all[-1].cells
        origin = (rows[0], columns[0])
        first = cells.get(origin)
        for row, column in product(rows, columns):
            if first:
                cells[row, column] = replace(first, row=row, column=column, merged_from=origin)
            else:
                cells.pop((row, column), None)
