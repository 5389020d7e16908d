"""Cells that know their address, and a list of the problems found in them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import lru_cache

from openpyxl.utils import get_column_letter

from checker.inputs.limits import LONGEST_CELL, over_the_limit
from checker.model.errors import InputError, Problem, refusal
from checker.model.text import clean_text

# As a spreadsheet writes an error into CSV, in any language: #REF!, #¡DIV/0!, #BEZUG!, Err:502.
_ERROR = re.compile(r"#[¡¿]?[^\W\d_][\w/. ]{1,15}[!?]|#(N/[AD]|NV|N/B|Н/Д)|Err:\d{3}|#{3,}")


@lru_cache(4096)
def key_of(text: str) -> str:
    """A name without the differences that do not matter: case, and space, hyphen or underscore."""
    return "_".join(re.sub(r"[-_]", " ", text.casefold()).split())


@dataclass(frozen=True, slots=True)
class Cell:
    sheet: str
    row: int
    column: int
    text: str = ""
    number: float | None = None
    """Set where a workbook stores a number rather than text."""
    doubtful_marks: str = ","
    """Those that may be thousands separators in it. None can be in a stored number."""
    is_date: bool = False
    formula: str = ""
    """The spreadsheet formula behind the value."""
    fault: tuple[str, str] | None = None
    """Cause and remedy, for a cell that holds no usable value."""
    merged_from: tuple[int, int] | None = None
    """The first cell of its merged range."""

    @property
    def is_blank(self) -> bool:
        return self.text in ("", "-", "–", "—")

    @property
    def address(self) -> str:
        return f"{self.sheet}!{get_column_letter(self.column)}{self.row}"

    @property
    def quoted(self) -> str:
        return f"'{self.text}'" if len(self.text) <= 80 else f"'{self.text[:77]}...'"

    def refusal(self, cause: str, remedy: str) -> InputError:
        return refusal(self.address, cause, remedy)

    def checked_text(self) -> str:
        if self.fault:
            raise self.refusal(*self.fault)
        return self.text


def grouped(cells: Iterable[Cell], by: str) -> dict[int, list[Cell]]:
    """`by` is "row" or "column"."""
    groups = defaultdict(list)
    for cell in cells:
        groups[getattr(cell, by)].append(cell)
    return dict(groups)


def error_cell(blank: Cell, shown: str) -> Cell:
    text = clean_text(shown)[:40]
    remedy = "Mend the formula. One over the Variables sheet is plain text, without '='."
    return replace(blank, text=text, fault=(f"The cell shows {text}.", remedy))


def text_cell(blank: Cell, typed: str) -> Cell:
    if len(typed) > LONGEST_CELL:
        raise over_the_limit(blank.address, "characters in this cell", LONGEST_CELL, "Shorten it.")
    text = clean_text(typed)
    return error_cell(blank, text) if _ERROR.fullmatch(text) else replace(blank, text=text)


@dataclass
class Sheet:
    name: str
    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)
    """By (row, column), without the blank ones."""
    widths: dict[int, int] = field(default_factory=dict)
    """Of CSV, each row's number of fields. Where they differ, a value may have slipped."""
    has_semicolons: bool = False
    """As its delimiter, which goes with a decimal comma."""
    empty_results: set[tuple[int, int]] = field(default_factory=set)
    """Cells whose formula gave empty text, if the format cannot tell that from no result."""

    def at(self, row: int, column: int) -> Cell:
        return self.cells.get((row, column)) or Cell(self.name, row, column)

    @property
    def is_ragged(self) -> bool:
        return len(set(self.widths.values())) > 1


@dataclass
class Findings:
    """Gathers problems, so that the user sees all of them at once."""

    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    of_bridges: dict[str, list[Problem]] = field(default_factory=dict)
    """Those that stop only one bridge, by its name as `key_of` gives it."""

    def add(self, error: InputError, bridge: str = "") -> None:
        (self.of_bridges.setdefault(bridge, []) if bridge else self.problems).extend(error.problems)

    def take(self, other: "Findings") -> None:
        for bridge, problems in {"": other.problems, **other.of_bridges}.items():
            self.add(InputError(*problems), bridge)

    @contextmanager
    def collecting(self, bridge: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(error, bridge)

    def raise_any(self) -> None:
        if every := [*self.problems, *(p for own in self.of_bridges.values() for p in own)]:
            raise InputError(*every)
