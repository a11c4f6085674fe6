"""Where many pieces of work are done: on this machine's cores, or on a Dask cluster. Results come as they finish."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from multiprocessing.connection import Connection
from queue import Empty, SimpleQueue
from types import ModuleType
from typing import Any, TypeVar

from replica_dsl.common.errors import InputError
from replica_dsl.questions.own_methods.blame import is_blamed
from replica_solvers.control.clock import Clock

CONNECT_SECONDS = 10
WATCH_SECONDS = 2  # with nothing finished for this long, the scheduler is asked whether it has workers
CANCEL_SECONDS = 0.1  # so soon a clock that Ctrl-C has stopped is noticed
MOST_WINDOWS_WORKERS = 61  # ProcessPoolExecutor refuses more there

Task = TypeVar("Task")
Done = TypeVar("Done")


class WorkersLost(InputError):
    """A process was killed, or the cluster failed. The results that came before still stand."""


@dataclass
class Workers:
    count: Callable[[], int]  # of the tasks that can run at once; a cluster's may change
    _submit: Callable[[Callable[[Any], Any], list[Any]], list[Any]]  # gives a future for each task
    _on_silence: Callable[[], None] = lambda: None
    running: int = 0

    def results(
        self, work: Callable[[Task], Done], tasks: Iterable[Task], clock: Clock, lazily: bool = False
    ) -> Iterator[Done]:
        """Ends early when the clock is spent. `lazily` takes a task only once a worker is free for it."""
        waiting, finished = iter(tasks), SimpleQueue[Any]()
        while not clock.spent:
            if taken := list(islice(waiting, max(0, self.count() - self.running) if lazily else None)):
                self.running += len(taken)
                for future in self._submit(work, taken):
                    future.add_done_callback(finished.put)
            if not self.running:
                return
            if future := self._next(finished, clock):
                self.running -= 1
                yield future.result()

    def _next(self, finished: SimpleQueue[Any], clock: Clock) -> Any:
        """None if none finishes for a while, or the clock is spent."""
        watch = clock.lasting(min(WATCH_SECONDS, clock.left))
        while not watch.spent:
            with suppress(Empty):
                return finished.get(timeout=min(CANCEL_SECONDS, watch.left))
        self._on_silence()
        return None


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def workers_at(where: int | str, warn: Callable[[str], None]) -> AbstractContextManager[Workers]:
    """`where` is a number of processes, or the address of a scheduler. What still runs at the end is dropped."""
    return _on_cluster(where, warn) if isinstance(where, str) else _on_this_machine(where)


@contextmanager
def _on_this_machine(count: int) -> Iterator[Workers]:
    count = min(count, MOST_WINDOWS_WORKERS) if sys.platform == "win32" else count
    context = multiprocessing.get_context("spawn")
    lifeline, held_end = context.Pipe(duplex=False)
    with ProcessPoolExecutor(count, context, _exit_with_parent, (lifeline,)) as pool, held_end:

        def submit(work: Callable[[Any], Any], tasks: list[Any]) -> list[Any]:
            with _spawning():
                return [pool.submit(work, task) for task in tasks]

        try:
            yield (workers := Workers(lambda: count, submit))
        except BrokenExecutor as error:
            raise WorkersLost("a worker process was killed") from error
        if not workers.running:
            pool.shutdown()


@contextmanager
def _spawning() -> Iterator[None]:
    """Workers started here ignore Ctrl-C, which is for the parent alone, and do not run the caller's script again."""
    with ExitStack() as stack:
        stack.callback(sys.modules.__setitem__, "__main__", sys.modules["__main__"])
        sys.modules["__main__"] = ModuleType("__main__")
        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.SIG_IGN))
        yield


def _exit_with_parent(lifeline: Connection) -> None:
    """Ends a worker at once when the parent lets go of the pipe, whether by choice or by dying."""

    def watch() -> None:
        with suppress(EOFError):
            lifeline.recv()
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _on_cluster(address: str, warn: Callable[[str], None]) -> Iterator[Workers]:
    """The scheduler gives the tasks of a lost worker to the others."""
    try:
        import distributed
    except ImportError as error:
        raise InputError("a scheduler needs Dask: install replica-dsl with its extra, replica-dsl[cluster]") from error
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # it logs a traceback for what is said below
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from error
    with client:
        try:
            yield Workers(
                lambda: max(1, sum(client.nthreads().values())),
                lambda work, tasks: client.map(work, tasks, key="rpl", pure=False),
                _worker_watch(client, address, warn),
            )
        except (ImportError, CancelledError, distributed.KilledWorker, OSError) as error:
            if is_blamed(error):
                raise
            if isinstance(error, ImportError):
                raise InputError(f"every machine of the cluster needs replica-dsl installed: {error}") from error
            raise WorkersLost(f"the cluster at {address} failed") from error


def _worker_watch(client: Any, address: str, warn: Callable[[str], None]) -> Callable[[], None]:
    """Says so each time that the cluster is left with no worker. The work waits on: one may be starting."""
    had_workers = True

    def look() -> None:
        nonlocal had_workers
        has_workers = client.status != "running" or bool(client.nthreads())  # a lost scheduler cancels the futures
        if had_workers and not has_workers:
            advice = f"Start one with `dask worker {address}`, or stop with Ctrl-C"
            warn(f"the cluster has no workers; waiting for one. {advice}.")
        had_workers = has_workers

    return look
