"""What an assignment asks of each site and link in one scenario, and which of its requests are late."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property

from replica_dsl.checker.demand import in_steps
from replica_dsl.checker.layout import Layout
from replica_dsl.checker.paths import Hop, Paths
from replica_solvers.model import Assignment, Instance, Limit, Link, Node, Number, Unsupported, exact
from replica_solvers.model.numbers import FINEST

Demand = tuple[str, str | None]  # the names of a vertex and of an object


class Timing:
    """Distances and deadlines as whole numbers, in 10^-9 of the file's unit.

    On a tree, a node answers a vertex within its QoS if the node's `lag` is at most the vertex's `slack`. Both are
    measured from the root, so that neither depends on the other. A mesh has `paths` instead.
    """

    def __init__(self, instance: Instance, layout: Layout, paths: Paths | None = None) -> None:
        self.paths = (paths or Paths(instance)) if instance.is_mesh else None
        self.layout, self._vertices = layout, instance.by_name
        self.home = {vertex.name: layout.home(vertex) for vertex in instance.vertices}
        self.parent = dict(layout.links)
        self.depth = {node.name: _whole(distance) for node, distance in zip(layout.nodes, layout.distance, strict=True)}
        for client in instance.clients:
            self.depth[client.name] = self.depth[str(client.parent)] + _whole(client.latency)
        self._slacks: dict[Demand, Limit] = {}
        self._lags: dict[Demand, Number] = {}

    def slack(self, vertex: str, kind: str | None) -> Limit:
        if (slack := self._slacks.get((vertex, kind))) is None:
            qos = self._vertices[vertex].given("qos", kind)
            slack = self._slacks[vertex, kind] = qos if isinstance(qos, float) else _whole(qos) - self.depth[vertex]
        return slack

    def lag(self, node: str, kind: str | None) -> Number:
        if (lag := self._lags.get((node, kind))) is None:
            lag = self._lags[node, kind] = _whole(self._vertices[node].given("service", kind)) - self.depth[node]
        return lag

    def distance(self, vertex: str, node: str) -> Number:
        return _whole(self.paths.distance(vertex, node)) if self.paths else self.depth[vertex] - self.depth[node]

    def delay(self, vertex: str, node: str, kind: str | None) -> Number:
        """Distance plus service time, in the file's unit."""
        service: Number = self._vertices[node].given("service", kind)
        return exact(self.distance(vertex, node) * Fraction(1, FINEST) + service)

    def misses_qos(self, vertex: str, node: str, kind: str | None) -> bool:
        if self.paths:
            qos: Limit = self._vertices[vertex].given("qos", kind)
            return not isinstance(qos, float) and self.delay(vertex, node, kind) > qos
        return self.lag(node, kind) > self.slack(vertex, kind)

    def is_late(self, row: Assignment) -> bool:
        return self.misses_qos(row.client, row.node, row.object)


def _whole(time: Number) -> Number:
    return in_steps(time, FINEST)


