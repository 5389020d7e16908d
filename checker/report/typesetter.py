"""Makes the report in a second process, which loads its libraries while this one computes."""

import contextlib
import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable
from multiprocessing.connection import Connection

from checker.assessment.results import Assessment

Report = tuple[str, bytes]
"""A file name and its content: the PDF, or HTML where Pango is missing."""


def _typeset(assessment: Assessment) -> Report:
    from checker.report.document import as_report  # Slow to load.

    return as_report(assessment)


def _serve(own: Connection, parents: Connection) -> None:
    parents.close()  # So that the parent's death ends the wait below.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Whatever goes wrong here, the parent does the work again and reports it.
    with contextlib.suppress(Exception):
        from checker.report.document import warm_up

        warm_up()
        own.send(_typeset(own.recv()))


class Typesetter:
    def __init__(self, *, in_background: bool) -> None:
        self._connection: Connection | None = None
        # Only a fork starts fast enough to gain anything, and it is safe only without threads.
        if in_background and sys.platform == "linux" and threading.active_count() == 1:
            with contextlib.suppress(OSError):
                context = multiprocessing.get_context("fork")
                own, childs = context.Pipe()
                context.Process(target=_serve, args=(childs, own), daemon=True).start()
                childs.close()
                self._connection = own

    def start(self, assessment: Assessment) -> Callable[[], Report]:
        """Returns the call that waits for the report."""
        connection = self._connection
        if connection:
            with contextlib.suppress(OSError):
                connection.send(assessment)

        def finish() -> Report:
            if connection:
                with contextlib.suppress(EOFError, OSError):
                    name, content = connection.recv()
                    return name, content
            return _typeset(assessment)

        return finish

    def close(self) -> None:
        if self._connection:
            self._connection.close()
