"""Excel 97-2003 workbooks. xlrd keeps the errors and number formats, which calamine drops."""

import io
from typing import Any

import xlrd

from checker.inputs.cells.grid import Cell, Sheet, error_cell
from checker.inputs.files.stored import Sheets, value_cell


def read_xls(content: bytes, name: str) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    )
    sheets = Sheets(name)
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        title = sheets.start(sheet.name).name
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    blank = Cell(title, row + 1, column + 1)
                    sheets.add(_cell(blank, sheet.cell(row, column), book))
                if kind == xlrd.XL_CELL_TEXT and not sheet.cell_value(row, column):
                    sheets.all[-1].empty_results.add((row + 1, column + 1))
        for top, below, left, right in sheet.merged_cells:
            sheets.merge(range(top + 1, below + 1), range(left + 1, right + 1))
        book.unload_sheet(index)
    return sheets.all


def _cell(blank: Cell, stored: Any, book: Any) -> Cell:
    match stored.ctype:
        case xlrd.XL_CELL_ERROR:
            return error_cell(blank, xlrd.error_text_from_code.get(stored.value, "#N/A"))
        case xlrd.XL_CELL_BOOLEAN:
            return value_cell(blank, bool(stored.value))
        case xlrd.XL_CELL_DATE:
            try:
                return value_cell(blank, xlrd.xldate_as_datetime(stored.value, book.datemode))
            except OverflowError:
                return error_cell(blank, "#####")
    shown = book.format_map.get(book.xf_list[stored.xf_index].format_key)
    return value_cell(blank, stored.value, shown.format_str if shown else "")
