"""Finds the assignment, and the servers, for replicas that are given."""

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import NamedTuple

from replica_dsl.answers.checked import solve_checked
from replica_dsl.answers.fixed_plan import FixedPlan
from replica_dsl.checker.design import violations
from replica_dsl.checker.paths import Paths
from replica_dsl.checker.placement import Violation
from replica_dsl.questions.own_methods.answers import Held, placement_of
from replica_solvers.control.clock import Options
from replica_solvers.model import (
    Assignment,
    Basis,
    Failover,
    Feature,
    Instance,
    Node,
    Placement,
    Policy,
    ServerCount,
    Status,
    Vertex,
    features_of,
)
from replica_solvers.problem.restrictions import Restrictions

BEYOND_ASSIGNMENT = {"name", "object", "pinned"}  # the rules that the replicas break by themselves


class Judged(NamedTuple):
    placement: Placement
    broken: list[Violation]


def assigned(instance: Instance, policy: Policy, held: Held, options: Options) -> Judged:
    """The cheapest placement found with just these replicas, and the checker's violations if it is not valid.

    On a tree, sending each client to its nearest replica is the only way under Closest, and mostly the cheapest where
    it is valid. Otherwise, and to choose servers or failovers, the network is solved with these replicas fixed.
    """
    sites = FixedPlan.of(held).held
    slotted = [node for node in instance.nodes if node.slots and node.name in sites]

    def judged(
        assignment: Iterable[Assignment], servers: Iterable[ServerCount], failovers: Iterable[Failover] = ()
    ) -> Judged:
        placement = placement_of(instance, held, assignment, servers, failovers)
        return Judged(placement, violations(instance, policy, placement))

    nearest = judged(_to_nearest(instance, set(held)), _largest_servers(instance, slotted))
    if any(violation.rule in BEYOND_ASSIGNMENT for violation in nearest.broken):
        return nearest
    features = features_of(instance)
    may_be_dear = {Feature.LATE, Feature.SERVICE} <= features or {Feature.MESH, Feature.TRANSIT} <= features
    if not slotted and ((policy is Policy.CLOSEST and not instance.is_mesh) or not (nearest.broken or may_be_dear)):
        return nearest
    fixed = Restrictions({node.name: sites.get(node.name, ()) for node in instance.nodes})
    found = solve_checked(instance, policy, "auto", options, fixed)
    if found.placement is not None:
        return judged(found.assignment, found.servers, found.failovers)
    if not nearest.broken:
        return nearest
    impossible = (found.status, found.basis) == (Status.INFEASIBLE, Basis.EXACT)
    first, *others = nearest.broken
    verdict = f"no valid assignment to these replicas {'exists' if impossible else 'was found'} under {policy}"
    tried = "each client at its nearest replica" + (" and the largest servers" if slotted else "")
    summary = Violation("assignment", first.vertex, f"{verdict}; with {tried}, {first.message}")
    return Judged(nearest.placement, [summary, *others])


def _to_nearest(instance: Instance, held: Collection[tuple[str, str | None]]) -> Iterator[Assignment]:
    for name in instance.scenario_names:
        rows = _nearest_in_scenario(instance.in_scenario(name), held)
        yield from rows if name is None else (row._replace(scenario=name) for row in rows)


def _nearest_in_scenario(instance: Instance, held: Collection[tuple[str, str | None]]) -> Iterator[Assignment]:
    senders = [vertex for vertex in instance.vertices if vertex.requests or vertex.overrides]
    for object_type in instance.object_types:
        nearest = _nearest_of(instance, frozenset(node for node, kind in held if kind == object_type.name))
        for vertex in senders:
            server = nearest(vertex)
            if server is not None and (requests := vertex.for_object(object_type.name).requests):
                yield Assignment(vertex.name, server, requests, object_type.name)


def _nearest_of(instance: Instance, sites: frozenset[str]) -> Callable[[Vertex], str | None]:
    if instance.is_mesh:
        paths, nodes = Paths(instance), frozenset(node.name for node in instance.nodes if node.name in sites)
        return lambda vertex: paths.nearest(vertex.name, nodes) if nodes else None
    first: dict[str | None, str | None] = {None: None}
    for node in instance.top_down:
        first[node.name] = node.name if node.name in sites else first[node.parent]
    return lambda vertex: first[vertex.name if isinstance(vertex, Node) else vertex.parent]


def _largest_servers(instance: Instance, nodes: list[Node]) -> Iterator[ServerCount]:
    by_size = sorted(instance.servers, key=lambda server: (server.capacity, server.disk), reverse=True)
    for node in nodes:
        free = node.slots or 0
        for server in by_size:
            if count := min(free, node.most_servers(server.name)):
                free -= count
                yield ServerCount(node.name, server.name, count)