class Usage:
    """One scenario in normal working. Every row must be in its client's reach. Nodes are known by their place."""

    def __init__(self, instance: Instance, timing: Timing, rows: list[Assignment]) -> None:
        self.instance, self.timing, self.rows = instance, timing, rows
        steps_in_one, place = instance.step.denominator, timing.layout.place
        self.steps = [in_steps(row.requests, steps_in_one) for row in rows]
        self.servers = [place[row.node] for row in rows]

    @cached_property
    def load_steps(self) -> list[Number]:
        """Steps × work, on each node."""
        loads: list[Number] = [0] * len(self.timing.layout.nodes)
        for server, amount in zip(self.servers, self._times("work"), strict=True):
            loads[server] += amount
        return loads

    @cached_property
    def traffic_steps(self) -> list[Number]:
        """Steps × size, on the link above each node of a tree."""
        if self.timing.paths:
            raise Unsupported("traffic towards the root cannot honour reach")
        entering: list[Number] = [0] * len(self.timing.layout.nodes)
        home = self.timing.home
        for row, server, amount in zip(self.rows, self.servers, self._times("size"), strict=True):
            entering[home[row.client]] += amount
            entering[server] -= amount
        return self.timing.layout.subtree_sums(entering)

    @cached_property
    def hop_steps(self) -> dict[Hop, Number]:
        """Steps × size, on each link and in each direction that is used, on a tree or a mesh."""
        sent = ((row.client, row.node, amount) for row, amount in zip(self.rows, self._times("size"), strict=True))
        return (self.timing.paths or Paths(self.instance)).traffic(sent)

    def hop_traffic(self) -> dict[Hop, Number]:
        """What each link carries in each direction, if it carries anything."""
        return {hop: exact(steps * self.instance.step) for hop, steps in self.hop_steps.items() if steps}

    def loads(self) -> dict[str, Number]:
        """The capacity that each node uses, if it uses any."""
        return self.named(enumerate(self.load_steps))

    def replica_loads(self) -> dict[Demand, Number]:
        """The same for each replica that serves, by its node and object."""
        served: dict[Demand, Number] = defaultdict(int)
        for row, amount in zip(self.rows, self._times("work"), strict=True):
            served[row.node, row.object] += amount
        return {replica: exact(steps * self.instance.step) for replica, steps in served.items()}

    def traffic(self) -> dict[str, Number]:
        """What the link above each node carries, if it carries anything."""
        return self.named(enumerate(self.traffic_steps))

    def client_traffic(self) -> dict[str, Number]:
        """The same for the link above each client. No failure changes it."""
        sent: dict[str, Number] = defaultdict(int)
        for row, amount in zip(self.rows, self._times("size"), strict=True):
            sent[row.client] += amount
        vertices, step = self.instance.by_name, self.instance.step
        return {name: exact(steps * step) for name, steps in sent.items() if not isinstance(vertices[name], Node)}

    def requests(self) -> Number:
        return exact(sum(self.steps) * self.instance.step)

    def late_requests(self) -> Number:
        is_late = self.timing.is_late
        steps = sum(steps for row, steps in zip(self.rows, self.steps, strict=True) if is_late(row))
        return exact(steps * self.instance.step)

    def distance(self) -> Number:
        """Requests × the distance to their server."""
        distance = self.timing.distance
        total = sum(n * distance(row.client, row.node) for row, n in zip(self.rows, self.steps, strict=True))
        return exact(total * self.instance.step * Fraction(1, FINEST))

    def named(self, steps_by_place: Iterable[tuple[int, Number]]) -> dict[str, Number]:
        nodes, step = self.timing.layout.nodes, self.instance.step
        return {nodes[place].name: exact(steps * step) for place, steps in steps_by_place if steps}

    def _times(self, factor: str) -> list[Number]:
        by_object = {kind.name: getattr(kind, factor) for kind in self.instance.object_types}
        if all(each == 1 for each in by_object.values()):
            return self.steps
        return [steps * by_object[row.object] for row, steps in zip(self.rows, self.steps, strict=True)]


def rows_by_scenario(instance: Instance, assignment: Iterable[Assignment]) -> dict[str | None, list[Assignment]]:
    if not instance.scenarios:
        return {None: list(assignment)}
    rows: dict[str | None, list[Assignment]] = defaultdict(list)
    for row in assignment:
        rows[row.scenario].append(row)
    return rows


def usages(instance: Instance, assignment: Iterable[Assignment]) -> dict[str | None, Usage]:
    """For each scenario of a valid assignment, or for None where the instance declares none."""
    timing, rows = Timing(instance, Layout(instance)), rows_by_scenario(instance, assignment)
    return {name: Usage(instance, timing, rows[name]) for name in instance.scenario_names}


def peak_traffic(instance: Instance, by_scenario: Iterable[Usage]) -> dict[str, Number]:
    """The most that each priced link of a tree carries in any scenario, by the vertex below it."""
    priced = [vertex for vertex in instance.vertices if vertex.transit and vertex.parent is not None]
    of_clients = any(not isinstance(vertex, Node) for vertex in priced)
    peaks: dict[str, Number] = {vertex.name: 0 for vertex in priced}
    for usage in by_scenario if priced else ():
        traffic = usage.traffic() | (usage.client_traffic() if of_clients else {})
        peaks = {name: max(peak, traffic.get(name, 0)) for name, peak in peaks.items()}
    return peaks


def peaks_on_links(instance: Instance, by_scenario: Iterable[Usage]) -> dict[Link, Number]:
    """The most that each link which is used carries in either direction, in any scenario."""
    paths, peaks = Paths(instance), dict[Link, Number]()
    for usage in by_scenario:
        for hop, traffic in usage.hop_traffic().items():
            link = paths.link(hop)
            peaks[link] = max(traffic, peaks.get(link, 0))
    return peaks


def greatest_loads(instance: Instance, assignment: Iterable[Assignment]) -> dict[Demand, Number]:
    """The load of each replica that serves: requests × work, in the scenario where that is most."""
    work, steps_in_one = {kind.name: kind.work for kind in instance.object_types}, instance.step.denominator
    greatest: dict[Demand, Number] = {}
    for rows in rows_by_scenario(instance, assignment).values():
        served: dict[Demand, Number] = defaultdict(int)
        for _, node, requests, kind in rows:
            served[node, kind] += in_steps(requests, steps_in_one)
        greatest |= {replica: max(steps, greatest.get(replica, steps)) for replica, steps in served.items()}
    return {replica: exact(steps * instance.step * work.get(replica[1], 0)) for replica, steps in greatest.items()}
