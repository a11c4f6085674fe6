"""The sizes beyond which a file is refused."""

import math

from replica_dsl.common.errors import InputError
from replica_solvers.model import Instance

MOST_VERTICES = 2_000_000
MOST_LINKS = 2_000_000
MOST_SETTINGS = 200_000
MOST_DEMANDS = 10_000_000  # vertices × objects × scenarios, for solving alone: each takes 650 bytes at the peak
MOST_BYTES = 256 * 2**20
DEEPEST_BRACES = 1_000
LARGEST_EXPONENT = 15
LONGEST_UNIT = 24
LONGEST_NAME = 1_000
MOST_ERRORS = 10_000

TOO_LARGE = f"the file is over the limit of {MOST_BYTES // 2**20} MB"


def too_large_to_solve(instance: Instance) -> str | None:
    """Why, if it is. Such a network can still be read, checked and written."""
    counts = {
        "vertices": len(instance.columns),
        "objects": len(instance.objects),
        "scenarios": len(instance.scenarios),
    }
    if math.prod(filter(None, counts.values())) <= MOST_DEMANDS:
        return None
    size = " × ".join(f"{count:,} {noun}" for noun, count in counts.items() if count)
    return f"{size} is over the limit of {MOST_DEMANDS:,} for solving"


def fewer_demands(instance: Instance) -> str:
    has_more_scenarios = len(instance.scenarios) > len(instance.objects)
    fewer = "leave out the quiet scenarios" if has_more_scenarios else "join the least popular objects into one"
    return f"{fewer}, or give a node the requests of its clients"


def refuse_if_too_large_to_solve(instance: Instance) -> None:
    if reason := too_large_to_solve(instance):
        raise InputError(f"{reason}; {fewer_demands(instance)}")
