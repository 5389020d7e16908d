"""The span cell: one length, or several joined by +."""

import re
from dataclasses import replace

from checker.inputs.cells.records import Field
from checker.inputs.cells.values import Quantity, read_quantity
from checker.model.parameters import BRIDGE


def read_spans(field: Field) -> list[Quantity]:
    parts = re.split(r"(?<=[^eE])\+", field.cell.checked_text())
    if re.fullmatch(r"=[\d. ]+(\+[\d. ]+)+", field.cell.formula or field.cell.text):
        remedy = "For one span, type the number. For a continuous deck, leave out the '='."
        raise field.cell.refusal("This sum could be one span or several.", remedy)
    if re.fullmatch(r"[\d.]+((; ?|, | ?x ?)[\d.]+)+|[\d.]+(-[\d.]+){2,}", field.cell.text):
        remedy = "Join the spans of a continuous deck by +, as 24 + 30 + 24."
        if not field.cell.is_date:
            raise field.cell.refusal(f"{field.cell.quoted} is not one number.", remedy)
    cells = (
        [replace(field.cell, text=part.strip()) for part in parts]
        if len(parts) > 1
        else [field.cell]
    )
    spans = [read_quantity(replace(field, cell=cell), BRIDGE["span"]) for cell in cells]
    if any(isinstance(span.formula, tuple) for span in spans):
        raise field.cell.refusal("span takes no formula.", "Write it like 12, or 20 + 20.")
    if len({span.unit_size for span in spans}) > 1 and not all(
        c.text[-1:].isalpha() for c in cells
    ):
        cause = f"Only some spans of {field.cell.quoted} have a unit."
        raise field.cell.refusal(cause, "Give it with each of them, or only in the heading.")
    return spans
