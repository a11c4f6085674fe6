"""The constraints and the cost of §2.2, §3 and §8, straight from the instance.

Requests, capacities, bandwidths and storage costs may be Z3 terms, which lets a proof cover all their values.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import chain

import z3

from replica_solvers.model import Feature, Instance, Node, Number, Policy, Vertex, refuse_unless_supported
from replica_solvers.smt.linear import Amount, Linear, Product, Term, is_zero, scaled
from replica_solvers.smt.sites import AT_SITES, SiteTerms, is_site
from replica_solvers.smt.updates import update_tree

Key = tuple[str, str | None]  # the names of a vertex and of an object

ENCODED = {Feature.QOS, Feature.BANDWIDTH, Feature.PINNED, Feature.SERVICE, Feature.OBJECT, Feature.READ, Feature.WRITE}
ENCODED |= {Feature.BUDGET, *AT_SITES}


class Encoding:
    """Integer variables, named by the positions of objects and vertices in the file. Requests count steps."""

    def __init__(
        self, instance: Instance, policy: Policy, context: z3.Context, tick: Callable[[], None] = lambda: None
    ) -> None:
        refuse_unless_supported(instance, "Z3", ENCODED)
        self.instance, self.policy = instance, policy
        self.linear = Linear(context, tick)
        self.steps: dict[Key, Amount] = {}  # r_i, which is given
        self.replica: dict[Key, Term] = {}  # 1 where the node is in R, else 0
        self.sent: dict[Key, dict[str, Term]] = {}  # r_{i,s}, for each node s that may serve i, nearest first
        self.received: dict[Key, list[Term]] = defaultdict(list)  # the same variables, by server
        self.passing: dict[Key, Term] = {}  # what crosses the link above the vertex

        self.sites: dict[str, SiteTerms] = {}  # for the nodes whose replicas have something in common

        place = {vertex.name: place for place, vertex in enumerate(instance.vertices)}
        for k, (kind, *_) in enumerate(instance.object_types):
            for i, vertex in enumerate(instance.vertices):
                key = vertex.name, kind
                self.steps[key] = scaled(vertex.for_object(kind).requests, instance.step.denominator)
                self.passing[key] = self.linear.variable(f"passing_{k}_{i}")
                if isinstance(vertex, Node):
                    self.replica[key] = self.linear.variable(f"replica_{k}_{i}")
                if not is_zero(self.steps[key]):
                    self.sent[key] = {s: self.linear.variable(f"sent_{k}_{i}_{place[s]}") for s in self._servers(key)}
                    for server, share in self.sent[key].items():
                        self.received[server, kind].append(share)
        for node in instance.nodes:
            if is_site(instance, node):
                replicas = [self.replica[node.name, kind.name] for kind in instance.object_types]
                self.sites[node.name] = SiteTerms(instance, node, place[node.name], replicas, self.linear)

    def formula(self, cheaper_than: Number | None = None) -> Iterator[Term]:
        """Holds exactly for the valid placements, or for those that cost less than a figure."""
        for part in self.definitions(), self.constraints():
            for term in part:
                self.linear.tick()
                yield term
        if cheaper_than is not None:
            yield self.linear.below(self.cost(), cheaper_than)

    def definitions(self) -> Iterator[Term]:
        """What enters a vertex is served there or passes on. This fixes `passing`, and rules nothing out."""
        for (name, kind), passing in self.passing.items():
            arriving = self.linear.total([self.passing[c.name, kind] for c in self.instance.children.get(name, ())])
            yield self.linear.total([passing, *self.received[name, kind]]) == arriving + self.steps[name, kind]

    def constraints(self) -> Iterator[Term]:
        yield from self._replicas()
        yield from self._requests()
        yield from self._server_capacity()
        yield from self._link_capacity()
        yield from self._sites_and_budget()
        if self.policy is not Policy.MULTIPLE:
            yield from self._single_server()
        if self.policy is Policy.CLOSEST:
            yield from self._closest()

    def cost(self) -> Iterator[Product]:
        """Storage (§2.2.2), then reads and writes (§8.2)."""
        instance, weights = self.instance, self.instance.objective
        for price, count in self._storage():
            yield weights.storage * price, count
        for (name, _), passing in self.passing.items() if weights.read else ():
            yield weights.read * instance.by_name[name].latency * instance.step, passing
        for kind, *_ in instance.object_types if weights.write else ():
            writes = sum(vertex.for_object(kind).writes for vertex in instance.vertices)
            replicas = {node.name: self.replica[node.name, kind] for node in instance.nodes}
            for length, used in update_tree(instance, replicas, self.linear) if writes else ():
                yield weights.write * writes * length, used

    def _storage(self) -> Iterator[Product]:
        for key, replica in self.replica.items():
            yield self._node(key).cost, replica
        for site in self.sites.values():
            yield from site.price()

    def _servers(self, key: Key) -> Iterator[str]:
        """QoS: the nodes on the way up that answer in time, and have any capacity."""
        vertex = self._vertex(key)
        qos = vertex.qos
        distance: Number = 0
        while distance <= qos:
            self.linear.tick()
            if isinstance(vertex, Node) and self._can_serve(vertex) and distance + vertex.service <= qos:
                yield vertex.name
            if vertex.parent is None:
                return
            distance, vertex = distance + vertex.latency, self._vertex((vertex.parent, key[1]))

    def _can_serve(self, node: Node) -> bool:
        return not is_zero(self.instance.most_capacity(node))

    def _replicas(self) -> Iterator[Term]:
        for key, replica in self.replica.items():
            yield replica >= (1 if self._node(key).pinned else 0)
            yield replica <= 1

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
            elif not isinstance(node.capacity, float):
                for kind, load in loads.items():
                    yield self.linear.at_most([*load, (-node.capacity, self.replica[node.name, kind])], 0)
                if len(kinds) > 1:
                    yield self.linear.at_most(chain(*loads.values()), node.capacity)

    def _link_capacity(self) -> Iterator[Term]:
        kinds, step = self.instance.object_types, self.instance.step
        for vertex in self.instance.vertices:
            if not isinstance(vertex.bandwidth, float):
                traffic = [(kind.size * step, self.passing[vertex.name, kind.name]) for kind in kinds]
                yield self.linear.at_most(traffic, vertex.bandwidth)

    def _sites_and_budget(self) -> Iterator[Term]:
        for site in self.sites.values():
            yield from site.constraints()
        storage, sites = self.instance.budget.storage, self.instance.budget.sites
        if not isinstance(storage, float):
            yield self.linear.at_most(self._storage(), storage)
        if not isinstance(sites, float):
            yield self.linear.at_most([(1, site.is_open) for site in self.sites.values()], sites)

    def _single_server(self) -> Iterator[Term]:
        """A server takes all of a client's requests or none."""
        for key, shares in self.sent.items():
            for share in shares.values():
                yield z3.Or(share <= 0, share >= self.steps[key])

    def _closest(self) -> Iterator[Term]:
        """No request passes a replica."""
        for key, replica in self.replica.items():
            yield z3.Or(replica <= 0, self.passing[key] <= 0)

    def _vertex(self, key: Key) -> Vertex:
        return self.instance.by_name[key[0]].for_object(key[1])

    def _node(self, key: Key) -> Node:
        node = self._vertex(key)
        assert isinstance(node, Node)
        return node
