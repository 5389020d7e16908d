"""One bridge, variable or axle of a sheet: its cells by parameter, each with its unit."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from checker.inputs.cells.grid import Cell
from checker.inputs.cells.headings import Headings, split_heading
from checker.inputs.cells.units import is_unit, units_differ
from checker.inputs.findings import Findings
from checker.model.errors import InputError, Problem

_ADD_A_HEADING = (
    "Add a heading, or 'Notes' to ignore the column. In CSV, put quotes around values with commas."
)


@dataclass(frozen=True)
class Field:
    """A cell, with the unit that its heading or the unit column gives it."""

    cell: Cell
    unit: str = ""
    unit_cell: Cell | None = None
    """Where the unit is, or should be, written."""

    def part(self, text: str) -> "Field":
        """A piece of the cell's text, such as one value of a list."""
        return replace(self, cell=replace(self.cell, text=text.strip(), number=None))


@dataclass(frozen=True)
class Record:
    fields: Mapping[str, Field]
    anchor: Cell
    """The cell to point at for a parameter that has no heading."""
    misspelt: frozenset[str] = frozenset()
    """Parameters whose heading seems to be misspelt. That is already reported."""
    strays: tuple[Problem, ...] = ()
    """Its values under no heading."""

    @classmethod
    def of(
        cls, fields: Mapping[str, Field], anchor: Cell, headings: Headings, strays: Iterable[Cell]
    ) -> "Record":
        problems = tuple(
            Problem(cell.address, f"{cell.quoted} has no heading.", _ADD_A_HEADING)
            for cell in strays
        )
        return cls(fields, anchor, frozenset(headings.misspelt), problems)

    @property
    def is_empty(self) -> bool:
        return not self.strays and not self.has(*self.fields)

    def get(self, name: str) -> Field | None:
        """None if the cell is blank or the heading is missing."""
        field = self.fields.get(name)
        return None if field is None or field.cell.is_blank else field

    def has(self, *names: str) -> bool:
        """Whether at least one of these cells is filled."""
        return any(map(self.get, names))

    def text(self, name: str) -> str:
        field = self.get(name)
        return field.cell.text if field else ""

    def cell(self, name: str) -> Cell:
        return self.fields[name].cell if name in self.fields else self.anchor

    def unit_of_row(self) -> str:
        """On the sheets that have a column 'unit'."""
        return self.cell("unit").checked_text().strip("[]") if self.has("unit") else ""

    def without(self, names: Iterable[str]) -> "Record":
        dropped = set(names)
        kept = {name: field for name, field in self.fields.items() if name not in dropped}
        return replace(self, fields=kept)

    def with_fields(self, fields: Mapping[str, Field]) -> "Record":
        return replace(self, fields={**self.fields, **fields})

    def refuse_strays(self) -> None:
        if self.strays:
            raise InputError(*self.strays)


def unit_of(heading: Cell, unit_cell: Cell | None, findings: Findings) -> tuple[str, Cell]:
    """The unit in a heading or in the cell beside it, and where it is or should be written."""
    in_heading = split_heading(heading.text)[1]
    beside = ""
    if unit_cell and not unit_cell.is_merged_with(heading):
        beside = unit_cell.text.strip("[]()")
        if units_differ(in_heading, beside):
            cause = f"The unit is '{beside}' here, but '{in_heading}' at {heading.address}."
            findings.add(unit_cell.refusal(cause, "Keep only one of the two units."))
    if in_heading and not is_unit(beside):
        return in_heading, heading
    return beside, unit_cell or heading


def are_units(cells: Iterable[Cell]) -> bool:
    """Whether at least half are known units, and none is a number."""
    texts = [cell.text.strip("[]()") for cell in cells if not cell.is_blank]
    others = [text for text in texts if not is_unit(text)]
    if not texts or any(text[:1].isdigit() for text in others):
        return False
    return len(others) <= len(texts) / 2
