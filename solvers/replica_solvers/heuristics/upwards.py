"""The heuristics for the Upwards policy (§6.2)."""

from collections.abc import Callable

from replica_solvers.heuristics.backlog import Backlog
from replica_solvers.heuristics.exhausting import exhaust_then_complete
from replica_solvers.plan import Plan, Share
from replica_solvers.problem import NOWHERE, Tree


def utd(tree: Tree, tick: Callable[[], None]) -> Plan | None:
    """Upwards Top Down: from the root down, each exhausted node takes the largest whole clients that fit."""
    backlog = Backlog(tree, tick, split=False)
    return exhaust_then_complete(backlog, tree.nodes, backlog.largest_first)


def ubcf(tree: Tree, tick: Callable[[], None]) -> Plan | None:
    """Upwards Big Client First: each client, largest first, goes to the ancestor that has the least room for it."""
    room, spare, shares = list(tree.capacity), list(tree.bandwidth), []
    for client, demand in sorted(enumerate(tree.demands), key=lambda pair: -pair[1].requests):
        tick()
        if demand.highest == NOWHERE:
            return None
        reached = [node := demand.home]
        while node != demand.highest and spare[node] >= demand.requests:
            reached.append(node := tree.parent[node])
        valid = [node for node in reached if room[node] >= demand.requests]
        if not valid:
            return None
        server = min(valid, key=room.__getitem__)
        room[server] -= demand.requests
        for link in reached[: reached.index(server)]:
            spare[link] -= demand.requests
        shares.append(Share(client, server, demand.requests))
    return Plan.serving(tree, shares)
