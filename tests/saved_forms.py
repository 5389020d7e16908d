"""Writes rows of cells as each kind of workbook."""

import datetime
import zipfile
from dataclasses import dataclass
from xml.sax.saxutils import escape

import xlwt
from openpyxl import Workbook


@dataclass(frozen=True)
class Percent:
    ratio: float


@dataclass(frozen=True)
class Error:
    text: str = "#REF!"


def as_xlsx(path, rows, merged=(), title="Bridges"):
    """`merged` has ranges as (top, bottom, left, right), from 0."""
    book = Workbook()
    sheet, book.active.title = book.active, title
    for row, values in enumerate(rows, 1):
        for column, value in enumerate(values, 1):
            cell = sheet.cell(row, column)
            match value:
                case Percent(ratio):
                    cell.value, cell.number_format = ratio, "0.0%"
                case Error(text):
                    cell.value = text
                case _:
                    cell.value = value
    for top, bottom, left, right in merged:
        sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(path)
    return path


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: change(archive.read(name)) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def as_strict(path, rows, merged=()):
    def strict(xml):
        for kind in (b"spreadsheetml", b"officeDocument"):
            usual = b"schemas.openxmlformats.org/%s/2006" % kind
            xml = xml.replace(usual, b"purl.oclc.org/ooxml/" + kind)
        return xml.replace(b"<workbook ", b'<workbook conformance="strict" ')

    return rewritten(as_xlsx(path, rows, merged), strict)


def as_xls(path, rows, merged=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Bridges")
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            match value:
                case Percent(ratio):
                    sheet.write(row, column, ratio, xlwt.easyxf(num_format_str="0.0%"))
                case Error(text):
                    sheet.row(row).set_cell_error(column, text)
                case datetime.date():
                    sheet.write(row, column, value, xlwt.easyxf(num_format_str="D-MMM"))
                case str() | float() | int():
                    sheet.write(row, column, value)
    sheet.merged_ranges.extend(merged)
    book.save(path)
    return path


def as_ods(path, rows, merged=(), more=""):
    spans = {
        (top, left): f' table:number-rows-spanned="{bottom - top + 1}"'
        f' table:number-columns-spanned="{right - left + 1}"'
        for top, bottom, left, right in merged
    }

    def cell(value, span):
        match value:
            case None:
                return f"<table:table-cell{span}/>"
            case Percent(ratio):
                kind, text = f'"percentage" office:value="{ratio}"', f"{100 * ratio} %"
            case Error(text):
                kind = '"string" table:formula="of:=[.Z99]"'
            case datetime.date():
                kind, text = f'"date" office:date-value="{value}"', "12 May"
            case str():
                kind, text = '"string"', escape(value)
            case _:
                kind, text = f'"float" office:value="{value}"', f"{value:,.0f}"
        inner = f"<office:annotation><text:p>7</text:p></office:annotation><text:p>{text}</text:p>"
        return f"<table:table-cell office:value-type={kind}{span}>{inner}</table:table-cell>"

    body = "".join(
        "<table:table-row>"
        + "".join(cell(value, spans.get((row, column), "")) for column, value in enumerate(values))
        + '<table:table-cell table:number-columns-repeated="16000"/></table:table-row>'
        for row, values in enumerate(rows)
    )
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            f'<office:document-content {names}><table:table table:name="Bridges">{body}{more}'
            "</table:table></office:document-content>",
        )
    return path


WRITERS = {
    "plain.xlsx": as_xlsx,
    "macros.xlsm": as_xlsx,
    "strict.xlsx": as_strict,
    "old.xls": as_xls,
    "open.ods": as_ods,
    "renamed.xls": as_xlsx,
}
