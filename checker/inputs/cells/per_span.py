"""A cell with a value for each span, support or end, such as `3e10; 4.5e10; 3e10`."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

from checker.inputs.cells.grid import key_of
from checker.inputs.cells.numbers import split_at_plus
from checker.inputs.cells.records import Field
from checker.inputs.cells.values import Names, Quantity, read_quantity, unit_after, usual_size
from checker.model.formula import Formula
from checker.model.parameters import Parameter

_WORDS = {
    "bearing_stiffness": {"rigid": math.inf},
    "rotational_stiffness": {
        **dict.fromkeys(("free", "pinned"), 0.0),
        **dict.fromkeys(("fixed", "rigid", "clamped"), math.inf),
    },
}
_SEPARATOR_OR_BRACKET = re.compile(r"[;|()]|, ")
_PLAIN_NUMBER = re.compile(r" ?[\d.]+([eE][-+]?\d+)? ?")


def split_values(text: str) -> list[str]:
    """Split at semicolons, bars, or commas before a space, but not within a function's brackets."""
    values = []
    start = depth = 0
    for mark in _SEPARATOR_OR_BRACKET.finditer(text):
        if mark[0] == "(":
            depth += 1
        elif mark[0] == ")":
            depth -= 1
        elif depth == 0:
            values.append(text[start : mark.start()].strip())
            start = mark.end()
    return [*values, text[start:].strip()]


def values_needed(parameter: Parameter, spans: int) -> int:
    return {"span": spans, "support": spans + 1, "end": 2}[parameter.one_per]


def read_per_span(field: Field, parameter: Parameter, spans: int, names: Names) -> list[Quantity]:
    """One value for each span, support or end. A single value stands for all."""
    cell = field.cell
    texts = split_values(cell.checked_text())
    needed = values_needed(parameter, spans)
    words = _WORDS.get(parameter.name, {})
    if len(texts) not in (1, needed) or not all(texts):
        place = parameter.one_per
        places = f"is 1 {place}" if needed == 1 else f"are {needed} {place}s"
        cause = f"{cell.quoted} lists {len(texts) - texts.count('')} values, but there {places}."
        remedy = f"Give one value, or one for each {place} with semicolons between them."
        raise cell.refusal(cause, remedy)

    def read(part: Field) -> Quantity:
        value = words.get(key_of(part.cell.text))
        if value is None:
            return read_quantity(part, parameter, names)
        return Quantity(value, value, "", usual_size(parameter))

    if len(texts) == 1:
        return [read(field)] * needed
    units = [unit_after(cell, text, parameter) for text in texts if key_of(text) not in words]
    if any(units) and not all(units):
        remedy = "Give the unit with every value, or only in the heading or the Unit column."
        raise cell.refusal(f"Only some values of {cell.quoted} have a unit.", remedy)
    return [read(field.part(text)) for text in texts]


def mean_of(parts: Sequence[Quantity], weights: Sequence[float]) -> Quantity:
    """The weighted mean. Rigid supports, which are infinite, do not count unless all are rigid."""
    finite = [pair for pair in zip(parts, weights, strict=True) if math.isfinite(pair[0].value)]
    if not finite:
        return parts[0]
    first = finite[0][0]
    if all(part.formula == first.formula for part, _ in finite):
        return first
    total = sum(weight for _, weight in finite)
    value = sum(part.value * weight for part, weight in finite) / total
    formula: Formula = value
    if any(part.is_formula for part, _ in finite):
        terms: list[Formula] = [("*", part.formula, weight / total) for part, weight in finite]
        formula = reduce(lambda left, right: ("+", left, right), terms)
    with_unit = next((part for part, _ in finite if part.unit), first)
    return replace(with_unit, value=value, formula=formula)


def sum_may_be_a_list(field: Field, parameter: Parameter, spans: int) -> bool:
    """Spans are joined by '+', so a sum with as many terms may be meant as a list too."""
    if spans == 1 and parameter.reserved:  # A stiffness or a mass of one span is no list.
        return False
    terms = split_at_plus(field.cell.text)
    are_numbers = all(map(_PLAIN_NUMBER.fullmatch, terms))
    return are_numbers and len(terms) == values_needed(parameter, spans)
