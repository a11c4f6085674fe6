"""The mixes of servers that fit in a node's slots and power, less those that another mix makes useless."""

import heapq
import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from replica_solvers.model import UNLIMITED, Instance, Limit, Node, Number, exact


class Mix(NamedTuple):
    price: Number
    capacity: Limit
    disk: Limit
    servers: int
    power: Number = 0


class Parts(NamedTuple):
    """Every mix that a node may have is a sum of some of `once`, and of any number of each of `repeated`."""

    slots: int
    power: Limit
    once: tuple[Mix, ...]
    repeated: tuple[Mix, ...]


def parts_of(instance: Instance, node: Node) -> Parts:
    """Installed servers, and types with a limit of their own, come as 1, 2, 4, ... servers."""
    once, repeated = [], []
    for server in instance.servers:
        free, most = node.free_servers(server.name), node.most_servers(server.name)
        power = 0 if node.power == UNLIMITED else server.power
        if most == node.slots:
            repeated.append(Mix(server.cost, server.capacity, server.disk, 1, power))
        for number, price in (free, 0), ((most - free) * (most != node.slots), server.cost):
            size = 1
            while number:
                size = min(size, number)
                once.append(Mix(size * price, size * server.capacity, size * server.disk, size, size * power))
                number, size = number - size, 2 * size
    return Parts(node.slots or 0, node.power, tuple(once), tuple(repeated))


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
        for price, capacity, disk, servers, power in others:
            if mix.servers + servers <= parts.slots and mix.power + power <= parts.power:
                supply = min(mix.capacity + capacity, load), min(mix.disk + disk, space)
                yield Mix(mix.price + price, *supply, mix.servers + servers, mix.power + power)

    def undominated(mixes: Iterable[Mix], repeated: Sequence[Mix]) -> list[Mix]:
        """Takes the cheapest first. A mix is dropped, with all that would be made of it, if an earlier one beats it."""
        # By slots and power, the best (capacity, disk) of the mixes kept so far. Disk falls as capacity rises.
        best: list[dict[Number, list[tuple[Limit, Limit]]]] = [defaultdict(list) for _ in range(parts.slots + 1)]
        seen, kept = set(mixes), []
        queue = sorted(map(_ranked, seen))
        while queue:
            mix = heapq.heappop(queue)[-1]
            if not any(power <= mix.power and _dominates(pairs, mix) for power, pairs in best[mix.servers].items()):
                kept.append(mix)
                if mix.capacity == load and mix.disk == space:
                    break  # it can take everything, and all that follow are as dear
                all(_add_unless_dominated(by_power[mix.power], mix) for by_power in best[mix.servers :])
                for larger in set(sums(mix, repeated)) - seen:
                    seen.add(larger)
                    heapq.heappush(queue, _ranked(larger))
        return kept

    mixes = [Mix(0, 0, 0, 0)]
    for part in parts.once:
        mixes = undominated([*mixes, *(larger for mix in mixes for larger in sums(mix, [part]))], ())
    return undominated([mix._replace(servers=0, power=0) for mix in undominated(mixes, parts.repeated)], ())


def _ranked(mix: Mix) -> tuple[Number, Limit, Limit, Mix]:
    return mix.price, -mix.capacity, -mix.disk, mix


def _dominates(pairs: list[tuple[Limit, Limit]], mix: Mix) -> bool:
    first = bisect_left(pairs, (mix.capacity,))  # the first with as much capacity; of those it has the most disk
    return first < len(pairs) and pairs[first][1] >= mix.disk


def _add_unless_dominated(pairs: list[tuple[Limit, Limit]], mix: Mix) -> bool:
    if _dominates(pairs, mix):
        return False
    start = end = bisect_left(pairs, (mix.capacity,))
    while start and pairs[start - 1][1] <= mix.disk:
        start -= 1
    end += end < len(pairs) and pairs[end][0] == mix.capacity
    pairs[start:end] = [(mix.capacity, mix.disk)]
    return True
