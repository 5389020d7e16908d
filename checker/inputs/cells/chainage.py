"""A place along the line: a length, or kilometres and metres as in 12+345."""

import re
from dataclasses import replace

from checker.inputs.cells.records import Field
from checker.inputs.cells.values import Quantity, read_quantity
from checker.model.parameters import BRIDGE

_PREFIX = re.compile(r"(km|p\.?k\.?) ?", re.IGNORECASE)  # PK is the French or Spanish km point.
_KM_AND_M = re.compile(r"(-?\d+) ?\+ ?(\d{3})(?:[.,](\d+))?(?: ?km)?")


def read_chainage(field: Field) -> Quantity:
    cell = field.cell
    text = cell.checked_text()
    if prefix := _PREFIX.match(text):
        text = text[prefix.end() :]
    if km_and_m := _KM_AND_M.fullmatch(text):
        km, metres, decimals = km_and_m.groups("")
        text = f"{km}.{metres}{decimals}0"  # With the last 0, the point cannot mark thousands.
    elif re.search(r"\d ?[+/]", text) or re.fullmatch(r"=\d+\+\d{3}", cell.formula):
        remedy = "Write it like 12.345 km, or as the text 12+345 with three digits for the metres."
        raise cell.refusal(f"{cell.quoted} could be a sum, or kilometres and metres.", remedy)
    unit = "km" if prefix or km_and_m else field.unit
    plain = replace(field, cell=replace(cell, text=text), unit=unit)
    return read_quantity(plain, BRIDGE["chainage"])
