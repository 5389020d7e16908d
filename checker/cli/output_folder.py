"""The output folder: made before any long work, used by one run at a time, and left tidy."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from checker.model.errors import refusal

UNFINISHED = ".railspan-unfinished"


@dataclass(frozen=True)
class Work:
    kept: Path
    """For finished parts, which outlast an interruption."""
    scratch: Path


def refuse_overwriting(inputs: Iterable[Path], outputs: Iterable[Path], folder: Path) -> None:
    present = [path for path in outputs if path.exists()]
    for given in inputs:
        inside = given.resolve().is_relative_to((folder / UNFINISHED).resolve())
        if inside or any(path.samefile(given) for path in present):
            cause = f"The results would overwrite the input {given}."
            raise refusal("--out", cause, "Choose another folder.")


@contextmanager
def working_in(folder: Path, command: str) -> Iterator[Work]:
    """What was finished stays behind unless the block ends well."""
    with writable(folder, "--out"):
        shared = folder / UNFINISHED
        own = shared / command
        if shared.is_symlink() or own.is_symlink() or shared.is_file():
            raise refusal("--out", f"{shared} is not a plain folder.", "Remove it.")
        work = Work(own / "kept", own / "scratch")
        own.mkdir(parents=True, exist_ok=True)
        try:
            lock = FileLock(own / "lock", timeout=0).acquire()
        except Timeout:
            cause = f"Another railspan {command} is writing to '{folder}'."
            raise refusal("--out", cause, "Wait for it, or choose another folder.") from None
        try:
            with lock:
                shutil.rmtree(work.scratch, ignore_errors=True)
                work.scratch.mkdir()
                work.kept.mkdir(exist_ok=True)
                yield work
                shutil.rmtree(work.kept, ignore_errors=True)
        finally:
            shutil.rmtree(work.scratch, ignore_errors=True)
            if not any(work.kept.glob("*")):
                shutil.rmtree(own, ignore_errors=True)
            with suppress(OSError):
                shared.rmdir()


@contextmanager
def writable(folder: Path, place: str) -> Iterator[None]:
    """Makes the folder, and takes it away again if it stays empty."""
    missing = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = f"The folder '{folder}' cannot be written to: {error.strerror}."
        raise refusal(place, cause, "Choose another.") from None
    try:
        yield
    finally:
        for path in missing:
            if path.is_dir() and not any(path.iterdir()):
                path.rmdir()
