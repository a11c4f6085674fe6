"""The Lagrangian function of a catalogue on a tree, in whole numbers.

Add to the cost of a placement each multiplier times the slack of its constraint, with the sign that cannot raise it.
The result is no more than the cost, and it falls into three parts:

    each request × its multiplier  -  each limit of a link or the budget × its multiplier  +  one term for each node

The first two are the same for all placements. A node's term depends only on what that node stores and serves, so its
least value can be found node by node. There a request *earns* its multiplier, less what it costs to bring and serve it.

docs/certificates.md has the format and the argument. It leaves out write cost, service time above the least, and
whatever is below the proof's units, all of which can only lower the bound.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from operator import add, mul, sub
from typing import Any, NamedTuple

from replica_dsl.checker.catalogue_racks import CatalogueRacks
from replica_dsl.checker.demand_groups import DemandGroup, by_object, grouped_demand
from replica_dsl.checker.layout import Layout
from replica_dsl.checker.multiplier_proof import Head, Multipliers, NodeMultipliers, PlaneMultipliers
from replica_solvers.model import UNLIMITED, Instance, Limit, Number, exact

Rows = Mapping[int, list[int]]  # some rows of multipliers, by their place


class Opening(NamedTuple):
    """One way for a node to hold replicas: with its own capacity and disk, or with those of some servers."""

    price: Number  # of the setup and the servers
    capacity: int  # in steps × units of work
    disk: int  # in units of space


class Servable(NamedTuple):
    """What one group of demands offers to one node. Lists are by object."""

    earnings: list[int]  # of one step
    steps: list[int]


class Lagrangian:
    """Costs count 1/scale of the cost unit, and requests count steps."""

    def __init__(
        self, instance: Instance, layout: Layout, head: Head, senders: Mapping[str, int], tick: Callable[[], None]
    ) -> None:
        self.instance, self.layout, self.head, self.tick = instance, layout, head, tick
        self.kinds, self.units = instance.object_types, head.units
        self.work = [kind.work // self.units.work for kind in self.kinds]
        self.size = [kind.size // self.units.size for kind in self.kinds]
        self.space = [kind.space // self.units.space for kind in self.kinds]
        self.racks, self.zeros = CatalogueRacks(instance, tick), [0] * len(self.kinds)
        self._charged, self._cost = cache(self._charged_price), cache(self._cost_of_price)

        # From the root to each node: the read cost of a step, and the transit of a unit of size.
        self.read, self.transit = ([0] * len(layout.nodes) for _ in range(2))
        per_price = instance.objective.transit_weight * instance.step * self.units.size
        for child, parent in layout.links:
            over_link = instance.objective.read * instance.step * layout.nodes[child].latency
            self.read[child] = self.read[parent] + over_link // self.units.cost * head.scale
            transit = per_price * layout.nodes[child].transit // self.units.cost * head.scale
            self.transit[child] = self.transit[parent] + transit

        self.groups, self.access_cost, is_stranded = grouped_demand(instance, layout, senders, tick)
        self.homes = [group.home for group in self.groups]
        self.options = list(map(self._options, range(len(layout.nodes))))  # None is to hold no replica
        self.is_impossible = is_stranded or not all(self.options)

    def bound(self, total: Limit) -> Limit:
        """From the sum of all terms but the budget's."""
        head, budget, groups = self.head, self.instance.budget, self.groups
        limits = (head.per_price, budget.storage, self.units.price), (head.per_site, budget.sites, 1)
        # If there is a placement at all, then one costs no more than every replica and the longest reads.
        dearest = sum(self.read[group.home] * sum(group.steps) for group in groups)
        dearest += sum(self.transit[group.home] * sum(map(mul, group.steps, self.size)) for group in groups)
        for place, options in enumerate(self.options):
            if options[-1]:
                dearest += sum(map(self._cost, self._by_object(place, "cost"))) + self._cost(options[-1].price)
        worth = sum(multiplier * int(limit // unit) for multiplier, limit, unit in limits if multiplier)
        if total > dearest + worth:
            return UNLIMITED
        units = -(-(int(total) - worth) // head.scale)  # rounded up, since costs are whole
        return exact(max(0, units) * self.units.cost + self.access_cost)

    def terms(self, places: range, at: Multipliers, origin: int | None = None) -> tuple[int, dict[int, list[int]]]:
        """Of a subtree: what is the same for all placements, and a bound on each node's term for each of its options.

        With `origin`, the root above it earns too. It then holds every object, and its load is charged so much.
        """
        layout, groups = self.layout, self._groups_below(places[0])
        constant = sum(sum(map(mul, at.rows[group.row], group.steps)) for group in groups if group.row is not None)
        tolls = {0: 0}  # the multipliers for bandwidth, summed from the root to each node
        for place in filter(None, places):
            node = at.nodes[place]
            tolls[place] = tolls[layout.parent[place]] + node.bandwidth
            if node.bandwidth:
                constant -= node.bandwidth * int(
                    layout.nodes[place].bandwidth // (self.units.size * self.instance.step)
                )
        if origin is not None:
            servable = list(self._servable(0, groups, at, tolls, {}, self.zeros))
            constant += self._net_cost_of_replicas(
                self.zeros, [True] * len(self.zeros), servable, PlaneMultipliers(origin, 0)
            )
        values = {}
        for place, passed in zip(places, self._passing_sums(places, at), strict=True):
            self.tick()
            below, node = self._groups_below(place), at.nodes[place]
            servable = list(self._servable(place, below, at, tolls, passed, node.replicas))
            values[place] = self._values(place, node, below, servable)
        return constant, values

    def of_origin(self, per_load: int) -> int:
        """What `terms` leaves of the root: its pins, and the charge for its own load, less that for its capacity."""
        options, pinned = self.options[0], self._by_object(0, "pinned")
        own = sum(sum(map(mul, group.steps, self.work)) for group in self.groups if not group.home)
        value = per_load * (own - max((each.capacity for each in options if each), default=0))
        if options[0]:
            prices = (price for price, is_held in zip(self._by_object(0, "cost"), pinned, strict=True) if is_held)
            value += self.head.per_site + sum(map(self._charged, [options[0].price, *prices]))
        return value

    def _passing_sums(self, places: range, at: Multipliers) -> Iterator[Rows]:
        """For each node in turn, the sum of its "passing" rows and its ancestors'. One table is changed in place."""
        sums, path = dict[int, list[int]](), list[int]()

        def change(sign: Callable[[int, int], int], place: int) -> None:
            for row, values in at.nodes[place].passing.items():
                sums[row] = list(map(sign, sums.get(row, self.zeros), values))

        for place in places:
            while path and path[-1] != self.layout.parent[place]:
                change(sub, path.pop())
            path.append(place)
            change(add, place)
            yield sums

    def _groups_below(self, place: int) -> list[DemandGroup]:
        return self.groups[bisect_left(self.homes, place) : bisect_left(self.homes, place + self.layout.size[place])]

    def _by_object(self, place: int, key: str) -> list[Any]:
        return by_object(self.instance, self.layout.nodes[place], key)

    def _options(self, place: int) -> list[Opening | None]:
        node, below = self.layout.nodes[place], self._groups_below(place)
        steps = [sum(column) for column in zip(self.zeros, *(group.steps for group in below), strict=True)]
        per_load, per_space = self.units.work * self.instance.step, self.units.space
        load, space = sum(map(mul, steps, self.work)), sum(self.space)  # in coarse units, less than the racks' caps
        openings = [
            Opening(node.setup + price, min(int(capacity // per_load), load), min(int(disk // per_space), space))
            for price, capacity, disk, *_ in self.racks.of(node, steps)
        ]
        return [*openings] if any(self._by_object(place, "pinned")) else [None, *openings]

    def _values(self, place: int, at: NodeMultipliers, below: list[DemandGroup], servable: list[Servable]) -> list[int]:
        """Each opening is judged by its highest plane."""
        openings = list(filter(None, self.options[place]))
        largest, pinned = max((each.capacity for each in openings), default=0), self._by_object(place, "pinned")
        prices = map(self._charged, self._by_object(place, "cost"))
        fixed = [price - each * largest for price, each in zip(prices, at.replicas, strict=True)]
        for group in below:
            if group.row in at.passing:
                fixed = list(map(add, fixed, map(mul, at.passing[group.row], group.steps)))
        highest: list[int] = []  # for each opening, over the planes so far
        for plane in at.planes if openings else ():
            net = self._net_cost_of_replicas(fixed, pinned, servable, plane)
            values = [net - plane.per_load * capacity - plane.per_space * disk for _, capacity, disk in openings]
            highest = list(map(max, highest, values)) if highest else values
        return [0] * (len(self.options[place]) - len(openings)) + [
            self.head.per_site + self._charged(each.price) + value
            for each, value in zip(openings, highest, strict=True)
        ]

    def _servable(
        self,
        place: int,
        groups: list[DemandGroup],
        at: Multipliers,
        tolls: Mapping[int, int],
        passed: Rows,
        replicas: list[int],
    ) -> Iterator[Servable]:
        """The groups that the node is near enough to serve, for some object."""
        for_load = list(map(mul, replicas, self.work))
        for home, highest, row, steps in groups if self.instance.most_capacity(self.layout.nodes[place]) else ():
            self.tick()
            if row is None or min(highest) > place:
                continue
            read = self.read[home] - self.read[place]
            per_size = self.transit[home] - self.transit[place] + tolls[home] - tolls[place]
            earned = map(add, at.rows[row], passed[row]) if row in passed else at.rows[row]
            earnings = [
                each - read - per_size * size - less
                for each, size, less in zip(earned, self.size, for_load, strict=True)
            ]
            if max(highest) > place:
                steps = [each * (last <= place) for each, last in zip(steps, highest, strict=True)]
            yield Servable(earnings, steps)

    def _net_cost_of_replicas(
        self, fixed: list[int], pinned: list[bool], servable: list[Servable], plane: PlaneMultipliers
    ) -> int:
        """The least cost less earnings, where load and space have no limit but are charged for.

        Then a replica serves every request that earns more than its load is charged, and the node holds every replica
        that earns more than it costs, or is pinned.
        """
        self.tick()
        charges = [plane.per_load * work for work in self.work]
        net = [cost + plane.per_space * space for cost, space in zip(fixed, self.space, strict=True)]
        for earnings, steps in servable:
            self.tick()
            net = [
                cost - (earning - charge) * count if earning > charge else cost
                for cost, earning, charge, count in zip(net, earnings, charges, steps, strict=True)
            ]
        return sum([cost for cost, held in zip(net, pinned, strict=True) if held or cost < 0])

    def _cost_of_price(self, price: Number) -> int:
        return self.instance.objective.storage * price // self.units.cost * self.head.scale

    def _charged_price(self, price: Number) -> int:
        """The cost, and the budget's multiplier on the price."""
        return self._cost(price) + self.head.per_price * (price // self.units.price)
