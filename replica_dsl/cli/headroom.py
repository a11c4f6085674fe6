"""Under a cap on memory, gets a command as far as the message that says so."""

import mmap
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

SPARE_BYTES = 128 * 2**20  # more than any library here takes to load
MESSAGE_BYTES = 4 * 2**20
LAST_BYTES = 32 * 2**20
WATCH_SECONDS = 0.005  # of processor time, in which Python cannot fill LAST_BYTES with small objects
UNWINDING_SECONDS = 1
FATAL_LIBRARIES = ("numpy", "z3")  # with no room to load, Z3 crashes, and numpy exits with 1, which says "infeasible"


def has_memory_to_spare(size: int = SPARE_BYTES) -> bool:
    try:
        mmap.mmap(-1, size).close()
    except (OSError, MemoryError):
        return False
    return True


@contextmanager
def headroom_kept() -> Iterator[None]:
    """Raises `MemoryError` rather than load a library with no room for it, and keeps room for reporting that."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or numpy reserves memory for each core, to no use here
    sys.meta_path.insert(0, guard := _ImportGuard())
    try:
        with mmap.mmap(-1, MESSAGE_BYTES), _cap_watched():
            yield
    finally:
        sys.meta_path.remove(guard)


@contextmanager
def _cap_watched() -> Iterator[None]:
    """Raises `MemoryError` a little early: with not a byte left, CPython may loop for ever on the way to a handler."""
    if not _is_capped():
        yield
        return

    def look(*_: object) -> None:
        if not has_memory_to_spare(LAST_BYTES):
            signal.setitimer(signal.ITIMER_VIRTUAL, UNWINDING_SECONDS, WATCH_SECONDS)
            raise MemoryError

    previous = signal.signal(signal.SIGVTALRM, look)
    signal.setitimer(signal.ITIMER_VIRTUAL, WATCH_SECONDS, WATCH_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)


def _is_capped() -> bool:
    if sys.platform == "win32":
        return False
    import resource

    return resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY


class _ImportGuard:
    def find_spec(self, name: str, *_: object, **__: object) -> None:
        if name in FATAL_LIBRARIES and not has_memory_to_spare():
            raise MemoryError
