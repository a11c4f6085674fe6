"""The two passes that UTD, MTD and MBU have in common (§6.2, §6.3)."""

from collections.abc import Callable, Iterable

from replica_solvers.heuristics.backlog import Backlog
from replica_solvers.plan import Plan


def exhaust_then_complete(
    backlog: Backlog, first_pass: Iterable[int], in_order: Callable[[list[int]], list[int]]
) -> Plan | None:
    """Fills each node that its subtree exhausts, then gives what is left to the highest nodes that are still free."""
    for node in first_pass:
        clients = backlog.clients(node)
        if backlog.exhausts(node, clients):
            backlog.delete_requests(node, in_order(clients))
    for node in backlog.tree.nodes:
        if node not in backlog.replicas and (clients := backlog.clients(node)):
            backlog.delete_requests(node, in_order(clients))
    return backlog.plan()
