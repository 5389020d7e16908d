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
from checker.execution.progress import ignore
from checker.model.errors import RunError

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_CHECKSUM_BYTES = 32
# An output folder may come from someone else, and a pickle can call whatever it names. So a stored
# result may name only what computes, and nothing that reads or writes files.
_ALLOWED_PACKAGES = (
    "checker.assessment.",
    "checker.checks.",
    "checker.dynamics.",
    "checker.factors.",
    "checker.model.",
    "checker.probability.",
    "checker.reliability.",
    "checker.results.",
    "checker.structures.",
    "checker.studies.",
    "checker.sweep.",
)
_ALLOWED_NAMES = {
    ("checker.execution.progress", "ignore"),
    ("checker.rules.ruleset", "Rule"),
    ("checker.rules.ruleset", "RuleSet"),
    ("checker.settings", "Settings"),
    ("functools", "partial"),
    ("numpy", "dtype"),
    ("numpy", "ndarray"),
    ("numpy._core.multiarray", "_reconstruct"),
    ("numpy._core.multiarray", "scalar"),
    ("numpy._core.numeric", "_frombuffer"),
}


class _RestrictedUnpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if (module, name) in _ALLOWED_NAMES:
            return super().find_class(module, name)
        if module.startswith(_ALLOWED_PACKAGES) and "." not in name:
            named = super().find_class(module, name)
            if getattr(named, "__module__", None) == module:  # Not something that it imports.
                return named
        raise pickle.UnpicklingError(f"{module}.{name} is not part of a result")


def _write_whole(path: Path, content: bytes) -> None:
    draft = path.with_name(f"{path.name}.{os.getpid()}.part")
    draft.write_bytes(content)
    draft.replace(path)


@dataclass
class Store:
    folder: Path
    announce: Callable[[str], object] = ignore
    _trusted: set[bytes] = field(default_factory=set)
    """The checksums of what this run saved."""

    def save(self, key: str, packed: bytes) -> None:
        self.folder.mkdir(exist_ok=True)
        checksum = _checksum(key, packed)
        self._trusted.add(checksum)
        _write_whole(self.folder / key, checksum + packed)

    def load(self, key: str) -> Any:
        """None if it is missing or damaged."""
        with contextlib.suppress(Exception):
            content = (self.folder / key).read_bytes()
            checksum, packed = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum == _checksum(key, packed):
                reader = pickle.Unpickler if checksum in self._trusted else _RestrictedUnpickler
                return reader(io.BytesIO(packed)).load()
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
        result = self._store.load(self._keys[index])
        if result is None:
            raise RunError(f"A result in {self._store.folder} was changed or removed.")
        return result

    def __iter__(self) -> Iterator[_Result]:
        return (self[index] for index in range(len(self)))


def results_of(
    function: partial[_Result],
    tasks: Sequence[_Task],
    pool: Pool,
    store: Store | None,
    done: Callable[[int, int], object],
) -> Sequence[_Result]:
    """In the order of the tasks.

    A stored result is used only if the program, the function, its arguments and the task are the
    same as before.
    """
    if store is None:
        results = {}
        done(0, len(tasks))
        for number, result in pool.results(function, tasks):
            results[number] = result
            done(len(results), len(tasks))
        return [results[number] for number in range(len(tasks))]
    call = digest_of(program_digest(), function.func.__name__, function.args, function.keywords)
    keys = [digest_of(call, task) for task in tasks]
    missing = [number for number, key in enumerate(keys) if store.load(key) is None]
    finished = len(tasks) - len(missing)
    if finished:
        store.announce(f"Resuming: {finished:,} of {len(tasks):,} results are already finished.")
    done(finished, len(tasks))
    missing_tasks = (tasks[number] for number in missing)
    for index, packed in pool.results(partial(_run_and_pack, function), missing_tasks):
        store.save(keys[missing[index]], packed)
        finished += 1
        done(finished, len(tasks))
    return Stored(store, keys)


def _run_and_pack(function: Callable[[Any], object], task: object) -> bytes:
    return pickle.dumps(function(task))
