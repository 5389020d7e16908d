"""A train from a text file as CALDINTAV keeps them: a row of metres and newtons for each axle."""

import contextlib
import hashlib
import re
from dataclasses import astuple
from itertools import product
from pathlib import Path

from checker.inputs.cells.grid import Findings
from checker.inputs.cells.units import size_in_si
from checker.inputs.files.code_pages import decoded
from checker.model.errors import InputError, refusal
from checker.model.originals import Originals
from checker.model.parameters import AXLE
from checker.model.text import clean_text
from checker.model.train import MOST_AXLES, Train

SUFFIXES = (".def", ".dat", ".txt", ".csv")
_MOST_BYTES = 1_000_000
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_IN_BRACKETS = re.compile(r"[\[(]([^\])]*)[\])]")
_FORM = (
    "Give each axle a row with its distance from the first in m and its load in N, such as: 3.0 "
    "170000"
)


class AxleFiles:
    """Found from the input's folder, or else among the contents that a report holds."""

    def __init__(self, where: Path | Originals) -> None:
        self._where, self._trains = where, dict[str, Train]()
        self.contents: dict[str, bytes] = {}
        self.paths: list[Path] = []
        self.refusals: dict[str, tuple[str, ...]] = {}

    def train(self, name: str, place: str) -> Train:
        """`name` is the file's path, and names the train. `place` is where it was listed."""
        if name not in self._trains:
            if isinstance(self._where, Originals) and name in self._where.axle_refusals:
                self.refusals[name] = tuple(self._where.axle_refusals[name])
                raise refusal(*self.refusals[name])
            content = self._content(name)
            if content is None:
                cause = f"'{name}' is not a train, nor an axle file under 1 MB that can be read."
                raise refusal(place, cause, "Give the file's path from the folder of the input.")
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
    axles: list[tuple[float, float]] = []
    sizes = {"m": 1.0, "N": 1.0}
    for number, line in enumerate(decoded(content, name, Findings()).splitlines(), 1):
        text, where = clean_text(line.partition("#")[0]), f"{name}, line {number}"
        words = _words(text)
        numbers = [float(word) for word in words if _NUMBER.fullmatch(word)]
        if not text or (not axles and not numbers):  # A heading, whose units count.
            for unit, like in product(_IN_BRACKETS.findall(text), sizes):
                sizes[like] = size_in_si(unit, like) or sizes[like]
            continue
        if len(numbers) != 2 or len(words) != 2:
            raise refusal(where, "This row is not two numbers.", _FORM)
        position, load = numbers[0] * sizes["m"], numbers[1] * sizes["N"]
        (_, farthest), (lightest, heaviest) = AXLE["position"].limits, AXLE["load"].limits
        if not 1e3 * lightest <= load <= 1e3 * heaviest:
            cause = f"The load is {load:g} N, outside {lightest:g} to {heaviest:g} kN."
            raise refusal(
                where, cause, "Give loads in newtons, or head the second column with [kN]."
            )
        if axles and not axles[-1][0] < position <= axles[0][0] + farthest:
            cause = f"This axle is not behind the one before, within {farthest:g} m of the first."
            raise refusal(
                where, cause, "Give distances from the first axle in metres, not spacings."
            )
        axles.append((position, load))
    if not 0 < len(axles) <= MOST_AXLES or abs(axles[0][0]) > AXLE["position"].limits[1]:
        raise refusal(name, f"This is not a train of 1 to {MOST_AXLES:,} axles.", _FORM)
    positions, loads = zip(*axles, strict=True)
    source = f"the file {name}, SHA-256 {hashlib.sha256(content).hexdigest()}"
    return Train(name, tuple(x - positions[0] for x in positions), loads, source)


def _words(text: str) -> list[str]:
    """A comma is a decimal mark only where something else separates the two columns."""
    words = re.split(r" ?; ?|,? ", text.strip(";,"))
    return [word.replace(",", ".") for word in words] if len(words) > 1 else words[0].split(",")
