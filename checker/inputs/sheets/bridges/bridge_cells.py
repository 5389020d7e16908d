"""The cells of one bridge, each read as its parameter declares it."""

from functools import cached_property

from checker.inputs.cells.chainage import read_chainage
from checker.inputs.cells.per_span import mean_of, read_per_span
from checker.inputs.cells.records import Record
from checker.inputs.cells.spans import read_spans
from checker.inputs.cells.values import (
    Names,
    Quantity,
    in_usual_unit,
    read_choice,
    read_quantity,
    required_field,
    usual_size,
)
from checker.model.parameters import BRIDGE


class BridgeCells:
    """A cell is read when it is first needed, since its formula may depend on other cells."""

    def __init__(self, record: Record, names: Names) -> None:
        self.record = record
        self._names = names
        self._quantities: dict[str, Quantity] = {}
        self._parts: dict[str, list[Quantity]] = {}

    def text(self, name: str) -> str:
        """The cell's text or choice, or the default. Empty if there is neither."""
        parameter = BRIDGE[name]
        if not self.record.has(name) and not parameter.required:
            return str(parameter.default or "")
        field = required_field(self.record, parameter)
        return read_choice(field, parameter) if parameter.choices else field.cell.checked_text()

    def is_yes(self, name: str, *, if_blank: bool = False) -> bool:
        """`if_blank` is for a parameter with no fixed default."""
        choice = self.text(name)
        return choice == "yes" if choice else if_blank

    def value(self, name: str) -> float:
        return self.quantity(name).value

    def value_or_none(self, name: str) -> float | None:
        return self.value(name) if self.record.has(name) else None

    def quantity(self, name: str) -> Quantity:
        """The cell's, or the default. For a list, its mean. For span, the longest."""
        if name not in self._quantities:
            self._quantities[name] = self._read(name)
        return self._quantities[name]

    def _read(self, name: str) -> Quantity:
        parameter = BRIDGE[name]
        if not self.record.has(name) and isinstance(parameter.default, float | int):
            return in_usual_unit(parameter.default * usual_size(parameter), parameter)
        field = required_field(self.record, parameter)
        if name == "span":
            return max(read_spans(field), key=lambda span: span.value)
        if name == "chainage":
            return read_chainage(field)
        if parameter.one_per:
            parts = self.parts(name)
            return mean_of(parts, self.spans if parameter.one_per == "span" else [1.0] * len(parts))
        return read_quantity(field, parameter, self._names)

    @cached_property
    def spans(self) -> tuple[float, ...]:
        return tuple(span.value for span in read_spans(required_field(self.record, BRIDGE["span"])))

    def parts(self, name: str) -> list[Quantity]:
        """One for each span, support or end. Empty for a blank cell."""
        field = self.record.get(name)
        if field and name not in self._parts:
            self._parts[name] = read_per_span(field, BRIDGE[name], len(self.spans), self._names)
        return self._parts.get(name, [])

    def part_values(self, name: str) -> list[float]:
        return [part.value for part in self.parts(name)]
