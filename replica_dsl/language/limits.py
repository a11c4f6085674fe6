"""The sizes beyond which a file is refused."""

from replica_dsl.common.errors import InputError
from replica_solvers.model import Instance

MOST_VERTICES = 2_000_000
MOST_SETTINGS = 100_000
MOST_DEMANDS = 10_000_000  # vertices × objects, for solving alone: each takes about 650 bytes at the peak
MOST_BYTES = 256 * 2**20
DEEPEST_BRACES = 1_000
LARGEST_EXPONENT = 15
LONGEST_UNIT = 24
LONGEST_NAME = 1_000
MOST_ERRORS = 10_000

TOO_LARGE = f"the file is over the limit of {MOST_BYTES // 2**20} MB"
FEWER_DEMANDS = "join the least popular objects into one, or give a node the requests of its clients"


def too_large_to_solve(instance: Instance) -> str | None:
    """Why, if it is. Such a network can still be read, checked and written."""
    vertices, objects = len(instance.columns), len(instance.objects)
    if vertices * objects <= MOST_DEMANDS:
        return None
    return f"{vertices:,} vertices × {objects:,} objects is over the limit of {MOST_DEMANDS:,} for solving"


def refuse_if_too_large_to_solve(instance: Instance) -> None:
    if reason := too_large_to_solve(instance):
        raise InputError(f"{reason}; {FEWER_DEMANDS}")
