"""An instance as a `tree` of Spec.v. A theorem is about this tree, so this translation is trusted."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from replica_dsl.checker.decimals import decimal_text
from replica_dsl.formal.syntax import list_term, string_term
from replica_solvers.model import (
    UNLIMITED,
    Client,
    Feature,
    Instance,
    Limit,
    Node,
    Number,
    Unsupported,
    Vertex,
    exact,
    features_of,
    for_object,
)

SPECIFIED = frozenset({Feature.QOS, Feature.BANDWIDTH, Feature.PINNED, Feature.SERVICE, Feature.READ})
BEYOND = {Feature.OBJECT: "several objects", Feature.WRITE: "write cost"}
DEEPEST = 25  # a subtree further down gets a definition of its own, which keeps Coq's stack and the lines short
NO_LINK = "(Link 0 Unlimited 0)"


def refuse_unless_specified(instance: Instance) -> None:
    if beyond := sorted(features_of(instance) - SPECIFIED):
        raise Unsupported(
            f"the Coq specification does not cover {', '.join(BEYOND.get(feature, feature) for feature in beyond)};"
            " verify this file without Coq"
        )


class Choice(NamedTuple):
    """A replica that a node may hold, or with no capacity at all, nothing."""

    capacity: Limit | None
    price: Number = 0


NOTHING = Choice(None)


class Network:
    """Requests, times and costs each count in a unit that makes them whole."""

    def __init__(self, instance: Instance) -> None:
        refuse_unless_specified(instance)
        self.instance = instance
        [self.kind] = instance.object_types
        vertices = for_object(instance.vertices, self.kind.name)
        self.vertex = {vertex.name: vertex for vertex in vertices}
        self.nodes = for_object(instance.top_down, self.kind.name)
        linked = [vertex for vertex in vertices if vertex.parent is not None]
        times = [*(v.latency for v in linked), *(v.qos for v in vertices), *(node.service for node in self.nodes)]
        prices = [choice.price for node in self.nodes for choice in self.choices(node)]
        self.step = instance.step
        self.time_unit = _unit_of(times)
        self.cost_unit = _unit_of([*prices, *map(self._read_cost, linked)])

    def children(self, node: Node) -> list[Node]:
        return [child for child in self._below(node) if isinstance(child, Node)]

    def senders(self, node: Node) -> list[Vertex]:
        """The specification's clients of a node: the node itself if it has demand, then its clients."""
        clients: list[Vertex] = [child for child in self._below(node) if isinstance(child, Client)]
        return [node, *clients] if node.requests else clients

    def choices(self, node: Node) -> list[Choice]:
        capacity = self._in_requests(node.capacity, self.kind.work) if node.capacity else 0
        replica = Choice(capacity, self.instance.objective.storage * node.cost)
        return [replica] if node.pinned else [NOTHING, replica]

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

    def _below(self, node: Node) -> list[Vertex]:
        return [self.vertex[child.name] for child in self.instance.children[node.name]]

    def _read_cost(self, vertex: Vertex) -> Number:
        return self.instance.objective.read * vertex.latency * self.instance.step

    def _in_requests(self, limit: Limit, each: Number) -> Limit:
        """The most steps of demand that stay within a limit, of which one request takes `each`."""
        return UNLIMITED if isinstance(limit, float) or not each else limit // (each * self.instance.step)

    def _legend(self) -> Iterator[str]:
        step, time, cost = map(decimal_text, (self.step, self.time_unit, self.cost_unit))
        yield (
            "(* Tree (Node name choices service link clients) children\n"
            "   Replica capacity cost;  Link latency bandwidth read_cost;  Client name requests qos link\n"
            f"   Requests count in units of {step}, times in units of {time}, and costs in units of {cost}."
        )
        if (self.kind.size, self.kind.work) != (1, 1):
            yield "\n   Capacities are divided by the object's work and bandwidths by its size, then rounded down."
        yield " *)\n\n"

    def _node(self, node: Node, indent: int) -> str:
        choices = list_term([self._choice(choice) for choice in self.choices(node)])
        link = NO_LINK if node.parent is None else self._link(node)
        clients = list_term([self._client(sender) for sender in self.senders(node)], indent)
        return f"Node {string_term(node.name)} {choices} {_counted(node.service, self.time_unit)} {link} {clients}"

    def _choice(self, choice: Choice) -> str:
        if choice.capacity is None:
            return "Nothing"
        return f"Replica {_counted(choice.capacity, 1)} {_counted(choice.price, self.cost_unit)}"

    def _client(self, sender: Vertex) -> str:
        requests, qos = _counted(sender.requests, self.step), _counted(sender.qos, self.time_unit)
        link = NO_LINK if isinstance(sender, Node) else self._link(sender)
        return f"Client {string_term(sender.name)} {requests} {qos} {link}"

    def _link(self, vertex: Vertex) -> str:
        bandwidth = _counted(self._in_requests(vertex.bandwidth, self.kind.size), 1)
        read_cost = _counted(self._read_cost(vertex), self.cost_unit)
        return f"(Link {_counted(vertex.latency, self.time_unit)} {bandwidth} {read_cost})"


def _unit_of(numbers: Iterable[Limit]) -> Number:
    """The last decimal that any of them needs, or for fractions that are no decimals, their common denominator."""
    denominator = math.lcm(*{number.denominator for number in numbers if not isinstance(number, float)})
    powers = (10**decimals for decimals in range(denominator.bit_length()))
    return exact(Fraction(1, next((power for power in powers if power % denominator == 0), denominator)))


def _counted(number: Limit, unit: Number) -> str:
    if isinstance(number, float):
        return "Unlimited"
    count, rest = divmod(number, unit)
    if rest or count < 0:
        raise ValueError(f"{number} is no count of {unit}")
    return str(count)
