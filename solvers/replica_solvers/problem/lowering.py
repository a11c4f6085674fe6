"""The one place where names become indices, and decimals whole numbers."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import compress
from operator import attrgetter
from typing import Any

from replica_solvers.control.clock import Tick
from replica_solvers.control.parameters import tuning
from replica_solvers.model import (
    UNLIMITED,
    Client,
    Instance,
    Limit,
    Node,
    Number,
    Vertex,
    common_unit,
    exact,
)
from replica_solvers.problem.lowered import NOWHERE, ByObject, Demand, Problem, Shared, Site, Spending, Tree, as_named
from replica_solvers.problem.racks import Rack, Racks, Server

Converter = Callable[[list[Any], Sequence[Vertex]], list[Any]]  # from values and their vertices, to whole numbers


def lower(instance: Instance, tick: Tick = lambda: None) -> Problem:
    """Makes one number for each sender and object, and leaves the objects' trees until they are asked for."""
    indexer, budget = _Indexer(instance, tick), instance.budget
    return Problem(
        instance=instance,
        names=[node.name for node in indexer.nodes],
        parent=indexer.parent,
        distance=indexer.distance,
        read_cost=indexer.read_cost,
        price=indexer.price,
        pinned=indexer.pinned,
        service=indexer.service,
        senders=indexer.sender_names,
        home=indexer.home,
        slack=indexer.slack,
        requests=indexer.requests,
        access_cost=sum(indexer.access) // indexer.cost_unit,
        trees=_Trees(len(instance.object_types), indexer.tree),
        capacity=indexer.capacity,
        bandwidth=indexer.bandwidth,
        disk=indexer.disk,
        sites=indexer.sites(),
        budget=Spending(_whole(budget.storage, indexer.price_unit), _whole(budget.sites, 1)),
        cost_unit=indexer.cost_unit,
        price_unit=indexer.price_unit,
        storage_weight=indexer.storage_weight,
    )


def _whole(limit: Limit, unit: Number) -> int | float:
    return limit if isinstance(limit, float) else limit // unit


class _Trees(Sequence[Tree]):
    def __init__(self, count: int, build: Callable[[int], Tree]) -> None:
        self.kinds, self.build = range(count), cache(build)

    def __len__(self) -> int:
        return len(self.kinds)

    def __getitem__(self, kind: Any) -> Any:
        return self.build(self.kinds[kind])


