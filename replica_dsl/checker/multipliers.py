"""Checks a proof by multipliers: it works out their Lagrangian bound, in whole numbers and with no search.

Add to the cost of a placement each multiplier times the slack of its constraint, with the sign that cannot raise it.
The result is no more than the cost, and it falls into three parts:

    each request × its multiplier  -  each limit of a link or the budget × its multiplier  +  one term for each node

The first two are the same for all placements. A node's term depends only on what that node stores and serves, so its
least value can be found node by node. There a request *earns* its multiplier, less what it costs to bring and serve it.

docs/certificates.md has the format and the argument. The bound holds under every policy. It leaves out write cost,
service time above the least, and whatever is below the proof's units, all of which can only lower it.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import cache, partial
from operator import mul
from typing import Any, NamedTuple

from replica_dsl.checker.demand_groups import DemandGroup, by_object, grouped_demand
from replica_dsl.checker.layout import Layout
from replica_dsl.checker.mixes import Rack, parts_of, useful_mixes
from replica_dsl.checker.multiplier_proof import MultiplierProof, PlaneMultipliers, read_multiplier_proof
from replica_dsl.checker.relaxing import relaxed_as_in
from replica_dsl.checker.support import IN_PROOFS
from replica_solvers.model import UNLIMITED, Instance, Limit, Node, Number, exact, refuse_unless_supported


class Opening(NamedTuple):
    """One way for a node to hold replicas: with its own capacity and disk, or with those of some servers."""

    price: Number  # of the setup and the servers
    capacity: int  # in steps × units of work
    disk: int  # in units of space


class Servable(NamedTuple):
    """What one group of demands offers to one node. Lists are by object."""

    earnings: list[int]  # of one step
    steps: list[int]


def bound_by_multipliers(instance: Instance, proof: Any, tick: Callable[[], None] = lambda: None) -> Limit:
    """The cost that no placement is below, or `UNLIMITED` if there is none. A malformed proof is `Rejected`."""
    instance = relaxed_as_in(proof, instance)
    refuse_unless_supported(instance, "the checker", IN_PROOFS)
    layout = Layout(instance)
    return _Lagrangian(instance, layout, read_multiplier_proof(instance, layout, proof), tick).bound()


class _Lagrangian:
    """Costs count 1/scale of the cost unit, and requests count steps."""

    def __init__(self, instance: Instance, layout: Layout, proof: MultiplierProof, tick: Callable[[], None]) -> None:
        self.instance, self.layout, self.proof, self.tick = instance, layout, proof, tick
        self.kinds, self.units = instance.object_types, proof.units
        self.work = [kind.work // self.units.work for kind in self.kinds]
        self.size = [kind.size // self.units.size for kind in self.kinds]
        self.space = [kind.space // self.units.space for kind in self.kinds]
        self.mixes = cache(partial(useful_mixes, tick=tick))

        # From the root to each node: the read cost of a step; the transit of a unit of size; and that with the
        # multipliers for bandwidth.
        self.read, self.transit, self.congestion = ([0] * len(layout.nodes) for _ in range(3))
        per_price = instance.objective.transit_weight * instance.step * self.units.size
        for child, parent in layout.links:
            over_link = instance.objective.read * instance.step * layout.nodes[child].latency
            self.read[child] = self.read[parent] + over_link // self.units.cost * proof.scale
            transit = per_price * layout.nodes[child].transit // self.units.cost * proof.scale
            self.transit[child] = self.transit[parent] + transit
            self.congestion[child] = self.congestion[parent] + proof.nodes[child].bandwidth + transit

    def bound(self) -> Limit:
        groups, access_cost, stranded = grouped_demand(self.instance, self.layout, self.proof.demands, self.tick)
        if stranded:
            return UNLIMITED
        total = sum(sum(map(mul, group.multipliers, group.steps)) for group in groups) - self._worth_of_limits()
        # If there is a placement at all, then one costs no more than every replica and the longest reads.
        dearest = sum(self.read[group.home] * sum(group.steps) for group in groups)
        dearest += sum(self.transit[group.home] * sum(map(mul, group.steps, self.size)) for group in groups)
        homes = [group.home for group in groups]
        for place, node in enumerate(self.layout.nodes):
            self.tick()
            below = groups[bisect_left(homes, place) : bisect_left(homes, place + self.layout.size[place])]
            pinned, prices = by_object(self.instance, node, "pinned"), by_object(self.instance, node, "cost")
            if openings := self._openings(node, pinned, below):
                if_open = self._least_if_open(place, openings, pinned, prices, below)
                total += if_open if any(pinned) else min(if_open, 0)
                dearest += sum(map(cache(self._cost), prices)) + self._cost(max(each.price for each in openings))
            elif any(pinned):
                return UNLIMITED
        if total > dearest:
            return UNLIMITED
        units = -(-total // self.proof.scale)  # rounded up, since costs are whole
        return exact(max(0, units) * self.units.cost + access_cost)

    def _worth_of_limits(self) -> int:
        """Each limit that the nodes share, times its multiplier."""
        proof, budget, traffic_unit = self.proof, self.instance.budget, self.units.size * self.instance.step
        limits = [(proof.per_price, budget.storage, self.units.price), (proof.per_site, budget.sites, 1)]
        for child, _ in self.layout.links:
            limits.append((proof.nodes[child].bandwidth, self.layout.nodes[child].bandwidth, traffic_unit))
        return sum(multiplier * int(limit // unit) for multiplier, limit, unit in limits if multiplier)

    def _openings(self, node: Node, pinned: list[bool], below: list[DemandGroup]) -> list[Opening]:
        """Those with disk for the pins, and for some object. None counts more than its subtree could use."""
        step, spaces = self.instance.step, [kind.space for kind in self.kinds]
        steps = [sum(column) for column in zip([0] * len(spaces), *(group.steps for group in below), strict=True)]
        if node.slots is None:
            mixes = [Rack(0, node.capacity, node.disk, 0)]
        else:
            load = math.ceil(step * sum(each * kind.work for each, kind in zip(steps, self.kinds, strict=True)))
            enough = 1 << load.bit_length()  # rounded up, so that many nodes share one list of mixes
            mixes = self.mixes(parts_of(self.instance, node), enough, sum(spaces))
        needed = max(min(spaces), sum(space for space, held in zip(spaces, pinned, strict=True) if held))
        all_load, all_space = sum(map(mul, steps, self.work)), sum(self.space)
        return [
            Opening(
                node.setup + mix.price,
                _whole(mix.capacity, self.units.work * step, all_load),
                _whole(mix.disk, self.units.space, all_space),
            )
            for mix in mixes
            if mix.disk >= needed
        ]

    def _least_if_open(
        self, place: int, openings: list[Opening], pinned: list[bool], prices: list[Number], below: list[DemandGroup]
    ) -> int:
        """A bound on the node's term if it holds any replica: the best opening, each judged by its highest plane."""
        multipliers, charged = self.proof.nodes[place], cache(self._charged)
        largest = max(opening.capacity for opening in openings)
        fixed = [charged(price) - each * largest for price, each in zip(prices, multipliers.replicas, strict=True)]
        can_serve = self.instance.most_capacity(self.layout.nodes[place]) > 0
        servable = list(self._servable(place, below)) if can_serve else []
        highest: list[int] = []  # for each opening, over the planes so far
        for plane in multipliers.planes:
            self.tick()
            net = self._net_cost_of_replicas(fixed, pinned, servable, plane)
            values = [net - plane.per_load * capacity - plane.per_space * disk for _, capacity, disk in openings]
            highest = list(map(max, highest, values)) if highest else values
        return self.proof.per_site + min(
            charged(opening.price) + value for opening, value in zip(openings, highest, strict=True)
        )

    def _servable(self, place: int, below: list[DemandGroup]) -> Iterator[Servable]:
        """The groups that the node is near enough to serve, for some object."""
        for_load = list(map(mul, self.proof.nodes[place].replicas, self.work))
        for home, highest, multipliers, steps in below:
            self.tick()
            if min(highest) > place:
                continue
            read, congestion = self.read[home] - self.read[place], self.congestion[home] - self.congestion[place]
            earnings = [
                each - read - congestion * size - less
                for each, size, less in zip(multipliers, self.size, for_load, strict=True)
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
        charges = [plane.per_load * work for work in self.work]
        net = [cost + plane.per_space * space for cost, space in zip(fixed, self.space, strict=True)]
        for earnings, steps in servable:
            self.tick()
            net = [
                cost - (earning - charge) * count if earning > charge else cost
                for cost, earning, charge, count in zip(net, earnings, charges, steps, strict=True)
            ]
        return sum([cost for cost, held in zip(net, pinned, strict=True) if held or cost < 0])

    def _cost(self, price: Number) -> int:
        return self.instance.objective.storage * price // self.units.cost * self.proof.scale

    def _charged(self, price: Number) -> int:
        """The cost, and the budget's multiplier on the price."""
        return self._cost(price) + self.proof.per_price * (price // self.units.price)


def _whole(limit: Limit, unit: Number, most: int) -> int:
    return most if isinstance(limit, float) else min(most, limit // unit)
