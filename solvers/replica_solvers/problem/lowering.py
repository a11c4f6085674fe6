"""The one place where names become indices, decimals whole numbers, and keys constructs."""

import math
from array import array
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from itertools import chain
from operator import attrgetter, mul
from typing import Any

from replica_solvers import model
from replica_solvers.control.clock import Tick
from replica_solvers.control.parameters import DEFAULTS, Parameters
from replica_solvers.model import (
    UNLIMITED,
    Client,
    Feature,
    Instance,
    Limit,
    Link,
    Node,
    Number,
    Unsupported,
    Updates,
    Vertex,
    common_unit,
    exact,
    features_of,
    refuse_unless_supported,
)
from replica_solvers.model.column import Column
from replica_solvers.model.columns import Names, indices
from replica_solvers.problem.constructs import Construct
from replica_solvers.problem.lowered import ByObject, Problem, Scenario, Shared, Site, Spending
from replica_solvers.problem.mesh import Mesh
from replica_solvers.problem.racks import Rack, Racks, Server
from replica_solvers.problem.tree import NOWHERE

Converter = Callable[[Any, Vertex], Any]  # from a value and the profile that has it, to a whole number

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
    Feature.POWER: Construct.SITE_OPTIONS,
    Feature.BUDGET: Construct.BUDGET,
    Feature.READ: Construct.READ_COST,
    Feature.WRITE: Construct.WRITE_COST,
    Feature.PINNED: Construct.PINS,
    Feature.SCENARIO: Construct.SCENARIOS,
    Feature.SURVIVE: Construct.FAILURES,
    Feature.LATE: Construct.LATE,
    Feature.TRANSIT: Construct.TRANSIT,
    Feature.MESH: Construct.MESH,
}
MOST_MESH_ROUTES = 25_000_000  # their distances take 400 MB while they are worked out
ROOM = ("power",)  # the keys of which a server takes some, and a node with slots has only so much


def constructs_of(instance: Instance) -> frozenset[Construct]:
    refuse_unless_supported(instance, "the solvers", CONSTRUCT_OF)
    return frozenset(map(CONSTRUCT_OF.__getitem__, features_of(instance)))


def lower(instance: Instance, tick: Tick = lambda: None, parameters: Parameters = DEFAULTS, parts: int = 1) -> Problem:
    """The problem of least cost, with each step in so many `parts`. It does not keep the instance."""
    return _Lowering(instance, tick, parameters, parts).problem()


