"""Under a cap on memory, gets a command as far as the message that says so."""

import mmap
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

SPARE_BYTES = 128 * 2**20  # more than any library here takes to load
MESSAGE_BYTES = 4 * 2**20
FATAL_LIBRARIES = ("numpy", "z3")  # with no room to load, Z3 crashes, and numpy exits with 1, which says "infeasible"


def has_memory_to_spare() -> bool:
    try:
        mmap.mmap(-1, SPARE_BYTES).close()
    except (OSError, MemoryError):
        return False
    return True


@contextmanager
def headroom_kept() -> Iterator[None]:
    """Raises `MemoryError` rather than load a library with no room for it, and keeps room for reporting that."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or numpy reserves memory for each core, to no use here
    sys.meta_path.insert(0, guard := _ImportGuard())
    try:
        with mmap.mmap(-1, MESSAGE_BYTES):
            yield
    finally:
        sys.meta_path.remove(guard)


class _ImportGuard:
    def find_spec(self, name: str, *_: object, **__: object) -> None:
        if name in FATAL_LIBRARIES and not has_memory_to_spare():
            raise MemoryError
