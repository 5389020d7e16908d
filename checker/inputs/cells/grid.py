"""A sheet as a grid of cells that know their address."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal

from openpyxl.utils import get_column_letter

from checker.inputs.limits import LONGEST_CELL, over_the_limit
from checker.model.errors import InputError, refusal
from checker.model.text import clean_text

# As a spreadsheet writes an error into CSV, in any language: #REF!, #¡DIV/0!, #BEZUG!, Err:502.
_ERROR = re.compile(r"#[¡¿]?[^\W\d_][\w/. ]{1,15}[!?]|#(N/[AD]|NV|N/B|Н/Д)|Err:\d{3}|#{3,}")
PLAIN_FORMULAS = "If it uses names from the Variables sheet, type it as text, without '='."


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
    """The marks that may separate thousands in the text. Empty for a stored number."""
    is_date: bool = False
    formula: str = ""
    """The spreadsheet formula behind the value."""
    fault: tuple[str, str] | None = None
    """Cause and remedy, for a cell that holds no usable value."""
    merged_from: tuple[int, int] | None = None
    """The row and column of the first cell of its merged range."""

    @property
    def is_blank(self) -> bool:
        return self.text in ("", "-", "–", "—")

    @property
    def address(self) -> str:
        return f"{self.sheet}!{get_column_letter(self.column)}{self.row}"

    @property
    def quoted(self) -> str:
        return f"'{self.text}'" if len(self.text) <= 80 else f"'{self.text[:77]}...'"

    def is_merged_with(self, other: "Cell") -> bool:
        return self.merged_from is not None and self.merged_from == other.merged_from

    def refusal(self, cause: str, remedy: str) -> InputError:
        return refusal(self.address, cause, remedy)

    def checked_text(self) -> str:
        """Raises if the cell shows an error."""
        if self.fault:
            raise self.refusal(*self.fault)
        return self.text


def grouped(cells: Iterable[Cell], by: Literal["row", "column"]) -> dict[int, list[Cell]]:
    groups = defaultdict(list)
    for cell in cells:
        groups[getattr(cell, by)].append(cell)
    return dict(groups)


def error_cell(blank: Cell, shown: str) -> Cell:
    text = clean_text(shown)[:40]
    remedy = f"Correct the formula. {PLAIN_FORMULAS}"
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
    """In CSV, each row's number of fields. If they differ, a value may be in a wrong column."""
    has_semicolons: bool = False
    """CSV with semicolons usually comes from a country with a decimal comma."""
    empty_results: set[tuple[int, int]] = field(default_factory=set)
    """Cells whose formula gave empty text, if the format cannot tell that from no result."""

    def at(self, row: int, column: int) -> Cell:
        return self.cells.get((row, column)) or Cell(self.name, row, column)

    def in_order(self) -> list[Cell]:
        return [self.cells[at] for at in sorted(self.cells)]

    @property
    def is_ragged(self) -> bool:
        return len(set(self.widths.values())) > 1
