"""Makes the report in a second process, which loads its libraries while this one computes."""

import contextlib
import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Sequence
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TYPE_CHECKING

from checker.execution.pools import follow

if TYPE_CHECKING:
    from checker.report.attachments import Attachment
    from checker.report.overview import Subject

WriteReport = Callable[[Sequence["Attachment"], Path], Path]
"""Writes the report into a folder and returns its path: a PDF, or HTML where Pango is missing."""


def typeset(subject: "Subject") -> WriteReport:
    from checker.report.pdf.document import Document  # Slow to load.

    return Document(subject).write


def _serve(child_end: Connection, parent_end: Connection, parent_id: int) -> None:
    parent_end.close()  # Or the waits below would go on after the parent has closed its copy.
    follow(parent_id)
    # Whatever goes wrong here, the parent does the work again and reports it.
    with contextlib.suppress(Exception):
        from checker.report.pdf.document import warm_up

        warm_up()
        write_report = typeset(child_end.recv())
        attachments, folder = child_end.recv()
        child_end.send(write_report(attachments, folder))


class Typesetter:
    def __init__(self, *, in_background: bool) -> None:
        self._connection: Connection | None = None
        # Only a fork starts fast enough to gain anything, and it is safe only without threads.
        if in_background and sys.platform == "linux" and threading.active_count() == 1:
            with contextlib.suppress(OSError):
                context = multiprocessing.get_context("fork")
                parent_end, child_end = context.Pipe()
                arguments = (child_end, parent_end, os.getpid())
                context.Process(target=_serve, args=arguments, daemon=True).start()
                child_end.close()
                self._connection = parent_end

    def start(self, subject: "Subject") -> WriteReport:
        """The pages are laid out while the caller writes the files that are to be attached."""
        connection = self._connection
        if connection:
            with contextlib.suppress(OSError):
                connection.send(subject)

        def write_report(attachments: Sequence["Attachment"], folder: Path) -> Path:
            if connection:
                with contextlib.suppress(EOFError, OSError):
                    connection.send((attachments, folder))
                    return Path(connection.recv())
            return typeset(subject)(attachments, folder)

        return write_report

    def close(self) -> None:
        if self._connection:
            self._connection.close()
