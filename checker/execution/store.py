"""Keeps each finished result on disk, so that a run can resume and need not hold them all."""

import contextlib
import hashlib
import io
import os
import pickle
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, overload

from checker.execution.digests import digest_of, program_digest
from checker.execution.pools import Pool
from checker.model.errors import RunError

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_CHECKSUM = 32
# An output folder may come from someone else, so a stored result can name only what computes.
_OWN_PACKAGES = tuple(
    f"checker.{name}." for name in ("model", "dynamics", "reliability", "assessment")
)
_OTHERS = {
    ("checker.rules.ruleset", "Rule"),
    ("checker.rules.ruleset", "RuleSet"),
    ("functools", "partial"),
    ("numpy", "dtype"),
    ("numpy", "ndarray"),
    ("numpy._core.multiarray", "_reconstruct"),
    ("numpy._core.multiarray", "scalar"),
    ("numpy._core.numeric", "_frombuffer"),
}


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if (module, name) in _OTHERS:
            return super().find_class(module, name)
        if module.startswith(_OWN_PACKAGES) and "." not in name:
            found = super().find_class(module, name)
            if getattr(found, "__module__", None) == module:
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is not part of a result")


def _write_whole(path: Path, content: bytes) -> None:
    draft = path.with_name(f"{path.name}.{os.getpid()}.part")
    draft.write_bytes(content)
    draft.replace(path)


@dataclass
class Store:
    folder: Path
    announce: Callable[[str], object] = len
    _own: set[bytes] = field(default_factory=set)
    """The checksums of what this run saved."""

    def save(self, key: str, packed: bytes) -> None:
        self.folder.mkdir(exist_ok=True)
        self._own.add(checksum := _checksum(key, packed))
        _write_whole(self.folder / key, checksum + packed)

    def load(self, key: str) -> Any:
        """None if it is missing or damaged."""
        with contextlib.suppress(Exception):
            content = (self.folder / key).read_bytes()
            if content[:_CHECKSUM] == _checksum(key, content[_CHECKSUM:]):
                reader = pickle.Unpickler if content[:_CHECKSUM] in self._own else _Unpickler
                return reader(io.BytesIO(content[_CHECKSUM:])).load()
        return None


def _checksum(key: str, packed: bytes) -> bytes:
    return hashlib.sha256(key.encode() + packed).digest()


class Stored(Sequence[_Result]):
    """Results that are read from the disk each time."""

    def __init__(self, store: Store, keys: Sequence[str]) -> None:
        self._store, self._keys = store, keys

    def __len__(self) -> int:
        return len(self._keys)

    @overload
    def __getitem__(self, index: int) -> _Result: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[_Result]: ...
    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return Stored(self._store, self._keys[index])
        if (found := self._store.load(self._keys[index])) is None:
            raise RunError(f"A result in {self._store.folder} was changed or removed.")
        return found

    def __iter__(self) -> Iterator[_Result]:
        return (self[index] for index in range(len(self)))


def results_of(
    function: partial[_Result],
    tasks: Sequence[_Task],
    pool: Pool,
    store: Store | None,
    done: Callable[[int, int], object],
) -> Sequence[_Result]:
    """In the order of the tasks. A stored one counts only if all that it came from is the same."""
    if store is None:
        found = {}
        done(0, len(tasks))
        for number, result in pool.results(function, tasks):
            found[number] = result
            done(len(found), len(tasks))
        return [found[number] for number in range(len(tasks))]
    shared = digest_of(program_digest(), function.func.__name__, function.args, function.keywords)
    keys = [digest_of(shared, task) for task in tasks]
    missing = [number for number, key in enumerate(keys) if store.load(key) is None]
    if kept := len(tasks) - len(missing):
        store.announce(f"Resuming: {kept:,} of {len(tasks):,} results are kept from before.")
    done(kept, len(tasks))
    packing = partial(_packed, function)
    for count, (index, packed) in enumerate(pool.results(packing, (tasks[n] for n in missing)), 1):
        store.save(keys[missing[index]], packed)
        done(kept + count, len(tasks))
    return Stored(store, keys)


def _packed(function: Callable[[Any], object], task: object) -> bytes:
    return pickle.dumps(function(task))
