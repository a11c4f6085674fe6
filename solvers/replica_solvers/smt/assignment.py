"""Who serves whom in one scenario, in normal working or while one node fails (§2.2, §3 and §8.1)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import chain

import z3

from replica_solvers.model import Instance, Loss, Node, Policy, Vertex
from replica_solvers.smt.linear import Amount, Linear, Product, Term, is_zero, scaled
from replica_solvers.smt.routes import Hop, Route, Routes
from replica_solvers.smt.sites import SiteTerms

Key = tuple[str, str | None]  # the names of a vertex and of an object


class AssignmentTerms:
    """Integer variables, named by the positions of objects and vertices in the file. Requests count steps."""

    def __init__(
        self,
        instance: Instance,  # of this scenario alone
        replica: Mapping[Key, Term],
        sites: Mapping[str, SiteTerms],
        routes: Routes,
        linear: Linear,
        suffix: str = "",
        failed: Node | None = None,
    ) -> None:
        self.instance, self.sites, self.linear, self.failed = instance, sites, linear, failed
        self.routes = routes
        self.replica = replica if failed is None else {**replica, **self._left_at(failed, replica)}
        self.keeps_qos = not instance.allows_late if failed is None else instance.keeps_qos_in_failures
        self.steps: dict[Key, Amount] = {}  # r_i, which is given
        self.sent: dict[Key, dict[str, Term]] = {}  # r_{i,s}, for each node s that may serve i, nearest first
        self.received: dict[Key, list[Term]] = defaultdict(list)  # the same variables, by server
        self.late: list[Term] = []  # those of them that are beyond their QoS
        self.passing: dict[Key, Term] = {}  # on a tree, what crosses the link above the vertex
        self.route: dict[Key, dict[str, Route]] = defaultdict(dict)  # on a mesh, that of each of `sent`

        place = {vertex.name: place for place, vertex in enumerate(instance.vertices)}
        for k, (kind, *_) in enumerate(instance.object_types):
            for i, vertex in enumerate(instance.vertices):
                key = vertex.name, kind
                self.steps[key] = scaled(vertex.for_object(kind).requests, instance.step.denominator)
                if not instance.is_mesh:
                    self.passing[key] = linear.variable(f"passing_{k}_{i}{suffix}")
                if not is_zero(self.steps[key]):
                    self.sent[key] = {}
                    for route, is_late in self._servers(key):
                        server = route.node
                        if instance.is_mesh:
                            self.route[key][server] = route
                        self.sent[key][server] = share = linear.variable(f"sent_{k}_{i}_{place[server]}{suffix}")
                        self.received[server, kind].append(share)
                        self.late += [share] * is_late

    @property
    def variables(self) -> list[Term]:
        return [*(share for shares in self.sent.values() for share in shares.values()), *self.passing.values()]

    def definitions(self) -> Iterator[Term]:
        """What enters a vertex is served there or passes on. This fixes `passing`, and rules nothing out."""
        for (name, kind), passing in self.passing.items():
            arriving = self.linear.total([self.passing[c.name, kind] for c in self.instance.children.get(name, ())])
            yield self.linear.total([passing, *self.received[name, kind]]) == arriving + self.steps[name, kind]

    def constraints(self, policy: Policy) -> Iterator[Term]:
        yield from self._requests()
        yield from self._server_capacity()
        yield from self._link_capacity()
        if self.failed is None and (part := self.instance.budget.late) is not None:
            yield self.linear.at_most([(1, share) for share in self.late], part * sum(self.steps.values()))
        if policy is not Policy.MULTIPLE:
            yield from self._single_server()
        if policy is Policy.CLOSEST:
            yield from self._nearest() if self.instance.is_mesh else self._closest()

    def cost(self) -> Iterator[Product]:
        """Reads (§8.2) and late requests."""
        instance, weights = self.instance, self.instance.objective
        for (name, _), passing in self.passing.items() if weights.read else ():
            yield weights.read * instance.by_name[name].latency * instance.step, passing
        for key, routes in self.route.items() if weights.read else ():
            for server, route in routes.items():
                yield weights.read * route.distance * instance.step, self.sent[key][server]
        for share in self.late if weights.late else ():
            yield weights.late_weight * instance.step, share

    def traffic(self, hop: Hop) -> list[Product]:
        if self.instance.is_mesh:
            return self._crossing[hop]
        step = self.instance.step
        return [(kind.size * step, self.passing[hop[0], kind.name]) for kind in self.instance.object_types]

    @cached_property
    def _crossing(self) -> dict[Hop, list[Product]]:
        size = {kind.name: kind.size * self.instance.step for kind in self.instance.object_types}
        crossing = defaultdict(list)
        for key, routes in self.route.items():
            for server, route in routes.items():
                self.linear.tick()
                product = size[key[1]], self.sent[key][server]
                for hop in route.hops():
                    crossing[hop].append(product)
        return crossing

    def _left_at(self, failed: Node, replica: Mapping[Key, Term]) -> dict[Key, Term]:
        """A site that loses one of several servers keeps its replicas. Any other failure takes them all."""
        keys = [(failed.name, kind.name) for kind in self.instance.object_types]
        if not self._loses_a_server(failed):
            return dict.fromkeys(keys, self.linear.total([]))
        has_another = self.linear.total(self.sites[failed.name].servers) >= 2
        return {key: z3.If(has_another, replica[key], 0) for key in keys}

    def _loses_a_server(self, node: Node) -> bool:
        survive = self.instance.survive
        is_failed = self.failed is not None and node.name == self.failed.name
        return is_failed and survive is not None and survive.loss is Loss.SERVER and node.slots is not None

    def _servers(self, key: Key) -> Iterator[tuple[Route, bool]]:
        """QoS: the routes to the nodes that have any capacity and may answer, and whether each is late."""
        qos = self._vertex(key).qos
        for route in self.routes.of(key[0]):
            self.linear.tick()
            if route.distance > qos and self.keeps_qos:
                return
            node = self._vertex((route.node, key[1]))
            if isinstance(node, Node) and not is_zero(self.instance.most_capacity(node)):
                is_late = route.distance + node.service > qos
                if not (is_late and self.keeps_qos):
                    yield route, is_late

    def _requests(self) -> Iterator[Term]:
        """Replicas serve all the requests."""
        for (client, kind), shares in self.sent.items():
            yield self.linear.total(list(shares.values())) == self.steps[client, kind]
            for server, share in shares.items():
                replica = self.replica[server, kind]
                yield share >= 0
                yield z3.Or(share <= 0, replica >= 1)
                if len(self.received[server, kind]) == 1:  # the same again: quicker on stars, but slower elsewhere
                    yield self.linear.at_most([(1, share), (-self.steps[client, kind], replica)], 0)

    def _server_capacity(self) -> Iterator[Term]:
        """Each object's load is at most capacity × replica, and their sum is at most the capacity."""
        kinds, step = self.instance.object_types, self.instance.step
        for node in self.instance.nodes:
            loads = {k.name: [(k.work * step, share) for share in self.received[node.name, k.name]] for k in kinds}
            if node.slots is not None:
                yield self.sites[node.name].within("capacity", chain(*loads.values()))
                if self._loses_a_server(node):
                    yield from self.sites[node.name].spares_any_server([*chain(*loads.values())])
            elif not isinstance(node.capacity, float):
                for kind, load in loads.items():
                    yield self.linear.at_most([*load, (-node.capacity, self.replica[node.name, kind])], 0)
                if len(kinds) > 1:
                    yield self.linear.at_most(chain(*loads.values()), node.capacity)

    def _link_capacity(self) -> Iterator[Term]:
        for link in self.routes.links:
            for hop in () if isinstance(link.bandwidth, float) else self.routes.directions(link):
                yield self.linear.at_most(self.traffic(hop), link.bandwidth)

    def _single_server(self) -> Iterator[Term]:
        """A server takes all of a client's requests or none."""
        for key, shares in self.sent.items():
            for share in shares.values():
                yield z3.Or(share <= 0, share >= self.steps[key])

    def _closest(self) -> Iterator[Term]:
        """No request passes a replica."""
        for key, replica in self.replica.items():
            yield z3.Or(replica <= 0, self.passing[key] <= 0)

    def _nearest(self) -> Iterator[Term]:
        """No request goes further than the distance of any replica."""
        for (client, kind), routes in self.route.items():
            shares = self.sent[client, kind]
            for near in self.routes.of(client):
                further = [(1, shares[server]) for server, route in routes.items() if route.distance > near.distance]
                if not further:
                    break
                yield z3.Or(self.replica[near.node, kind] <= 0, self.linear.at_most(further, 0))

    def _vertex(self, key: Key) -> Vertex:
        return self.instance.by_name[key[0]].for_object(key[1])
