"""Cells that know their address, and a list of the problems found in them."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from openpyxl.utils import get_column_letter

from checker.model.errors import InputError, Problem, refusal

_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def clean_text(text: str) -> str:
    """One line, without characters that would steer a terminal or break a workbook."""
    text = " ".join(_INVISIBLE.sub("", text).split())
    return unicodedata.normalize("NFC", _CONTROL.sub("\ufffd", text))


def key_of(text: str) -> str:
    """A name without the differences that do not matter: case, and space, hyphen or underscore."""
    return "_".join(re.sub(r"[-_]", " ", text.casefold()).split())


@dataclass(frozen=True)
class Cell:
    sheet: str
    row: int
    column: int
    text: str = ""
    number: float | None = None
    """Set where a workbook stores a number rather than text."""
    decimal_comma: bool = False
    """Whether the file's other numbers show that a comma is its decimal mark."""
    is_date: bool = False
    formula: str = ""
    """The spreadsheet formula behind the value."""
    fault: tuple[str, str] | None = None
    """Cause and remedy, for a cell that holds no usable value."""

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


@dataclass
class Sheet:
    name: str
    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)
    """By (row, column), without the blank ones."""

    def at(self, row: int, column: int) -> Cell:
        return self.cells.get((row, column)) or Cell(self.name, row, column)


@dataclass
class Findings:
    """Gathers problems, so that the user sees all of them at once."""

    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(self, error: InputError) -> None:
        self.problems.extend(error.problems)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(error)

    def raise_any(self) -> None:
        if self.problems:
            raise InputError(*self.problems)
