"""The ways in which each demand can be served by given sites, and the capacity and bandwidth that each way takes.

Demands that have the same ways form one group, so a catalogue of thousands of titles has only a few groups a node.
Amounts count steps, the finest share of a client.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from replica_dsl.checker.demand import demands
from replica_dsl.checker.layout import Layout
from replica_solvers.control.clock import Tick
from replica_solvers.model import (
    Feature,
    Instance,
    Limit,
    Node,
    Number,
    ObjectType,
    Policy,
    Unsupported,
    Vertex,
    common_unit,
    refuse_unless_supported,
)

ROUTED = {Feature.QOS, Feature.BANDWIDTH, Feature.SERVICE, Feature.OBJECT}
DECIDED_BY_THE_PLAN = {
    Feature.PINNED,
    Feature.SERVER,
    Feature.SLOTS,
    Feature.INSTALLED,
    Feature.SETUP,
    Feature.DISK,
    Feature.BUDGET,
}
ONLY_PRICED = {Feature.READ, Feature.WRITE}
MOST_ENTRIES = 3_000_000  # routes, and resources on them: about a gigabyte. Only very deep trees come near it.
MOST_ANCESTORS = 300_000  # summed over the nodes, where every node is a site: routes that take a few seconds
NO_SITE = 0  # the chain of no sites


class Resource(NamedTuple):
    """The capacity of a site, or the bandwidth of the link above a vertex."""

    vertex: str
    key: str
    value: Number
    units: Fraction  # the value, in the unit of `Route.uses`


class Route(NamedTuple):
    group: int
    site: str
    uses: tuple[tuple[int, int], ...]  # a resource, and what one step takes of it
    standby_for: str | None  # under Closest, the site that must be lost before requests get this far


class Member(NamedTuple):
    """The requests of one vertex for one object."""

    vertex: str
    object: str | None
    steps: int


@dataclass(slots=True)
class RouteGroup:
    routes: range  # the nearest site first
    members: list[Member] = field(default_factory=list)
    steps: int = 0


class Scenario(NamedTuple):
    """Demand is multiplied by `times / over`, and amounts then count steps divided by `over`."""

    times: int = 1
    over: int = 1
    lost: str | None = None  # a site that serves nothing

    def allows(self, route: Route) -> bool:
        return route.site != self.lost and route.standby_for in (None, self.lost)


class RouteTable:
    def __init__(
        self,
        instance: Instance,
        policy: Policy,
        held: Mapping[str, frozenset[str | None]],
        capacity: Mapping[str, Limit],
        tick: Tick,
        *,
        by_home: bool = False,
    ) -> None:
        """With `by_home`, the members of a group also have one object, and meet the same node first."""
        refuse_unless_supported(instance, "the routing of a plan", ROUTED | DECIDED_BY_THE_PLAN | ONLY_PRICED)
        self.instance, self.policy, self.capacity = instance, policy, capacity
        self.layout = Layout(instance)
        self.resources: list[Resource] = []
        self.routes: list[Route] = []
        self.groups: list[RouteGroup] = []
        self._by_home, self._tick, self._entries = by_home, tick, 0
        self._unit = {
            "capacity": common_unit(kind.work for kind in instance.object_types),
            "bandwidth": common_unit(kind.size for kind in instance.object_types),
        }
        self._resource_at: dict[tuple[str, str], int] = {}
        self._group_with: dict[object, RouteGroup] = {}
        self._chains: list[tuple[int, int]] = [(-1, NO_SITE)]  # the place of a site, and the chain above it
        self._narrow = self._lowest_limited_links()
        self._gather(self._chains_by_node(held))
        self.steps = sum(group.steps for group in self.groups)

    @classmethod
    def to_every_node(cls, instance: Instance, policy: Policy, tick: Tick, *, by_home: bool = False) -> "RouteTable":
        """As if each node were as large as it can be, and held every object."""
        depth: dict[str | None, int] = {None: 0}
        for node in instance.top_down:
            depth[node.name] = depth[node.parent] + 1
        if sum(depth.values()) > MOST_ANCESTORS:
            raise Unsupported("the tree is too deep for a route from each demand to each node above it")
        capacity = {node.name: instance.most_capacity(node) for node in instance.nodes}
        held = dict.fromkeys(capacity, frozenset(kind.name for kind in instance.object_types))
        return cls(instance, policy, held, capacity, tick, by_home=by_home)

    def limits(self, scenario: Scenario) -> list[int]:
        return [each.units.numerator * scenario.over // each.units.denominator for each in self.resources]

    def used(self, amounts: Sequence[int]) -> list[int]:
        """What is taken of each resource by these amounts on the routes."""
        used = [0] * len(self.resources)
        for route, amount in zip(self.routes, amounts, strict=True):
            if amount:
                for resource, weight in route.uses:
                    used[resource] += weight * amount
        return used

    def _lowest_limited_links(self) -> dict[str | None, Vertex | None]:
        """For each vertex, the first link on its way up that has a bandwidth."""
        narrow: dict[str | None, Vertex | None] = {None: None}
        for vertex in (*self.instance.top_down, *self.instance.clients):
            limited = vertex.parent is not None and not isinstance(vertex.bandwidth, float)
            narrow[vertex.name] = vertex if limited else narrow[vertex.parent]
        return narrow

    def _chains_by_node(self, held: Mapping[str, frozenset[str | None]]) -> list[list[int]]:
        """For each node and object, the chain of the sites that hold the object from that node upwards."""
        kinds = [kind.name for kind in self.instance.object_types]
        by_node: list[list[int]] = []
        for place, node in enumerate(self.layout.nodes):
            chains = [NO_SITE] * len(kinds) if node.parent is None else by_node[self.layout.place[node.parent]]
            if here := held.get(node.name):
                longer = {above: len(self._chains) + number for number, above in enumerate(dict.fromkeys(chains))}
                self._chains += [(place, above) for above in longer]
                chains = [longer[above] if kind in here else above for kind, above in zip(kinds, chains, strict=True)]
            by_node.append(chains)
        return by_node

    def _gather(self, chains_by_node: list[list[int]]) -> None:
        kinds = self.instance.object_types
        special = {
            name
            for vertex in self.instance.vertices
            for name, keys in (vertex.overrides or {}).items()
            if "qos" in keys or "service" in keys
        }
        numbers: dict[object, int] = {}  # objects with one number differ only in where they are held
        traits = [k.name if self._by_home or k.name in special else (k.work, k.size) for k in kinds]
        alike = [numbers.setdefault(trait, len(numbers)) for trait in traits]
        for vertex, amounts in demands(self.instance):
            self._tick()
            groups: dict[tuple[int, int], RouteGroup] = {}
            chains = chains_by_node[self.layout.home(vertex)]
            for kind, number, chain, steps in zip(kinds, alike, chains, amounts, strict=True):
                if steps:
                    if (group := groups.get((number, chain))) is None:
                        group = groups[number, chain] = self._group_of(vertex, kind, chain)
                    group.members.append(Member(vertex.name, kind.name, steps))
                    group.steps += steps

    def _group_of(self, vertex: Vertex, kind: ObjectType, chain: int) -> RouteGroup:
        sites, link = tuple(self._sites(vertex, kind, chain)), self._narrow[vertex.name]
        apart = (self.layout.home(vertex), kind.name) if self._by_home else None
        key = (sites, link and link.name, kind.work, link and kind.size, apart)
        if key not in self._group_with:
            first = len(self.routes)
            for site, standby_for in sites:
                self.routes.append(Route(len(self.groups), site, self._uses(link, site, kind), standby_for))
            self._group_with[key] = RouteGroup(range(first, len(self.routes)))
            self.groups.append(self._group_with[key])
        return self._group_with[key]

    def _sites(self, vertex: Vertex, kind: ObjectType, chain: int) -> Iterator[tuple[str, str | None]]:
        """The sites that can answer in time, each with the site that it stands by for."""
        qos, closest, before = vertex.given("qos", kind.name), self.policy is Policy.CLOSEST, None
        for place in islice(self._places(chain), 2 if closest else None):
            node = self.layout.nodes[place]
            distance = 0 if isinstance(qos, float) else self.layout.distance_up(vertex, place)
            if distance > qos:
                return
            if self.capacity[node.name] and distance + node.given("service", kind.name) <= qos:
                yield node.name, before
            before = node.name if closest else None

    def _places(self, chain: int) -> Iterator[int]:
        while chain != NO_SITE:
            place, chain = self._chains[chain]
            yield place

    def _uses(self, link: Vertex | None, site: str, kind: ObjectType) -> tuple[tuple[int, int], ...]:
        crossed = [(site, "capacity", self.capacity[site], kind.work)]
        while link and (not isinstance(link, Node) or self.layout.place[link.name] > self.layout.place[site]):
            crossed.append((link.name, "bandwidth", link.bandwidth, kind.size))
            link = self._narrow[link.parent]
        self._entries += len(crossed)
        if self._entries > MOST_ENTRIES:
            raise Unsupported(
                f"the routes from demands to the sites above them, with their links, are over the limit of "
                f"{MOST_ENTRIES:,}; a qos would shorten them"
            )
        return tuple(
            (self._resource(vertex, key, value), weight // self._unit[key])
            for vertex, key, value, weight in crossed
            if weight and not isinstance(value, float)
        )

    def _resource(self, vertex: str, key: str, value: Number) -> int:
        if (vertex, key) not in self._resource_at:
            self._resource_at[vertex, key] = len(self.resources)
            self.resources.append(Resource(vertex, key, value, Fraction(value, self._unit[key] * self.instance.step)))
        return self._resource_at[vertex, key]


def room_on(route: Route, room: Sequence[int], wanted: int) -> int:
    """How many of the steps that are wanted the route can still take."""
    return min([wanted, *(room[resource] // weight for resource, weight in route.uses)])


def take(route: Route, room: list[int], steps: int) -> None:
    for resource, weight in route.uses:
        room[resource] -= weight * steps
