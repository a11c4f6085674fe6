"""The racks, or mixes of servers, that a node with slots can have.

This is part of the translation, so it is trusted. It shares nothing with the engine's racks or the Python checker's, so
that it cannot share a mistake with them.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from replica_solvers.model import Limit, Node, Number, ServerType


class Allowance(NamedTuple):
    """How many servers of one type a node can take, and how many of those are installed already."""

    server: ServerType
    most: int
    free: int


class CoqRack(NamedTuple):
    counts: tuple[int, ...] = ()  # by type, in the order of the file
    price: Number = 0
    capacity: Limit = 0
    disk: Limit = 0

    def plus(self, allowance: Allowance, count: int) -> "CoqRack":
        """With so many servers of the next type."""
        server = allowance.server
        if not count:  # and 0 × unlimited is no number
            return self._replace(counts=(*self.counts, 0))
        price = self.price + max(0, count - allowance.free) * server.cost
        return CoqRack(
            (*self.counts, count), price, self.capacity + count * server.capacity, self.disk + count * server.disk
        )


class Slots(NamedTuple):
    """A node's slots, what may go in them, and the disk space that its replica needs."""

    slots: int
    allowances: tuple[Allowance, ...]
    space: Number

    @classmethod
    def of(cls, node: Node, servers: Iterable[ServerType], space: Number) -> "Slots":
        allowances = (Allowance(each, node.most_servers(each.name), node.free_servers(each.name)) for each in servers)
        return cls(node.slots or 0, tuple(allowances), space)

    def rack(self, counts: Mapping[str, int]) -> CoqRack:
        """So many servers of each type, whether or not they fit."""
        rack = CoqRack()
        for allowance in self.allowances:
            rack = rack.plus(allowance, counts.get(allowance.server.name, 0))
        return rack

    def holds_replica_on(self, rack: CoqRack) -> bool:
        allowed = all(0 <= count <= each.most for count, each in zip(rack.counts, self.allowances, strict=True))
        return allowed and sum(rack.counts) <= self.slots and self.space <= rack.disk

    def best_racks(self, tick: Callable[[], None]) -> list[CoqRack]:
        """For every rack that can hold the replica, one that can too, is no dearer, and has as much capacity."""
        racks = [CoqRack()]
        for allowance in self.allowances:
            larger: list[CoqRack] = []
            for rack in racks:
                tick()
                room = min(allowance.most, self.slots - sum(rack.counts))
                larger += (rack.plus(allowance, count) for count in range(room + 1))
            # Racks that fill as many slots, and lack as much disk, can be completed in the same ways.
            racks = _unbeaten(larger, lambda rack: (sum(rack.counts), min(rack.disk, self.space)))
        return _unbeaten(filter(self.holds_replica_on, racks), lambda _: None)


def _unbeaten(racks: Iterable[CoqRack], group: Callable[[CoqRack], object]) -> list[CoqRack]:
    """By rising price, those with more capacity than any before them in their group."""
    kept: list[CoqRack] = []
    most: dict[object, Limit] = {}
    for rack in sorted(racks, key=lambda rack: (rack.price, -rack.capacity)):
        if rack.capacity > most.get(key := group(rack), -1):
            kept.append(rack)
            most[key] = rack.capacity
    return kept
