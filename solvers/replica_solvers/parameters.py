"""Every tuning number and every switch of the solvers, with its range and its reason.

No value here can make an answer false: each trades time against how tight the answer is. `tuning` holds the values in
force, and `rpl solve --tune NAME=VALUE` changes one. `benchmarks/devices.py` measures each switch on and off.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from typing import Any

from replica_solvers.model import Unsupported


def number(default: float, least: float, most: float, reason: str) -> Any:
    return field(default=default, metadata={"range": (least, most), "reason": reason})


def switch(reason: str) -> Any:
    return number(True, False, True, reason)


@dataclass(slots=True)
class Parameters:
    # Time
    step_grace_seconds: float = number(1.5, 0, 60, "A step after the search, such as certifying, deserves a moment.")
    longest_stage_seconds: float = number(600, 1, 1e6, "With no time limit, a stage must still make way for the next.")


tuning = Parameters()


@contextmanager
def tuned(**values: float) -> Iterator[None]:
    """Changes parameters, for the whole process, until the block ends."""
    kinds = Parameters.__annotations__
    rows = {row.name: row.metadata for row in fields(Parameters)}
    for name, value in values.items():
        if name not in rows:
            raise Unsupported(f'no parameter is named "{name}"; solvers/replica_solvers/parameters.py lists them')
        least, most = rows[name]["range"]
        if not least <= value <= most or (kinds[name] is not float and value % 1):
            raise Unsupported(
                f"{name} is a {'number' if value % 1 == 0 else 'whole number'} from {least:g} to {most:g}"
            )
    before = {name: getattr(tuning, name) for name in values}
    try:
        for name, value in values.items():
            setattr(tuning, name, kinds[name](value))
        yield
    finally:
        for name, value in before.items():
            setattr(tuning, name, value)
