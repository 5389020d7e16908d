"""The notes of many bridges, with each kind said once."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from checker.report import wording

# A number, a range of numbers, or a list of them.
_NUMBERS = re.compile(r"\d[\d.,e+-]*(?:(?: to |, )\d[\d.,]*)*")
_MOST_VARIANTS = 3  # Of one kind of note. With more, one stands for all.
_MOST_WITHOUT_A_COUNT = 3
_LONGEST_NAME = 60


class SharedNotes:
    """Two notes are of one kind if they differ only in their numbers."""

    def __init__(self, noun: str = "bridge", most_named: int = 100) -> None:
        """`noun` is what the bridges are called."""
        self._noun = noun
        self._most_named = most_named
        self._bridge_count = 0
        self._by_kind: dict[str, list[tuple[str, str]]] = defaultdict(list)

    def add(self, name: str, notes: Iterable[str], *, as_they_are: bool = False) -> None:
        """`as_they_are` keeps notes apart whose numbers all matter, such as the cells at fault."""
        self._bridge_count += 1
        for note in notes:
            kind = note if as_they_are else _NUMBERS.sub("", note)
            self._by_kind[kind].append((name, note))

    def texts(self) -> list[str]:
        """The commonest first."""
        texts = []
        for named_notes in sorted(self._by_kind.values(), key=len, reverse=True):
            names_by_note: dict[str, list[str]] = defaultdict(list)
            for name, note in named_notes:
                names_by_note[note].append(name)
            if len(names_by_note) <= _MOST_VARIANTS:
                texts += [f"{self._named(names)}: {note}" for note, names in names_by_note.items()]
            else:
                all_names = list(dict.fromkeys(name for name, _ in named_notes))
                name, note = named_notes[0]
                example = wording.short(name, _LONGEST_NAME)
                texts.append(f"{self._named(all_names)}, with the numbers of {example}: {note}")
        return texts

    def _named(self, names: Sequence[str]) -> str:
        if len(names) > 1 and len(names) == self._bridge_count:
            return f"All {self._noun}s"
        listed = "; ".join(wording.short(name, _LONGEST_NAME) for name in names[: self._most_named])
        if len(names) <= _MOST_WITHOUT_A_COUNT:
            return listed
        if len(names) > self._most_named:
            listed += f"; and {len(names) - self._most_named:,} more"
        return f"{wording.counted(len(names), self._noun)} ({listed})"
