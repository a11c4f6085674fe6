"""Where the trees are measured: on this machine's cores, or on a Dask cluster. Records come as they finish."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor, as_completed
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from queue import Empty, SimpleQueue
from typing import Any

from replica_dsl.errors import InputError
from replica_dsl.study.trials import StudySettings, Trial, TrialRecord, measure

CONNECT_SECONDS = 10
WATCH_SECONDS = 2  # with no tree finished for this long, the scheduler is asked whether it has workers
MOST_WINDOWS_WORKERS = 61  # ProcessPoolExecutor refuses more there
RESUME = "the finished trees are kept, and the same command resumes"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_this_machine(settings: StudySettings, trials: Sequence[Trial], workers: int) -> Generator[TrialRecord]:
    workers = min(workers, len(trials), MOST_WINDOWS_WORKERS if sys.platform == "win32" else workers)
    if workers <= 1:
        yield from (measure(settings, trial) for trial in trials)
        return
    context = multiprocessing.get_context("spawn")
    lifeline, held_end = context.Pipe(duplex=False)
    with ProcessPoolExecutor(workers, context, _exit_with_parent, (lifeline,)) as pool, held_end:
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)  # workers inherit this: Ctrl-C is for the parent alone
        try:
            futures = [pool.submit(measure, settings, trial) for trial in trials]
        finally:
            signal.signal(signal.SIGINT, handler)
        try:
            yield from (future.result() for future in as_completed(futures))
        except BrokenExecutor as error:
            raise InputError(f"a worker process was killed; {RESUME}") from error
        pool.shutdown()


def _exit_with_parent(lifeline: Connection) -> None:
    """Ends a worker at once when the parent lets go of the pipe, whether by choice or by dying."""

    def watch() -> None:
        with suppress(EOFError):
            lifeline.recv()
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


def on_cluster(
    settings: StudySettings, trials: Sequence[Trial], address: str, warn: Callable[[str], None]
) -> Generator[TrialRecord]:
    """The scheduler gives the trees of a lost worker to the others."""
    try:
        import distributed
    except ImportError as error:
        raise InputError("--scheduler needs Dask: install replica-dsl with its extra, replica-dsl[cluster]") from error
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # it logs a traceback for what is said below
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from error
    with client:
        try:
            futures = client.map(partial(measure, settings), trials, key="rpl-tree", pure=False)
            yield from _as_they_finish(client, futures, address, warn)
        except ImportError as error:
            raise InputError(f"every machine of the cluster needs replica-dsl installed: {error}") from error
        except (CancelledError, distributed.KilledWorker, OSError) as error:
            raise InputError(f"the cluster at {address} failed; {RESUME}") from error


def _as_they_finish(
    client: Any, futures: list[Any], address: str, warn: Callable[[str], None]
) -> Iterator[TrialRecord]:
    """Says so each time that the cluster is left with no worker, and waits on: one may be starting."""
    finished: SimpleQueue[Any] = SimpleQueue()
    for future in futures:
        future.add_done_callback(finished.put)
    left, had_workers = len(futures), True
    while left:
        try:
            future = finished.get(timeout=WATCH_SECONDS)
        except Empty:
            has_workers = client.status != "running" or bool(client.nthreads())  # a lost scheduler cancels the futures
            if had_workers and not has_workers:
                advice = f"Start one with `dask worker {address}`, or stop with Ctrl-C"
                warn(f"the cluster has no workers; waiting for one. {advice}.")
            had_workers = has_workers
        else:
            left -= 1
            yield future.result()
