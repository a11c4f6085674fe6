"""Lists the mixes of servers that are worth having in a node's slots. Such a mix is a *rack*.

One rack dominates another if it has at least its capacity and disk, for no higher price, and takes no more of the
node's room. The racks are found the cheapest first, as in Dijkstra's algorithm: each undominated one is extended by one
server of each type. That ends at the first rack that can take everything, so the time follows the node's demand and
not its slots. Types of which there are only a few, such as installed ones, are first added in batches.
"""

import heapq
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import add, attrgetter, le, neg, sub
from typing import Any, NamedTuple

from replica_solvers.control.clock import Tick
from replica_solvers.model import Unsupported

# A rack on the way: its price, capacity, disk, number of servers, room taken, and servers. Capacity and disk are
# negated, so that of two labels the one that dominates sorts first.
_Label = tuple[int, int, int, int, tuple[int, ...], tuple[int, ...]]
_Queued = dict[tuple[int, int, tuple[int, ...]], tuple[int, int]]  # by capacity, disk and room: a price and a number


class TooManyRacks(Unsupported):
    """A method that counts servers by type, as the integer program does, can still go on."""


class Server(NamedTuple):
    """One type of server, as one node may have it."""

    capacity: int
    disk: int
    price: int
    most: int
    free: int  # installed already
    takes: tuple[int, ...] = ()  # of each kind of room that the node has, besides its slots


class Rack(NamedTuple):
    price: int
    capacity: int
    disk: int
    servers: tuple[int, ...] = ()  # the type of each


@dataclass(eq=False)
class Racks(Sequence[Rack]):
    """The undominated racks of a node, the cheapest first. They are listed when they are first asked for.

    Capacity above that of `enough`, and disk above its disk, are of no use and do not count.
    """

    slots: int
    room: tuple[int, ...]
    servers: Sequence[Server]
    enough: Rack
    most: int
    tick: Tick

    def __len__(self) -> int:
        return len(self._listed)

    def __getitem__(self, index: Any) -> Any:
        return self._listed[index]

    def __iter__(self) -> Iterator[Rack]:
        return iter(self._listed)

    @cached_property
    def _listed(self) -> list[Rack]:
        labels: list[_Label] = [(0, 0, 0, 0, (0,) * len(self.room), ())]
        plentiful = []
        for number, server in enumerate(self.servers):
            scarce = [(server.free, 0)]
            if server.most == self.slots:
                plentiful.append(_batch(number, server, 1, server.price))
            else:
                scarce.append((server.most - server.free, server.price))
            for batch in (_batch(number, server, count, price) for left, price in scarce for count in _doubling(left)):
                labels = self._undominated(
                    [*labels, *(s for each in labels for s in self._sums(each, [batch], {}))], []
                )
        labels, best = sorted(self._undominated(labels, plentiful)), _ParetoSet()
        racks = (Rack(price, -capacity, -disk, servers) for price, capacity, disk, _, _, servers in labels)
        return [rack for rack in racks if best.add(rack.capacity, rack.disk)]

    def _undominated(self, labels: list[_Label], extensions: list[_Label]) -> list[_Label]:
        """Of the labels, and of all that any number of extensions make of them."""
        heapq.heapify(labels)
        kept: list[_Label] = []
        queued: _Queued = {}
        overall, by_room = _ParetoSet(), defaultdict[tuple[int, ...], _ParetoSet](_ParetoSet)
        while labels:
            _, capacity, disk, size, taken, _ = label = heapq.heappop(labels)
            supply, room = (-capacity, -disk), (size, *taken)
            smaller = (pairs for other, pairs in by_room.items() if other[0] <= size and all(map(le, other, room)))
            if not overall.add(*supply) and any(pairs.covers(*supply) for pairs in smaller):
                continue
            self.tick()
            by_room[room].add(*supply)
            kept.append(label)
            if len(kept) > self.most:
                raise TooManyRacks(f"a node can mix its servers in over {self.most:,} useful ways; use the method ilp")
            if supply == self.enough[1:3]:
                break
            for more in self._sums(label, extensions, queued):
                heapq.heappush(labels, more)
        return kept

    def _sums(self, label: _Label, batches: list[_Label], queued: _Queued) -> Iterator[_Label]:
        """Those that fit, and that are better in some way than what is queued."""
        price, capacity, disk, size, taken, servers = label
        least_capacity, least_disk, free = -self.enough.capacity, -self.enough.disk, self.slots - size
        for more_price, more_capacity, more_disk, count, takes, types in batches:
            both = taken and tuple(map(add, taken, takes))
            if count <= free and (not both or all(map(le, both, self.room))):
                state = max(capacity + more_capacity, least_capacity), max(disk + more_disk, least_disk), both
                known = queued.get(state)
                if known is None or price + more_price < known[0] or size + count < known[1]:
                    queued[state] = price + more_price, size + count
                    yield price + more_price, state[0], state[1], size + count, both, servers + types

    @cached_property
    def by_largest(self) -> list[Rack]:
        """For each type as a rack's largest server, the undominated ways to add others that are no larger."""
        found = [Rack(0, 0, 0)]
        for number, first in enumerate(self.servers):
            room = tuple(map(sub, self.room, first.takes))
            if first.most and min(room, default=0) >= 0:
                others = [
                    each._replace(most=min(most, self.slots - 1), free=max(0, min(most, each.free - (t == number))))
                    for t, each in enumerate(self.servers)
                    for most in [each.most - (t == number) if each.capacity <= first.capacity else 0]
                ]
                enough = self.enough._replace(disk=max(0, self.enough.disk - first.disk))
                for price, capacity, disk, servers in {
                    Rack(0, 0, 0),
                    *Racks(self.slots - 1, room, others, enough, self.most, self.tick),
                }:
                    price += 0 if first.free else first.price
                    found.append(Rack(price, capacity + first.capacity, disk + first.disk, (number, *servers)))
        return found


