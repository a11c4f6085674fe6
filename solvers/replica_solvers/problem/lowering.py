"""The one place where names become indices, decimals whole numbers, and keys constructs."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from operator import attrgetter, mul
from typing import Any

from replica_solvers.control.clock import Tick
from replica_solvers.control.parameters import DEFAULTS, Parameters
from replica_solvers.model import (
    UNLIMITED,
    Client,
    Feature,
    Instance,
    Limit,
    Node,
    Number,
    Updates,
    Vertex,
    common_unit,
    exact,
    features_of,
    refuse_unless_supported,
)
from replica_solvers.problem.constructs import Construct
from replica_solvers.problem.lowered import ByObject, Problem, Scenario, Shared, Site, Spending
from replica_solvers.problem.racks import Rack, Racks, Server
from replica_solvers.problem.tree import NOWHERE

Converter = Callable[[list[Any], Sequence[Vertex]], list[Any]]  # from values and their vertices, to whole numbers

CONSTRUCT_OF = {
    Feature.QOS: Construct.DEADLINES,
    Feature.SERVICE: Construct.SERVICE_TIMES,
    Feature.BANDWIDTH: Construct.LINK_LIMITS,
    Feature.OBJECT: Construct.OBJECTS,
    Feature.SERVER: Construct.SITE_OPTIONS,
    Feature.SLOTS: Construct.SITE_OPTIONS,
    Feature.INSTALLED: Construct.SITE_OPTIONS,
    Feature.SETUP: Construct.SITE_OPTIONS,
    Feature.DISK: Construct.SITE_OPTIONS,
    Feature.BUDGET: Construct.BUDGET,
    Feature.READ: Construct.READ_COST,
    Feature.WRITE: Construct.WRITE_COST,
    Feature.PINNED: Construct.PINS,
}
ROOM: tuple[str, ...] = ()  # the keys of which a server takes some, and a node with slots has only so much


def constructs_of(instance: Instance) -> frozenset[Construct]:
    refuse_unless_supported(instance, "the solvers", CONSTRUCT_OF)
    return frozenset(map(CONSTRUCT_OF.__getitem__, features_of(instance)))


def lower(instance: Instance, tick: Tick = lambda: None, parameters: Parameters = DEFAULTS, parts: int = 1) -> Problem:
    """The problem of least cost, with each step in so many `parts`. It does not keep the instance."""
    return _Lowering(instance, tick, parameters, parts).problem()


class _Lowering:
    def __init__(self, instance: Instance, tick: Tick, parameters: Parameters, parts: int) -> None:
        self.instance, self.tick, self.parameters = instance, tick, parameters
        self.constructs = constructs_of(instance)
        self.objects, self.nodes = instance.object_types, instance.top_down
        index = {node.name: number for number, node in enumerate(self.nodes)}
        self.parent = [NOWHERE if node.parent is None else index[node.parent] for node in self.nodes]
        self.steps_in_one = instance.step.denominator * parts
        self.step = exact(Fraction(1, self.steps_in_one))
        self.senders = [vertex for vertex in instance.vertices if vertex.requests or vertex.overrides]
        self.home = [index[v.name if isinstance(v, Node) or v.parent is None else v.parent] for v in self.senders]
        self.requests = self._requests()

        times = {vertex.latency for vertex in instance.vertices} | self._all_values(self.nodes, "service")
        self.ticks_in_one = common_unit(times).denominator
        self.distance = [0] * len(self.nodes)
        for number, parent in enumerate(self.parent[1:], start=1):
            self.distance[number] = self.distance[parent] + int(self.nodes[number].latency * self.ticks_in_one)
        self._share_resources()
        self._choose_units()

    def problem(self) -> Problem:
        instance, nodes, ticks, size_unit = self.instance, self.nodes, self.ticks_in_one, self.bandwidth.unit
        read = instance.objective.read * self.step
        return Problem(
            constructs=self.constructs,
            parameters=self.parameters,
            names=[node.name for node in nodes],
            senders=[vertex.name for vertex in self.senders],
            objects=[each.name for each in self.objects],
            server_names=[server.name for server in instance.servers],
            step=self.step,
            cost_unit=self.cost_unit,
            price_unit=self.price_unit,
            parent=self.parent,
            distance=self.distance,
            service=self._by_object(nodes, "service", lambda times, _: [int(time * ticks) for time in times]),
            bandwidth=self.bandwidth,
            scenarios=[Scenario(None, self.requests, [cost // self.cost_unit for cost in self.access])],
            home=self.home,
            slack=self._by_object(self.senders, "qos", self._slacks),
            own_bandwidth={
                sender: vertex.bandwidth * self.steps_in_one // size_unit
                for sender, vertex in enumerate(self.senders)
                if not isinstance(vertex.bandwidth, float) and isinstance(vertex, Client)
            },
            can_serve=list(map(bool, self.most_capacity)),
            pinned=self._by_object(nodes, "pinned", lambda pins, _: pins),
            forbidden=ByObject([False] * len(nodes), {}),
            price=self._by_object(nodes, "cost", lambda costs, _: [cost // self.price_unit for cost in costs]),
            capacity=self.capacity,
            disk=self.disk,
            sites=self._sites(),
            server_types=self.server_types,
            budget=Spending(_whole(instance.budget.storage, self.price_unit), _whole(instance.budget.sites, 1)),
            storage_weight=self.storage_weight,
            read_cost=[read * each // self.cost_unit for each in self.latency] if read else [0] * len(nodes),
            write_rates=[Fraction(writes, ticks * self.cost_unit) if writes else 0 for writes in self.writes],
            steiner=instance.objective.updates is Updates.STEINER,
        )

    def _requests(self) -> list[list[int]]:
        """The demand matrix. A share that makes a demand finer than a step rounds it up."""
        plain = [vertex.requests.as_integer_ratio() for vertex in self.senders]
        matrix = []
        for each in self.objects:
            self.tick()
            more, less = (each.share * self.steps_in_one).as_integer_ratio()
            matrix.append([-(-top * more // (bottom * less)) for top, bottom in plain])
        rows = {each.name: row for each, row in zip(self.objects, matrix, strict=True)}
        for sender, vertex in enumerate(self.senders) if self.instance.objects else ():
            for name, keys in vertex.overrides.items() if vertex.overrides else ():
                if "requests" in keys and name in rows:
                    rows[name][sender] = int(keys["requests"] * self.steps_in_one)
        return matrix

    def _share_resources(self) -> None:
        servers, steps = self.instance.servers, self.steps_in_one
        works, sizes, spaces = ([getattr(each, key) for each in self.objects] for key in ("work", "size", "space"))
        # Servers add up, so each must be whole in these units.
        work_unit = common_unit([*works, 1] if servers else works)
        space_unit = common_unit([*spaces, *(each.disk for each in servers if not isinstance(each.disk, float))])
        self.most_capacity = list(map(self.instance.most_capacity, self.nodes))
        self.capacity = _shared(works, work_unit, self.most_capacity, steps)
        self.bandwidth = _shared(sizes, common_unit(sizes), [UNLIMITED, *(n.bandwidth for n in self.nodes[1:])], steps)
        self.disk = _shared(spaces, space_unit, [node.disk for node in self.nodes], 1)

    def _choose_units(self) -> None:
        """The largest unit of price, and of cost, in which everything is whole."""
        instance, weights = self.instance, self.instance.objective
        prices = self._all_values(self.nodes, "cost") | {node.setup for node in self.nodes}
        self.price_unit = common_unit(prices := prices | {server.cost for server in instance.servers})
        self.latency = [0, *(node.latency for node in self.nodes[1:])]
        self.writes = [weights.write and self._writes(each.name) for each in self.objects]
        self.access = self._access_costs() if weights.read else [0] * len(self.objects)
        rates = {weights.read * self.step, *self.writes} - {0}
        link_costs = {rate * latency for rate in rates for latency in set(self.latency)}
        storage = weights.storage * self.price_unit * any(prices)
        self.cost_unit = common_unit([storage, *link_costs, *self.access])
        self.storage_weight: int = storage // self.cost_unit
        self.server_types = [
            Rack(
                price=server.cost // self.price_unit,
                capacity=_whole(server.capacity * self.steps_in_one, self.capacity.unit),
                disk=_whole(server.disk, self.disk.unit),
            )
            for server in instance.servers
        ]

    def _all_values(self, vertices: Sequence[Vertex], key: str) -> set[Number]:
        """The values of a key, for any object."""
        values = set(map(attrgetter(key), vertices))
        overrides = {id(vertex.overrides): vertex.overrides for vertex in vertices if vertex.overrides}
        return values | {keys[key] for each in overrides.values() for keys in each.values() if key in keys}

    def _by_object(self, vertices: Sequence[Vertex], key: str, convert: Converter) -> ByObject:
        number = {each.name: number for number, each in enumerate(self.instance.objects)}
        special: dict[int, dict[int, Any]] = {}
        for index, vertex in enumerate(vertices) if number else ():
            for name, keys in vertex.overrides.items() if vertex.overrides else ():
                if key in keys and name in number:
                    special.setdefault(number[name], {})[index] = convert([keys[key]], [vertex])[0]
        return ByObject(convert(list(map(attrgetter(key), vertices)), vertices), special)

    def _slacks(self, limits: list[Limit], senders: Sequence[Vertex]) -> list[Limit]:
        ticks = self.ticks_in_one
        return [
            qos if isinstance(qos, float) else (qos if isinstance(sender, Node) else qos - sender.latency) * ticks // 1
            for qos, sender in zip(limits, senders, strict=True)
        ]

    def _writes(self, name: str | None) -> Number:
        self.tick()
        return self.instance.objective.write * sum(vertex.given("writes", name) for vertex in self.instance.vertices)

    def _access_costs(self) -> list[Number]:
        own_links = [int(v.latency * self.ticks_in_one) if isinstance(v, Client) else 0 for v in self.senders]
        rate = self.instance.objective.read * self.step
        return [exact(Fraction(rate * sum(map(mul, row, own_links)), self.ticks_in_one)) for row in self.requests]

    def _sites(self) -> dict[int, Site]:
        special = [(j, n) for j, n in enumerate(self.nodes) if n.slots is not None or n.setup or n.disk != UNLIMITED]
        if not special:
            return {}
        below = [0] * len(self.nodes)  # the load that a node would have if it served its whole subtree
        for home, column in zip(self.home, zip(*self.requests, strict=True), strict=True):
            below[home] += sum(map(mul, column, self.capacity.weights))
        for number in reversed(range(1, len(below))):
            below[self.parent[number]] += below[number]
        racks = cache(partial(Racks, most=self.parameters.most_racks, tick=self.tick))
        space, sites = sum(self.disk.weights), {}
        for number, node in special:
            setup, load = node.setup // self.price_unit, 1 << below[number].bit_length()  # rounded up, to share racks
            if node.slots is None:
                capacity, disk = self.capacity.limits[number], self.disk.limits[number]
                own = Rack(0, load if capacity is None else capacity, space if disk is None else disk)
                sites[number] = Site(setup, [own])
            else:
                units = {key: self._room_unit(key) for key in ROOM if getattr(node, key) != UNLIMITED}
                servers = tuple(self._servers(node, load, space, units))
                room = tuple(getattr(node, key) // unit for key, unit in units.items())
                sites[number] = Site(
                    setup, racks(node.slots, room, servers, Rack(0, load, space)), node.slots, servers, room
                )
        return sites

    def _room_unit(self, key: str) -> Number:
        return common_unit(getattr(server, key) for server in self.instance.servers)

    def _servers(self, node: Node, load: int, space: int, room_units: dict[str, Number]) -> Iterator[Server]:
        for server, (price, capacity, disk, _) in zip(self.instance.servers, self.server_types, strict=True):
            counts = node.most_servers(server.name), node.free_servers(server.name)
            takes = tuple(getattr(server, key) // unit for key, unit in room_units.items())
            yield Server(min(load, capacity), min(space, disk), price, *counts, takes)


def _whole(limit: Limit, unit: Number) -> Any:
    """So many units, or infinity."""
    return limit if isinstance(limit, float) else limit // unit


def _shared(weights: list[Number], unit: Number, limits: list[Limit], times: int) -> Shared:
    return Shared(
        [weight // unit for weight in weights],
        [None if isinstance(limit, float) else limit * times // unit for limit in limits],
        unit,
    )
