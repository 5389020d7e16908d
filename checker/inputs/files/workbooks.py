"""Tells a workbook's format by its content, since files are often renamed."""

import io
import re
import warnings
from zipfile import ZipFile

from checker.inputs import limits
from checker.inputs.cells.grid import Sheet
from checker.inputs.files.ods import read_ods
from checker.inputs.files.xls import read_xls
from checker.inputs.files.xlsx import read_xlsx
from checker.model.errors import InputError, refusal

SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xltm", ".xls", ".xlsb", ".ods", ".ots")
_ZIP = b"PK\x03\x04"
_COMPOUND = b"\xd0\xcf\x11\xe0"  # An .xls file, or any workbook with a password.
_RESAVE = "Save it from Excel or LibreOffice as an Excel Workbook (.xlsx), without a password."
# In UTF-8 or UTF-16. XML entities can expand a small file without limit.
_ENTITY = re.compile(b"<!ENTITY|<\0!\0E\0N\0T\0I\0T\0Y")


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def read_workbook(content: bytes, name: str) -> list[Sheet]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions that are not needed.
            return _sheets(content, name)
    except InputError:
        raise
    except Exception:  # A damaged file can fail anywhere in the zip, XML or style readers.
        raise refusal(name, "This file cannot be opened as a workbook.", _RESAVE) from None


def _sheets(content: bytes, name: str) -> list[Sheet]:
    if content.startswith(_COMPOUND):
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise refusal(name, "This workbook has a password.", _RESAVE)
        return read_xls(content, name)
    parts = _unpacked(content, name)
    if "xl/workbook.bin" in parts:
        raise refusal(name, "Binary workbooks (.xlsb) cannot be read.", _RESAVE)
    if b"opendocument.spreadsheet" in parts.get("mimetype", b""):
        return read_ods(parts["content.xml"], name)
    return read_xlsx(parts, name)


def _unpacked(content: bytes, name: str) -> dict[str, bytes]:
    with ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        if len(members) > 10 * limits.MOST_FILES:
            raise limits.over_the_limit(name, "parts", 10 * limits.MOST_FILES, _RESAVE)
        if sum(member.file_size for member in members) > limits.MOST_UNPACKED_BYTES:
            raise limits.too_large(name, unpacked=True)
        parts = {}
        for member in members:
            with archive.open(member) as file:
                # No further than its declared size, which may be false.
                parts[member.filename] = file.read(member.file_size)
    if any(_ENTITY.search(parts[part]) for part in parts if part.endswith((".xml", ".rels"))):
        raise refusal(name, "This file declares XML entities, which are not allowed.", _RESAVE)
    return parts
