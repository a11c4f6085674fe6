"""The problem and its answer (§2 and §8 of the paper), in the user's names and in exact numbers."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeVar

Number = int | Fraction
Limit = int | Fraction | float  # the only float is UNLIMITED

UNLIMITED = math.inf
MOST_DECIMALS = 9


def exact(number: Number) -> Number:
    """The same number, as an `int` where it is whole."""
    return number.numerator if number.denominator == 1 else number


class Policy(StrEnum):
    """Who may serve a client (§3), from the strictest to the loosest."""

    CLOSEST = "closest"
    UPWARDS = "upwards"
    MULTIPLE = "multiple"


@dataclass(frozen=True, slots=True, kw_only=True)
class Vertex:
    """What clients and nodes have in common: a demand, and the link to their parent."""

    name: str
    parent: str | None = None
    requests: Number = 0
    qos: Limit = UNLIMITED
    writes: Number = 0
    latency: Number = 1
    bandwidth: Limit = UNLIMITED
    overrides: Mapping[str, Mapping[str, Any]] | None = None  # `qos.video=3` is {"video": {"qos": 3}}

    def for_object(self, name: str | None) -> Self:
        """This vertex with the values that hold for one object."""
        if name is None or not self.overrides or name not in self.overrides:
            return self
        return replace(self, overrides=None, **self.overrides[name])


@dataclass(frozen=True, slots=True, kw_only=True)
class Client(Vertex):
    """A leaf."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Node(Vertex):
    """A place for a replica. Its own requests start at distance 0 and cross no link to reach it."""

    capacity: Limit
    cost: Number
    service: Number = 0
    pinned: bool = False


SomeVertex = TypeVar("SomeVertex", bound=Vertex)


def for_object(vertices: Sequence[SomeVertex], name: str | None) -> Sequence[SomeVertex]:
    """The vertices with the values that hold for one object."""
    return vertices if name is None else [vertex.for_object(name) for vertex in vertices]


class ObjectType(NamedTuple):
    """One request takes `size` of a link's bandwidth and `work` of a node's capacity (§8.1)."""

    name: str | None
    size: Number = 1
    work: Number = 1


class Updates(StrEnum):
    """The tree that carries a write to every replica (§8.2)."""

    MST = "mst"
    STEINER = "steiner"


class Objective(NamedTuple):
    """The weights of the three costs (§8.2)."""

    storage: Number = 1
    read: Number = 0
    write: Number = 0
    updates: Updates = Updates.MST


@dataclass(frozen=True)
class Instance:
    """A tree network. `vertices` are in file order, which breaks ties."""

    vertices: tuple[Vertex, ...] = field(repr=False)
    policy: Policy | None = None
    objects: tuple[ObjectType, ...] = ()
    objective: Objective = field(default_factory=Objective)

    def __post_init__(self) -> None:
        if len(self.by_name) != len(self.vertices):
            raise ValueError("two vertices have the same name")
        if sum(len(self.children[node.name]) for node in self.top_down) != len(self.vertices) - 1:
            raise ValueError("the vertices do not form one tree, with a node at its root and clients as leaves")

    @cached_property
    def by_name(self) -> Mapping[str, Vertex]:
        return {vertex.name: vertex for vertex in self.vertices}

    @cached_property
    def nodes(self) -> tuple[Node, ...]:
        return tuple(vertex for vertex in self.vertices if isinstance(vertex, Node))

    @cached_property
    def clients(self) -> tuple[Client, ...]:
        return tuple(vertex for vertex in self.vertices if isinstance(vertex, Client))

    @cached_property
    def root(self) -> Node:
        for node in self.nodes:
            if node.parent is None:
                return node
        raise ValueError("no node is the root")

    @cached_property
    def children(self) -> Mapping[str, list[Vertex]]:
        """The vertices right below each node, in file order."""
        children: dict[str, list[Vertex]] = {node.name: [] for node in self.nodes}
        for vertex in self.vertices:
            if vertex.parent in children:
                children[vertex.parent].append(vertex)
        return children

    @cached_property
    def top_down(self) -> tuple[Node, ...]:
        """The nodes in depth-first order, each before its subtree."""
        order, stack = [], [self.root]
        while stack:
            order.append(node := stack.pop())
            stack += [child for child in reversed(self.children[node.name]) if isinstance(child, Node)]
        return tuple(order)

    @property
    def object_types(self) -> tuple[ObjectType, ...]:
        """The declared objects, or the one nameless object of a plain file."""
        return self.objects or (ObjectType(None),)

    def views(self) -> Iterator[Vertex]:
        """Each vertex with each set of values that it has for some object, without repeating the plain one."""
        return self._views({kind.name for kind in self.objects}) if self.objects else iter(self.vertices)

    def _views(self, names: set[str | None]) -> Iterator[Vertex]:
        for vertex in self.vertices:
            special = [name for name in vertex.overrides if name in names] if vertex.overrides else ()
            yield from map(vertex.for_object, special)
            if len(special) < len(names):
                yield vertex

    @cached_property
    def step(self) -> Number:
        """The finest share of a client under Multiple: the last decimal that a request, capacity or bandwidth needs."""
        amounts = {node.capacity for node in self.nodes} | {vertex.bandwidth for vertex in self.vertices}
        amounts |= {view.requests for view in self.views()}
        denominator = math.lcm(*(amount.denominator for amount in amounts if not isinstance(amount, float)))
        for decimals in range(MOST_DECIMALS + 1):
            if 10**decimals % denominator == 0:
                return exact(Fraction(1, 10**decimals))
        raise ValueError(f"an amount is over the limit of {MOST_DECIMALS} decimals")


class Replica(NamedTuple):
    """A copy of an object on a node. `load` is the capacity that it uses: requests × work."""

    node: str
    load: Number
    object: str | None = None


class Assignment(NamedTuple):
    """Requests of a client, or of a node with its own demand, and the node that serves them."""

    client: str
    node: str
    requests: Number
    object: str | None = None


class Placement(NamedTuple):
    replicas: tuple[Replica, ...]
    assignment: tuple[Assignment, ...]


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class Basis(StrEnum):
    """What a bound, an `optimal` or an `infeasible` rests on."""

    EXACT = "exact"
    FLOATING_POINT = "floating-point"


@dataclass(frozen=True, kw_only=True)
class Result:
    """What a method found. `proof` is plain JSON data, present when it was asked for and the method has one."""

    policy: Policy
    method: str
    status: Status
    basis: Basis = Basis.EXACT
    cost: Number | None = None
    lower_bound: Number | None = None
    seconds: float = 0.0
    placement: Placement | None = field(default=None, repr=False)
    proof: Mapping[str, Any] | None = field(default=None, repr=False)

    @property
    def replicas(self) -> tuple[Replica, ...]:
        return self.placement.replicas if self.placement else ()

    @property
    def assignment(self) -> tuple[Assignment, ...]:
        return self.placement.assignment if self.placement else ()

    @property
    def gap(self) -> Fraction | None:
        """The share of the cost that a better placement could still save."""
        if self.cost is None or self.lower_bound is None:
            return None
        return Fraction(self.cost - self.lower_bound) / (self.cost or 1)
