"""A train from a text file as CALDINTAV keeps them: a row of metres and newtons for each axle."""

import contextlib
import hashlib
import re
from dataclasses import astuple
from pathlib import Path

from checker.inputs.cells.units import size_in_si
from checker.inputs.files.code_pages import decoded
from checker.inputs.findings import Findings
from checker.model.errors import InputError, refusal
from checker.model.originals import Originals
from checker.model.parameters import AXLE
from checker.model.text import clean_text
from checker.model.train import MOST_AXLES, Train

SUFFIXES = (".def", ".dat", ".txt", ".csv")
_MOST_BYTES = 1_000_000
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_IN_BRACKETS = re.compile(r"[\[(]([^\])]*)[\])]")
_FORM = "Give a row for each axle: its distance from the first in m and its load in N (3.0 170000)."


class AxleFiles:
    """Reads them from the input's folder, or from the files that a report holds."""

    def __init__(self, where: Path | Originals) -> None:
        self._where = where
        self._trains: dict[str, Train] = {}
        self.contents: dict[str, bytes] = {}
        self.paths: list[Path] = []
        self.refusals: dict[str, tuple[str, ...]] = {}

    def train(self, name: str, place: str) -> Train:
        """`name` is the file's path, and names the train. `place` is where it was listed."""
        if name in self._trains:
            return self._trains[name]
        if isinstance(self._where, Originals) and name in self._where.axle_refusals:
            self.refusals[name] = tuple(self._where.axle_refusals[name])
            raise refusal(*self.refusals[name])
        content = self._content(name)
        if content is None:
            cause = f"'{name}' is not a train, nor an axle file under 1 MB that can be read."
            raise refusal(place, cause, "Give the path of the file from the folder of the input.")
        try:
            self._trains[name] = _train_in(content, name)
        except InputError as error:
            self.refusals[name] = astuple(error.problems[0])
            raise
        self.contents[name] = content
        return self._trains[name]

    def _content(self, name: str) -> bytes | None:
        if not isinstance(self._where, Path):
            return self._where.axle_files.get(name)
        with contextlib.suppress(OSError, ValueError):
            path = self._where / name.replace("\\", "/")
            if path.is_file() and path.stat().st_size <= _MOST_BYTES:
                self.paths.append(path)
                return path.read_bytes()
        return None


def _train_in(content: bytes, name: str) -> Train:
    positions: list[float] = []
    loads: list[float] = []
    metres = newtons = 1.0  # The sizes of the two units.
    longest = AXLE["position"].limits[1]
    lightest_kn, heaviest_kn = AXLE["load"].limits
    for number, line in enumerate(decoded(content, name, Findings()).splitlines(), 1):
        place = f"{name}, line {number}"
        text = clean_text(line.partition("#")[0])
        words = _words(text)
        numbers = [float(word) for word in words if _NUMBER.fullmatch(word)]
        if not text or (not positions and not numbers):  # A heading, which may give units.
            for unit in _IN_BRACKETS.findall(text):
                metres = size_in_si(unit, "m") or metres
                newtons = size_in_si(unit, "N") or newtons
            continue
        if len(numbers) != 2 or len(words) != 2:
            raise refusal(place, "This row is not two numbers.", _FORM)
        position = numbers[0] * metres
        load = numbers[1] * newtons
        if not 1e3 * lightest_kn <= load <= 1e3 * heaviest_kn:
            cause = f"The load is {load:g} N, outside {lightest_kn:g} to {heaviest_kn:g} kN."
            raise refusal(place, cause, "Give loads in newtons, or write [kN] in the heading.")
        if positions and not positions[-1] < position <= positions[0] + longest:
            cause = f"This axle is not behind the one before, within {longest:g} m of the first."
            raise refusal(place, cause, "Give distances from the first axle in m, not spacings.")
        positions.append(position)
        loads.append(load)
    if not 0 < len(positions) <= MOST_AXLES or abs(positions[0]) > longest:
        raise refusal(name, f"This is not a train of 1 to {MOST_AXLES:,} axles.", _FORM)
    source = f"the file {name}, SHA-256 {hashlib.sha256(content).hexdigest()}"
    return Train(name, tuple(x - positions[0] for x in positions), tuple(loads), source)


def _words(text: str) -> list[str]:
    """A comma is a decimal mark only where something else separates the two columns."""
    words = re.split(r" ?; ?|,? ", text.strip(";,"))
    return [word.replace(",", ".") for word in words] if len(words) > 1 else words[0].split(",")