class _Indexer:
    def __init__(self, instance: Instance, tick: Tick) -> None:
        self.instance, self.tick = instance, tick
        self.kinds, self.nodes = instance.object_types, instance.top_down
        index = {node.name: number for number, node in enumerate(self.nodes)}
        self.parent = [NOWHERE if node.parent is None else index[node.parent] for node in self.nodes]
        self.children: list[list[int]] = [[] for _ in self.nodes]
        self.steps_in_one = instance.step.denominator
        self.senders = [vertex for vertex in instance.vertices if vertex.requests or vertex.overrides]
        self.sender_names = [vertex.name for vertex in self.senders]
        self.home = [index[v.name if isinstance(v, Node) or v.parent is None else v.parent] for v in self.senders]
        self.requests = self._requests()

        times = {vertex.latency for vertex in instance.vertices} | self._all_values(self.nodes, "service")
        self.ticks_in_one = common_unit(times).denominator
        self.distance = [0] * len(self.nodes)
        for number, parent in enumerate(self.parent[1:], start=1):
            self.children[parent].append(number)
            self.distance[number] = self.distance[parent] + int(self.nodes[number].latency * self.ticks_in_one)

        self._share_resources()
        self._choose_units()
        self.cut_off = set(self._overloading_own_link())
        self.price = self._by_object(self.nodes, "cost", lambda costs, _: [cost // self.price_unit for cost in costs])
        self.pinned = self._by_object(self.nodes, "pinned", lambda pins, _: pins)
        self.service = self._by_object(
            self.nodes, "service", lambda times, _: [int(t * self.ticks_in_one) for t in times]
        )
        self.slack = self._by_object(self.senders, "qos", self._slacks)
        self.read_cost = self._link_costs(instance.objective.read * instance.step)

    def _requests(self) -> list[list[int]]:
        """The demand matrix. A share that makes a demand finer than a step rounds it up."""
        plain = [vertex.requests.as_integer_ratio() for vertex in self.senders]
        matrix = []
        for kind in self.kinds:
            self.tick()
            more, less = (kind.share * self.steps_in_one).as_integer_ratio()
            matrix.append([-(-top * more // (bottom * less)) for top, bottom in plain])
        rows = {kind.name: row for kind, row in zip(self.kinds, matrix, strict=True)}
        for sender, vertex in enumerate(self.senders) if self.instance.objects else ():
            for name, keys in vertex.overrides.items() if vertex.overrides else ():
                if "requests" in keys and name in rows:
                    rows[name][sender] = int(keys["requests"] * self.steps_in_one)
        return matrix

    def _share_resources(self) -> None:
        servers, steps = self.instance.servers, self.steps_in_one
        works, sizes, spaces = ([getattr(kind, key) for kind in self.kinds] for key in ("work", "size", "space"))
        # Servers add up, so each must be whole in these units.
        self.work_unit = common_unit([*works, 1] if servers else works)
        self.space_unit = common_unit(
            [*spaces, *(server.disk for server in servers if not isinstance(server.disk, float))]
        )
        self.most_capacity = list(map(self.instance.most_capacity, self.nodes))
        self.capacity = _shared(works, self.work_unit, self.most_capacity, steps)
        self.bandwidth = _shared(sizes, common_unit(sizes), [UNLIMITED, *(n.bandwidth for n in self.nodes[1:])], steps)
        self.disk = _shared(spaces, self.space_unit, [node.disk for node in self.nodes], 1)

    def _choose_units(self) -> None:
        """The largest unit of price, and of cost, in which everything is whole."""
        instance, weights = self.instance, self.instance.objective
        prices = self._all_values(self.nodes, "cost") | {node.setup for node in self.nodes}
        self.price_unit = common_unit(prices := prices | {server.cost for server in instance.servers})
        self.latency = [0, *(node.latency for node in self.nodes[1:])]
        self.writes = [weights.write and self._writes(kind.name) for kind in self.kinds]
        self.access = self._access_costs() if weights.read else [0] * len(self.kinds)
        rates = {weights.read * instance.step, *self.writes} - {0}
        link_costs = {rate * latency for rate in rates for latency in set(self.latency)}
        storage = weights.storage * self.price_unit * any(prices)
        self.cost_unit = common_unit([storage, *link_costs, *self.access])
        self.storage_weight: int = storage // self.cost_unit

    def _all_values(self, vertices: Sequence[Vertex], key: str) -> set[Number]:
        """The values of a key, for any object."""
        values = set(map(attrgetter(key), vertices))
        overrides = {id(vertex.overrides): vertex.overrides for vertex in vertices if vertex.overrides}
        return values | {keys[key] for each in overrides.values() for keys in each.values() if key in keys}

    def _by_object(self, vertices: Sequence[Vertex], key: str, convert: Converter) -> ByObject:
        number = {kind.name: number for number, kind in enumerate(self.instance.objects)}
        special: dict[int, dict[int, Any]] = {}
        for index, vertex in enumerate(vertices) if number else ():
            for name, keys in vertex.overrides.items() if vertex.overrides else ():
                if key in keys and name in number:
                    special.setdefault(number[name], {})[index] = convert([keys[key]], [vertex])[0]
        return ByObject(convert(list(map(attrgetter(key), vertices)), vertices), special)

    def _slacks(self, limits: list[Limit], senders: Sequence[Vertex]) -> list[Limit]:
        ticks = self.ticks_in_one
        slacks: list[Limit] = [
            qos if isinstance(qos, float) else (qos if isinstance(sender, Node) else qos - sender.latency) * ticks // 1
            for qos, sender in zip(limits, senders, strict=True)
        ]
        cut_off = self.cut_off
        return (
            [-1 if v.name in cut_off else slack for v, slack in zip(senders, slacks, strict=True)]
            if cut_off
            else slacks
        )

    def _link_costs(self, rate: Number) -> list[int]:
        return [rate * latency // self.cost_unit for latency in self.latency] if rate else [0] * len(self.latency)

    def _writes(self, name: str | None) -> Number:
        self.tick()
        return self.instance.objective.write * sum(vertex.given("writes", name) for vertex in self.instance.vertices)

    def _access_costs(self) -> list[Number]:
        own_links = [int(v.latency * self.ticks_in_one) if isinstance(v, Client) else 0 for v in self.senders]
        rate = self.instance.objective.read * self.instance.step
        return [
            exact(Fraction(rate * sum(map(int.__mul__, row, own_links)), self.ticks_in_one)) for row in self.requests
        ]

    def _overloading_own_link(self) -> Iterator[str]:
        sizes = [kind.size for kind in self.kinds]
        for sender, vertex in enumerate(self.senders):
            if not isinstance(vertex.bandwidth, float) and isinstance(vertex, Client):
                self.tick()
                traffic = sum(row[sender] * size for row, size in zip(self.requests, sizes, strict=True))
                if traffic > vertex.bandwidth * self.steps_in_one:
                    yield vertex.name

    def sites(self) -> dict[int, Site]:
        special = [(j, n) for j, n in enumerate(self.nodes) if n.slots is not None or n.setup or n.disk != UNLIMITED]
        if not special:
            return {}
        below = [0] * len(self.nodes)  # the load that a node would have if it served its whole subtree
        for home, column in zip(self.home, zip(*self.requests, strict=True), strict=True):
            below[home] += sum(map(int.__mul__, column, self.capacity.weights))
        for number in reversed(range(1, len(below))):
            below[self.parent[number]] += below[number]
        racks, space, sites = cache(partial(Racks, most=tuning.most_racks, tick=self.tick)), sum(self.disk.weights), {}
        for number, node in special:
            setup, load = node.setup // self.price_unit, 1 << below[number].bit_length()  # rounded up, to share racks
            if node.slots is None:
                capacity, disk = self.capacity.limits[number], self.disk.limits[number]
                own = Rack(0, load if capacity is None else capacity, space if disk is None else disk)
                sites[number] = Site(setup, None, (), [own])
            else:
                servers = tuple(self._servers(node, load, space))
                sites[number] = Site(setup, node.slots, servers, racks(node.slots, (), servers, Rack(0, load, space)))
        return sites

    def _servers(self, node: Node, load: int, space: int) -> Iterator[Server]:
        for name, capacity, cost, disk in self.instance.servers:
            yield Server(
                capacity=load
                if isinstance(capacity, float)
                else min(load, capacity * self.steps_in_one // self.work_unit),
                disk=space if isinstance(disk, float) else min(space, disk // self.space_unit),
                price=cost // self.price_unit,
                most=node.most_servers(name),
                free=node.free_servers(name),
            )

    def tree(self, number: int) -> Tree:
        kind, total = self.kinds[number], sum(self.requests[number])
        service, price = self.service.of(number), self.price.of(number)
        capacity = self._steps_within(self.most_capacity, kind.work, total)
        return Tree(
            object=kind.name,
            parent=self.parent,
            children=self.children,
            distance=self.distance,
            service=service,
            capacity=[steps if most else 0 for steps, most in zip(capacity, self.most_capacity, strict=True)],
            bandwidth=[0, *self._steps_within([node.bandwidth for node in self.nodes[1:]], kind.size, total)],
            pinned=self.pinned.of(number),
            price=price,
            cost=[each * self.storage_weight for each in price],
            read_cost=self.read_cost,
            write_cost=self._link_costs(self.writes[number]),
            access_cost=self.access[number] // self.cost_unit,
            demands=self._demands(number, min(service)),
        )

    def _steps_within(self, limits: list[Limit], weight: Number, total: int) -> list[int]:
        steps = [None if isinstance(x, float) or not weight else x * self.steps_in_one // weight for x in limits]
        plenty = total + max(filter(None, steps), default=0) + 1
        return [plenty if limit is None else limit for limit in steps]

    def _demands(self, number: int, least_service: int) -> list[Demand]:
        requests = self.requests[number]
        homes, slacks = list(compress(self.home, requests)), list(compress(self.slack.of(number), requests))
        highest = [0] * len(homes)
        with_qos: dict[int, list[int]] = {}
        for index, slack in enumerate(slacks):
            if isinstance(slack, float):
                continue
            if slack < least_service:
                highest[index] = NOWHERE
            else:
                with_qos.setdefault(homes[index], []).append(index)

        distance_of = self.distance.__getitem__
        for path in self._paths() if with_qos else ():
            for index in with_qos.get(home := path[-1], ()):
                least_distance = self.distance[home] + least_service - slacks[index]
                highest[index] = path[bisect_left(path, least_distance, key=distance_of)]
        clients = compress(self.sender_names, requests)
        return as_named(Demand, zip(clients, homes, filter(None, requests), slacks, highest, strict=True))

    def _paths(self) -> Iterator[list[int]]:
        """The path from the root to each node in turn, as one list that is changed in place."""
        path: list[int] = []
        for node, parent in enumerate(self.parent):
            while path and path[-1] != parent:
                path.pop()
            path.append(node)
            yield path


def _shared(weights: list[Number], unit: Number, limits: list[Limit], times: int) -> Shared:
    return Shared(
        [weight // unit for weight in weights],
        [None if isinstance(limit, float) else limit * times // unit for limit in limits],
        unit,
    )