class _Lowering:
    """`nodes` and `senders` are columns of profiles, so most work is done once for each distinct profile."""

    def __init__(self, instance: Instance, tick: Tick, parameters: Parameters, parts: int) -> None:
        self.instance, self.tick, self.parameters = instance, tick, parameters
        self.constructs = constructs_of(instance)
        self.objects, self.nodes = instance.object_types, instance.columns.node_profiles
        self.steps_in_one = instance.step.denominator * parts
        self.step = exact(Fraction(1, self.steps_in_one))
        self._number_vertices()
        self.scenarios = instance.scenarios or (model.Scenario(""),)
        self.requests = list(map(self._requests, self.scenarios))

        times = {vertex.latency for vertex in instance.profiles} | self._all_values("service")
        times |= {link.latency for link in instance.used_links}
        self.ticks_in_one = ticks = common_unit(times).denominator
        self.distance = distance = list(self.nodes.map(lambda node: int(node.latency * ticks)))
        distance[0] = 0
        for number, parent in enumerate(self.parent[1:], start=1):
            distance[number] += distance[parent]
        self.links: list[Link | Vertex] = []
        self.mesh = self._mesh() if instance.is_mesh else None
        self._share_resources()
        self._choose_units()

    def problem(self) -> Problem:
        instance, nodes, ticks, size_unit = self.instance, self.nodes, self.ticks_in_one, self.bandwidth.unit
        read, survive = self.read_rate, instance.survive if Construct.FAILURES in self.constructs else None
        problem = Problem(
            constructs=self.constructs,
            parameters=self.parameters,
            names=Names(instance.columns.names, instance.columns.top_down),
            senders=Names(instance.columns.names, self.sender_rows),
            objects=[each.name for each in self.objects],
            server_names=[server.name for server in instance.servers],
            step=self.step,
            cost_unit=self.cost_unit,
            price_unit=self.price_unit,
            parent=self.parent,
            distance=self.distance,
            service=self._by_object(nodes, "service", lambda time, _: int(time * ticks)),
            bandwidth=self.bandwidth,
            mesh=self.mesh,
            scenarios=list(map(self._scenario, self.scenarios, self.requests, self.access)),
            home=self.home,
            slack=self._by_object(self.senders, "qos", self._slack),
            own_bandwidth={
                sender: _whole(self.senders[sender].bandwidth * self.steps_in_one, size_unit)
                for sender in (() if self.mesh else self.senders.where(_has_limited_own_link))
            },
            survive=survive and survive._replace(qos=instance.keeps_qos_in_failures),
            protected=list(nodes.of("protected")) if survive else [],
            can_serve=list(self.most_capacity.map(bool)),
            pinned=self._by_object(nodes, "pinned", lambda pinned, _: pinned),
            forbidden=ByObject([False] * len(nodes), {}),
            price=self._by_object(nodes, "cost", lambda cost, _: cost // self.price_unit),
            capacity=self.capacity,
            disk=self.disk,
            sites=self._sites(),
            server_types=self.server_types,
            budget=Spending(_whole(instance.budget.storage, self.price_unit), _whole(instance.budget.sites, 1)),
            storage_weight=self.storage_weight,
            read_cost=[read * each // self.cost_unit for each in self.latency] if read else [0] * len(nodes),
            late_cost=self.late_rate // self.cost_unit,
            transit_cost={link: rate // self.cost_unit for link, rate in self.transit_rates.items()},
            write_rates=[Fraction(writes, ticks * self.cost_unit) if writes else 0 for writes in self.writes],
            steiner=instance.objective.updates is Updates.STEINER,
        )
        return _with_transit_by_step(problem)

    def _number_vertices(self) -> None:
        columns = self.instance.columns
        above, number = columns.parent, array("i", [NOWHERE]) * (len(columns) + 1)  # the last is for the root's parent
        for node, row in enumerate(columns.top_down):
            number[row] = node
        self.parent = [number[above[row]] for row in columns.top_down]
        self.sender_rows = rows = indices(columns.profiles.where(lambda v: v.requests or v.overrides or v.requests_in))
        self.senders = columns.profiles.take(rows)
        self.home = [number[above[row]] if number[row] == NOWHERE else number[row] for row in rows]

    def _mesh(self) -> Mesh:
        columns, more, count = self.instance.columns, self.instance.links, len(self.nodes)
        if len(self.senders) * count > MOST_MESH_ROUTES:
            raise Unsupported(f"the senders × nodes of this mesh are over the limit of {MOST_MESH_ROUTES:,} routes")
        vertex = [count + row for row in range(len(columns))]
        for node, row in enumerate(columns.top_down):
            vertex[row] = node
        below = [row for row in range(len(columns)) if vertex[row]]
        self.links = [*columns.profiles.at(below), *more]
        starts = [*below, *columns.rows_of([link.name for link in more])]
        ends = [*(columns.parent[row] for row in below), *columns.rows_of([link.to for link in more])]
        ticks = [int(link.latency * self.ticks_in_one) for link in self.links]
        unit, number = math.gcd(*ticks) or 1, vertex.__getitem__
        origins, starts, ends = (list(map(number, rows)) for rows in (self.sender_rows, starts, ends))
        return Mesh(list(columns.top_down), origins, starts, ends, [each // unit for each in ticks], unit, self.tick)

    def _scenario(self, scenario: model.Scenario, requests: list[list[int]], access: list[Number]) -> Scenario:
        part = self.instance.budget.late if Construct.LATE in self.constructs else None
        most_late = None if part is None else int(part * sum(map(sum, requests)))
        name, costs = scenario.name if self.instance.scenarios else None, [cost // self.cost_unit for cost in access]
        return Scenario(name, requests, costs, scenario.weight // self.weight_unit, most_late)

    def _requests(self, scenario: model.Scenario) -> list[list[int]]:
        """The demand matrix. A share that makes a demand finer than a step rounds it up."""
        plain = [vertex.requests_during(scenario).as_integer_ratio() for vertex in self.senders.distinct]
        matrix = []
        for each in self.objects:
            self.tick()
            more, less = (each.share * self.steps_in_one).as_integer_ratio()
            matrix.append(list(self.senders.spread([-(-top * more // (bottom * less)) for top, bottom in plain])))
        rows = {each.name: row for each, row in zip(self.objects, matrix, strict=True)}
        for sender, name, keys in _suffixed(self.senders, "requests"):
            if name in rows:
                rows[name][sender] = int(scenario.grown(keys["requests"]) * self.steps_in_one)
        return matrix

    def _share_resources(self) -> None:
        servers, steps = self.instance.servers, self.steps_in_one
        works, sizes, spaces = ([getattr(each, key) for each in self.objects] for key in ("work", "size", "space"))
        # Servers add up, so each must be whole in these units.
        work_unit = common_unit([*works, 1] if servers else works)
        space_unit = common_unit([*spaces, *(each.disk for each in servers if not isinstance(each.disk, float))])
        self.most_capacity = self.nodes.map(self.instance.most_capacity)
        self.capacity = _shared(works, work_unit, self.most_capacity, steps)
        self.bandwidth = _shared(sizes, common_unit(sizes), self.nodes.of("bandwidth"), steps)
        self.bandwidth.limits[0] = None  # the root has no link
        if self.mesh:
            widths = (_whole(link.bandwidth * steps, self.bandwidth.unit) for link in self.links)
            self.bandwidth.limits[:] = [None if each == UNLIMITED else each for each in widths for _ in range(2)]
        self.disk = _shared(spaces, space_unit, self.nodes.of("disk"), 1)

    def _choose_units(self) -> None:
        """The largest unit of price, and of cost, in which everything is whole."""
        instance, weights = self.instance, self.instance.objective
        prices = self._all_values("cost") | self._all_values("setup")
        self.price_unit = common_unit(prices := prices | {server.cost for server in instance.servers})
        self.latency = list(self.nodes.of("latency"))
        self.latency[0] = 0
        if self.mesh:
            self.latency = [Fraction(self.mesh.unit, self.ticks_in_one)] * len(self.nodes)
        self.writes = [weights.write and self._writes(each.name) for each in self.objects]
        self.weight_unit = common_unit(scenario.weight for scenario in self.scenarios)
        self.read_rate = weights.read * self.step * self.weight_unit
        self.late_rate = weights.late_weight * self.step * self.weight_unit * (Construct.LATE in self.constructs)
        per_traffic = weights.transit_weight * self.step * self.bandwidth.unit * (Construct.TRANSIT in self.constructs)
        priced = (link for link in self.nodes.where(attrgetter("transit")) if link) if per_traffic else ()
        self.transit_rates = {link: per_traffic * self.nodes[link].transit for link in priced}
        if self.mesh and per_traffic:
            self.transit_rates = {n: per_traffic * link.transit for n, link in enumerate(self.links) if link.transit}
        self.access = list(map(self._access_costs, self.scenarios, self.requests))
        self.access[0][0] += per_traffic * self._own_transit() if per_traffic and not self.mesh else 0
        rates = {self.read_rate, *self.writes} - {0}
        link_costs = {rate * latency for rate in rates for latency in set(self.latency)}
        storage = weights.storage * self.price_unit * any(prices)
        self.cost_unit = common_unit(
            [storage, self.late_rate, *link_costs, *self.transit_rates.values(), *chain(*self.access)]
        )
        self.storage_weight: int = storage // self.cost_unit
        self.server_types = [
            Rack(
                price=server.cost // self.price_unit,
                capacity=_whole(server.capacity * self.steps_in_one, self.capacity.unit),
                disk=_whole(server.disk, self.disk.unit),
            )
            for server in instance.servers
        ]

    def _all_values(self, key: str) -> set[Number]:
        """The values of a key of nodes, for any object."""
        nodes = self.nodes.distinct
        overrides = {id(node.overrides): node.overrides for node in nodes if node.overrides}
        suffixed = {keys[key] for each in overrides.values() for keys in each.values() if key in keys}
        return suffixed.union(map(attrgetter(key), nodes))

    def _by_object(self, vertices: Column[Vertex], key: str, convert: Converter) -> ByObject:
        number = {each.name: number for number, each in enumerate(self.instance.objects)}
        special: dict[int, dict[int, Any]] = {}
        for index, name, keys in _suffixed(vertices, key) if number else ():
            if name in number:
                special.setdefault(number[name], {})[index] = convert(keys[key], vertices[index])
        plain = map(convert, map(attrgetter(key), vertices.distinct), vertices.distinct)
        return ByObject(list(vertices.spread(plain)), special)

    def _slack(self, qos: Limit, sender: Vertex) -> Limit:
        if isinstance(qos, float):
            return qos
        return (qos if self.mesh or isinstance(sender, Node) else qos - sender.latency) * self.ticks_in_one // 1

    def _writes(self, name: str | None) -> Number:
        self.tick()
        writes: Number = sum(self.instance.columns.profiles.map(lambda vertex: vertex.given("writes", name)))
        return self.instance.objective.write * writes

    def _own_transit(self) -> Number:
        """The peak traffic of each client's own link, times its price."""
        sizes, total = self.bandwidth.weights, Fraction(0)
        for sender in self.senders.where(lambda vertex: vertex.transit and isinstance(vertex, Client)):
            peak = max(sum(map(mul, sizes, (row[sender] for row in requests))) for requests in self.requests)
            total += peak * self.senders[sender].transit
        return total

    def _access_costs(self, scenario: model.Scenario, requests: list[list[int]]) -> list[Number]:
        if self.mesh or not (rate := self.instance.objective.read * self.step * scenario.weight):
            return [0] * len(self.objects)
        own_links = list(self.senders.map(lambda v: int(v.latency * self.ticks_in_one) if isinstance(v, Client) else 0))
        return [exact(Fraction(rate * sum(map(mul, row, own_links)), self.ticks_in_one)) for row in requests]

    def _sites(self) -> dict[int, Site]:
        special = list(self.nodes.where(lambda node: node.slots is not None or node.setup or node.disk != UNLIMITED))
        if not special:
            return {}
        below = [0] * len(self.nodes)  # the load that a node would have if it served its whole subtree
        for home, *columns in zip(self.home, *(zip(*each, strict=True) for each in self.requests), strict=True):
            below[home] += max(sum(map(mul, column, self.capacity.weights)) for column in columns)
        for number in reversed(range(1, len(below))):
            below[self.parent[number]] += below[number]
        below = [below[0]] * len(below) if self.mesh else below
        racks = cache(partial(Racks, most=self.parameters.most_racks, tick=self.tick))
        space, sites = sum(self.disk.weights), {}
        for number, node in zip(special, self.nodes.at(special), strict=True):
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


def _has_limited_own_link(vertex: Vertex) -> bool:
    return isinstance(vertex, Client) and not isinstance(vertex.bandwidth, float)


def _suffixed(vertices: Column[Vertex], key: str) -> Iterator[tuple[int, str, Mapping[str, Any]]]:
    """Wherever the key is given for one object: the index of the vertex, the object, and its keys there."""
    for index in vertices.where(attrgetter("overrides")):
        yield from ((index, name, keys) for name, keys in (vertices[index].overrides or {}).items() if key in keys)


def _with_transit_by_step(problem: Problem) -> Problem:
    """With one demand, a link's peak is its traffic. If all requests have one size too, transit is just a read cost."""
    sizes = set(problem.bandwidth.weights)
    if (
        Construct.TRANSIT not in problem.constructs
        or problem.constructs & {Construct.SCENARIOS, Construct.MESH}
        or len(sizes) > 1
    ):
        return problem
    (size,) = sizes
    read_cost = [cost + problem.transit_cost.get(link, 0) * size for link, cost in enumerate(problem.read_cost)]
    constructs = problem.constructs - {Construct.TRANSIT} | {Construct.READ_COST}
    return replace(problem, constructs=constructs, read_cost=read_cost, transit_cost={})


def _whole(limit: Limit, unit: Number) -> Any:
    """So many units, or infinity."""
    return limit if isinstance(limit, float) else limit // unit


def _shared(weights: list[Number], unit: Number, limits: Column[Limit], times: int) -> Shared:
    return Shared(
        [weight // unit for weight in weights],
        list(limits.map(lambda limit: None if isinstance(limit, float) else limit * times // unit)),
        unit,
    )
