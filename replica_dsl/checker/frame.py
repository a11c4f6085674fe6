"""One object's problem in whole numbers, worked out from the instance alone.

Whatever it leaves out can only lower the optimum: the other objects, write cost, service time above the least,
and the part of each price that is below the cost unit.
"""

import math
from bisect import bisect_left
from dataclasses import replace
from typing import NamedTuple

from replica_dsl.checker.layout import Layout
from replica_dsl.checker.pending import Part
from replica_solvers.model import UNLIMITED, Client, Instance, Limit, Number, ObjectType, Policy, Vertex, for_object


class Room(NamedTuple):
    """No placement serves more than this from some point upwards."""

    total: int
    largest: int  # at any one node
    capacity: int  # of all the nodes up to the root


class Frame:
    """Lists are by a node's place in the layout. Amounts count steps, and prices count cost units."""

    def __init__(
        self, instance: Instance, layout: Layout, policy: Policy, kind: ObjectType, unit: Number, held: dict[str, bool]
    ) -> None:
        """`held` narrows the problem to the placements with, or without, a replica on each node that it names."""
        self.policy = policy
        nodes = list(for_object(layout.nodes, kind.name))
        for name, has_replica in held.items():
            node = nodes[layout.place[name]]
            nodes[layout.place[name]] = replace(node, pinned=True) if has_replica else replace(node, capacity=0)
        vertices = for_object(instance.vertices, kind.name)
        self.names = [node.name for node in nodes]
        self.pinned = [node.pinned for node in nodes]

        senders: list[list[Vertex]] = [[] for _ in nodes]
        for vertex in vertices:
            if vertex.requests:
                senders[layout.home(vertex)].append(vertex)
        sizes = [[vertex.requests // instance.step for vertex in here] for here in senders]
        self.own = [sum(here) for here in sizes]
        self.below = layout.subtree_sums(self.own)
        grain = 1 if policy is Policy.MULTIPLE else math.gcd(*(size for here in sizes for size in here)) or 1

        def usable(limit: Limit, weight: Number) -> int:
            steps = self.below[0] if isinstance(limit, float) or not weight else limit // (weight * instance.step)
            return min(steps, self.below[0]) // grain * grain

        self.capacity = [usable(node.capacity, kind.work) if node.capacity else 0 for node in nodes]
        self.leaving, self.inside = self._rooms(layout, [usable(node.bandwidth, kind.size) for node in nodes])

        weights = instance.objective
        self.cost = [weights.storage * node.cost // unit for node in nodes]
        self.toll = [0, *(weights.read * instance.step * n.latency // unit if weights.read else 0 for n in nodes[1:])]
        self.access_cost = weights.read and weights.read * sum(
            vertex.requests * vertex.latency for vertex in vertices if isinstance(vertex, Client)
        )
        self.never = 1 + sum(self.cost) + sum(toll * most for toll, most in zip(self.toll, self.below, strict=True))

        self.stranded = any(_overloads_own_link(instance, client) for client in instance.clients)
        self.parts = self._own_parts(layout, senders, sizes, min(node.service for node in nodes))

    def _rooms(self, layout: Layout, bandwidth: list[int]) -> tuple[list[Room], list[Room]]:
        """The room on each node's link, and at the node before it serves."""
        leaving, inside = [Room(0, 0, 0)], [Room(*[self.capacity[0]] * 3)]
        for node, parent in layout.links:
            above, capacity = inside[parent], self.capacity[node]
            link = Room(min(above.total, bandwidth[node]), min(above.largest, bandwidth[node]), above.capacity)
            largest = max(link.largest, capacity)
            total = largest if self.policy is Policy.CLOSEST else link.total + capacity
            leaving.append(link)
            inside.append(Room(total, largest, link.capacity + capacity))
        return leaving, inside

    def _own_parts(
        self, layout: Layout, senders: list[list[Vertex]], sizes: list[list[int]], service: Number
    ) -> list[tuple[Part, ...]]:
        """The parts that start at each node. Notes a demand that no node is near enough to serve."""
        parts: list[tuple[Part, ...]] = []
        path: list[int] = []
        for home in range(len(senders)):
            while path and home >= path[-1] + layout.size[path[-1]]:
                path.pop()
            path.append(home)
            here = []
            for vertex, size in zip(senders[home], sizes[home], strict=True):
                highest = 0
                if vertex.qos != UNLIMITED:
                    nearest_to_root = layout.distance_up(vertex, 0) + service - vertex.qos
                    highest = bisect_left(path, nearest_to_root, key=layout.distance.__getitem__)
                if highest == len(path):
                    self.stranded = True
                else:
                    here.append(
                        (size if self.policy is Policy.UPWARDS else 0, self.leaving[path[highest]].capacity, size)
                    )
            parts.append(tuple(part for part in here if part[0] or part[1]))
        return parts


def _overloads_own_link(instance: Instance, client: Client) -> bool:
    return client.bandwidth != UNLIMITED and client.bandwidth < sum(
        kind.size * client.for_object(kind.name).requests for kind in instance.object_types
    )
