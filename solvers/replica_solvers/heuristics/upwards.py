"""The heuristics for the Upwards policy (§6.2)."""

import math
from collections.abc import Callable
from heapq import heappop, heappush

from replica_solvers.heuristics.backlog import Backlog, some_link_binds
from replica_solvers.heuristics.heavy_paths import PathMinima
from replica_solvers.problem.lowered import NOWHERE, Tree
from replica_solvers.problem.plan import Plan, Share


def utd(tree: Tree, tick: Callable[[], None]) -> Plan | None:
    """Upwards Top Down: from the root down, each exhausted node takes the largest whole clients that fit."""
    return Backlog(tree, tick, split=False, largest_first=True).exhaust_then_complete()


def ubcf(tree: Tree, tick: Callable[[], None]) -> Plan | None:
    """Upwards Big Client First: each client, largest first, goes to the ancestor that has the least room for it."""
    rooms, shares = _Rooms(tree), []
    spare = list(tree.bandwidth) if some_link_binds(tree) else None
    for client, demand in sorted(enumerate(tree.demands), key=lambda pair: -pair[1].requests):
        tick()
        home, requests, highest = demand.home, demand.requests, demand.highest
        if highest == NOWHERE:
            return None
        if spare:
            highest = next(node for node in tree.path(home) if node == highest or spare[node] < requests)
        if (server := rooms.take_best_fit(requests, home, highest)) == NOWHERE:
            return None
        while spare and home != server:
            spare[home] -= requests
            home = tree.parent[home]
        shares.append(Share(client, server, requests))
    return Plan.serving(tree, shares)


class _Rooms:
    """The room that each node has left. Clients come largest first, so a node waits until they are small enough."""

    def __init__(self, tree: Tree) -> None:
        self.count = len(tree.nodes)
        self.waiting = sorted((-capacity, node) for node, capacity in enumerate(tree.capacity))  # a heap
        self.fitting = PathMinima(tree)  # of room × count - node, so that of equal rooms the deepest is least

    def take_best_fit(self, requests: int, home: int, highest: int) -> int:
        """Takes the requests from the least room that holds them on the way up, and gives its node, or NOWHERE."""
        while self.waiting and -self.waiting[0][0] >= requests:
            minus_room, node = heappop(self.waiting)
            self.fitting.put(node, -minus_room * self.count - node)
        if (least := self.fitting.between(home, highest)) == math.inf:
            return NOWHERE
        minus_room, node = divmod(-int(least), self.count)
        if -minus_room >= 2 * requests:
            self.fitting.put(node, least - requests * self.count)
        else:
            self.fitting.put(node, math.inf)
            heappush(self.waiting, (minus_room + requests, node))
        return node
