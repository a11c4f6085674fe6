"""A network, and what is asked of it. `keys.py` says what each attribute means."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Self, cast

from replica_solvers.model.columns import Columns
from replica_solvers.model.keys import MOST_SERVER_TYPES, MOST_SLOTS, Loss, Updates, default
from replica_solvers.model.later_fields import LaterFields
from replica_solvers.model.links import Link, Reach, check_links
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


class _ServerType(NamedTuple):
    name: str
    capacity: Limit
    cost: Number
    disk: Limit


class ServerType(LaterFields, _ServerType):
    """A machine that can be bought for a node with slots."""

    power: Number = default("server", "power")

    def __new__(
        cls, name: str, capacity: Limit, cost: Number, disk: Limit = default("server", "disk"), power: Number = power
    ) -> Self:
        return super().__new__(cls, name, capacity, cost, disk)._with(power=power or None)


class _Objective(NamedTuple):
    storage: Number
    read: Number
    write: Number
    updates: Updates


class Objective(LaterFields, _Objective):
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


class Budget(LaterFields, _Budget):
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


class _KeptAsColumns:
    """The field `vertices`. It takes the vertices or their columns, and gives a tuple."""

    def __get__(self, instance: "Instance | None", _: object = None) -> tuple[Vertex, ...]:
        if instance is None:
            raise AttributeError("vertices")  # which tells `dataclass` that there is no default
        return instance.columns.vertices

    def __set__(self, instance: "Instance", vertices: Iterable[Vertex] | Columns) -> None:
        vars(instance)["_columns"] = vertices if isinstance(vertices, Columns) else Columns.of(vertices)


@dataclass(frozen=True, repr=False)
class Instance:
    """A tree network, which `links` may make a mesh. `vertices` are in file order, which breaks ties.

    They are kept as `columns`. Every attribute that gives vertices, but for `root`, makes them all when first used.
    """

    vertices: _KeptAsColumns = _KeptAsColumns()
    policy: Policy | None = None
    objects: tuple[ObjectType, ...] = ()
    objective: Objective = field(default_factory=Objective)
    servers: tuple[ServerType, ...] = ()
    budget: Budget = field(default_factory=Budget)
    units: Units = field(default_factory=Units)
    scenarios: tuple[Scenario, ...] = ()
    survive: Survive | None = None
    coarsest_step: Number = 1  # `step` is at most this, so that a part of a network can split as the whole does
    links: tuple[Link, ...] = ()
    reach: Reach = Reach.ANCESTORS

    def __post_init__(self) -> None:
        self._give_out_shares()
        self._check_servers()
        self._check_scenarios()
        if self.links:
            check_links(self.columns, self.links)

    def __repr__(self) -> str:
        nodes = len(self.columns.top_down)
        counts = {"node": nodes, "client": len(self.columns) - nodes, "object": len(self.objects)}
        counts |= {"link": len(self.links), "server type": len(self.servers), "scenario": len(self.scenarios)}
        parts = [f"{count:,} {noun}{'s' * (count > 1)}" for noun, count in counts.items() if count]
        return f"<Instance: {', '.join(parts)}{f', under {self.policy}' if self.policy else ''}>"

    @property
    def columns(self) -> Columns:
        return cast(Columns, vars(self)["_columns"])

    @property
    def profiles(self) -> Collection[Vertex]:
        """Of the vertices with the same values, at least the first. They tell which values occur."""
        return self.columns.profiles.distinct

    @cached_property
    def node_profiles(self) -> Collection[Node]:
        return tuple(profile for profile in self.profiles if isinstance(profile, Node))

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
        return self.columns.node(self.columns.top_down[0])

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
        return cast(tuple[Node, ...], tuple(map(self.vertices.__getitem__, self.columns.top_down)))

    @property
    def is_mesh(self) -> bool:
        """Whether any node may serve any vertex. Otherwise `links` change nothing."""
        return self.reach == Reach.ANYWHERE

    @property
    def used_links(self) -> tuple[Link, ...]:
        return self.links if self.is_mesh else ()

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
        if name is None or name not in self.scenario_named:
            raise ValueError(f'no scenario is named "{name}"')
        scenario, weights = self.scenario_named[name], self.objective
        late = weights.late and exact(weights.late * scenario.weight)
        return replace(
            self,
            vertices=self.columns.changed(lambda profile: profile.in_scenario(scenario)),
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
        """Each profile with each set of values that the file gives it for some object. Shares are left out."""
        return self._views({kind.name for kind in self.objects}) if self.objects else iter(self.profiles)

    def _views(self, names: set[str | None]) -> Iterator[Vertex]:
        for vertex in self.profiles:
            special = [name for name in vertex.overrides if name in names] if vertex.overrides else ()
            yield from map(vertex.for_object, special)
            if len(special) < len(names):
                yield vertex

    @cached_property
    def step(self) -> Number:
        """The finest share of a client under Multiple: the last decimal that a demand, capacity or bandwidth needs."""
        amounts = {node.capacity for node in self.node_profiles} | {server.capacity for server in self.servers}
        amounts |= {vertex.bandwidth for vertex in self.profiles} | {link.bandwidth for link in self.used_links}
        amounts |= {self.coarsest_step, *self._demand_amounts()}
        denominator = math.lcm(*(amount.denominator for amount in amounts if not isinstance(amount, float)))
        for decimals in range(MOST_DECIMALS + 1):
            if 10**decimals % denominator == 0:
                return exact(Fraction(1, 10**decimals))
        raise ValueError(f"an amount is over the limit of {MOST_DECIMALS} decimals")

    def _demand_amounts(self) -> Iterator[Number]:
        if not self.scenarios:
            yield from self._demand_units(self.profiles) if self.objects else {v.requests for v in self.profiles}
        for scenario in self.scenarios:
            if self.objects:
                yield from self._demand_units(vertex.in_scenario(scenario) for vertex in self.profiles)
            else:
                name = scenario.name
                given = {v.requests_in.get(name, v.requests) if v.requests_in else v.requests for v in self.profiles}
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
        if shared or any(vertex.shares for vertex in self.profiles):
            object.__setattr__(self, "vertices", self.columns.changed(lambda each: replace(each, shares=shares)))

    def _check_scenarios(self) -> None:
        if len(self.scenario_named) < len(self.scenarios):
            raise ValueError("each scenario needs a name of its own")
        for vertex in self.profiles:
            if vertex.requests_in and (unknown := vertex.requests_in.keys() - self.scenario_named.keys()):
                raise ValueError(f'no scenario is named "{min(unknown)}"')

    def _check_servers(self) -> None:
        if not len(self.server_named) == len(self.servers) <= MOST_SERVER_TYPES:
            raise ValueError(f"there may be up to {MOST_SERVER_TYPES} types of server, each with a name of its own")
        for node in self.node_profiles:
            if node.slots is None and not node.installed and not node.slots_by_type:
                continue
            installed = node.installed or {}
            if node.slots is None or not 0 <= sum(installed.values()) <= node.slots <= MOST_SLOTS:
                raise ValueError(f"{node.name} needs slots for its installed servers, and at most {MOST_SLOTS}")
            if node.capacity or node.disk != UNLIMITED:
                raise ValueError(f"{node.name} has slots, so its capacity and disk are those of its servers")
            if unknown := {*installed, *(node.slots_by_type or ())} - self.server_named.keys():
                raise ValueError(f'no server is named "{min(unknown)}"')
