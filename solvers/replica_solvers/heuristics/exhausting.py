"""The two passes that UTD, MTD and MBU have in common (§6.2, §6.3)."""

from collections.abc import Iterable

from replica_solvers.heuristics.backlog import Backlog
from replica_solvers.problem.plan import Plan


def exhaust_then_complete(backlog: Backlog, first_pass: Iterable[int]) -> Plan | None:
    """Fills each node that its subtree exhausts, then gives what is left to the highest nodes that are still free."""
    for node in first_pass:
        backlog.visit(node)
        if backlog.exhausts_node():
            backlog.delete_requests()
    for node in backlog.top_down if any(backlog.unserved) else ():
        backlog.visit(node)
        if node not in backlog.replicas and backlog.pending:
            backlog.delete_requests()
    return backlog.plan()
