"""The mixes of servers that fit in a node's slots, less those that another mix makes useless."""

import heapq
import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from replica_solvers.model import UNLIMITED, Instance, Limit, Node, Number, exact


class Mix(NamedTuple):
    price: Number
    capacity: Limit
    disk: Limit
    servers: int


class Parts(NamedTuple):
    """Every mix that a node may have is a sum of some of `once`, and of any number of each of `repeated`."""

    slots: int
    once: tuple[Mix, ...]
    repeated: tuple[Mix, ...]


def parts_of(instance: Instance, node: Node) -> Parts:
    """Installed servers, and types with a limit of their own, come as 1, 2, 4, ... servers."""
    once, repeated = [], []
    for server in instance.servers:
        free, most = node.free_servers(server.name), node.most_servers(server.name)
        if most == node.slots:
            repeated.append(Mix(server.cost, server.capacity, server.disk, 1))
        for number, price in (free, 0), ((most - free) * (most != node.slots), server.cost):
            size = 1
            while number:
                size = min(size, number)
                once.append(Mix(size * price, size * server.capacity, size * server.disk, size))
                number, size = number - size, 2 * size
    return Parts(node.slots or 0, tuple(once), tuple(repeated))


def useful_mixes(parts: Parts, load: Number, space: Number, tick: Callable[[], None]) -> list[Mix]:
    """For every mix that fits in the slots, one that is as good in all ways, up to `load` and `space`."""
    given = [load, space, *(amount for mix in parts.once + parts.repeated for amount in mix)]
    unit = Fraction(1, math.lcm(*(amount.denominator for amount in given if not isinstance(amount, float))))

    def converted(mixes: Iterable[Mix], convert: Callable[[Any], Number]) -> tuple[Mix, ...]:
        return tuple(Mix._make([*(x if x == UNLIMITED else convert(x) for x in mix[:3]), *mix[3:]]) for mix in mixes)

    once, repeated = (converted(each, lambda amount: amount // unit) for each in (parts.once, parts.repeated))
    found = _in_whole_numbers(parts._replace(once=once, repeated=repeated), load // unit, space // unit, tick)
    return list(converted(found, lambda count: exact(count * unit)))


def _in_whole_numbers(parts: Parts, load: int, space: int, tick: Callable[[], None]) -> list[Mix]:
    def sums(mix: Mix, others: Sequence[Mix]) -> Iterator[Mix]:
        tick()
        for price, capacity, disk, servers in others:
            if mix.servers + servers <= parts.slots:
                supply = min(mix.capacity + capacity, load), min(mix.disk + disk, space)
                yield Mix(mix.price + price, *supply, mix.servers + servers)

    def undominated(mixes: Iterable[Mix], repeated: Sequence[Mix]) -> list[Mix]:
        """Takes the cheapest first. A mix is dropped, with all that would be made of it, if an earlier one beats it."""
        # For each number of slots, the best (capacity, disk) of the mixes kept so far. Disk falls as capacity rises.
        best: list[list[tuple[Limit, Limit]]] = [[] for _ in range(parts.slots + 1)]
        seen, kept = set(mixes), []
        queue = sorted(map(_ranked, seen))
        while queue:
            if _add_unless_dominated(best[(mix := heapq.heappop(queue)[-1]).servers], mix):
                kept.append(mix)
                if mix.capacity == load and mix.disk == space:
                    break  # it can take everything, and all that follow are as dear
                all(_add_unless_dominated(pairs, mix) for pairs in best[mix.servers + 1 :])
                for larger in set(sums(mix, repeated)) - seen:
                    seen.add(larger)
                    heapq.heappush(queue, _ranked(larger))
        return kept

    mixes = [Mix(0, 0, 0, 0)]
    for part in parts.once:
        mixes = undominated([*mixes, *(larger for mix in mixes for larger in sums(mix, [part]))], ())
    return undominated([mix._replace(servers=0) for mix in undominated(mixes, parts.repeated)], ())


def _ranked(mix: Mix) -> tuple[Number, Limit, Limit, Mix]:
    return mix.price, -mix.capacity, -mix.disk, mix


def _add_unless_dominated(pairs: list[tuple[Limit, Limit]], mix: Mix) -> bool:
    start = end = bisect_left(pairs, (mix.capacity,))  # the first with as much capacity; of those it has the most disk
    if end < len(pairs) and pairs[end][1] >= mix.disk:
        return False
    while start and pairs[start - 1][1] <= mix.disk:
        start -= 1
    end += end < len(pairs) and pairs[end][0] == mix.capacity
    pairs[start:end] = [(mix.capacity, mix.disk)]
    return True
