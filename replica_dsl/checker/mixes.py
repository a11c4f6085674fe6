"""The mixes of servers that fit in a node's slots, as far as one replica can tell them apart."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from replica_solvers.model import Instance, Limit, Node, Number


class Mix(NamedTuple):
    price: Number
    capacity: Limit
    disk: Limit
    servers: int


def batches(instance: Instance, node: Node) -> Iterator[Mix]:
    """1, 2, 4, ... servers of each type, installed and bought. Every mix that the node may have is a sum of some."""
    for name, capacity, cost, disk in instance.servers:
        free = node.free_servers(name)
        for number, price in (free, 0), (node.most_servers(name) - free, cost):
            size = 1
            while number:
                size = min(size, number)
                yield Mix(size * price, size * capacity, size * disk, size)
                number, size = number - size, 2 * size


def useful_mixes(
    slots: int, parts: tuple[Mix, ...], load: Number, space: Number, tick: Callable[[], None]
) -> list[Mix]:
    """For every sum of `parts` that fits in the slots, one that is as good in all ways, up to `load` and `space`."""
    mixes = [Mix(0, 0, 0, 0)]
    for part in parts:
        tick()
        sums = [
            Mix(
                price + part.price,
                min(capacity + part.capacity, load),
                min(disk + part.disk, space),
                count + part.servers,
            )
            for price, capacity, disk, count in mixes
            if count + part.servers <= slots
        ]
        mixes = list(_undominated(mixes + sums, slots))
    return mixes


def _undominated(mixes: list[Mix], slots: int) -> Iterator[Mix]:
    """Drops a mix if one that is no dearer has the same disk, and as much capacity in no more slots."""
    most: dict[Limit, list[Limit]] = defaultdict(lambda: [-1] * (slots + 1))  # by disk, then by the slots allowed
    for mix in sorted(mixes, key=lambda mix: (mix.price, -mix.capacity, mix.servers)):
        capacities = most[mix.disk]
        if mix.capacity > capacities[mix.servers]:
            yield mix
            capacities[mix.servers :] = [max(each, mix.capacity) for each in capacities[mix.servers :]]
