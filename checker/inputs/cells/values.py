"""Reads one field as its parameter declares it: a choice, or a quantity in SI."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from checker.inputs.cells.formulas import Lookup, parse_formula
from checker.inputs.cells.grid import Cell, key_of
from checker.inputs.cells.numbers import leading_number
from checker.inputs.cells.records import Field, Record
from checker.inputs.cells.units import size_in_si
from checker.model.errors import InputError, suggestion
from checker.model.formula import Formula, evaluate
from checker.model.parameters import Parameter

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

    @property
    def is_formula(self) -> bool:
        return isinstance(self.formula, tuple)


@dataclass(frozen=True)
class Names:
    """The variables that a formula may use."""

    lookup: Lookup
    means: Mapping[str, float]


def _refuse_name(name: str, cell: Cell) -> Formula:
    raise cell.refusal(f"{cell.quoted} is not a number.", "Type a number.")


NO_NAMES = Names(_refuse_name, {})


def required_field(record: Record, parameter: Parameter) -> Field:
    if field := record.get(parameter.name):
        return field
    if parameter.name in record.misspelt:
        raise InputError()  # The misspelt heading is already reported.
    if parameter.choices:
        remedy = f"Give one of: {', '.join(parameter.choices)}."
    elif parameter.unit in (None, "-"):
        remedy = "Fill it in."
    else:
        remedy = f"Give it in {parameter.unit}."
    raise record.cell(parameter.name).refusal(f"'{parameter.name}' is missing.", remedy)


def required_number(record: Record, parameter: Parameter) -> float:
    return read_quantity(required_field(record, parameter), parameter).value


def required_choice(record: Record, parameter: Parameter) -> str:
    return read_choice(required_field(record, parameter), parameter)


def read_choice(field: Field, parameter: Parameter) -> str:
    choices = {key_of(choice): choice for choice in parameter.choices}
    key = key_of(field.cell.checked_text())
    if choice := choices.get(key) or choices.get(_SYNONYMS.get(key, "")):
        return choice
    remedy = suggestion(field.cell.text, parameter.choices)
    raise field.cell.refusal(f"{field.cell.quoted} is not a choice for {parameter.name}.", remedy)


def usual_size(parameter: Parameter) -> float:
    """The parameter's declared unit, in SI."""
    size = size_in_si(parameter.unit or "-", parameter.unit or "-")
    assert size, "every declared unit is known"
    return size


def in_usual_unit(value: float, parameter: Parameter) -> Quantity:
    """A value in SI that no cell gives."""
    return Quantity(value, value, parameter.unit or "-", usual_size(parameter))


def unit_after(cell: Cell, text: str, parameter: Parameter) -> str:
    """The unit in a piece of a cell such as '40 ft'. Empty if it has none for this parameter."""
    _, rest = leading_number(cell, text) or (0.0, "")
    return rest if size_in_si(rest, parameter.unit or "-") else ""


def read_quantity(field: Field, parameter: Parameter, names: Names = NO_NAMES) -> Quantity:
    quantity = read_unbounded(field, parameter, names)
    check_limits(quantity.value, parameter, field.cell)
    return quantity


def read_unbounded(field: Field, parameter: Parameter, names: Names = NO_NAMES) -> Quantity:
    """A quantity that is not yet checked against the limits of its parameter."""
    formula, unit_in_cell = _formula_and_unit(field.cell, parameter, names.lookup)
    typed = float(evaluate(formula, names.means))
    if not math.isfinite(typed):
        remedy = "Look for a division by zero, a root of a negative number or a very large power."
        raise field.cell.refusal(f"{field.cell.quoted} has no finite value.", remedy)
    unit = unit_in_cell or field.unit or _assumed_unit(field, parameter, typed)
    size = size_in_si(unit, parameter.unit or "-")
    if size is None:
        raise _wrong_unit(field.unit_cell or field.cell, unit, parameter)
    in_si = formula * size if isinstance(formula, float) else ("*", formula, size)
    return Quantity(typed * size, in_si, unit, size)


def _formula_and_unit(cell: Cell, parameter: Parameter, lookup: Lookup) -> tuple[Formula, str]:
    text = cell.checked_text()
    if cell.number is not None:
        return cell.number, ""
    if number_and_rest := leading_number(cell, text):
        number, rest = number_and_rest
        if not rest or size_in_si(rest, parameter.unit or "-") is not None:
            return number, rest
        if rest[0].isalpha() or rest[0] == "%":
            raise _wrong_unit(cell, rest, parameter)
    return parse_formula(cell, lookup), ""


def _wrong_unit(cell: Cell, unit: str, parameter: Parameter) -> InputError:
    remedy = "Remove it." if parameter.unit == "-" else f"Use a unit such as {parameter.unit}."
    return cell.refusal(f"'{unit[:40]}' is not a unit for {parameter.name}.", remedy)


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
    shown = value / usual_size(parameter)
    low, high = parameter.limits
    unit = "" if parameter.unit == "-" else f" {parameter.unit}"
    # The margins let a value at the limit pass after the rounding of a unit conversion.
    if not low * (1 - math.copysign(1e-9, low)) <= shown <= high * (1 + 1e-12):
        cause = f"{parameter.name} is {shown:g}{unit}, outside {low:g} to {high:g}{unit}."
        raise cell.refusal(cause, "Check the number and its unit." if unit else "Check the number.")
    if parameter.whole and value != round(value):
        raise cell.refusal(f"{parameter.name} is {shown:g}.", "Give a whole number.")
