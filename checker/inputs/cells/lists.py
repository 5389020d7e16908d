"""Several values in one cell: a list such as `200, 250`, or a range such as `5 to 40 by 1`."""

import math
import re
from dataclasses import replace
from unicodedata import normalize

from checker.inputs.cells.grid import Cell
from checker.inputs.cells.records import Field
from checker.inputs.cells.values import (
    Quantity,
    read_choice,
    read_quantity,
    read_unbounded,
    unit_after,
)
from checker.model.parameters import Parameter

# Its groups are the start, the end and the step. A minus in an exponent makes no range.
_RANGE = re.compile(
    r"(?:from )?(.+?) ?(?:\bto\b|\.\.+|…|(?<![eE^(])[-–]) ?(.+?)(?: ?,? (?:by|step|every) (.+))?",
    re.IGNORECASE,
)
_LIST_COMMA = re.compile(r",(?!\d| (?:by|step|every) )")
# '12,5' and '0,25' are clearly decimals, while '10,20' may be a list.
_CLEAR_DECIMAL = re.compile(r"(0,\d+|\d+,\d([eE][-+]?\d+)?)( ?[^\d,]*)?")
_RAISED_EXPONENT = re.compile("⁻([⁰¹²³⁴-⁹]+)")
_MOST_VALUES = 2000


def names_listed(field: Field, separators: str = "") -> list[Field]:
    """Unless `separators` are named, a list with semicolons may have commas in its names."""
    text = field.cell.checked_text()
    parts = re.split(separators or (";" if ";" in text else ","), text)
    return [field.part(part) for part in parts if part.strip()]


def read_choices(field: Field, parameter: Parameter) -> list[str]:
    return list(dict.fromkeys(read_choice(part, parameter) for part in names_listed(field, "[,;]")))


def read_list(field: Field, parameter: Parameter, *, stepped: bool = True) -> list[Quantity]:
    """Each value once, in the order typed. Without `stepped`, a range stands for its two ends."""
    cell = field.cell
    if cell.number is not None or cell.is_date:
        return [read_quantity(field, parameter)]
    items = _items(cell)
    # In "5 to 40 ft" the unit is that of both numbers.
    for item in items:
        for text in item:
            field = replace(field, unit=unit_after(cell, text, parameter) or field.unit)
    values = []
    for item in items:
        ends = [read_quantity(field.part(text), parameter) for text in item[:2]]
        if parameter.unit != "-" and any(end.is_formula for end in ends):
            remedy = "Write it like '10, 20' or '5 to 40 by 1'."
            raise cell.refusal(f"{cell.quoted} is not a list of numbers.", remedy)
        if len(item) == 2 and stepped:
            remedy = "Add 'by' and the step, or list the values with commas between them."
            raise cell.refusal(f"{cell.quoted} is a range without a step.", remedy)
        if len(item) == 3:
            step = read_unbounded(field.part(item[2]), parameter).value
            values += _range(cell, ends[0], ends[1].value, step)
        else:
            values += ends
    if not values:
        raise cell.refusal(f"{cell.quoted} holds no value.", "Give a value, or clear the cell.")
    return list({f"{quantity.value:.9g}": quantity for quantity in values}.values())


def _items(cell: Cell) -> list[list[str]]:
    """Each is [value], [start, end] or [start, end, step]."""
    text = _RAISED_EXPONENT.sub(lambda m: f"^-{normalize('NFKC', m[1])}", cell.checked_text())
    pieces = text.split(";") if ";" in text else _LIST_COMMA.split(text)
    items = []
    for piece in filter(None, map(str.strip, pieces)):
        match = _RANGE.fullmatch(piece)
        items.append([part for part in match.groups() if part] if match else [piece])
    with_commas = [part for item in items for part in item if "," in part]
    if ";" not in text and not all(map(_CLEAR_DECIMAL.fullmatch, with_commas)):
        remedy = "Put a space after each comma that separates values, or use semicolons."
        raise cell.refusal(f"{cell.quoted} could be a list, or have decimal commas.", remedy)
    return items


def _range(cell: Cell, start: Quantity, end: float, step: float) -> list[Quantity]:
    if step <= 0 or end < start.value:
        raise cell.refusal(f"{cell.quoted} does not increase.", "Write it like '5 to 40 by 1'.")
    steps = (end - start.value) / step + 1e-9  # So that rounding does not lose the last value.
    if steps >= _MOST_VALUES:
        raise cell.refusal(f"{cell.quoted} has over {_MOST_VALUES} values.", "Use a larger step.")
    values = (float(f"{start.value + n * step:.12g}") for n in range(math.floor(steps) + 1))
    return [replace(start, value=value, formula=value) for value in values]