def racks_by_largest(racks: Sequence[Rack]) -> Sequence[Rack]:
    """Those that are worth having where the largest server may fail."""
    return racks.by_largest if isinstance(racks, Racks) else racks


def cheapest_rack(racks: Sequence[Rack], load: int, space: int) -> Rack | None:
    """The cheapest of these undominated racks that can take so much."""
    if not racks:
        return None
    # Where the racks with a server all have one disk, their capacity rises with their price.
    one_disk = isinstance(racks, Racks) and all(server.disk >= racks.enough.disk for server in racks.servers)
    start = bisect_left(racks, load, key=attrgetter("capacity")) if one_disk else 0
    return next(
        (r for r in map(racks.__getitem__, range(start, len(racks))) if r.capacity >= load and r.disk >= space), None
    )


def _batch(number: int, server: Server, count: int, price: int) -> _Label:
    taken = tuple(count * each for each in server.takes)
    return count * price, -count * server.capacity, -count * server.disk, count, taken, (number,) * count


def _doubling(total: int) -> Iterator[int]:
    """1, 2, 4, ... and a rest, so that any number up to the total is a sum of some."""
    count = 1
    while count := min(count, total):
        yield count
        total, count = total - count, 2 * count


class _ParetoSet:
    """Pairs in which the disk falls as the capacity rises."""

    def __init__(self) -> None:
        self.capacities: list[int] = []
        self.disks: list[int] = []

    def covers(self, capacity: int, disk: int) -> bool:
        above = bisect_left(self.capacities, capacity)
        return above < len(self.disks) and self.disks[above] >= disk

    def add(self, capacity: int, disk: int) -> bool:
        """Adds the pair in place of those that it dominates, unless it is dominated itself."""
        if self.covers(capacity, disk):
            return False
        dominated = slice(bisect_left(self.disks, -disk, key=neg), bisect_right(self.capacities, capacity))
        self.capacities[dominated], self.disks[dominated] = [capacity], [disk]
        return True
