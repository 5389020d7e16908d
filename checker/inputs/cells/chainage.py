"""A place along the line: a length, or kilometres and metres as in 12+345."""

import contextlib
import re
from dataclasses import replace

from checker.inputs.cells.records import Field, Record
from checker.inputs.cells.values import Quantity, read_quantity
from checker.model.errors import InputError
from checker.model.parameters import BRIDGE

_PREFIX = re.compile(r"(km|p\.?k\.?) ?", re.IGNORECASE)
_KM_AND_M = re.compile(r"(-?\d+) ?\+ ?(\d{3})(?:[.,](\d+))?( ?km)?")


def read_chainage(field: Field) -> Quantity:
    cell = field.cell
    text, unit = cell.checked_text(), field.unit
    if prefix := _PREFIX.match(text):
        text, unit = text[prefix.end() :], "km"
    if parts := _KM_AND_M.fullmatch(text):
        text, unit = f"{parts[1]}.{parts[2]}{parts[3] or ''}0", "km"
    elif re.search(r"\d ?[+/]", text) or re.fullmatch(r"=\d+\+\d{3}", cell.formula):
        remedy = "Write it like 12.345 km, or as the text 12+345 with three digits for the metres."
        raise cell.refusal(f"{cell.quoted} could be a sum, or kilometres and metres.", remedy)
    return read_quantity(
        replace(field, cell=replace(cell, text=text), unit=unit), BRIDGE["chainage"]
    )


def chainage_if_clear(record: Record) -> float | None:
    with contextlib.suppress(InputError):
        return read_chainage(field).value if (field := record.given("chainage")) else None
    return None
