"""Reads the sheets of an .xlsx workbook as its user sees them."""

import datetime
import io
import re
import warnings
from dataclasses import replace
from typing import Any

from openpyxl import load_workbook

from checker.inputs.cells import Cell, Sheet, clean_text
from checker.inputs.units import is_unit
from checker.model.errors import refusal

_RESAVE = "Save it from Excel or LibreOffice as an Excel Workbook (.xlsx), without a password."
_LITERALS = re.compile(r'"[^"]*"|\\.')
_MOST_MERGED_CELLS = 10_000


def read_workbook(content: bytes, file_name: str) -> list[Sheet]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions that are not needed.
            values = load_workbook(io.BytesIO(content), data_only=True)
            formulas = load_workbook(io.BytesIO(content))
    except Exception:  # A damaged file can fail anywhere in the zip, XML or style readers.
        raise refusal(file_name, "This cannot be opened as a workbook.", _RESAVE) from None
    if not values.worksheets:
        raise refusal(file_name, "No sheets were found; it may be Strict Open XML.", _RESAVE)
    return [_sheet(sheet, formulas[sheet.title]) for sheet in values.worksheets]


def _sheet(values: Any, formulas: Any) -> Sheet:
    sheet = Sheet(clean_text(values.title))
    # The public iterators create every cell of a once-formatted range, which can be millions.
    for at, written in formulas._cells.items():
        if written.value is not None:
            cell = _cell(Cell(sheet.name, *at), values.cell(*at), written)
            if cell.text:
                sheet.cells[at] = cell
    for merged in values.merged_cells.ranges:
        first = sheet.cells.get((merged.min_row, merged.min_col))
        if first and merged.size["rows"] * merged.size["columns"] <= _MOST_MERGED_CELLS:
            for row, column in merged.cells:
                sheet.cells[row, column] = replace(first, row=row, column=column)
    return sheet


def _cell(blank: Cell, stored: Any, written: Any) -> Cell:
    value = stored.value
    if value is None:
        if stored.data_type == "str":  # A formula whose result is empty text.
            return blank
        fault = (
            "This spreadsheet formula has no stored result.",
            "Open and save the workbook in Excel or LibreOffice. A formula over the Variables "
            "sheet is plain text, without '='.",
        )
        return replace(blank, text=clean_text(str(written.value)), fault=fault)
    if stored.data_type == "e":
        remedy = "Mend the formula. One over the Variables sheet is plain text, without '='."
        return replace(blank, text=str(value), fault=(f"The cell shows {value}.", remedy))
    if isinstance(value, bool):
        return replace(blank, text="yes" if value else "no")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return replace(blank, text=str(value).removesuffix(" 00:00:00"), is_date=True)
    if isinstance(value, int | float):
        if "%" in _LITERALS.sub("", stored.number_format):
            return replace(blank, text=f"{100 * value:.13g} %")
        formula = str(written.value) if written.data_type == "f" else ""
        shown = "".join(_LITERALS.findall(stored.number_format.split(";")[0]))
        unit = clean_text(re.sub(r'["\\]', "", shown))
        if is_unit(unit):  # A format such as 0 "mph" shows the user a unit.
            return replace(blank, text=f"{value:.15g} {unit}", formula=formula)
        return replace(blank, text=f"{value:.15g}", number=float(value), formula=formula)
    return replace(blank, text=clean_text(str(value)))
