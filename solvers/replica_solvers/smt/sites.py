"""What a node's replicas have in common: its setup, its disk, and the servers in its slots, counted by type."""

from collections.abc import Iterable, Iterator
from typing import Literal

import z3

from replica_solvers.model import UNLIMITED, Feature, Instance, Node, ServerType
from replica_solvers.smt.linear import Linear, Product, Term

AT_SITES = {Feature.SERVER, Feature.SLOTS, Feature.INSTALLED, Feature.SETUP, Feature.DISK, Feature.POWER}


def is_site(instance: Instance, node: Node) -> bool:
    return node.slots is not None or bool(node.setup) or node.disk != UNLIMITED or instance.budget.sites != UNLIMITED


class SiteTerms:
    def __init__(self, instance: Instance, node: Node, place: int, replicas: list[Term], linear: Linear) -> None:
        """`replicas` has the node's variable for each object."""
        self.instance, self.node, self.replicas, self.linear = instance, node, replicas, linear
        self.is_open = linear.variable(f"open_{place}")
        self.counts = [
            (server, linear.variable(f"kept_{place}_{t}"), linear.variable(f"bought_{place}_{t}"))
            for t, server in enumerate(instance.servers)
            if node.most_servers(server.name)
        ]
        self.servers = [count for _, *both in self.counts for count in both]
        self.variables = [self.is_open, *self.servers]

    def constraints(self) -> Iterator[Term]:
        node = self.node
        yield self.is_open <= 1
        yield from (replica <= self.is_open for replica in self.replicas)
        yield from (count >= 0 for count in self.servers)
        for server, kept, bought in self.counts:
            yield kept <= node.free_servers(server.name)
            yield kept + bought <= node.most_servers(server.name)
        spaces = [kind.space for kind in self.instance.object_types]
        stored = list(zip(spaces, self.replicas, strict=True))
        if node.slots is not None:
            yield self.linear.at_most([*((1, count) for count in self.servers), (-node.slots, self.is_open)], 0)
            yield self.within("disk", stored)
            if not isinstance(node.power, float):
                yield self.linear.at_most([(each.power, n) for each, *both in self.counts for n in both], node.power)
        elif not isinstance(node.disk, float):
            yield self.linear.at_most(stored, node.disk)

    def within(
        self, resource: Literal["capacity", "disk"], use: Iterable[Product], lost: ServerType | None = None
    ) -> Term:
        """The use is at most the sum of what the servers have, less one that is `lost`, or one of them has no limit."""
        has = [(getattr(server, resource), kept) for server, kept, _ in self.counts if server is not lost]
        has += [
            (getattr(server, resource), kept + bought - 1 if server is lost else bought)
            for server, kept, bought in self.counts
        ]
        fits = self.linear.at_most([*use, *((-each, count) for each, count in has if each != UNLIMITED)], 0)
        unlimited = [count >= 1 for each, count in has if each == UNLIMITED]
        return z3.Or(fits, *unlimited) if unlimited else fits

    def spares_any_server(self, load: list[Product]) -> Iterator[Term]:
        for server, kept, bought in self.counts:
            yield z3.Or(kept + bought <= 0, self.within("capacity", load, lost=server))

    def price(self) -> Iterator[Product]:
        yield self.node.setup, self.is_open
        yield from ((server.cost, bought) for server, _, bought in self.counts)
