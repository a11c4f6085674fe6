"""A network, and what is asked of it. `keys.py` says what each attribute means."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Self

from replica_solvers.model.keys import MOST_SERVER_TYPES, MOST_SLOTS, Loss, Updates, default
from replica_solvers.model.later_fields import LaterFields
from replica_solvers.model.numbers import FINEST, MOST_DECIMALS, UNLIMITED, Limit, Number, common_unit, exact
from replica_solvers.model.vertices import Client, Node, Scenario, Vertex


class Policy(StrEnum):
    """Who may serve a client (§3), from the strictest to the loosest."""

    CLOSEST = "closest"
    UPWARDS = "upwards"
    MULTIPLE = "multiple"


class ObjectType(NamedTuple):
    """Something that is requested and replicated (§8.1)."""

    name: str | None
    size: Number = default("object", "size")
    work: Number = default("object", "work")
    space: Number = default("object", "space")
    share: Number = default("object", "share")


class ServerType(NamedTuple):
    """A machine that can be bought for a node with slots."""

    name: str
    capacity: Limit
    cost: Number
    disk: Limit = default("server", "disk")


class _Objective(NamedTuple):
    storage: Number
    read: Number
    write: Number
    updates: Updates


class Objective(LaterFields, _Objective):  # type: ignore[misc]
    """The weights of the costs (§8.2). `late` and `transit` are None unless they are given."""

    late: Number | None = None
    transit: Number | None = None

    def __new__(
        cls,
        storage: Number = 1,  # where there is no `minimize` statement
        read: Number = default("minimize", "read"),
        write: Number = default("minimize", "write"),
        updates: Updates = default("minimize", "updates"),
        late: Number | None = None,
        transit: Number | None = None,
    ) -> Self:
        return super().__new__(cls, storage, read, write, updates)._with(late=late, transit=transit)

    @property
    def late_weight(self) -> Number:
        return self.late or 0

    @property
    def transit_weight(self) -> Number:
        return self.storage if self.transit is None else self.transit


class _Budget(NamedTuple):
    storage: Limit
    sites: Limit


class Budget(LaterFields, _Budget):  # type: ignore[misc]
    """`late` is a part of all requests, and None unless it is given."""

    late: Number | None = None

    def __new__(
        cls,
        storage: Limit = default("budget", "storage"),
        sites: Limit = default("budget", "sites"),
        late: Number | None = None,
    ) -> Self:
        return super().__new__(cls, storage, sites)._with(late=late)


class Survive(NamedTuple):
    """The design serves all demand after any one loss of this kind, and within QoS if `qos`."""

    loss: Loss
    qos: bool = default("survive", "qos")


class Units(NamedTuple):
    """What reports call the units. They change no answer."""

    requests: str | None = None
    latency: str | None = None
    cost: str | None = None
    disk: str | None = None
    power: str | None = None


@dataclass(frozen=True, repr=False)
class Instance:
    """A tree network. `vertices` are in file order, which breaks ties."""

    vertices: tuple[Vertex, ...]
    policy: Policy | None = None
    objects: tuple[ObjectType, ...] = ()
    objective: Objective = field(default_factory=Objective)
    servers: tuple[ServerType, ...] = ()
    budget: Budget = field(default_factory=Budget)
    units: Units = field(default_factory=Units)
    scenarios: tuple[Scenario, ...] = ()
    survive: Survive | None = None
    coarsest_step: Number = 1  # `step` is at most this, so that a part of a network can split as the whole does

    def __post_init__(self) -> None:
        self._give_out_shares()
        if len(self.by_name) != len(self.vertices):
            twice = Counter(vertex.name for vertex in self.vertices).most_common(1)[0][0]
            raise ValueError(f'two vertices have the same name, "{twice}"')
        if not self._is_one_tree():
            raise ValueError(f"the vertices do not form one tree below the root: {self._why_no_tree()}")
        self._check_servers()
        self._check_scenarios()

    def __repr__(self) -> str:
        counts: dict[str, tuple[object, ...]] = {"node": self.nodes, "client": self.clients, "object": self.objects}
        counts |= {"server type": self.servers, "scenario": self.scenarios}
        parts = [f"{len(each):,} {noun}{'s' * (len(each) > 1)}" for noun, each in counts.items() if each]
        return f"<Instance: {', '.join(parts)}{f', under {self.policy}' if self.policy else ''}>"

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
        below: dict[str | None, list[Node]] = defaultdict(list)  # the last child first, as a stack takes them
        for node in reversed(self.nodes):
            below[node.parent].append(node)
        order, stack = [], [self.root]
        while stack:
            order.append(node := stack.pop())
            stack += below.get(node.name, ())
        return tuple(order)

    @property
    def object_types(self) -> tuple[ObjectType, ...]:
        """The declared objects, or the one nameless object of a plain file."""
        return self.objects or (ObjectType(None),)

    @cached_property
    def server_named(self) -> Mapping[str, ServerType]:
        return {server.name: server for server in self.servers}

    @cached_property
    def scenario_named(self) -> Mapping[str, Scenario]:
        return {scenario.name: scenario for scenario in self.scenarios}

    @property
    def scenario_names(self) -> tuple[str | None, ...]:
        """Those of the declared scenarios, or None for the one demand of a plain file."""
        return tuple(self.scenario_named) or (None,)

    def in_scenario(self, name: str | None) -> "Instance":
        """The network as if it declared this scenario alone, but with no scenario left, and with the same step.

        Its demands have the scenario's growth, and its weights of `read` and `late` the scenario's weight.
        """
        if name is None and not self.scenarios:
            return self
        if name not in self.scenario_named:
            raise ValueError(f'no scenario is named "{name}"')
        scenario, weights = self.scenario_named[name], self.objective
        late = weights.late and exact(weights.late * scenario.weight)
        return replace(
            self,
            vertices=tuple(vertex.in_scenario(scenario) for vertex in self.vertices),
            objective=weights._replace(read=exact(weights.read * scenario.weight), late=late),
            scenarios=(),
            coarsest_step=self.step,
        )

    @property
    def allows_late(self) -> bool:
        """Whether a request may be served beyond its `qos`, at a cost or within a budget."""
        return self.objective.late is not None or self.budget.late is not None

    @property
    def keeps_qos_in_failures(self) -> bool:
        """Whether QoS is a hard limit during a failure. Where requests may be late, none counts as late then."""
        return self.survive is not None and self.survive.qos and not self.allows_late

    def most_capacity(self, node: Node) -> Limit:
        """The node's capacity or, if it has slots, that of the largest servers that fit in them."""
        if node.slots is None:
            return node.capacity
        capacities = [server.capacity for server in self.servers for _ in range(node.most_servers(server.name))]
        return sum(sorted(capacities, reverse=True)[: node.slots])

    def views(self) -> Iterator[Vertex]:
        """Each vertex with each set of values that the file gives it for some object. Shares are left out."""
        return self._views({kind.name for kind in self.objects}) if self.objects else iter(self.vertices)

    def _views(self, names: set[str | None]) -> Iterator[Vertex]:
        for vertex in self.vertices:
            special = [name for name in vertex.overrides if name in names] if vertex.overrides else ()
            yield from map(vertex.for_object, special)
            if len(special) < len(names):
                yield vertex

    @cached_property
    def step(self) -> Number:
        """The finest share of a client under Multiple: the last decimal that a demand, capacity or bandwidth needs."""
        amounts = {node.capacity for node in self.nodes} | {server.capacity for server in self.servers}
        amounts |= {vertex.bandwidth for vertex in self.vertices}
        amounts |= {self.coarsest_step, *self._demand_amounts()}
        denominator = math.lcm(*(amount.denominator for amount in amounts if not isinstance(amount, float)))
        for decimals in range(MOST_DECIMALS + 1):
            if 10**decimals % denominator == 0:
                return exact(Fraction(1, 10**decimals))
        raise ValueError(f"an amount is over the limit of {MOST_DECIMALS} decimals")

    def _demand_amounts(self) -> Iterator[Number]:
        if not self.scenarios:
            yield from self._demand_units(self.vertices) if self.objects else {v.requests for v in self.vertices}
        for scenario in self.scenarios:
            if self.objects:
                yield from self._demand_units(vertex.in_scenario(scenario) for vertex in self.vertices)
            else:
                name = scenario.name
                given = {v.requests_in.get(name, v.requests) if v.requests_in else v.requests for v in self.vertices}
                yield from map(scenario.grown, given)

    def _demand_units(self, vertices: Iterable[Vertex]) -> Iterator[Number]:
        """Numbers that need just as many decimals as the demands do, without one for each vertex and object."""
        unit = common_unit(kind.share for kind in self.objects)
        multiples = {kind.name: kind.share // unit for kind in self.objects}
        for vertex in vertices:
            overrides = vertex.overrides or {}
            own = {name: keys["requests"] for name, keys in overrides.items() if "requests" in keys}
            yield from (requests for name, requests in own.items() if name in multiples)
            if vertex.requests:
                shared = math.gcd(*[each for name, each in multiples.items() if name not in own]) if own else 1
                least = vertex.requests * unit * shared * any(multiples.values())
                yield least if FINEST % least.denominator == 0 or not vertex.shares else Fraction(1, FINEST)

    def _give_out_shares(self) -> None:
        """All vertices refer to one table of the objects' shares, so that a catalogue is never written out."""
        shared = any(kind.share != 1 for kind in self.objects)
        shares = {kind.name: kind.share for kind in self.objects if kind.name is not None} if shared else None
        if shared or any(vertex.shares for vertex in self.vertices):
            object.__setattr__(self, "vertices", tuple(replace(vertex, shares=shares) for vertex in self.vertices))

    def _is_one_tree(self) -> bool:
        reached = {node.name for node in self.top_down}
        return sum(vertex.parent in reached for vertex in self.vertices) == len(self.vertices) - 1

    def _why_no_tree(self) -> str:
        for vertex in self.vertices:
            if vertex.parent is None and vertex is not self.root:
                return f'"{vertex.name}" has no parent'
            if vertex.parent is not None and vertex.parent not in self.children:
                return f'the parent of "{vertex.name}" is "{vertex.parent}", and no node is named so'
        return f'the parents above "{min(self.children.keys() - {node.name for node in self.top_down})}" form a cycle'

    def _check_scenarios(self) -> None:
        if len(self.scenario_named) < len(self.scenarios):
            raise ValueError("each scenario needs a name of its own")
        for vertex in self.vertices:
            if vertex.requests_in and (unknown := vertex.requests_in.keys() - self.scenario_named.keys()):
                raise ValueError(f'no scenario is named "{min(unknown)}"')

    def _check_servers(self) -> None:
        if not len(self.server_named) == len(self.servers) <= MOST_SERVER_TYPES:
            raise ValueError(f"there may be up to {MOST_SERVER_TYPES} types of server, each with a name of its own")
        for node in self.nodes:
            if node.slots is None and not node.installed and not node.slots_by_type:
                continue
            installed = node.installed or {}
            if node.slots is None or not 0 <= sum(installed.values()) <= node.slots <= MOST_SLOTS:
                raise ValueError(f"{node.name} needs slots for its installed servers, and at most {MOST_SLOTS}")
            if node.capacity or node.disk != UNLIMITED:
                raise ValueError(f"{node.name} has slots, so its capacity and disk are those of its servers")
            if unknown := {*installed, *(node.slots_by_type or ())} - self.server_named.keys():
                raise ValueError(f'no server is named "{min(unknown)}"')
