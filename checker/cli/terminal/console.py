"""Lines, tables and the progress bar, in one style for all commands."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn
from rich.table import Column, Table
from rich.text import Text

from checker.execution import progress
from checker.model.text import clean_text
from checker.report import wording
from checker.report.files import Written

VERDICT_STYLES = {"pass": "bold green", "fail": "bold red", "incomplete": "bold yellow"}


def console(*, stderr: bool = False) -> Console:
    return Console(markup=False, emoji=False, highlight=False, stderr=stderr)


def say(text: str, style: str = "", *, stderr: bool = False, one_line: bool = False) -> None:
    """On a screen a long line breaks between words. `one_line` is for a path that may be copied."""
    output = console(stderr=stderr)
    output.print(Text(clean_text(text), style), soft_wrap=one_line or not output.is_terminal)


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        say(f"Note: {note}", "yellow")


def show_table(headings: Sequence[str], rows: Iterable[Sequence[str | Text]]) -> None:
    columns = (Column(heading, overflow="fold") for heading in headings)
    table = Table(*columns, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for row in rows:
        table.add_row(*row)
    console().print(table)


def show_written(written: Written) -> None:
    """Names each file of the output folder, and counts the single bridges' reports."""
    folder = written.files[0].parent
    bridge_reports = [path for path in written.files if path.parent != folder]
    for path in written.files:
        if path.parent == folder:
            say(f"Wrote {path}", one_line=True)
    if bridge_reports:
        count = wording.counted(len(bridge_reports), "report")
        say(f"Wrote {count} in {bridge_reports[0].parent}", one_line=True)
    for notice in written.notices:  # Not through `say`, which would join their lines.
        console(stderr=True).print(Text(notice, "yellow"), soft_wrap=True)


@contextmanager
def progress_bar() -> Iterator[progress.Progress]:
    stderr = console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeRemainingColumn()
    with Progress(*columns, console=stderr, transient=True, disable=not stderr.is_terminal) as bar:
        current_stage = "preparation"
        task = bar.add_task(current_stage, total=None)

        def update(stage: str, done: int, total: int) -> None:
            nonlocal current_stage
            if stage != current_stage:
                bar.reset(task, description=stage)
                current_stage = stage
            bar.update(task, completed=done, total=total)

        yield update
