"""One object's problem in whole numbers, worked out from the instance alone.

Whatever it leaves out can only lower the optimum: the other objects, with the servers, setup and disks that they share;
write cost; service time above the least; and the part of each cost that is below the cost unit.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from copy import copy
from functools import cache, partial
from typing import NamedTuple, Self

from replica_dsl.checker.layout import Layout
from replica_dsl.checker.mixes import parts_of, useful_mixes
from replica_dsl.checker.residual import Part
from replica_solvers.model import (
    UNLIMITED,
    Client,
    Feature,
    Instance,
    Limit,
    Node,
    Number,
    ObjectType,
    Policy,
    Vertex,
    features_of,
    for_object,
)


class UpstreamLimits(NamedTuple):
    """No placement serves more than this from some point upwards."""

    total: int
    largest: int  # at any one node
    capacity: int  # of all the nodes up to the root


class NodeChoice(NamedTuple):
    """No replica, or one on some mix of servers."""

    capacity: int
    cost: int
    price: Number  # the storage cost before its weight, which a budget limits
    replica: bool


NO_REPLICA = NodeChoice(0, 0, 0, False)


class IntegerTree:
    """Lists are by a node's place in the layout. Amounts count steps, and costs count cost units."""

    def __init__(
        self,
        instance: Instance,
        layout: Layout,
        policy: Policy,
        kind: ObjectType,
        unit: Number,
        held: dict[str, bool],
        tick: Callable[[], None] = lambda: None,
    ) -> None:
        """`held` narrows the problem to the placements with, or without, a replica on each node that it names."""
        self.policy = policy
        nodes, vertices = for_object(layout.nodes, kind.name), for_object(instance.vertices, kind.name)
        self.names = [node.name for node in nodes]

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

        weights, mixes = instance.objective, cache(partial(useful_mixes, tick=tick))
        most_capacity = [instance.most_capacity(node) for node in nodes]

        def on_servers(node: Node, most: Limit, below: int) -> list[tuple[Number, Limit]]:
            """The price and the capacity of each way to hold a replica."""
            if len(instance.object_types) > 1:
                return [(node.cost, most)]
            if node.slots is None:
                return [(node.cost + node.setup, most)] if kind.space <= node.disk else []
            tick()
            load = 1 << math.ceil(below * instance.step * kind.work).bit_length()  # or more; few values share the work
            fitting = mixes(parts_of(instance, node), load, kind.space)
            return [(node.cost + node.setup + mix.price, mix.capacity) for mix in fitting if mix.disk >= kind.space]

        self.choices: list[list[NodeChoice]] = []
        for node, most, below in zip(nodes, most_capacity, self.below, strict=True):
            replicas = [
                NodeChoice(
                    min(usable(limit, kind.work), below) if most else 0, weights.storage * price // unit, price, True
                )
                for price, limit in on_servers(node, most, below)
            ]
            useful = _undominated(replicas, by_price=instance.budget.storage != UNLIMITED)
            self.choices.append(useful if node.pinned else [NO_REPLICA, *useful])

        def over_link(vertex: Vertex) -> Number:
            """What one request pays. With no scenario a link's peak is its traffic, so transit is like a read."""
            return weights.read * vertex.latency + weights.transit_weight * vertex.transit * kind.size

        links_cost = bool(weights.read) or Feature.TRANSIT in features_of(instance)
        self.read_cost = [0] + [instance.step * over_link(node) // unit if links_cost else 0 for node in nodes[1:]]
        clients = (vertex for vertex in vertices if isinstance(vertex, Client)) if links_cost else ()
        self.access_cost = sum(client.requests * over_link(client) for client in clients)
        self.ceiling = self._above_every_cost()

        self.capacity = [usable(most, kind.work) if most else 0 for most in most_capacity]
        for name, has_replica in held.items():
            place = layout.place[name]
            self.choices[place] = [choice for choice in self.choices[place] if choice.replica == has_replica]
            self.capacity[place] *= has_replica
        self.leaving, self.inside = self._look_upstream(layout, [usable(node.bandwidth, kind.size) for node in nodes])

        self.stranded = any(_overloads_own_link(instance, client) for client in instance.clients)
        self.parts = self._own_parts(layout, senders, sizes, min(node.service for node in nodes))

    def charged(self, scale: int, charge: Callable[[NodeChoice], int]) -> Self:
        """The tree with every cost times `scale`, and a charge on each choice."""
        tree = copy(self)
        tree.read_cost = [cost * scale for cost in self.read_cost]
        tree.choices = [[each._replace(cost=each.cost * scale + charge(each)) for each in row] for row in self.choices]
        tree.ceiling = tree._above_every_cost()
        return tree

    def _above_every_cost(self) -> int:
        dearest = sum([max([choice.cost for choice in choices], default=0) for choices in self.choices])
        return 1 + dearest + sum(cost * most for cost, most in zip(self.read_cost, self.below, strict=True))

    def _look_upstream(self, layout: Layout, bandwidth: list[int]) -> tuple[list[UpstreamLimits], list[UpstreamLimits]]:
        """The limits on each node's link, and at the node before it serves."""
        leaving, inside = [UpstreamLimits(0, 0, 0)], [UpstreamLimits(*[self.capacity[0]] * 3)]
        for node, parent in layout.links:
            above, capacity = inside[parent], self.capacity[node]
            link = UpstreamLimits(
                min(above.total, bandwidth[node]), min(above.largest, bandwidth[node]), above.capacity
            )
            largest = max(link.largest, capacity)
            total = largest if self.policy is Policy.CLOSEST else link.total + capacity
            leaving.append(link)
            inside.append(UpstreamLimits(total, largest, link.capacity + capacity))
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


def _undominated(replicas: list[NodeChoice], by_price: bool) -> list[NodeChoice]:
    """Drops a choice if one that is no dearer has as much capacity. Cost never falls as the price rises."""
    if len(replicas) < 2:
        return replicas
    kept: list[NodeChoice] = []
    for choice in sorted(replicas, key=lambda each: (each.price if by_price else each.cost, -each.capacity)):
        if not kept or choice.capacity > kept[-1].capacity:
            kept.append(choice)
    return kept


def _overloads_own_link(instance: Instance, client: Client) -> bool:
    return client.bandwidth != UNLIMITED and client.bandwidth < sum(
        kind.size * client.for_object(kind.name).requests for kind in instance.object_types
    )
