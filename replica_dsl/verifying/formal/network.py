"""An instance as a `tree` of Spec.v. A theorem is about this tree, so this translation is trusted."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from replica_dsl.verifying.formal.servers import CoqRack, Slots
from replica_dsl.verifying.formal.syntax import count_term, list_term, string_term
from replica_solvers.model import (
    UNLIMITED,
    Client,
    Feature,
    Instance,
    Limit,
    Node,
    Number,
    Placement,
    Unsupported,
    Vertex,
    exact,
    features_of,
    for_object,
)
from replica_solvers.model.decimals import decimal_text

SPECIFIED = {Feature.QOS, Feature.BANDWIDTH, Feature.PINNED, Feature.SERVICE, Feature.READ}
SPECIFIED |= {Feature.SERVER, Feature.SLOTS, Feature.INSTALLED, Feature.SETUP, Feature.DISK}
BEYOND = {Feature.OBJECT: "several objects", Feature.WRITE: "write cost", Feature.BUDGET: "a budget"}
BEYOND |= {Feature.MESH: "reach anywhere"}
DEEPEST = 25  # a subtree further down gets a definition of its own, which keeps Coq's stack and the lines short
NO_LINK = "(Link 0 Unlimited 0)"


def refuse_unless_specified(instance: Instance) -> None:
    if beyond := sorted(features_of(instance) - SPECIFIED):
        raise Unsupported(
            f"the Coq specification does not cover {', '.join(BEYOND.get(feature, feature) for feature in beyond)};"
            " verify this file without Coq"
        )


class CoqChoice(NamedTuple):
    """A replica that a node may hold, or with no capacity at all, nothing."""

    capacity: Limit | None
    price: Number = 0
    servers: tuple[int, ...] = ()  # how many of each type, for the reader


NOTHING = CoqChoice(None)


class CoqNetwork:
    """Requests, times and costs each count in a unit that makes them whole."""

    def __init__(
        self, instance: Instance, placements: Iterable[Placement] = (), tick: Callable[[], None] = lambda: None
    ) -> None:
        """A node with slots lists the racks that no other beats, and those that `placements` put there if they fit."""
        refuse_unless_specified(instance)
        self.instance = instance
        [self.object_type] = instance.object_types
        vertices = for_object(instance.vertices, self.object_type.name)
        self.vertex = {vertex.name: vertex for vertex in vertices}
        self.nodes = for_object(instance.top_down, self.object_type.name)
        self.step = instance.step
        self.choices = self._best_choices(tick)
        for placement in placements:
            for name, choice in self.held_by(placement).items():
                if choice is not None and choice.servers and choice not in self.choices[name]:
                    self.choices[name].append(choice)
        linked = [vertex for vertex in vertices if vertex.parent is not None]
        times = [*(v.latency for v in linked), *(v.qos for v in vertices), *(node.service for node in self.nodes)]
        prices = [choice.price for choices in self.choices.values() for choice in choices]
        self.time_unit = _unit_of(times)
        self.cost_unit = _unit_of([*prices, *map(self._read_cost, linked)])

    def children(self, node: Node) -> list[Node]:
        return [child for child in self._below(node) if isinstance(child, Node)]

    def senders(self, node: Node) -> list[Vertex]:
        """The specification's clients of a node: the node itself if it has demand, then its clients."""
        clients: list[Vertex] = [child for child in self._below(node) if isinstance(child, Client)]
        return [node, *clients] if node.requests else clients

    def in_requests(self, node: Node, capacity: Limit) -> Limit:
        """A node that can have no capacity serves nothing, even if a request takes no work."""
        return self._in_steps(capacity, self.object_type.work) if self.instance.most_capacity(node) else 0

    def held_by(self, placement: Placement) -> dict[str, CoqChoice | None]:
        """What the placement puts on each node, or None where the servers or the replica do not fit."""
        counts: dict[str, dict[str, int]] = defaultdict(dict)
        for row in placement.servers:
            counts[row.node][row.server] = row.count
        replicas = {replica.node for replica in placement.replicas}
        held: dict[str, CoqChoice | None] = {}
        for node in self.nodes:
            rack = (slots := self._slots(node)).rack(counts[node.name])
            if node.name not in replicas:
                if self.instance.objective.storage * rack.price:
                    raise Unsupported(
                        f"the Coq specification does not cover servers that are bought for a node with no replica, as"
                        f" at {node.name}; take them out of the placement, or verify it without Coq"
                    )
                held[node.name] = NOTHING
            elif node.slots is None:
                held[node.name] = self._fixed_replica(node)
            else:
                held[node.name] = self._replica_on(node, rack) if slots.holds_replica_on(rack) else None
        return held

    def definitions(self) -> str:
        """Coq text that defines `network`."""
        depth = {self.nodes[0].name: 0}
        for node in self.nodes[1:]:
            depth[node.name] = depth[node.parent or ""] + 1
        terms: dict[str, str] = {}
        subtrees: list[str] = []
        for node in reversed(self.nodes):
            indent = 2 + 2 * (depth[node.name] % DEEPEST)
            children = list_term([terms.pop(child.name) for child in self.children(node)], indent + 2)
            terms[node.name] = f"Tree ({self._node(node, indent + 4)}) {children}"
            if depth[node.name] and not depth[node.name] % DEEPEST:
                subtrees.append(f"Definition subtree_{len(subtrees)} : tree :=\n  {terms[node.name]}.\n\n")
                terms[node.name] = f"subtree_{len(subtrees) - 1}"
        return "".join([*self._legend(), *subtrees, f"Definition network : tree :=\n  {terms.popitem()[1]}.\n"])

    def _best_choices(self, tick: Callable[[], None]) -> dict[str, list[CoqChoice]]:
        best_racks = cache(lambda slots: slots.best_racks(tick))
        demand: dict[str, Number] = {}  # of each subtree
        choices: dict[str, list[CoqChoice]] = {}
        for node in reversed(self.nodes):
            demand[node.name] = sum(sender.requests for sender in self.senders(node))
            demand[node.name] += sum(demand[child.name] for child in self.children(node))
            choices[node.name] = listed = [] if node.pinned else [NOTHING]
            if node.slots is None:
                listed += filter(None, [self._fixed_replica(node)])
                continue
            for rack in best_racks(self._slots(node)):
                listed.append(self._replica_on(node, rack))
                if rack.capacity >= demand[node.name] * self.object_type.work:
                    break  # the dearer ones can serve no more
        return choices

    def _slots(self, node: Node) -> Slots:
        return Slots.of(node, self.instance.servers, self.object_type.space)

    def _fixed_replica(self, node: Node) -> CoqChoice | None:
        return self._replica_on(node, CoqRack(capacity=node.capacity)) if self.object_type.space <= node.disk else None

    def _replica_on(self, node: Node, rack: CoqRack) -> CoqChoice:
        price = self.instance.objective.storage * (node.cost + node.setup + rack.price)
        return CoqChoice(self.in_requests(node, rack.capacity), price, rack.counts)

    def _below(self, node: Node) -> list[Vertex]:
        return [self.vertex[child.name] for child in self.instance.children[node.name]]

    def _read_cost(self, vertex: Vertex) -> Number:
        return self.instance.objective.read * vertex.latency * self.instance.step

    def _in_steps(self, limit: Limit, each: Number) -> Limit:
        """The most steps of demand that stay within a limit, of which one request takes `each`."""
        return UNLIMITED if isinstance(limit, float) or not each else limit // (each * self.instance.step)

    def _legend(self) -> Iterator[str]:
        step, time, cost = map(decimal_text, (self.step, self.time_unit, self.cost_unit))
        yield (
            "(* Tree (Node name choices service link clients) children\n"
            "   Replica capacity cost;  Link latency bandwidth read_cost;  Client name requests qos link\n"
            f"   Requests count in units of {step}, times in units of {time}, and costs in units of {cost}."
        )
        if (self.object_type.size, self.object_type.work) != (1, 1):
            yield "\n   Capacities are divided by the object's work and bandwidths by its size, then rounded down."
        if self.instance.servers:
            yield (
                "\n   A replica's cost includes setup and the servers bought. Beside it is how many servers it has"
                "\n   of each type, in the file's order. A mix of servers may be left out if a listed one is no dearer,"
                "\n   and can serve as much of the subtree's demand."
            )
        yield " *)\n\n"

    def _node(self, node: Node, indent: int) -> str:
        choices = list_term([*map(self._choice, self.choices[node.name])], None if node.slots is None else indent + 2)
        link = NO_LINK if node.parent is None else self._link(node)
        clients = list_term([self._client(sender) for sender in self.senders(node)], indent)
        return f"Node {string_term(node.name)} {choices} {count_term(node.service, self.time_unit)} {link} {clients}"

    def _choice(self, choice: CoqChoice) -> str:
        if choice.capacity is None:
            return "Nothing"
        servers = f" (* {', '.join(f'{count:d}' for count in choice.servers)} *)" if choice.servers else ""
        return f"Replica {count_term(choice.capacity, 1)} {count_term(choice.price, self.cost_unit)}{servers}"

    def _client(self, sender: Vertex) -> str:
        requests, qos = count_term(sender.requests, self.step), count_term(sender.qos, self.time_unit)
        link = NO_LINK if isinstance(sender, Node) else self._link(sender)
        return f"Client {string_term(sender.name)} {requests} {qos} {link}"

    def _link(self, vertex: Vertex) -> str:
        bandwidth = count_term(self._in_steps(vertex.bandwidth, self.object_type.size), 1)
        read_cost = count_term(self._read_cost(vertex), self.cost_unit)
        return f"(Link {count_term(vertex.latency, self.time_unit)} {bandwidth} {read_cost})"


def _unit_of(numbers: Iterable[Limit]) -> Number:
    """The last decimal that any of them needs, or for fractions that are no decimals, their common denominator."""
    denominator = math.lcm(*{number.denominator for number in numbers if not isinstance(number, float)})
    powers = (10**decimals for decimals in range(denominator.bit_length()))
    return exact(Fraction(1, next((power for power in powers if power % denominator == 0), denominator)))
