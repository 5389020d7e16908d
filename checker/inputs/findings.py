"""Collects the problems of an input, so that the user sees all of them at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain

from checker.model.errors import InputError, Problem

MOST_IN_A_LONG_TABLE = 5
"""Problems or warnings. One mistake in a whole column would otherwise fill the screen."""


@dataclass
class Findings:
    problems: list[Problem] = field(default_factory=list)
    """These stop the whole input."""
    warnings: list[str] = field(default_factory=list)
    of_bridges: dict[str, list[Problem]] = field(default_factory=dict)
    """These stop only one bridge. By `key_of` its name."""
    has_errors: bool = False
    """Also after an empty InputError, which means that its problem is reported elsewhere."""

    def add(self, error: InputError, bridge: str = "") -> None:
        self.has_errors = True
        if bridge:
            self.of_bridges.setdefault(bridge, []).extend(error.problems)
        else:
            self.problems.extend(error.problems)

    def add_problems_of(self, other: "Findings") -> None:
        self.problems.extend(other.problems)
        for bridge, problems in other.of_bridges.items():
            self.add(InputError(*problems), bridge)

    @contextmanager
    def collecting(self, bridge: str = "") -> Iterator[None]:
        """Keeps an InputError of the block, and goes on after the block."""
        try:
            yield
        except InputError as error:
            self.add(error, bridge)

    def raise_any(self) -> None:
        problems = list(chain(self.problems, *self.of_bridges.values()))
        if problems or self.has_errors:
            raise InputError(*problems)
