"""One bridge, variable or axle of a sheet: its cells by parameter, each with its unit."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from checker.inputs.cells.grid import Cell, Findings
from checker.inputs.cells.headings import Headings, split_heading
from checker.inputs.cells.units import is_unit, size_in_si
from checker.model.errors import InputError, Problem

_GIVE_A_HEADING = "Add a heading ('Notes' is not read). In CSV, quote values that hold commas."


@dataclass(frozen=True)
class Field:
    cell: Cell
    unit: str = ""
    unit_cell: Cell | None = None
    """Where the unit is, or should be, written."""


@dataclass(frozen=True)
class Record:
    fields: Mapping[str, Field]
    anchor: Cell
    """The cell to point at for something that has none."""
    misspelt: frozenset[str] = frozenset()
    """Parameters that an unknown heading was probably meant to be, and so already reported."""
    strays: tuple[Problem, ...] = ()
    """Its values under no heading."""

    @classmethod
    def of(
        cls, fields: Mapping[str, Field], anchor: Cell, headings: Headings, strays: Iterable[Cell]
    ) -> "Record":
        found = (Problem(c.address, f"{c.quoted} has no heading.", _GIVE_A_HEADING) for c in strays)
        return cls(fields, anchor, frozenset(headings.misspelt), tuple(found))

    def given(self, name: str) -> Field | None:
        found = self.fields.get(name)
        return None if found is None or found.cell.is_blank else found

    def cell(self, name: str) -> Cell:
        return self.fields[name].cell if name in self.fields else self.anchor

    def refuse_strays(self) -> None:
        if self.strays:
            raise InputError(*self.strays)


def unit_of(heading: Cell, beside: Cell | None, findings: Findings) -> tuple[str, Cell]:
    """The unit in a heading or in the cell beside it, and where it is or should be written."""
    own, other = split_heading(heading.text)[1], beside.text.strip("[]()") if beside else ""
    if beside and beside.merged_from and beside.merged_from == heading.merged_from:
        other = ""
    if beside and differ(own, other):
        cause = f"The unit is '{other}' here, but '{own}' at {heading.address}."
        findings.add(beside.refusal(cause, "Keep one."))
    return (own, heading) if own and not is_unit(other) else (other, beside or heading)


def differ(unit: str, other: str) -> bool:
    return is_unit(unit) and is_unit(other) and size_in_si(unit, unit) != size_in_si(other, unit)


def are_units(cells: Iterable[Cell]) -> bool:
    """Whether these stand where values would, but give their units. Some may not be known."""
    texts = [cell.text.strip("[]()") for cell in cells if not cell.is_blank]
    units = sum(map(is_unit, texts))
    return 2 * units >= len(texts) > 0 and not any(
        t[:1].isdigit() and not is_unit(t) for t in texts
    )
