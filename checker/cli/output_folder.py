"""The output folder: made before any long work, used by one run at a time, and left tidy."""

import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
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


def refuse_overwriting(
    inputs: Iterable[Path], folder: Path, outputs_in: Callable[[Path], Iterable[Path]]
) -> None:
    """`outputs_in` gives the files of a folder that the command may replace or rename."""
    folder = folder.resolve()  # Or "new/../out" would seem empty until "new" is made.
    outputs = [path for path in outputs_in(folder) if path.exists()]
    for path in inputs:
        is_in_work_folder = path.resolve().is_relative_to((folder / UNFINISHED).resolve())
        if is_in_work_folder or any(_is_same_file(path, output) for output in outputs):
            cause = f"The results would overwrite the input file {path}."
            remedy = "Choose another output folder, or give that file another name."
            raise refusal("--out", cause, remedy)


def _is_same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:  # A file that is named but not read need not exist.
        return False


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
