"""Several values in one cell: a list such as `200, 250`, or a range such as `5 to 40 by 1`."""

import math
import re
from dataclasses import replace
from unicodedata import normalize

from checker.inputs.cells.numbers import leading_number
from checker.inputs.cells.records import Field
from checker.inputs.cells.units import size_in_si
from checker.inputs.cells.values import (
    Quantity,
    no_names,
    read_choice,
    read_quantity,
    read_unbounded,
)
from checker.model.parameters import Parameter

_RANGE = re.compile(
    r"(?:from )?(.+?) ?(?:\bto\b|\.\.+|…|(?<![eE^(])[-–]) ?(.+?)(?: ?,? (?:by|step|every) (.+))?",
    re.IGNORECASE,
)
_ONE_DECIMAL = re.compile(r"(0,\d+|\d+,\d([eE][-+]?\d+)?)( ?[^\d,]*)?")
_MOST_VALUES = 2000


def names_listed(field: Field, separators: str = "") -> list[Field]:
    text = field.cell.checked_text()
    parts = re.split(separators or (";" if ";" in text else ","), text)
    return [_part(field, part) for part in parts if part.strip()]


def read_choices(field: Field, parameter: Parameter) -> list[str]:
    return list(dict.fromkeys(read_choice(part, parameter) for part in names_listed(field, "[,;]")))


def read_list(field: Field, parameter: Parameter, *, stepped: bool = True) -> list[Quantity]:
    """Each value once, in the order typed. Without `stepped`, a range stands for its two ends."""
    cell = field.cell
    text = re.sub("⁻([⁰¹²³⁴-⁹]+)", lambda m: f"^-{normalize('NFKC', m[1])}", cell.checked_text())
    if cell.number is not None or cell.is_date:
        return [read_quantity(field, parameter)]
    items = [
        item.strip()
        for item in re.split(";" if ";" in text else r",(?!\d| (?:by|step|every) )", text)
    ]
    matches = [(item, _RANGE.fullmatch(item)) for item in items if item]
    groups = [[part for part in m.groups() if part] if m else [item] for item, m in matches]
    texts = [part for group in groups for part in group]
    if ";" not in text and any("," in t and not _ONE_DECIMAL.fullmatch(t) for t in texts):
        remedy = "Put a space after each comma that separates values, or use semicolons."
        raise cell.refusal(f"{cell.quoted} could be a list or hold decimal commas.", remedy)
    # In "5 to 40 ft" the unit is that of both.
    rests = (found[1] for t in texts if (found := leading_number(cell, t)))
    written = [rest for rest in rests if rest and size_in_si(rest, parameter.unit or "-")]
    field = replace(field, unit=written[-1] if written else field.unit)
    values = []
    for group in groups:
        ends = [read_quantity(_part(field, part), parameter) for part in group[:2]]
        if parameter.unit != "-" and any(isinstance(end.formula, tuple) for end in ends):
            remedy = "Write it like '10, 20' or '5 to 40 by 1'."
            raise cell.refusal(f"{cell.quoted} is not a list of numbers.", remedy)
        is_range = len(group) == 3 or (len(group) == 2 and stepped)
        values += _stepped(field, parameter, ends, group[2:]) if is_range else ends
    if not values:
        raise cell.refusal(f"{cell.quoted} holds no value.", "Give one, or clear the cell.")
    return list({f"{each.value:.9g}": each for each in values}.values())


def _part(field: Field, text: str) -> Field:
    return replace(field, cell=replace(field.cell, text=text.strip(), number=None))


def _stepped(
    field: Field, parameter: Parameter, ends: list[Quantity], step_text: list[str]
) -> list[Quantity]:
    cell, (first, last) = field.cell, ends
    if not step_text:
        remedy = "Add 'by' and the step, or list the values with commas between them."
        raise cell.refusal(f"{cell.quoted} is a range without a step.", remedy)
    step = read_unbounded(_part(field, step_text[0]), parameter, no_names, {}).value
    if step <= 0 or last.value < first.value:
        raise cell.refusal(f"{cell.quoted} does not rise.", "Write it like '5 to 40 by 1'.")
    steps = (last.value - first.value) / step + 1e-9
    if steps >= _MOST_VALUES:
        raise cell.refusal(f"{cell.quoted} has over {_MOST_VALUES} values.", "Use a longer step.")
    values = (float(f"{first.value + n * step:.12g}") for n in range(math.floor(steps) + 1))
    return [replace(first, value=value, formula=value) for value in values]
