"""What is wrong with an input, where, and what to do about it."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

_MOST_LISTED, _LONGEST_WORD = 70, 200


MOST_PROBLEMS_SHOWN = 100
"""In the terminal."""


@dataclass(frozen=True)
class Problem:
    place: str
    """A cell such as `Bridges!C4`, a file, or an option."""
    cause: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.place}: {self.cause} {self.remedy}"


class InputError(ValueError):
    """The input or the call is wrong. `problems` lists everything that was found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = tuple(dict.fromkeys(problems))

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class RunError(RuntimeError):
    """The work cannot go on, through no fault of the input."""


def refusal(place: str, cause: str, remedy: str) -> InputError:
    return InputError(Problem(place, cause, remedy))


def closest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that is most like `word`, in any case, if one is like it at all."""
    by_lower_case = {name.casefold(): name for name in known}
    typed = word[:_LONGEST_WORD].casefold()  # difflib is slow on a long text.
    matches = difflib.get_close_matches(typed, by_lower_case, n=1, cutoff=cutoff)
    return by_lower_case[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest known one, or else all of them."""
    names = list(known)
    if match := closest(word, names):
        return f"Did you mean '{match}'?"
    if len(names) > _MOST_LISTED:
        names = [*names[:_MOST_LISTED], "..."]
    return f"Use one of: {', '.join(names)}."
