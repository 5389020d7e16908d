"""A bridge's cells as the report lists them."""

from checker.inputs.cells.per_span import texts_of
from checker.inputs.cells.records import Field
from checker.inputs.cells.values import Quantity
from checker.model.bridge import Entry
from checker.model.parameters import Parameter


def typed_entry(parameter: Parameter, field: Field, quantity: Quantity) -> Entry:
    text, value = field.cell.text, None
    is_list = bool(parameter.each) and len(texts_of(field)) > 1
    if isinstance(quantity.formula, tuple) and not is_list:
        value = quantity.value / quantity.unit_size
    elif not is_list:
        text = text.removesuffix(quantity.unit).strip()
    return Entry(parameter.name, text, quantity.unit, field.cell.address, value)


def blank_entry(parameter: Parameter) -> Entry | None:
    """None if a blank stands for nothing, or for what only a modelled track has."""
    if not parameter.default_text or parameter.of_the_track:
        return None
    unit = parameter.unit if parameter.default else ""
    return Entry(parameter.name, parameter.default_text, unit or "", None)
