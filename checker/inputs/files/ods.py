"""OpenDocument spreadsheets, read straight from their XML.

odfpy holds the whole document as objects, and calamine turns errors into blanks.
"""

import io
import re
from dataclasses import replace
from itertools import product
from xml.etree.ElementTree import Element, iterparse

from checker.inputs.cells.grid import Cell, Sheet, error_cell
from checker.inputs.files.stored import Sheets, uncalculated, value_cell

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
_SPACES = (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break")
_SHOWN_NUMBER = re.compile(r"(\D*?)[-−+]?\d[\d.,'’\s]*(?:[eE][-+]?\d+)?(.*)")


def read_ods(xml: bytes, name: str) -> list[Sheet]:
    sheets = Sheets(name)
    row = 1
    merged: list[tuple[range, range]] = []
    sheets.check_room_for(xml.count(b"office:value-type="))
    for event, element in iterparse(io.BytesIO(xml), ("start", "end")):
        if element.tag == f"{_TABLE}table" and event == "start":
            sheets.start(element.get(f"{_TABLE}name", ""))
            row = 1
            merged = []
        elif element.tag == f"{_TABLE}table":
            for rows, columns in merged:
                sheets.merge(rows, columns)
        elif element.tag == f"{_TABLE}table-row" and event == "end":
            rows = _run(element, "number-rows-repeated", row)
            merged += _read_row(element, rows, sheets)
            row = rows.stop
            element.clear()
    return sheets.all


def _run(element: Element, attribute: str, first: int) -> range:
    """The rows or columns that an element covers: ODS stores equal neighbours once."""
    return range(first, first + max(int(element.get(_TABLE + attribute, "1")), 1))


def _read_row(element: Element, rows: range, sheets: Sheets) -> list[tuple[range, range]]:
    """Returns the merged ranges that start in it."""
    merged = []
    column = 1
    for stored in (child for child in element if child.tag in _CELLS):
        columns = _run(stored, "number-columns-repeated", column)
        down = _run(stored, "number-rows-spanned", rows.start)
        across = _run(stored, "number-columns-spanned", column)
        if len(down) * len(across) > 1:
            merged.append((down, across))
        cell = _cell(Cell(sheets.all[-1].name, rows.start, column), stored)
        if cell.text:
            sheets.check_room_for(len(rows) * len(columns))
            for cell_row, cell_column in product(rows, columns):
                sheets.add(replace(cell, row=cell_row, column=cell_column))
        column = columns.stop
    return merged


def _text_of(element: Element) -> str:
    space = " " if element.tag in _SPACES else ""
    inner = (_text_of(child) + (child.tail or "") for child in element)
    return space + (element.text or "") + "".join(inner)


def _format_of(shown: str) -> str:
    """The format with which Excel would show the same words around a number."""
    match = _SHOWN_NUMBER.fullmatch(shown[:100])
    if not match:
        return ""
    before, after = match.groups()
    return '0"+"000' if re.match(r"\+\d{3}", after) else f'"{before}"0"{after}"'


def _cell(blank: Cell, stored: Element) -> Cell:
    paragraphs = stored.findall(f"{_TEXT}p")  # Direct children only, so not a comment's.
    text = " ".join(map(_text_of, paragraphs))
    kind = stored.get(f"{_OFFICE}value-type")
    formula = re.sub(r"^\w+:", "", stored.get(f"{_TABLE}formula", ""))
    if stored.get(f"{_CALC}value-type") == "error" or (formula and text.startswith(("#", "Err:"))):
        return error_cell(blank, text or "an error")
    if formula and not (kind or paragraphs):
        return uncalculated(blank, formula)
    match kind:
        case "float" | "currency" | "percentage":
            shown = "%" if kind == "percentage" else _format_of(text)
            return value_cell(blank, float(stored.attrib[f"{_OFFICE}value"]), shown, formula)
        case "date" | "time":
            date = stored.get(f"{_OFFICE}date-value", text).replace("T", " ")
            return replace(value_cell(blank, date.removesuffix(" 00:00:00")), is_date=True)
        case "boolean":
            return value_cell(blank, stored.get(f"{_OFFICE}boolean-value") == "true")
    return value_cell(blank, text or stored.get(f"{_OFFICE}string-value", ""))
