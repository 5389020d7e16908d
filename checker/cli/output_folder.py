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
    """The folders in which a command works until its results are complete."""

    kept: Path
    """For finished parts, which outlast an interruption."""
    scratch: Path
    """For drafts, which do not."""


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
    """Locks the folder for this command. After an error, finished parts stay for the next run."""
    with writable(folder, "--out"):
        unfinished = folder / UNFINISHED
        command_folder = unfinished / command
        # These folders are deleted afterwards, which must not reach through a link.
        if unfinished.is_symlink() or command_folder.is_symlink() or unfinished.is_file():
            raise refusal("--out", f"{unfinished} is not a normal folder.", "Remove it.")
        work = Work(command_folder / "kept", command_folder / "scratch")
        command_folder.mkdir(parents=True, exist_ok=True)
        try:
            lock = FileLock(command_folder / "lock", timeout=0).acquire()
        except Timeout:
            cause = f"Another railspan {command} is writing to '{folder}'."
            raise refusal("--out", cause, "Wait until it ends, or choose another folder.") from None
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
                shutil.rmtree(command_folder, ignore_errors=True)
            with suppress(OSError):  # Another command may still have its folder there.
                unfinished.rmdir()


@contextmanager
def writable(folder: Path, place: str) -> Iterator[None]:
    """Makes the folder, and removes it again if it stays empty."""
    missing = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = f"railspan cannot write to the folder '{folder}': {error.strerror}."
        raise refusal(place, cause, "Choose another folder.") from None
    try:
        yield
    finally:
        for path in missing:
            if path.is_dir() and not any(path.iterdir()):
                path.rmdir()
