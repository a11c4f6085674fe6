"""Finds the assignment, and the servers, for replicas that are given."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from replica_dsl.answers.checked import solve_checked
from replica_dsl.answers.fixed_plan import FixedPlan
from replica_dsl.checker.placement import Violation, violations
from replica_dsl.common.variants import with_vertices, without_slots, without_suffixed
from replica_dsl.questions.own_methods.answers import Held, placement_of
from replica_dsl.questions.routing.allocation import assignment_of
from replica_dsl.questions.routing.router import Router
from replica_dsl.questions.routing.routes import RouteTable, Scenario
from replica_solvers.control.clock import Clock, Options, Stopped
from replica_solvers.model import (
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


class Judged(NamedTuple):
    placement: Placement
    broken: list[Violation]


def assigned(instance: Instance, policy: Policy, held: Held, options: Options) -> Judged:
    """The cheapest placement found with just these replicas, and the checker's violations if it is not valid.

    Sending each client to its nearest replica is the only way under Closest, and the cheapest wherever it is valid.
    Otherwise, and to choose servers, the network is solved with these replicas fixed. Several objects are first routed
    as `assess` does it, which is far quicker, and is all that is needed where there are no servers to choose.
    """
    clock, sites = Clock.of(options), FixedPlan.of(held).held
    slotted = [node for node in instance.nodes if node.slots and node.name in sites]
    plan = FixedPlan(sites, tuple(_largest_servers(instance, slotted)))

    def judged(assignment: Iterable[Assignment], servers: Iterable[ServerCount]) -> Judged:
        placement = placement_of(instance, held, assignment, servers)
        return Judged(placement, violations(instance, policy, placement))

    best = nearest = judged(_to_nearest(instance, set(held)), plan.servers)
    if any(violation.rule in BEYOND_ASSIGNMENT for violation in best.broken):
        return best
    if not slotted and (not best.broken or policy is Policy.CLOSEST):
        return best
    impossible = False
    if best.broken and len(instance.objects) > 1 and policy is not Policy.CLOSEST:
        assignment, impossible = _routed(instance, policy, plan, clock.share(0.5).with_grace())
        best = best if assignment is None else judged(assignment, plan.servers)
    if not impossible and (slotted or best is nearest):
        method = "auto" if options.effort is None else "fronts"
        found = solve_checked(_only_at(instance, sites), policy, method, replace(options, time_limit=clock.left))
        if found.placement is not None:
            return judged(found.assignment, found.servers)
        impossible = (found.status, found.basis) == (Status.INFEASIBLE, Basis.EXACT)
    if not best.broken or not (slotted or best is nearest):
        return best
    first, *others = nearest.broken
    verdict = f"no valid assignment to these replicas {'exists' if impossible else 'was found'} under {policy}"
    tried = "each client at its nearest replica" + (" and the largest servers" if slotted else "")
    summary = Violation("assignment", first.vertex, f"{verdict}; with {tried}, {first.message}")
    return Judged(nearest.placement, [summary, *others])


def _routed(instance: Instance, policy: Policy, plan: FixedPlan, clock: Clock) -> tuple[list[Assignment] | None, bool]:
    """An assignment that serves every request; and, with none, whether that is proved impossible."""
    try:
        router = Router(RouteTable(instance, policy, plan.held, plan.capacities(instance), clock.tick))
    except Stopped:
        return None, False
    routed = router.all_served(Scenario(), clock, clock.left)
    if routed.gain < router.routes.steps:
        return None, routed.bound < router.routes.steps
    if instance.objective.read:
        routed = router.nearest(routed.allocation, clock)
    return list(assignment_of(router.routes, routed.allocation)), False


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


def _only_at(instance: Instance, sites: Mapping[str, Collection[str | None]]) -> Instance:
    """The network in which these replicas are pinned, and no other can serve.

    No key bars one object from a node that holds another. So such a replica is priced over a budget that the given
    ones keep with any servers.
    """
    budget, barred = instance.budget, 0
    if any(len(kinds) < len(instance.object_types) for kinds in sites.values()):
        most = sum(_most_storage(instance, node, sites[node.name]) for node in instance.nodes if node.name in sites)
        budget, barred = budget._replace(storage=min(budget.storage, most)), int(most) + 1
    vertices = [
        _holding(instance, vertex, sites.get(vertex.name, ()), barred) if isinstance(vertex, Node) else vertex
        for vertex in instance.vertices
    ]
    return with_vertices(instance, vertices, budget=budget)


def _most_storage(instance: Instance, node: Node, kinds: Collection[str | None]) -> Number:
    servers = (node.slots or 0) * max((server.cost for server in instance.servers), default=0)
    replicas: Number = sum(node.given("cost", kind) for kind in kinds)
    return node.setup + replicas + servers


def _holding(instance: Instance, node: Node, kinds: Collection[str | None], barred: int) -> Node:
    if len(kinds) == len(instance.object_types) and not node.overrides:
        return replace(node, pinned=True)
    overrides: dict[Any, Any] = dict(without_suffixed(without_suffixed(node, "cost"), "pinned").overrides or {})
    for kind in kinds:
        overrides[kind] = overrides.get(kind, {}) | {"cost": node.given("cost", kind), "pinned": True}
    node = replace(node, cost=barred, pinned=False, overrides=overrides or None)
    return node if kinds else without_slots(replace(node, setup=0), capacity=0)
