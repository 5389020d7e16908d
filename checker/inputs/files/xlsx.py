"""Office Open XML workbooks, transitional or strict."""

import io
import re
from collections.abc import Iterator, Mapping
from typing import Any
from zipfile import ZipFile

from openpyxl import load_workbook
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.worksheet._reader import WorkSheetParser

from checker.inputs.cells.grid import Cell, Sheet, error_cell
from checker.inputs.files.stored import Sheets, uncalculated, value_cell

_STRICT_TO_TRANSITIONAL = {
    b"purl.oclc.org/ooxml/spreadsheetml/": b"schemas.openxmlformats.org/spreadsheetml/2006/",
    b"purl.oclc.org/ooxml/officeDocument/": b"schemas.openxmlformats.org/officeDocument/2006/",
}
_FORMULA = re.compile(rb"<(\w{1,9}:)?f[ >/]")
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')


def read_xlsx(parts: Mapping[str, bytes], name: str) -> list[Sheet]:
    sheets = Sheets(name)
    # Each value stands between <v> and </v>, or between <is> and </is>.
    sheets.check_room_for(
        sum(part.count(b"v>") + part.count(b"is>") for part in parts.values()) // 2
    )
    content = io.BytesIO()
    with ZipFile(content, "w") as archive:
        for path, part in parts.items():
            for strict, transitional in _STRICT_TO_TRANSITIONAL.items():
                part = part.replace(strict, transitional)
            archive.writestr(path, part)
    book = load_workbook(content, read_only=True, data_only=True, keep_links=False)
    # Programs that write formulas without calculating them store 0, and ask Excel to calculate.
    distrusts_zero = bool(_NEVER_CALCULATED.search(parts.get("xl/workbook.xml", b"")))
    for worksheet in book.worksheets:
        _read_sheet(worksheet, sheets, distrusts_zero)
    return sheets.all


def _parser(worksheet: Any, *, values: bool) -> Any:
    """The public iterators make every cell of a once-formatted range, which can be millions."""
    book = worksheet.parent
    return WorkSheetParser(
        worksheet._get_source(),
        worksheet._shared_strings,
        data_only=values,
        epoch=book.epoch,
        date_formats=book._date_formats,
        timedelta_formats=book._timedelta_formats,
    )


def _stored(parser: Any) -> Iterator[dict[str, Any]]:
    return (stored for _, row in parser.parse() for stored in row)


def _formulas(worksheet: Any) -> dict[tuple[int, int], str]:
    if not _FORMULA.search(worksheet._get_source().read()):
        return {}
    return {
        (stored["row"], stored["column"]): str(getattr(stored["value"], "text", stored["value"]))
        for stored in _stored(_parser(worksheet, values=False))
        if stored["data_type"] == "f"
    }


def _read_sheet(worksheet: Any, sheets: Sheets, distrusts_zero: bool) -> None:
    name = sheets.start(worksheet.title).name
    formulas = _formulas(worksheet)
    parser = _parser(worksheet, values=True)
    for stored in _stored(parser):
        value = stored["value"]
        kind = stored["data_type"]
        at = (stored["row"], stored["column"])
        formula = formulas.get(at, "")
        if value is None and (not formula or kind == "str"):  # Or a formula gave empty text.
            continue
        blank = Cell(name, *at)
        if value is None or (formula and distrusts_zero and value == 0):
            sheets.add(uncalculated(blank, formula))
        elif kind == "e":
            sheets.add(error_cell(blank, str(value)))
        else:
            shown = ReadOnlyCell(worksheet, **stored).number_format if kind == "n" else ""
            sheets.add(value_cell(blank, value, shown, formula))
    if parser.merged_cells:
        for merged in parser.merged_cells.mergeCell:
            rows = range(merged.min_row, merged.max_row + 1)
            sheets.merge(rows, range(merged.min_col, merged.max_col + 1))
