"""Reads a CSV file in whatever encoding and with whatever delimiter it was saved."""

import codecs
import csv
import io
import re

from checker.inputs.cells import Cell, Findings, Sheet, clean_text
from checker.inputs.tables import known_heading
from checker.model.errors import refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_RESAVE = "Save it again as CSV UTF-8."
# A comma that cannot be a thousands separator.
_DECIMAL_COMMA = re.compile(r"[-+]?(\d+,(\d{1,2}|\d{4,})|(0|\d{4,}),\d+|\d+,\d+[eE][-+]?\d+) ?%?")


def read_csv(content: bytes, file_name: str, sheet_name: str, findings: Findings) -> Sheet:
    text = decoded(content, file_name, findings)
    try:
        delimiter = max(",;\t|", key=lambda candidate: _headings_found(text, candidate))
        rows = list(csv.reader(io.StringIO(text, newline=None), **_dialect(delimiter)))
    except csv.Error as error:
        raise refusal(file_name, f"This is not valid CSV: {error}.", _RESAVE) from None
    if rows and "".join(rows[0]).casefold().startswith("sep="):
        rows[0] = []
    texts = {
        (row, column): cleaned
        for row, values in enumerate(rows, 1)
        for column, value in enumerate(values, 1)
        if (cleaned := clean_text(value))
    }
    if any(column > 16_384 for _, column in texts):
        raise refusal(file_name, "A row has more columns than a spreadsheet can.", _RESAVE)
    _refuse_open_quote(text, rows, file_name)
    comma = any(_DECIMAL_COMMA.fullmatch(value) for value in texts.values())
    cells = {at: Cell(sheet_name, *at, value, decimal_comma=comma) for at, value in texts.items()}
    return Sheet(sheet_name, cells)


def _dialect(delimiter: str) -> dict:
    return {"delimiter": delimiter, "skipinitialspace": True}


def _headings_found(text: str, delimiter: str) -> int:
    rows = csv.reader(io.StringIO(text[:20_000], newline=None), **_dialect(delimiter))
    return sum(known_heading(clean_text(value)) for row in rows for value in row)


def _refuse_open_quote(text: str, rows: list[list[str]], file_name: str) -> None:
    """An unclosed quote swallows every later row, and with it whole bridges."""
    if rows and rows[-1] and "\n" in rows[-1][-1] and not text.rstrip().endswith('"'):
        cause = f"A quotation mark in row {len(rows)} is never closed."
        raise refusal(file_name, cause, "Close or remove it.")


def decoded(content: bytes, file_name: str, findings: Findings) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise refusal(file_name, "The text is cut short or damaged.", _RESAVE) from None
        text = content.decode("cp1252", errors="replace")
        findings.warnings.append(
            f"{file_name} is not UTF-8 and was read as Western European (Windows-1252). "
            "If names look wrong, save it as CSV UTF-8."
        )
    if "\0" in text:
        raise refusal(file_name, "This is not a text file.", _RESAVE)
    return text.rstrip("\x1a")
