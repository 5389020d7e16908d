"""A cell with a value for each span, support or end, such as `3e10; 4.5e10; 3e10`."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce

from checker.inputs.cells.grid import key_of
from checker.inputs.cells.numbers import leading_number
from checker.inputs.cells.records import Field
from checker.inputs.cells.units import size_in_si
from checker.inputs.cells.values import Lookup, Quantity, read_quantity, usual_size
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


def texts_of(field: Field) -> list[str]:
    """Split at semicolons, bars, or commas before a space, but not within a function's brackets."""
    text, texts, start, depth = field.cell.text, [], 0, 0
    for mark in _SEPARATOR_OR_BRACKET.finditer(text):
        depth += {"(": 1, ")": -1}.get(mark[0], 0)
        if not depth and mark[0] not in "()":
            texts.append(text[start : mark.start()].strip())
            start = mark.end()
    return [*texts, text[start:].strip()]


def count_of(parameter: Parameter, spans: int) -> int:
    return {"span": spans, "support": spans + 1, "end": 2}[parameter.each]


def read_parts(
    field: Field, parameter: Parameter, spans: int, lookup: Lookup, means: Mapping[str, float]
) -> list[Quantity]:
    """One for each span, support or end. A single value stands for all."""
    cell, count, each = field.cell, count_of(parameter, spans), parameter.each
    cell.checked_text()
    texts, words = texts_of(field), _WORDS.get(parameter.name, {})
    if len(texts) not in (1, count) or not all(texts):
        cause = (
            f"{cell.quoted} lists {len(list(filter(None, texts)))} values, but there "
            f"{'is' if count == 1 else 'are'} {count} {each}{'s' * (count > 1)}."
        )
        raise cell.refusal(cause, f"Give one value, or one for each {each}, between semicolons.")
    if len(texts) > 1:
        numbers = [leading_number(cell, text) for text in texts if key_of(text) not in words]
        if (
            len({bool(found and size_in_si(found[1], parameter.unit or "-")) for found in numbers})
            > 1
        ):
            remedy = "Give it with each of them, or only in the heading or the Unit column."
            raise cell.refusal(f"Only some values of {cell.quoted} have a unit.", remedy)

    def read(text: str) -> Quantity:
        if (value := words.get(key_of(text))) is not None:
            return Quantity(value, value, "", usual_size(parameter))
        own = field if len(texts) == 1 else replace(field, cell=replace(cell, text=text))
        return read_quantity(own, parameter, lookup, means)

    return [read(text) for text in texts] * (count // len(texts))


def mean_of(parts: Sequence[Quantity], weights: Sequence[float]) -> Quantity:
    """Of the finite ones, if there are any."""
    pairs = [(part, w) for part, w in zip(parts, weights, strict=True) if math.isfinite(part.value)]
    if len({part.formula for part, _ in pairs}) <= 1:
        return pairs[0][0] if pairs else parts[0]
    total = sum(weight for _, weight in pairs)
    value = sum(part.value * weight for part, weight in pairs) / total
    formula: Formula = value
    if not all(isinstance(part.formula, float) for part, _ in pairs):
        terms: list[Formula] = [("*", part.formula, weight / total) for part, weight in pairs]
        formula = reduce(lambda left, right: ("+", left, right), terms)
    return replace(next((p for p, _ in pairs if p.unit), pairs[0][0]), value=value, formula=formula)


def doubt_about(field: Field, parameter: Parameter, spans: int) -> str:
    """Spans are joined by '+', so a sum with as many terms may be meant as a list too."""
    terms = re.split(r"(?<=[^eE])\+", field.cell.text)
    listed = len(terms) == count_of(parameter, spans) and all(map(_PLAIN_NUMBER.fullmatch, terms))
    if not listed or (spans == 1 and parameter.reserved):
        return ""
    return (
        f"{field.cell.address}: {field.cell.quoted} was added up, but may be meant as a value for "
        f"each {parameter.each}. Put semicolons between such values, or type the sum."
    )
