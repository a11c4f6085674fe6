"""What differs between two plans, site by site."""

from collections import defaultdict
from enum import StrEnum
from typing import Any, NamedTuple

from replica_dsl.answers.fixed_plan import FixedPlan
from replica_dsl.answers.sites import Servers, servers_text
from replica_dsl.answers.tables import COUNT, TEXT, ResultTable
from replica_solvers.model import Instance


class ChangeKind(StrEnum):
    ADD = "add"
    REMOVE = "remove"
    RESIZE = "resize"  # the site stays, with other servers or other objects


class Change(NamedTuple):
    node: str
    change: ChangeKind
    servers_before: dict[str, int]  # by type
    servers_after: dict[str, int]
    objects_added: tuple[str, ...]  # empty where the network declares none
    objects_removed: tuple[str, ...]

    def fields(self) -> dict[str, Any]:
        """For JSON, without what is empty."""
        return {key: value for key, value in self._asdict().items() if value}


def changes_between(instance: Instance, before: FixedPlan, after: FixedPlan) -> tuple[Change, ...]:
    """In depth-first order."""
    servers = [_servers(instance, plan) for plan in (before, after)]
    changes = []
    for node in (node.name for node in instance.top_down):
        old, new = (plan.held.get(node, frozenset()) for plan in (before, after))
        old_servers, new_servers = (each.get(node, {}) for each in servers)
        if (old, old_servers) != (new, new_servers):
            kind = ChangeKind.RESIZE if old and new else ChangeKind.ADD if new else ChangeKind.REMOVE
            added, removed = (_in_file_order(instance, names) for names in (new - old, old - new))
            changes.append(Change(node, kind, old_servers, new_servers, added, removed))
    return tuple(changes)


def changes_table(instance: Instance, changes: tuple[Change, ...]) -> ResultTable:
    columns = {"node": TEXT, "change": TEXT}
    columns |= {"servers_before": TEXT, "servers_after": TEXT} if instance.servers else {}
    columns |= {"objects_added": COUNT, "objects_removed": COUNT} if instance.objects else {}
    return ResultTable(columns, [[_cell(getattr(row, name)) for name in columns] for row in changes])


def _cell(value: object) -> str | int:
    return mix_text(value) if isinstance(value, dict) else len(value) if isinstance(value, tuple) else str(value)


def mix_text(servers: dict[str, int]) -> str:
    return servers_text([Servers(server, count, installed=0) for server, count in servers.items()])


def _servers(instance: Instance, plan: FixedPlan) -> dict[str, dict[str, int]]:
    order, by_node = list(instance.server_named), defaultdict[str, dict[str, int]](dict)
    for row in sorted(plan.servers, key=lambda row: order.index(row.server)):
        by_node[row.node][row.server] = row.count
    return by_node


def _in_file_order(instance: Instance, names: frozenset[str | None]) -> tuple[str, ...]:
    return tuple(kind.name for kind in instance.objects if kind.name and kind.name in names) if names else ()
