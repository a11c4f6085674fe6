"""Lists the mixes of servers that are worth having in a node's slots. Such a mix is a *rack*.

This is the Nemhauser-Ullmann algorithm for the knapsack problem: servers are added one batch at a time, and after each
only the undominated mixes stay. A mix dominates another if it has at least its capacity and disk, for no higher price
and in no more slots. The time is the number of batches, about types × log(slots), times the number of such mixes.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from operator import neg
from typing import NamedTuple

from replica_solvers.control.clock import Tick
from replica_solvers.control.parameters import tuning
from replica_solvers.model import Unsupported


class Server(NamedTuple):
    """One type of server, as one node may have it."""

    capacity: int
    disk: int
    price: int
    most: int
    free: int  # installed already


class Rack(NamedTuple):
    price: int
    capacity: int
    disk: int
    servers: tuple[int, ...] = ()  # the type of each


def undominated_racks(slots: int, servers: Sequence[Server], load: int, space: int, tick: Tick) -> list[Rack]:
    """The racks, the cheapest first. Capacity above `load` and disk above `space` are of no use, and do not count."""
    racks = [Rack(0, 0, 0)]
    for batch in _batches(servers):
        tick()
        racks += [
            Rack(price + batch.price, min(capacity + batch.capacity, load), min(disk + batch.disk, space), mix)
            for price, capacity, disk, held in racks
            if len(mix := held + batch.servers) <= slots
        ]
        racks = _undominated(racks, slots)
        if len(racks) > tuning.most_racks:
            raise Unsupported(
                f"a node can mix its servers in over {tuning.most_racks:,} useful ways; give it fewer slots or types"
            )
    return _undominated(racks, 0)


def _batches(servers: Sequence[Server]) -> Iterator[Rack]:
    """Batches of 1, 2, 4, ... servers, so that any number of each type, installed or bought, is a sum of some."""
    for kind, server in enumerate(servers):
        for left, price in (server.free, 0), (server.most - server.free, server.price):
            count = 1
            while count := min(count, left):
                yield Rack(count * price, count * server.capacity, count * server.disk, (kind,) * count)
                left, count = left - count, 2 * count


def _undominated(racks: list[Rack], slots: int) -> list[Rack]:
    """With `slots` 0, the number of servers plays no part in dominance."""
    best = [_ParetoSet() for _ in range(slots + 1)]  # of the racks kept so far that have up to so many servers
    kept = []
    for rack in sorted(racks, key=lambda rack: (rack.price, -rack.capacity, -rack.disk, len(rack.servers))):
        count = min(len(rack.servers), slots)
        if best[count].add(rack.capacity, rack.disk):
            kept.append(rack)
            while count < slots and best[count := count + 1].add(rack.capacity, rack.disk):
                pass
    return kept


class _ParetoSet:
    """Pairs in which the disk falls as the capacity rises."""

    def __init__(self) -> None:
        self.capacities: list[int] = []
        self.disks: list[int] = []

    def add(self, capacity: int, disk: int) -> bool:
        """Adds the pair in place of those that it dominates, unless it is dominated itself."""
        above = bisect_left(self.capacities, capacity)
        if above < len(self.disks) and self.disks[above] >= disk:
            return False
        dominated = slice(bisect_left(self.disks, -disk, key=neg), bisect_right(self.capacities, capacity))
        self.capacities[dominated], self.disks[dominated] = [capacity], [disk]
        return True
