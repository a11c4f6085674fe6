"""Finds the assignment, and the servers, for replicas that are given."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from replica_dsl.checker.placement import Violation, violations
from replica_dsl.own_methods.answers import Held, placement_of
from replica_dsl.solving import solve_checked
from replica_solvers.clock import Options
from replica_solvers.model import (
    UNLIMITED,
    Assignment,
    Basis,
    Instance,
    Node,
    Number,
    Placement,
    Policy,
    ServerCount,
    Status,
)

BEYOND_ASSIGNMENT = {"name", "object", "pinned"}  # the rules that the replicas break by themselves


def assigned(instance: Instance, policy: Policy, held: Held, options: Options) -> tuple[Placement, list[Violation]]:
    """The cheapest placement found with just these replicas, and the checker's violations if it is not valid.

    Sending each client to its nearest replica is the only way under Closest, and the cheapest wherever it is valid.
    Otherwise, and to choose servers, it takes a search.
    """
    sites: dict[str, set[str | None]] = defaultdict(set)
    for node, kind in held:
        sites[node].add(kind)
    slotted = [node for node in instance.nodes if node.slots and node.name in sites]
    nearest = placement_of(instance, held, _to_nearest(instance, set(held)), _largest_servers(instance, slotted))
    broken = violations(instance, policy, nearest)
    settled = not slotted and (not broken or policy is Policy.CLOSEST)
    if settled or any(violation.rule in BEYOND_ASSIGNMENT for violation in broken):
        return nearest, broken

    found = solve_checked(_only_at(instance, sites), policy, "auto" if options.effort is None else "fronts", options)
    if found.placement is not None:
        placement = placement_of(instance, held, found.assignment, found.servers)
        return placement, violations(instance, policy, placement)
    if not broken:
        return nearest, broken
    outcome = "exists" if (found.status, found.basis) == (Status.INFEASIBLE, Basis.EXACT) else "was found"
    tried = "each client at its nearest replica" + (" and the largest servers" if slotted else "")
    message = f"no valid assignment to these replicas {outcome} under {policy}; with {tried}, {broken[0].message}"
    return nearest, [Violation("assignment", broken[0].vertex, message), *broken[1:]]


def _to_nearest(instance: Instance, held: Collection[tuple[str, str | None]]) -> Iterator[Assignment]:
    senders = [vertex for vertex in instance.vertices if vertex.requests or vertex.overrides]
    for kind in instance.object_types:
        first: dict[str | None, str | None] = {None: None}
        for node in instance.top_down:
            first[node.name] = node.name if (node.name, kind.name) in held else first[node.parent]
        for vertex in senders:
            server = first[vertex.name if isinstance(vertex, Node) else vertex.parent]
            if server is not None and (requests := vertex.for_object(kind.name).requests):
                yield Assignment(vertex.name, server, requests, kind.name)


def _largest_servers(instance: Instance, nodes: list[Node]) -> Iterator[ServerCount]:
    by_size = sorted(instance.servers, key=lambda server: (server.capacity, server.disk), reverse=True)
    for node in nodes:
        free = node.slots or 0
        for server in by_size:
            if count := min(free, node.most_servers(server.name)):
                free -= count
                yield ServerCount(node.name, server.name, count)


def _only_at(instance: Instance, sites: dict[str, set[str | None]]) -> Instance:
    """The network in which these replicas are pinned, and no other can serve.

    No key bars one object from a node that holds another. So such a replica is priced over a budget that the given
    ones keep with any servers.
    """
    budget, barred = instance.budget, 0
    if any(len(kinds) < len(instance.object_types) for kinds in sites.values()):
        most = sum(_most_storage(instance, node, sites[node.name]) for node in instance.nodes if node.name in sites)
        budget, barred = budget._replace(storage=min(budget.storage, most)), int(most) + 1
    vertices = [
        _holding(instance, vertex, sites.get(vertex.name, set()), barred) if isinstance(vertex, Node) else vertex
        for vertex in instance.vertices
    ]
    fixed = replace(instance, vertices=tuple(vertices), budget=budget)
    if fixed.step != instance.step:  # the capacities that are gone set it; the root's bandwidth does too, and no more
        vertices[vertices.index(fixed.root)] = replace(fixed.root, bandwidth=instance.step)
        fixed = replace(fixed, vertices=tuple(vertices))
    return fixed


def _most_storage(instance: Instance, node: Node, kinds: set[str | None]) -> Number:
    servers = (node.slots or 0) * max((server.cost for server in instance.servers), default=0)
    replicas: Number = sum(node.given("cost", kind) for kind in kinds)
    return node.setup + replicas + servers


def _holding(instance: Instance, node: Node, kinds: set[str | None], barred: int) -> Node:
    if len(kinds) == len(instance.object_types) and not node.overrides:
        return replace(node, pinned=True)
    overrides: dict[Any, dict[str, Any]] = {
        name: {key: value for key, value in keys.items() if key not in ("cost", "pinned")}
        for name, keys in (node.overrides or {}).items()
    }
    for kind in kinds:
        overrides[kind] = overrides.get(kind, {}) | {"cost": node.given("cost", kind), "pinned": True}
    node = replace(node, cost=barred, pinned=False, overrides=overrides or None)
    if kinds:
        return node
    return replace(node, capacity=0, disk=UNLIMITED, setup=0, slots=None, slots_by_type=None, installed=None)
