"""Keeps work on millions of small objects linear, in a process that is rpl's own."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

NEW_OBJECTS_PER_COLLECTION = 100_000  # a small solve makes fewer, with all that it imports

_owns_process = ContextVar("owns_process", default=False)


@contextmanager
def process_owned() -> Iterator[None]:
    """For the command line. The cycle collector serves a whole process, so a library must leave it alone."""
    token, thresholds = _owns_process.set(True), gc.get_threshold()
    gc.set_threshold(NEW_OBJECTS_PER_COLLECTION)
    _skip_last_collection()
    try:
        yield
    finally:
        _owns_process.reset(token)
        gc.set_threshold(*thresholds)


@cache
def _skip_last_collection() -> None:
    """Just before the process ends, it would only take time."""
    atexit.register(gc.freeze)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Where rpl owns the process, pauses the cycle collector, which would scan a large tree again and again."""
    pauses = _owns_process.get() and gc.isenabled()
    if pauses:
        gc.disable()
    try:
        yield
    finally:
        if pauses:
            gc.enable()
