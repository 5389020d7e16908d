"""Runs tasks on a Dask cluster, whose scheduler gives a lost worker's tasks to the others."""

import contextlib
import pickle
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from checker.execution.digests import program_digest
from checker.execution.pools import one_blas_thread
from checker.model.errors import RunError, refusal

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_CONNECT_SECONDS, _WORKER_SECONDS = 10, 120
_TASKS_AHEAD = 3
"""For each thread: enough to keep it busy, without holding every task in memory."""
_LOST = "The connection to the Dask scheduler was lost."
_SAME_VERSIONS = "Install the same versions of railspan, numba, numpy and scipy on every machine."


@contextlib.contextmanager
def connected(address: str, announce: Callable[[str], object]) -> Iterator["Cluster"]:
    try:
        import dask
        from distributed import Client
    except ImportError:
        remedy = 'In the folder with the railspan source code, run: pip install ".[cluster]"'
        raise refusal("--scheduler", "Dask is not installed.", remedy) from None
    with (
        warnings.catch_warnings(),
        dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 GB"}),
    ):
        # Dask warns of any library that differs. Those that matter are checked with each task.
        warnings.filterwarnings("ignore", module="distributed")
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError):
            remedy = "Start one with 'dask scheduler', and give its address, as tcp://HOST:8786."
            raise refusal("--scheduler", f"No scheduler answers at '{address}'.", remedy) from None
        with client:
            cluster = Cluster(client)
            if not cluster.threads():
                announce(f"The scheduler has no worker yet. Waiting up to {_WORKER_SECONDS} s.")
            yield cluster


@contextlib.contextmanager
def _scheduler_needed() -> Iterator[None]:
    try:
        yield
    except Exception:  # Dask has several errors for this, and a plain Exception among them.
        raise RunError(_LOST) from None


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client

    def threads(self) -> int:
        with _scheduler_needed():
            return sum(self._client.nthreads().values())

    @property
    def size(self) -> int:
        return max(self.threads(), 1)

    def results(
        self, function: Callable[[_Task], _Result], tasks: Iterable[_Task]
    ) -> Iterator[tuple[int, _Result]]:
        import cloudpickle

        # Sent as bytes, or Dask would search them for tasks. And submitted, not scattered, so that
        # the scheduler can make the function again when the worker that held it is lost.
        shared_function = self._submit(_if_same_program, cloudpickle.dumps(function))
        waiting = enumerate(tasks)
        running: dict[Any, int] = {}
        finished: SimpleQueue[Any] = SimpleQueue()
        try:
            while True:
                free_places = max(_TASKS_AHEAD * self.size - len(running), 0)
                for number, task in islice(waiting, free_places):
                    future = self._submit(_run, shared_function, cloudpickle.dumps(task))
                    running[future] = number
                    future.add_done_callback(finished.put)
                if not running:
                    return
                future = self._next_finished(finished)
                yield running.pop(future), pickle.loads(_result_of(future))
        finally:
            for future in (shared_function, *running):
                future.release()

    def _submit(self, function: Callable[..., bytes], *arguments: object) -> Any:
        with _scheduler_needed():
            return self._client.submit(function, program_digest(), *arguments, pure=False)

    def _next_finished(self, finished: SimpleQueue[Any]) -> Any:
        worker_last_seen = time.monotonic()
        while True:
            with contextlib.suppress(Empty):
                return finished.get(timeout=2)
            if self._client.status != "running":
                raise RunError(_LOST)
            if self.threads():
                worker_last_seen = time.monotonic()
            elif time.monotonic() - worker_last_seen > _WORKER_SECONDS:
                raise RunError(f"The cluster has had no worker for {_WORKER_SECONDS} s.")


def _result_of(future: Any) -> bytes:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    try:
        return bytes(future.result())
    except KilledWorker:
        raise RunError("Several workers crashed on the same task. Give them more memory.") from None
    except CancelledError:
        raise RunError(_LOST) from None
    except ImportError as error:
        raise RunError(f"A worker cannot run railspan: {error}. {_SAME_VERSIONS}") from None


def _if_same_program(program: str, packed: bytes) -> bytes:
    if program != program_digest():
        raise RunError(f"A worker has another version of railspan or a library. {_SAME_VERSIONS}")
    return packed


def _run(program: str, function: bytes, task: bytes) -> bytes:
    one_blas_thread()  # Never undone, since that would disturb the worker's other threads.
    run_task = pickle.loads(_if_same_program(program, function))
    return pickle.dumps(run_task(pickle.loads(task)))
