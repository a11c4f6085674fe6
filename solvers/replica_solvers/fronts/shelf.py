"""Keeps a node's fronts until the end of the round, in an eighth of the memory where they are long and plain."""

from array import array
from collections.abc import Iterator
from copy import copy
from itertools import repeat

from replica_solvers.fronts.pending import PLAIN, Front

LOOSE_PAIRS = 100_000  # about how many a round leaves unpacked, since packing takes time
WORTH_PACKING = 32


class Shelf:
    """The fronts of one node: at the start, after each child, and on leaving."""

    __slots__ = ("_fronts", "_packs_from")

    def __init__(self, nodes: int) -> None:
        self._packs_from = max(WORTH_PACKING, LOOSE_PAIRS // nodes)
        self._fronts: list[Front | tuple[array[int], array[int]]] = []

    def put(self, front: Front) -> Front:
        if len(front) < self._packs_from:
            self._fronts.append(front)
            return front
        totals, costs, shapes = zip(*front, strict=True)
        packs = shapes.count(PLAIN) == len(front) and max(totals[-1], costs[0]) < 2**63
        self._fronts.append((array("q", totals), array("q", costs)) if packs else front)
        return front

    def ending_with(self, front: Front) -> "Shelf":
        """A copy with another last front."""
        shelf = copy(self)
        shelf._fronts = self._fronts[:-1]
        shelf.put(front)
        return shelf

    @property
    def ends_empty(self) -> bool:
        return not self._fronts[-1]

    def __getitem__(self, step: int) -> Front:
        front = self._fronts[step]
        return front if isinstance(front, list) else list(zip(*front, repeat(PLAIN), strict=False))

    def __iter__(self) -> Iterator[Front]:
        return map(self.__getitem__, range(len(self._fronts)))
