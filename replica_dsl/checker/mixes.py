"""The mixes of servers that fit in a node's slots, less those that another mix makes useless."""

from bisect import bisect_left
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
    return list(_undominated([mix._replace(servers=0) for mix in mixes], 0))  # all that are left fit in the slots


def _undominated(mixes: list[Mix], slots: int) -> Iterator[Mix]:
    """Drops a mix if one that is no dearer has as much capacity and disk, in no more slots."""
    # For each number of slots, the best (capacity, disk) of the mixes kept so far. Disk falls as capacity rises.
    best: list[list[tuple[Limit, Limit]]] = [[] for _ in range(slots + 1)]
    for mix in sorted(mixes, key=lambda mix: (mix.price, -mix.capacity, -mix.disk, mix.servers)):
        if _add_unless_dominated(best[mix.servers], mix):
            yield mix
            for pairs in best[mix.servers + 1 :]:
                if not _add_unless_dominated(pairs, mix):
                    break  # and so it is with more slots


def _add_unless_dominated(pairs: list[tuple[Limit, Limit]], mix: Mix) -> bool:
    start = end = bisect_left(pairs, (mix.capacity,))  # the first with as much capacity; of those it has the most disk
    if end < len(pairs) and pairs[end][1] >= mix.disk:
        return False
    while start and pairs[start - 1][1] <= mix.disk:
        start -= 1
    end += end < len(pairs) and pairs[end][0] == mix.capacity
    pairs[start:end] = [(mix.capacity, mix.disk)]
    return True
