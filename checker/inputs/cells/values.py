"""Reads one field as what its parameter declares: text, a choice, or a quantity in SI."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from checker.inputs.cells.formulas import parse_formula
from checker.inputs.cells.grid import Cell, key_of
from checker.inputs.cells.numbers import leading_number
from checker.inputs.cells.records import Field, Record
from checker.inputs.cells.units import size_in_si
from checker.model.errors import InputError, suggestion
from checker.model.formula import Formula, evaluate
from checker.model.parameters import Parameter

Lookup = Callable[[str, Cell], Formula]

_SYNONYMS = {
    "true": "yes",
    "y": "yes",
    "1": "yes",
    "false": "no",
    "n": "no",
    "0": "no",
    "gaussian": "normal",
    "log_normal": "lognormal",
    "fixed": "constant",
    "deterministic": "constant",
    "gumbel": "gumbel_max",
    "gumbel_r": "gumbel_max",
    "gumbel_maxima": "gumbel_max",
    "gumbel_l": "gumbel_min",
    "gumbel_minima": "gumbel_min",
}
# Without a unit, damping up to this can only be a ratio: 0.1 % is below any real bridge's.
_BARE_RATIO_BELOW = 0.1


@dataclass(frozen=True)
class Quantity:
    value: float
    """In SI, with every variable at its mean."""
    formula: Formula
    """In SI too. Just the number where the cell holds one."""
    unit: str
    unit_size: float


def no_names(name: str, cell: Cell) -> Formula:
    raise cell.refusal(f"{cell.quoted} is not a number.", "Type a number.")


def required_field(record: Record, parameter: Parameter) -> Field:
    if field := record.given(parameter.name):
        return field
    if parameter.name in record.misspelt:
        raise InputError()
    unit = f" in {parameter.unit}" if parameter.unit else ""
    how = (
        f"Give one of: {', '.join(parameter.choices)}." if parameter.choices else f"Give it{unit}."
    )
    raise record.cell(parameter.name).refusal(f"'{parameter.name}' is missing.", how)


def read_choice(field: Field, parameter: Parameter) -> str:
    choices = {key_of(choice): choice for choice in parameter.choices}
    key = key_of(field.cell.checked_text())
    if choice := choices.get(key) or choices.get(_SYNONYMS.get(key, "")):
        return choice
    remedy = suggestion(field.cell.text, parameter.choices)
    raise field.cell.refusal(f"{field.cell.quoted} is not a choice for {parameter.name}.", remedy)


def usual_size(parameter: Parameter) -> float:
    size = size_in_si(parameter.unit or "-", parameter.unit or "-")
    assert size, "every declared unit is known"
    return size


def read_unbounded(
    field: Field, parameter: Parameter, lookup: Lookup, means: Mapping[str, float]
) -> Quantity:
    """A quantity, not yet held to its parameter's limits. A unit in the cell itself comes first."""
    cell, usual = field.cell, parameter.unit or "-"
    text, unit = cell.checked_text(), field.unit
    found = (cell.number, "") if cell.number is not None else leading_number(cell, text)
    formula: Formula
    if found and not found[1]:
        formula = found[0]
    elif found and size_in_si(found[1], usual) is not None:
        formula, unit = found
    elif found and (found[1][0].isalpha() or found[1][0] == "%"):
        cause = f"'{found[1][:40]}' is not a unit for {parameter.name}."
        raise cell.refusal(cause, "Leave it out." if usual == "-" else f"Use one such as {usual}.")
    else:
        formula = parse_formula(cell, lookup)
    typed = float(evaluate(formula, means))
    if not math.isfinite(typed):
        remedy = "Look for a division by zero, a root of a negative number or a huge power."
        raise cell.refusal(f"{cell.quoted} has no finite value.", remedy)
    if not unit:
        unit = _assumed_unit(field, parameter, typed)
    size = unit_size(unit, field, parameter)
    in_si = formula * size if isinstance(formula, float) else ("*", formula, size)
    return Quantity(typed * size, in_si, unit, size)


def unit_size(unit: str, field: Field, parameter: Parameter) -> float:
    size = size_in_si(unit, parameter.unit or "-")
    if size is None:
        cause = f"'{unit[:40]}' is not a unit for {parameter.name}."
        raise (field.unit_cell or field.cell).refusal(cause, f"Use one such as {parameter.unit}.")
    return size


def _assumed_unit(field: Field, parameter: Parameter, typed: float) -> str:
    if parameter.unit == "%":
        if typed < _BARE_RATIO_BELOW:
            return "-"
        cause = f"{field.cell.quoted} has no unit, so it could be a ratio or a percentage."
        raise field.cell.refusal(cause, f"Write {typed:g} %, or give the unit as [%].")
    if parameter.unit in ("-", None) or parameter.unit_optional:
        return parameter.unit or "-"
    where = f" at {field.unit_cell.address}" if field.unit_cell else ""
    remedy = f"Give the unit{where}, for example [{parameter.unit}]."
    raise field.cell.refusal(f"{parameter.name} has no unit.", remedy)


def check_limits(value: float, parameter: Parameter, cell: Cell) -> None:
    shown, (low, high) = value / usual_size(parameter), parameter.limits
    unit = "" if parameter.unit == "-" else f" {parameter.unit}"
    if not low * (1 - math.copysign(1e-9, low)) <= shown <= high * (1 + 1e-12):
        cause = f"{parameter.name} comes to {shown:g}{unit}, outside {low:g} to {high:g}{unit}."
        raise cell.refusal(cause, "Check the number and its unit." if unit else "Check the number.")
    if parameter.whole and value != round(value):
        raise cell.refusal(f"{parameter.name} comes to {shown:g}.", "Give a whole number.")


def read_quantity(
    field: Field,
    parameter: Parameter,
    lookup: Lookup = no_names,
    means: Mapping[str, float] | None = None,
) -> Quantity:
    quantity = read_unbounded(field, parameter, lookup, {} if means is None else means)
    check_limits(quantity.value, parameter, field.cell)
    return quantity
