"""A bridge's cells as the report lists them."""

from collections.abc import Iterator, Mapping

from checker.inputs.cells.per_span import split_values
from checker.inputs.sheets.bridges.bridge_cells import BridgeCells
from checker.model.bridge import Entry
from checker.model.parameters import BRIDGE


def text_entry(name: str, default: str | bool) -> Entry:
    if isinstance(default, bool):
        default = "yes" if default else "no"
    return Entry(name, default, "", None)


def entries_of(cells: BridgeCells, defaults: Mapping[str, Entry]) -> Iterator[Entry]:
    """`defaults` are for the blank cells whose meaning depends on this bridge."""
    for name, parameter in BRIDGE.items():
        if cells.record.has(name):
            yield _typed_entry(cells, name)
        elif name in defaults:
            yield defaults[name]
        elif parameter.default_text and not parameter.of_the_track:
            unit = "" if parameter.default is None else parameter.unit or ""
            yield Entry(name, parameter.default_text, unit, None)


def _typed_entry(cells: BridgeCells, name: str) -> Entry:
    cell = cells.record.cell(name)
    if not BRIDGE[name].unit:
        return Entry(name, cells.text(name), "", cell.address)
    quantity = cells.quantity(name)
    unit = quantity.unit
    if BRIDGE[name].one_per and len(split_values(cell.text)) > 1:
        return Entry(name, cell.text, unit, cell.address)
    if quantity.is_formula:
        return Entry(name, cell.text, unit, cell.address, quantity.value / quantity.unit_size)
    return Entry(name, cell.text.removesuffix(unit).strip(), unit, cell.address)
