"""One failure in one scenario: what is lost, and what the other sites and the links carry then."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from replica_dsl.checker.demand import in_steps
from replica_dsl.checker.paths import Hop
from replica_dsl.checker.placement import Violation, over_bandwidth, supplies, to_of
from replica_dsl.checker.usage import Timing, Usage
from replica_solvers.model import Instance, Limit, Loss, Number, Placement, exact
from replica_solvers.model.decimals import decimal_text as text


class Failure(NamedTuple):
    node: str
    place: int
    left: Limit | None  # the capacity that the site keeps, in steps; None if it loses its replicas


class Design:
    """The replicas and the servers of a valid placement. Nodes are known by their place, and amounts count steps."""

    def __init__(self, instance: Instance, timing: Timing, placement: Placement) -> None:
        self.instance, self.timing, self.nodes = instance, timing, timing.layout.nodes
        self.replicas = {(timing.layout.place[node], kind) for node, _, kind in placement.replicas}
        sites = supplies(instance, Placement(placement.replicas, (), placement.servers))
        self.capacity = {timing.layout.place[name]: self._steps(supply.capacity) for name, supply in sites.items()}
        self.bandwidth = [self._steps(node.bandwidth) for node in self.nodes]
        limited = (client for client in instance.clients if not isinstance(client.bandwidth, float))
        self.client_bandwidth = {client.name: self._steps(client.bandwidth) for client in limited}
        self.can_serve = {place for place in self.capacity if instance.most_capacity(self.nodes[place])}
        self.failures = list(self._failures(placement)) if instance.survive else []
        self.way_up, self.holders = cache(self._way_up), cache(self._holders)

    def _steps(self, amount: Limit) -> Limit:
        return amount if isinstance(amount, float) else in_steps(amount, self.instance.step.denominator)

    def _failures(self, placement: Placement) -> Iterator[Failure]:
        """Of a site's servers, the loss of the largest is the worst."""
        servers: dict[str, list[Limit]] = defaultdict(list)
        for row in placement.servers:
            servers[row.node] += [self.instance.server_named[row.server].capacity] * row.count
        one_server = self.instance.survive is not None and self.instance.survive.loss is Loss.SERVER
        for place in sorted(self.capacity):
            if not (node := self.nodes[place]).protected:
                others = sorted(servers[node.name])[:-1] if one_server else []
                yield Failure(node.name, place, self._steps(sum(others)) if others else None)

    def _way_up(self, place: int) -> tuple[int, ...]:
        """The node, and all above it."""
        way = [place]
        while way[-1]:
            way.append(self.timing.parent[way[-1]])
        return tuple(way)

    def holds(self, place: int, kind: str | None, failure: Failure) -> bool:
        return (place, kind) in self.replicas and (place != failure.place or failure.left is not None)

    def _holders(self, kind: str | None, failure: Failure) -> frozenset[str]:
        return frozenset(self.nodes[place].name for place in self.capacity if self.holds(place, kind, failure))

    def first_replica(self, start: int, kind: str | None, failure: Failure) -> int | None:
        return next((place for place in self.way_up(start) if self.holds(place, kind, failure)), None)


@dataclass
class Outage:
    """The loads and the traffic are kept as changes to those of normal working, since a failure touches few."""

    design: Design
    failure: Failure
    scenario: str | None
    normal: Usage
    more_load: dict[int, Number] = field(default_factory=lambda: defaultdict(int))  # in steps, by place
    more_traffic: dict[int, Number] = field(default_factory=lambda: defaultdict(int))  # on a tree
    more_on_hops: dict[Hop, Number] = field(default_factory=lambda: defaultdict(int))  # on a mesh
    violations: list[Violation] = field(default_factory=list)

    @property
    def node(self) -> str:
        return self.failure.node

    def takers(self) -> dict[str, Number]:
        """Who takes over: the nodes whose load grows, and by how much."""
        return self.normal.named((place, more) for place, more in self.more_load.items() if more > 0)

    def loads(self) -> dict[str, Number]:
        """Of the nodes whose load changes. The others are as in `normal.loads()`."""
        return self._changed(self.normal.load_steps, self.more_load)

    def traffic(self) -> dict[str, Number]:
        """On the links whose traffic changes, by the node below. The others are as in `normal.traffic()`."""
        return self._changed(self.normal.traffic_steps, self.more_traffic)

    def hop_traffic(self) -> dict[Hop, Number]:
        """The same on a mesh, by link and direction. The others are as in `normal.hop_traffic()`."""
        usual, step = self.normal.hop_steps, self.design.instance.step
        return {hop: exact((usual.get(hop, 0) + more) * step) for hop, more in self.more_on_hops.items() if more}

    def _changed(self, usual: list[Number], changes: dict[int, Number]) -> dict[str, Number]:
        nodes, step = self.design.nodes, self.design.instance.step
        return {nodes[place].name: exact((usual[place] + more) * step) for place, more in changes.items() if more}

    def move(self, steps: Number, work: Number, size: Number, start: int, server: int) -> None:
        """Has more requests, or fewer if `steps` is negative, go from one node up to another and be served there."""
        self.more_load[server] += steps * work
        for place in self.design.way_up(start):
            if place == server:
                break
            self.more_traffic[place] += steps * size

    def send(self, steps: Number, work: Number, size: Number, sender: str, server: int) -> None:
        """The same from a vertex, on a tree or a mesh."""
        if not (paths := self.design.timing.paths):
            self.move(steps, work, size, self.design.timing.home[sender], server)
            return
        self.more_load[server] += steps * work
        for hop in paths.hops(sender, self.design.nodes[server].name):
            self.more_on_hops[hop] += steps * size

    def fault(self, rule: str, vertex: str, message: str, to: str | None = None) -> None:
        lost = self.node if self.failure.left is None else f"a server of {self.node}"
        when = "" if self.scenario is None else f" in scenario {self.scenario}"
        self.violations.append(Violation(rule, vertex, f"when {lost} fails{when}, {message}", to))

    def check_limits(self) -> None:
        """Normal working is within its limits, so only what grows, and the site that fails, can be over them."""
        design, failure, step = self.design, self.failure, self.design.instance.step
        for place in {failure.place, *self.more_load}:
            capacity = (failure.left or 0) if place == failure.place else design.capacity[place]
            if (load := self.normal.load_steps[place] + self.more_load.get(place, 0)) > capacity:
                name = design.nodes[place].name
                message = f"{name} has a load of {text(load * step)} and a capacity of {text(capacity * step)}"
                self.fault("capacity", name, message)
        for place, more in self.more_traffic.items():
            if (carried := self.normal.traffic_steps[place] + more) > design.bandwidth[place]:
                node = design.nodes[place]
                hop = node.name, str(node.parent)
                self.fault("bandwidth", node.name, over_bandwidth(hop, carried * step, node.bandwidth))
        if paths := design.timing.paths:
            for hop, carried in self.hop_traffic().items():
                if carried > (link := paths.link(hop)).bandwidth:
                    to = to_of(design.instance, link)
                    self.fault("bandwidth", link.name, over_bandwidth(hop, carried, link.bandwidth), to)
