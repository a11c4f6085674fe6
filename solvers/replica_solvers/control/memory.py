"""Keeps work on millions of small objects linear, in a process that is rpl's own."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_owns_process = ContextVar("owns_process", default=False)


@contextmanager
def process_owned() -> Iterator[None]:
    """For the command line. The cycle collector serves a whole process, so a library must leave it alone."""
    token = _owns_process.set(True)
    try:
        yield
    finally:
        _owns_process.reset(token)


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
