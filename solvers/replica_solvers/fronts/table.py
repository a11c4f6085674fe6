"""One node's part of the dynamic program's table: its fronts at the start, after each child, and on leaving.

That is a list, until a front is long. From then on, long plain fronts are packed into an eighth of the memory.
"""

from array import array
from collections.abc import Iterable, Iterator
from itertools import repeat

from replica_solvers.fronts.labels import PLAIN, Front

LABELS_PER_STEP = 32
UNPACKED_LABELS = 100_000


class PackedTable:
    __slots__ = ("_fronts",)

    def __init__(self, fronts: Iterable[Front]) -> None:
        self._fronts: list[Front | tuple[array[int], array[int]]] = []
        for front in fronts:
            self.append(front)

    def append(self, front: Front) -> None:
        if len(front) >= LABELS_PER_STEP:
            totals, costs, residuals = zip(*front, strict=True)
            if residuals.count(PLAIN) == len(front) and max(totals[-1], costs[0]) < 2**63:
                self._fronts.append((array("q", totals), array("q", costs)))
                return
        self._fronts.append(front)

    def copy(self) -> "PackedTable":
        table = PackedTable(())
        table._fronts = self._fronts.copy()
        return table

    def __delitem__(self, step: int) -> None:
        del self._fronts[step]

    def __getitem__(self, step: int) -> Front:
        front = self._fronts[step]
        return front if isinstance(front, list) else list(zip(*front, repeat(PLAIN), strict=False))

    def __iter__(self) -> Iterator[Front]:
        return map(self.__getitem__, range(len(self._fronts)))


Table = list[Front] | PackedTable


def extended(table: Table, front: Front, nodes: int) -> Table:
    """Adds a front to the table of one of so many nodes, and returns that table or a packed one in its place."""
    if len(front) >= LABELS_PER_STEP and len(front) * nodes >= UNPACKED_LABELS:
        table = PackedTable(table) if isinstance(table, list) else table
    table.append(front)
    return table


def ending_with(table: Table, front: Front, nodes: int) -> Table:
    """A copy with another last front."""
    table = table.copy()
    del table[-1]
    return extended(table, front, nodes)
