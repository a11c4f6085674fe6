"""The heuristics for the Multiple policy (§6.3)."""

from collections.abc import Callable, Container
from heapq import heappop, heappush

from replica_solvers.heuristics.backlog import Backlog
from replica_solvers.problem.lowered import NOWHERE, Tree
from replica_solvers.problem.plan import Plan, Share


def mtd(tree: Tree, tick: Callable[[], None]) -> Plan | None:
    """Multiple Top Down: as UTD, but the client that does not fit is split."""
    return Backlog(tree, tick, split=True, largest_first=True).exhaust_then_complete()


def mbu(tree: Tree, tick: Callable[[], None]) -> Plan | None:
    """Multiple Bottom Up: from the leaves up, each exhausted node takes the smallest clients."""
    return Backlog(tree, tick, split=True, largest_first=False).exhaust_then_complete(bottom_up=True)


def mg(tree: Tree, tick: Callable[[], None]) -> Plan | None:
    """Multiple Greedy: from the leaves up, every node takes all that it can. Finds a placement whenever one exists."""
    return assign_bottom_up(tree, tree.nodes, tick)


def assign_bottom_up(tree: Tree, servers: Container[int], tick: Callable[[], None]) -> Plan | None:
    """Pass 3 of §4.1: fills the servers from the leaves up, or shows that they are too few. Takes O(n log² n).

    Each takes first the clients whose QoS runs out soonest. No assignment leaves fewer requests, or less urgent ones.
    """
    if any(demand.highest == NOWHERE for demand in tree.demands):
        return None
    unserved = [demand.requests for demand in tree.demands]
    pending = [sum(unserved[client] for client in local) for local in tree.local]
    queues = [sorted((-tree.demands[client].highest, client) for client in local) for local in tree.local]
    shares = []
    for node in reversed(tree.nodes):
        tick()
        queue = queues.pop()
        room = min(tree.capacity[node], pending[node]) if node in servers else 0
        pending[node] -= room
        while room:
            _, client = queue[0]
            requests = min(room, unserved[client])
            shares.append(Share(client, node, requests))
            room -= requests
            unserved[client] -= requests
            if not unserved[client]:
                heappop(queue)
        if queue:
            _, most_urgent = queue[0]
            if tree.demands[most_urgent].highest == node or pending[node] > tree.bandwidth[node]:
                return None
            parent = tree.parent[node]
            pending[parent] += pending[node]
            queues[parent] = _merged(queues[parent], queue)
    return Plan.serving(tree, shares)


def _merged(*heaps: list[tuple[int, int]]) -> list[tuple[int, int]]:
    smaller, larger = sorted(heaps, key=len)
    for entry in smaller:
        heappush(larger, entry)
    return larger
