"""Where the trees are measured: on this machine's cores, or on a Dask cluster. Records come as they finish."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection
from queue import Empty, SimpleQueue
from types import ModuleType
from typing import Any

from replica_dsl.common.errors import InputError
from replica_dsl.questions.own_methods.blame import is_blamed
from replica_dsl.questions.own_methods.naming import MethodFunction
from replica_dsl.research.study.options import OptionError
from replica_dsl.research.study.trials import StudySettings, Task, TrialRecord, measure
from replica_solvers.control.clock import Clock

CONNECT_SECONDS = 10
WATCH_SECONDS = 2  # with no tree finished for this long, the scheduler is asked whether it has workers
MOST_WINDOWS_WORKERS = 61  # ProcessPoolExecutor refuses more there
RESUME = "the finished trees are kept, and the same command resumes"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_this_machine(
    settings: StudySettings, functions: Mapping[str, MethodFunction], tasks: Sequence[Task], workers: int, clock: Clock
) -> Generator[TrialRecord]:
    """Ends early when the clock is spent, as `on_cluster` does."""
    workers = min(workers, len(tasks), MOST_WINDOWS_WORKERS if sys.platform == "win32" else workers)
    if workers <= 1:
        yield from (measure(settings, functions, task) for task in tasks if not clock.spent)
        return
    context = multiprocessing.get_context("spawn")
    lifeline, held_end = context.Pipe(duplex=False)
    with ProcessPoolExecutor(workers, context, _exit_with_parent, (lifeline,)) as pool, held_end:
        try:
            with _spawning():
                futures = [pool.submit(measure, settings, functions, task) for task in tasks]
            yield from _as_they_finish(futures, clock, lambda: None)
        except BrokenExecutor as error:
            raise InputError(f"a worker process was killed; {RESUME}") from error
        if not clock.spent:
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


def on_cluster(
    settings: StudySettings,
    functions: Mapping[str, MethodFunction],
    tasks: Sequence[Task],
    address: str,
    clock: Clock,
    warn: Callable[[str], None],
) -> Generator[TrialRecord]:
    """The scheduler gives the trees of a lost worker to the others."""
    try:
        import distributed
    except ImportError as error:
        raise OptionError("`scheduler` needs Dask: install replica-dsl with its extra, replica-dsl[cluster]") from error
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # it logs a traceback for what is said below
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from error
    with client:
        try:
            futures = client.map(partial(measure, settings, functions), tasks, key="rpl-tree", pure=False)
            yield from _as_they_finish(futures, clock, _worker_watch(client, address, warn))
        except (ImportError, CancelledError, distributed.KilledWorker, OSError) as error:
            if is_blamed(error):
                raise
            if isinstance(error, ImportError):
                raise InputError(f"every machine of the cluster needs replica-dsl installed: {error}") from error
            raise InputError(f"the cluster at {address} failed; {RESUME}") from error


def _as_they_finish(futures: list[Any], clock: Clock, on_silence: Callable[[], None]) -> Iterator[TrialRecord]:
    finished: SimpleQueue[Any] = SimpleQueue()
    for future in futures:
        future.add_done_callback(finished.put)
    left = len(futures)
    while left and not clock.spent:
        try:
            future = finished.get(timeout=min(WATCH_SECONDS, clock.left))
        except Empty:
            on_silence()
        else:
            left -= 1
            yield future.result()


def _worker_watch(client: Any, address: str, warn: Callable[[str], None]) -> Callable[[], None]:
    """Says so each time that the cluster is left with no worker. The study waits on: one may be starting."""
    had_workers = True

    def look() -> None:
        nonlocal had_workers
        has_workers = client.status != "running" or bool(client.nthreads())  # a lost scheduler cancels the futures
        if had_workers and not has_workers:
            advice = f"Start one with `dask worker {address}`, or stop with Ctrl-C"
            warn(f"the cluster has no workers; waiting for one. {advice}.")
        had_workers = has_workers

    return look
