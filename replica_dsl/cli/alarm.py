"""Ends work that never looks at the clock, and has nothing to show until it is done."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

LONGEST_SECONDS = 10**8  # the system's timers refuse much more


class OutOfTime(Exception):
    """The time limit came before there was anything to say. The text says during what."""


@contextmanager
def cut_short(seconds: float, message: str) -> Iterator[None]:
    """Raises `OutOfTime` in the block, wherever it has got to. On Windows, which has no such timer, it runs on."""
    if sys.platform == "win32":
        yield
        return

    def ring(*_: object) -> NoReturn:
        raise OutOfTime(message)

    previous = signal.signal(signal.SIGALRM, ring)
    try:
        signal.setitimer(signal.ITIMER_REAL, min(seconds, LONGEST_SECONDS))
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
