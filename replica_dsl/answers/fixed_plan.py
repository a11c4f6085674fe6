"""Replicas and servers, without an assignment."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from replica_dsl.checker.placement import Violation, violations
from replica_dsl.checker.usage import greatest_loads
from replica_dsl.common.variants import with_demand
from replica_solvers.model import (
    Assignment,
    Failover,
    Instance,
    Node,
    Objective,
    Placement,
    Policy,
    Replica,
    ServerCount,
)
from replica_solvers.problem.restrictions import Restrictions


class FixedPlan(NamedTuple):
    held: Mapping[str, frozenset[str | None]]  # the objects of each site, which is a node with at least one replica
    servers: tuple[ServerCount, ...] = ()
    contents_given: bool = True  # false where the network has objects and the plan names none

    @classmethod
    def of(cls, replicas: Iterable[tuple[str, str | None]], servers: Iterable[ServerCount] = ()) -> "FixedPlan":
        held = defaultdict(set)
        for node, kind in replicas:
            held[node].add(kind)
        return cls({node: frozenset(kinds) for node, kinds in held.items()}, tuple(r for r in servers if r.count))

    @classmethod
    def behind(cls, placement: Placement) -> "FixedPlan":
        return cls.of(((row.node, row.object) for row in placement.replicas), placement.servers)

    def restrictions(self, instance: Instance) -> Restrictions:
        return Restrictions({node.name: self.held.get(node.name, ()) for node in instance.nodes}, servers=self.servers)

    def placement(
        self, instance: Instance, assignment: Iterable[Assignment] = (), failovers: Iterable[Failover] = ()
    ) -> Placement:
        rows = tuple(assignment)
        loads = greatest_loads(instance, rows)
        sites = [node.name for node in instance.top_down if node.name in self.held]
        replicas = (
            Replica(site, loads.get((site, kind.name), 0), kind.name)
            for kind in instance.object_types
            for site in sites
            if kind.name in self.held[site]
        )
        return Placement(tuple(replicas), rows, self.servers, tuple(failovers))

    def broken_rules(self, instance: Instance) -> list[Violation]:
        """What the checker holds against the plan whoever it serves: its pins, slots, disks and budget."""
        idle = tuple(with_demand(vertex, {}) for vertex in instance.nodes)
        plain = replace(instance, vertices=idle, links=(), scenarios=(), survive=None, objective=Objective(transit=0))
        return violations(plain, Policy.MULTIPLE, self.placement(plain))


def pins_of(instance: Instance, node: Node) -> list[str | None]:
    """The objects that the node must hold."""
    if not node.pinned and not node.overrides:
        return []
    return [kind.name for kind in instance.object_types if node.given("pinned", kind.name)]
