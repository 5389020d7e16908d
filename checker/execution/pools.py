"""Runs tasks in this process or in several. A result never depends on where it ran."""

import contextlib
import ctypes
import gc
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol, TypeVar

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_M_ARENA_MAX = -8  # From glibc's malloc.h.
_WATCH_SECONDS = 0.5


class Pool(Protocol):
    @property
    def size(self) -> int:
        """How many tasks run at once."""

    def results(
        self, function: Callable[[_Task], _Result], tasks: Iterable[_Task]
    ) -> Iterator[tuple[int, _Result]]:
        """Each result with its task's number, in the order in which they finish."""


def in_order(
    pool: Pool, function: Callable[[_Task], _Result], tasks: Iterable[_Task]
) -> Iterator[_Result]:
    """The pool's results in the order of the tasks."""
    finished_early = {}
    next_number = 0
    for number, result in pool.results(function, tasks):
        finished_early[number] = result
        while next_number in finished_early:
            yield finished_early.pop(next_number)
            next_number += 1


@cache
def _blas() -> Any:
    import scipy.linalg  # noqa: F401  It brings a BLAS of its own, which must be loaded to be found.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def one_blas_thread() -> contextlib.AbstractContextManager[object]:
    """The number of BLAS threads changes the order of its sums. It holds from this call on."""
    return _blas().limit(limits=1)


def tune_memory() -> None:
    # Loading and typesetting make millions of objects and little garbage.
    gc.set_threshold(200_000, 20)
    # glibc gives each thread a heap of its own, and each would keep its largest load table.
    if sys.platform == "linux":
        with contextlib.suppress(OSError, AttributeError):
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 2)


def follow(parent: int) -> None:
    """Makes this process leave Ctrl-C to its parent, and end with it even if that is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_WATCH_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.getppid() == parent:  # On Windows a launcher can stand between the two.
        threading.Thread(target=watch, daemon=True).start()


@dataclass(frozen=True)
class Processes:
    """Local worker processes. With a size of 1, the calling process does the work."""

    size: int

    def results(
        self, function: Callable[[_Task], _Result], tasks: Iterable[_Task]
    ) -> Iterator[tuple[int, _Result]]:
        if self.size == 1:
            for number, task in enumerate(tasks):
                yield _run_numbered(function, number, task)
            return
        from joblib import Parallel, delayed

        # A worker that has grown, as by compiling, is replaced without any loss.
        warnings.filterwarnings("ignore", "A worker stopped", module="joblib")
        parallel = Parallel(
            self.size,
            return_as="generator_unordered",
            batch_size=1,
            max_nbytes=None,
            initializer=_start_worker,
            initargs=(os.getpid(),),
        )
        run = delayed(_run_numbered)
        with _ignoring_ctrl_c():  # The workers inherit that, and so start without a traceback.
            results = parallel(run(function, number, task) for number, task in enumerate(tasks))
        yield from results


@contextlib.contextmanager
def _ignoring_ctrl_c() -> Iterator[None]:
    handler = signal.getsignal(signal.SIGINT)
    # Only the main thread may set a handler, and one set outside Python cannot be put back.
    if handler is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _start_worker(parent: int) -> None:
    follow(parent)
    tune_memory()


def _run_numbered(
    function: Callable[[_Task], _Result], number: int, task: _Task
) -> tuple[int, _Result]:
    with one_blas_thread():
        result = function(task)
    gc.collect(1)  # A task's caches hold large arrays in cycles.
    return number, result


def release_processes() -> None:
    """Ends the idle workers, which would otherwise keep their memory for minutes."""
    if "joblib" in sys.modules:
        from joblib.externals.loky import get_reusable_executor

        get_reusable_executor(reuse=True).shutdown()
