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

Finish = Callable[[Sequence["Attachment"], Path], Path]
"""Writes the report into a folder and returns its path: a PDF, or HTML where Pango is missing."""


def typeset(subject: "Subject") -> Finish:
    from checker.report.document import laid_out_report  # Slow to load.

    return laid_out_report(subject)


def _serve(own: Connection, parents: Connection, parent: int) -> None:
    parents.close()  # So that its closing ends the waits below.
    follow(parent)
    # Whatever goes wrong here, the parent does the work again and reports it.
    with contextlib.suppress(Exception):
        from checker.report.document import warm_up

        warm_up()
        finish = typeset(own.recv())
        own.send(finish(*own.recv()))


class Typesetter:
    def __init__(self, *, in_background: bool) -> None:
        self._connection: Connection | None = None
        # Only a fork starts fast enough to gain anything, and it is safe only without threads.
        if in_background and sys.platform == "linux" and threading.active_count() == 1:
            with contextlib.suppress(OSError):
                context = multiprocessing.get_context("fork")
                own, childs = context.Pipe()
                context.Process(target=_serve, args=(childs, own, os.getpid()), daemon=True).start()
                childs.close()
                self._connection = own

    def start(self, subject: "Subject") -> Finish:
        connection = self._connection
        if connection:
            with contextlib.suppress(OSError):
                connection.send(subject)

        def finish(attachments: Sequence["Attachment"], folder: Path) -> Path:
            if connection:
                with contextlib.suppress(EOFError, OSError):
                    connection.send((attachments, folder))
                    return Path(connection.recv())
            return typeset(subject)(attachments, folder)

        return finish

    def close(self) -> None:
        if self._connection:
            self._connection.close()
