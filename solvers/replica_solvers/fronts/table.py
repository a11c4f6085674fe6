"""One node's part of the dynamic program's table. Long plain fronts are packed into an eighth of the memory."""

from array import array
from collections.abc import Iterator
from copy import copy
from itertools import repeat

from replica_solvers.fronts.labels import PLAIN, Front
from replica_solvers.parameters import tuning


class Table:
    """The fronts of one node: at the start, after each child, and on leaving."""

    __slots__ = ("_fronts", "_packs_from")

    def __init__(self, nodes: int) -> None:
        self._packs_from = max(tuning.labels_per_step, tuning.unpacked_labels // nodes)
        self._fronts: list[Front | tuple[array[int], array[int]]] = []

    def put(self, front: Front) -> Front:
        if len(front) < self._packs_from:
            self._fronts.append(front)
            return front
        totals, costs, residuals = zip(*front, strict=True)
        packs = residuals.count(PLAIN) == len(front) and max(totals[-1], costs[0]) < 2**63
        self._fronts.append((array("q", totals), array("q", costs)) if packs else front)
        return front

    def ending_with(self, front: Front) -> "Table":
        """A copy with another last front."""
        table = copy(self)
        table._fronts = self._fronts[:-1]
        table.put(front)
        return table

    @property
    def ends_empty(self) -> bool:
        return not self._fronts[-1]

    def __getitem__(self, step: int) -> Front:
        front = self._fronts[step]
        return front if isinstance(front, list) else list(zip(*front, repeat(PLAIN), strict=False))

    def __iter__(self) -> Iterator[Front]:
        return map(self.__getitem__, range(len(self._fronts)))
