"""The racks, or mixes of servers, that fit in a node's slots and power, less those that another makes useless."""

import heapq
import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from replica_solvers.model import UNLIMITED, Instance, Limit, Node, Number, ServerType, exact


class Rack(NamedTuple):
    price: Number
    capacity: Limit
    disk: Limit
    servers: int
    power: Number = 0


class Parts(NamedTuple):
    """Every mix that a node may have is a sum of some of `once`, and of any number of each of `repeated`."""

    slots: int
    power: Limit
    once: tuple[Rack, ...]
    repeated: tuple[Rack, ...]


def parts_of(instance: Instance, node: Node) -> Parts:
    """Installed servers, and types with a limit of their own, come as 1, 2, 4, ... servers."""
    once, repeated = [], []
    for server in instance.servers:
        free, most = node.free_servers(server.name), node.most_servers(server.name)
        power = 0 if node.power == UNLIMITED else server.power
        if most == node.slots:
            repeated.append(Rack(server.cost, server.capacity, server.disk, 1, power))
        for number, price in (free, 0), ((most - free) * (most != node.slots), server.cost):
            size = 1
            while number:
                size = min(size, number)
                once.append(Rack(size * price, size * server.capacity, size * server.disk, size, size * power))
                number, size = number - size, 2 * size
    return Parts(node.slots or 0, node.power, tuple(once), tuple(repeated))


def parts_beside(instance: Instance, node: Node, largest: ServerType) -> Parts:
    """Of the other servers, where the node has this one and none that is larger. An installed one is used first."""
    limits = {
        each.name: node.most_servers(each.name) * (each.capacity <= largest.capacity) for each in instance.servers
    }
    limits[largest.name] -= 1
    installed = {**(node.installed or {}), largest.name: max(0, node.free_servers(largest.name) - 1)}
    slots, power = (node.slots or 0) - 1, node.power - largest.power
    return parts_of(instance, replace(node, slots=slots, power=power, slots_by_type=limits, installed=installed))


def useful_mixes(parts: Parts, load: Number, space: Number, tick: Callable[[], None]) -> list[Rack]:
    """For every mix that fits in the slots, one that is as good in all ways, up to `load` and `space`."""
    given = [load, space, *(amount for mix in parts.once + parts.repeated for amount in mix)]
    unit = Fraction(1, math.lcm(*(amount.denominator for amount in given if not isinstance(amount, float))))

    def converted(mixes: Iterable[Rack], convert: Callable[[Any], Number]) -> tuple[Rack, ...]:
        return tuple(Rack._make([*(x if x == UNLIMITED else convert(x) for x in mix[:3]), *mix[3:]]) for mix in mixes)

    once, repeated = (converted(each, lambda amount: amount // unit) for each in (parts.once, parts.repeated))
    found = _in_whole_numbers(parts._replace(once=once, repeated=repeated), load // unit, space // unit, tick)
    return list(converted(found, lambda count: exact(count * unit)))


def _in_whole_numbers(parts: Parts, load: int, space: int, tick: Callable[[], None]) -> list[Rack]:
    def sums(mix: Rack, others: Sequence[Rack]) -> Iterator[Rack]:
        tick()
        for price, capacity, disk, servers, power in others:
            if mix.servers + servers <= parts.slots and mix.power + power <= parts.power:
                supply = min(mix.capacity + capacity, load), min(mix.disk + disk, space)
                yield Rack(mix.price + price, *supply, mix.servers + servers, mix.power + power)

    def undominated(mixes: Iterable[Rack], repeated: Sequence[Rack]) -> list[Rack]:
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

    mixes = [Rack(0, 0, 0, 0)]
    for part in parts.once:
        mixes = undominated([*mixes, *(larger for mix in mixes for larger in sums(mix, [part]))], ())
    return undominated([mix._replace(servers=0, power=0) for mix in undominated(mixes, parts.repeated)], ())


def _ranked(mix: Rack) -> tuple[Number, Limit, Limit, Rack]:
    return mix.price, -mix.capacity, -mix.disk, mix


def _dominates(pairs: list[tuple[Limit, Limit]], mix: Rack) -> bool:
    first = bisect_left(pairs, (mix.capacity,))  # the first with as much capacity; of those it has the most disk
    return first < len(pairs) and pairs[first][1] >= mix.disk


def _add_unless_dominated(pairs: list[tuple[Limit, Limit]], mix: Rack) -> bool:
    if _dominates(pairs, mix):
        return False
    start = end = bisect_left(pairs, (mix.capacity,))
    while start and pairs[start - 1][1] <= mix.disk:
        start -= 1
    end += end < len(pairs) and pairs[end][0] == mix.capacity
    pairs[start:end] = [(mix.capacity, mix.disk)]
    return True
