"""The mixes of servers that a node with slots can have. This is part of the translation, so it is trusted.

It shares nothing with the engine's mixes or the Python checker's, so that it cannot share a mistake with them.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from replica_solvers.model import Limit, Node, Number, ServerType


class Allowance(NamedTuple):
    """How many servers of one type a node can take, and how many of those are installed already."""

    server: ServerType
    most: int
    free: int


class ServerMix(NamedTuple):
    counts: tuple[int, ...] = ()  # by type, in the order of the file
    price: Number = 0
    capacity: Limit = 0
    disk: Limit = 0

    def plus(self, allowance: Allowance, count: int) -> "ServerMix":
        """With so many servers of the next type."""
        server = allowance.server
        if not count:  # and 0 × unlimited is no number
            return self._replace(counts=(*self.counts, 0))
        price = self.price + max(0, count - allowance.free) * server.cost
        return ServerMix(
            (*self.counts, count), price, self.capacity + count * server.capacity, self.disk + count * server.disk
        )


class CoqRack(NamedTuple):
    """A node's slots, what may go in them, and the disk space that its replica needs."""

    slots: int
    allowances: tuple[Allowance, ...]
    space: Number

    @classmethod
    def of(cls, node: Node, servers: Iterable[ServerType], space: Number) -> "CoqRack":
        allowances = (Allowance(each, node.most_servers(each.name), node.free_servers(each.name)) for each in servers)
        return cls(node.slots or 0, tuple(allowances), space)

    def mix(self, counts: Mapping[str, int]) -> ServerMix:
        """So many servers of each type, whether or not they fit."""
        mix = ServerMix()
        for allowance in self.allowances:
            mix = mix.plus(allowance, counts.get(allowance.server.name, 0))
        return mix

    def holds_replica_on(self, mix: ServerMix) -> bool:
        allowed = all(0 <= count <= each.most for count, each in zip(mix.counts, self.allowances, strict=True))
        return allowed and sum(mix.counts) <= self.slots and self.space <= mix.disk

    def best_mixes(self, tick: Callable[[], None]) -> list[ServerMix]:
        """For every mix that can hold the replica, one that can too, is no dearer, and has as much capacity."""
        mixes = [ServerMix()]
        for allowance in self.allowances:
            larger: list[ServerMix] = []
            for mix in mixes:
                tick()
                room = min(allowance.most, self.slots - sum(mix.counts))
                larger += (mix.plus(allowance, count) for count in range(room + 1))
            # Mixes that fill as many slots, and lack as much disk, can be completed in the same ways.
            mixes = _unbeaten(larger, lambda mix: (sum(mix.counts), min(mix.disk, self.space)))
        return _unbeaten(filter(self.holds_replica_on, mixes), lambda _: None)


def _unbeaten(mixes: Iterable[ServerMix], group: Callable[[ServerMix], object]) -> list[ServerMix]:
    """By rising price, those with more capacity than any before them in their group."""
    kept: list[ServerMix] = []
    most: dict[object, Limit] = {}
    for mix in sorted(mixes, key=lambda mix: (mix.price, -mix.capacity)):
        if mix.capacity > most.get(key := group(mix), -1):
            kept.append(mix)
            most[key] = mix.capacity
    return kept
