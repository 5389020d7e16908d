"""The span cell: one length, or several joined by +."""

import re

from checker.inputs.cells.numbers import split_at_plus
from checker.inputs.cells.records import Field
from checker.inputs.cells.values import Quantity, read_quantity
from checker.model.parameters import BRIDGE

_SPREADSHEET_SUM = re.compile(r"=[\d. ]+(\+[\d. ]+)+")
# Such as '24; 30', '3 x 24' or '24-30-24'.
_JOINED_OTHERWISE = re.compile(r"[\d.]+((; ?|, | ?x ?)[\d.]+)+|[\d.]+(-[\d.]+){2,}")


def read_spans(field: Field) -> list[Quantity]:
    cell = field.cell
    texts = split_at_plus(cell.checked_text())
    if _SPREADSHEET_SUM.fullmatch(cell.formula or cell.text):
        remedy = "For one span, type the number. For a continuous deck, remove the '='."
        raise cell.refusal("This sum could be one span or several.", remedy)
    if _JOINED_OTHERWISE.fullmatch(cell.text) and not cell.is_date:
        remedy = "Join the spans of a continuous deck with +, for example 24 + 30 + 24."
        raise cell.refusal(f"{cell.quoted} is not one number.", remedy)
    parts = [field.part(text) for text in texts] if len(texts) > 1 else [field]
    spans = [read_quantity(part, BRIDGE["span"]) for part in parts]
    if any(span.is_formula for span in spans):
        raise cell.refusal("span cannot be a formula.", "Write it like 12, or 20 + 20.")
    all_have_units = all(part.cell.text[-1:].isalpha() for part in parts)
    if len({span.unit_size for span in spans}) > 1 and not all_have_units:
        cause = f"Only some spans of {cell.quoted} have a unit."
        raise cell.refusal(cause, "Give the unit with every span, or only in the heading.")
    return spans
