"""Runs independent tasks on every core. The kernels release the GIL, so threads are enough."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import Any, TypeVar

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_tasks(
    function: Callable[[_Task], _Result], tasks: Iterable[_Task], jobs: int
) -> Iterator[_Result]:
    """The results in the order of the tasks, whatever the number of jobs."""
    if jobs == 1:
        yield from map(function, tasks)
        return
    pool = ThreadPoolExecutor(jobs)
    try:
        yield from pool.map(function, tasks)
    finally:
        pool.shutdown(cancel_futures=True)


def share_out(function: Callable[[_Task], None], tasks: Iterable[_Task], jobs: int) -> None:
    """For tasks under a millisecond, where a future for each would cost a tenth of the time."""
    queue = deque(tasks)

    def drain() -> None:
        try:
            while True:
                try:
                    task = queue.popleft()
                except IndexError:  # Another thread could empty it after a test for that.
                    return
                function(task)
        finally:
            queue.clear()  # After an error or Ctrl-C, the other threads stop too.

    with ThreadPoolExecutor(jobs) as pool:
        other_threads = [pool.submit(drain) for _ in range(min(jobs, len(queue)) - 1)]
        drain()
        for thread in other_threads:
            thread.result()  # Raises its error, if it had one.


class cached_per_object(cached_property[_Result]):
    """Python 3.11's `cached_property` has one lock for all objects, so threads take turns."""

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        if instance is None:
            return self
        value = vars(instance)[self.attrname] = self.func(instance)
        return value
