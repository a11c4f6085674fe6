"""The one place where names become indices, and decimals integers."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from replica_solvers.model import (
    UNLIMITED,
    Client,
    Instance,
    Limit,
    Node,
    Number,
    ObjectType,
    common_unit,
    exact,
    for_object,
)
from replica_solvers.problem import NOWHERE, Demand, Problem, Shared, Tree


def indexed(instance: Instance, tick: Callable[[], None] = lambda: None) -> Problem:
    """Takes time in proportion to vertices × objects, and calls `tick` for each object."""
    indexer = _Indexer(instance, tick)
    kinds, nodes = instance.object_types, instance.top_down
    return Problem(
        instance=instance,
        names=list(indexer.index),
        trees=[indexer.tree(kind) for kind in kinds],
        capacity=indexer.shared([kind.work for kind in kinds], [node.capacity for node in nodes]),
        bandwidth=indexer.shared([kind.size for kind in kinds], [UNLIMITED, *(n.bandwidth for n in nodes[1:])]),
        cost_unit=indexer.cost_unit,
    )


class _Prices(NamedTuple):
    storage: list[Number]
    read: list[Number]
    write: list[Number]
    access: Number


class _Indexer:
    def __init__(self, instance: Instance, tick: Callable[[], None]) -> None:
        self.instance, self.tick = instance, tick
        self.nodes = instance.top_down
        self.index = {node.name: number for number, node in enumerate(self.nodes)}
        self.parent = [NOWHERE if node.parent is None else self.index[node.parent] for node in self.nodes]
        self.children: list[list[int]] = [[] for _ in self.nodes]
        self.steps_in_one = instance.step.denominator

        times = {vertex.latency for vertex in instance.vertices}
        times |= {view.service for view in instance.views() if isinstance(view, Node)}
        self.ticks_in_one = common_unit(times).denominator
        self.distance = [0] * len(self.nodes)
        for number, parent in enumerate(self.parent[1:], start=1):
            self.children[parent].append(number)
            self.distance[number] = self.distance[parent] + int(self.nodes[number].latency * self.ticks_in_one)

        self.prices = {kind.name: self._prices(kind.name) for kind in instance.object_types}
        self.cost_unit = common_unit(
            price for each in self.prices.values() for price in {*each.storage, *each.read, *each.write, each.access}
        )
        self.cut_off = {c.name for c in instance.clients if c.bandwidth != UNLIMITED and self._overloads_own_link(c)}

    def tree(self, kind: ObjectType) -> Tree:
        view, prices, unit = self._view(kind.name), self.prices[kind.name], self.cost_unit
        service = [int(node.service * self.ticks_in_one) for node in view]
        demands = self._demands(kind.name, min(service))
        total = sum(demand.requests for demand in demands)
        capacity = self._steps_within([node.capacity for node in view], kind.work, total)
        return Tree(
            object=kind.name,
            parent=self.parent,
            children=self.children,
            distance=self.distance,
            service=service,
            capacity=[steps if node.capacity else 0 for steps, node in zip(capacity, view, strict=True)],
            bandwidth=[0, *self._steps_within([node.bandwidth for node in view[1:]], kind.size, total)],
            pinned=[node.pinned for node in view],
            cost=[price // unit for price in prices.storage],
            read_price=[price // unit for price in prices.read],
            write_price=[price // unit for price in prices.write],
            access_cost=prices.access // unit,
            demands=demands,
        )

    def shared(self, weights: list[Number], limits: list[Limit]) -> Shared:
        unit = common_unit(weights)
        return Shared(
            [weight // unit for weight in weights],
            [None if isinstance(limit, float) else limit * self.steps_in_one // unit for limit in limits],
        )

    def _view(self, name: str | None) -> Sequence[Node]:
        self.tick()
        return for_object(self.nodes, name)

    def _steps_within(self, limits: list[Limit], weight: Number, total: int) -> list[int]:
        steps = [None if isinstance(x, float) or not weight else x * self.steps_in_one // weight for x in limits]
        plenty = total + max(filter(None, steps), default=0) + 1
        return [plenty if limit is None else limit for limit in steps]

    def _overloads_own_link(self, client: Client) -> bool:
        self.tick()
        return client.bandwidth < sum(
            client.for_object(kind.name).requests * kind.size for kind in self.instance.object_types
        )

    def _prices(self, name: str | None) -> _Prices:
        instance, weights = self.instance, self.instance.objective
        latencies = [0, *(node.latency for node in self.nodes[1:])]
        per_read = exact(weights.read * instance.step)
        per_write = weights.write and weights.write * sum(v.for_object(name).writes for v in instance.vertices)
        access = weights.read and weights.read * sum(c.for_object(name).requests * c.latency for c in instance.clients)
        return _Prices(
            storage=[weights.storage * node.cost for node in self._view(name)],
            read=[per_read and per_read * latency for latency in latencies],
            write=[per_write and per_write * latency for latency in latencies],
            access=access,
        )

    def _demands(self, name: str | None, least_service: int) -> list[Demand]:
        demands: list[Demand] = []
        with_qos: dict[int, list[int]] = {}
        for vertex in for_object(self.instance.vertices, name):
            if not vertex.requests:
                continue
            own = isinstance(vertex, Node)
            home = self.index[vertex.name if own or vertex.parent is None else vertex.parent]
            slack, stranded = vertex.qos, vertex.name in self.cut_off
            if not isinstance(slack, float):
                slack = math.floor((slack if own else slack - vertex.latency) * self.ticks_in_one)
                stranded = stranded or slack < least_service
                if not stranded:
                    with_qos.setdefault(home, []).append(len(demands))
            requests = int(vertex.requests * self.steps_in_one)
            demands.append(Demand(vertex.name, home, requests, slack, NOWHERE if stranded else 0))

        for path in self._paths() if with_qos else ():
            for index in with_qos.get(path[-1], ()):
                client, home, requests, slack, _ = demands[index]
                depth = bisect_left(path, self.distance[home] + least_service - slack, key=self.distance.__getitem__)
                demands[index] = Demand(client, home, requests, slack, path[depth])
        return demands

    def _paths(self) -> Iterator[list[int]]:
        """The path from the root to each node in turn, as one list that is changed in place."""
        path: list[int] = []
        for node, parent in enumerate(self.parent):
            while path and path[-1] != parent:
                path.pop()
            path.append(node)
            yield path
