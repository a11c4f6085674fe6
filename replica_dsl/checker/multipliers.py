"""Checks a proof by multipliers: it works out their Lagrangian bound, in whole numbers and with no search.

Add to the cost of a placement each multiplier times the slack of its constraint, with the sign that cannot raise it.
What results is a sum over the nodes, and no placement does better than each node's own best. docs/certificates.md has
the format and the argument. The bound holds under every policy. It leaves out write cost, service time above the least,
and whatever is below the proof's units, all of which can only lower it.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import cache, partial
from operator import add, mul
from typing import Any, NamedTuple

from replica_dsl.checker.demand import demands
from replica_dsl.checker.layout import Layout
from replica_dsl.checker.mixes import Mix, batches, useful_mixes
from replica_dsl.checker.rounds import Rejected, field, is_count, read_unit
from replica_dsl.checker.support import IN_PROOFS
from replica_solvers.model import (
    UNLIMITED,
    Client,
    Instance,
    Limit,
    Number,
    Vertex,
    exact,
    refuse_unless_supported,
)

VERSION = 1


class Group(NamedTuple):
    """Demands with one home, one QoS and one row of multipliers. Lists are by object."""

    home: int
    highest: tuple[int, ...]  # the place of the last node that may serve it; above its home's if none may
    multipliers: list[int]
    steps: list[int]


class NodeMultipliers(NamedTuple):
    planes: list[list[int]]  # pairs, for capacity and disk
    bandwidth: int
    replicas: list[int]  # by object


def bound_by_multipliers(instance: Instance, proof: Any, tick: Callable[[], None] = lambda: None) -> Limit:
    """The cost that no placement is below, or `UNLIMITED` if there is none. A malformed proof is `Rejected`."""
    refuse_unless_supported(instance, "the checker", IN_PROOFS)
    if field(proof, "version", int) != VERSION:
        raise Rejected(f"the proof has another version than {VERSION}, which is the one that this rpl reads")
    return _Lagrangian(instance, proof, tick).bound()


class _Lagrangian:
    """Costs count 1/scale of the cost unit, and requests count steps."""

    def __init__(self, instance: Instance, proof: Any, tick: Callable[[], None]) -> None:
        self.instance, self.layout, self.tick = instance, Layout(instance), tick
        self.kinds, weights = instance.object_types, instance.objective
        self.cost_unit, self.price_unit, self.work_unit, self.size_unit, self.space_unit = (
            read_unit(proof, f"{name}_unit") for name in ("cost", "price", "work", "size", "space")
        )
        self.scale, self.per_price, self.per_site = (_count(proof, key) for key in ("scale", "storage", "sites"))
        if not self.scale:
            raise Rejected('"scale" is 0')
        self.work = [kind.work // self.work_unit for kind in self.kinds]
        self.size = [kind.size // self.size_unit for kind in self.kinds]
        self.space = [kind.space // self.space_unit for kind in self.kinds]
        self.at = self._read_nodes(field(proof, "nodes", list))
        self.rows = self._read_demands(field(proof, "demands", list))
        self.mixes = cache(partial(useful_mixes, tick=tick))

        # From the root to each node: the read cost of a step, and the multipliers of the links.
        self.read, self.congestion = [0] * len(self.at), [0] * len(self.at)
        for child, parent in self.layout.links:
            latency = self.layout.nodes[child].latency
            self.read[child] = self.read[parent] + weights.read * instance.step * latency // self.cost_unit * self.scale
            self.congestion[child] = self.congestion[parent] + self.at[child].bandwidth
        self.access_cost: Number = 0
        self.stranded = False

    def bound(self) -> Limit:
        groups = sorted(self._groups(), key=lambda group: group.home)
        if self.stranded:
            return UNLIMITED
        total = sum(sum(map(mul, group.multipliers, group.steps)) for group in groups) - self._worth_of_limits()
        dearest = sum(self.read[group.home] * sum(group.steps) for group in groups)
        homes = [group.home for group in groups]
        for place, size in enumerate(self.layout.size):
            self.tick()
            least, most = self._at_node(place, groups[bisect_left(homes, place) : bisect_left(homes, place + size)])
            if least is None:
                return UNLIMITED
            total, dearest = total + least, dearest + most
        if total > dearest:
            return UNLIMITED
        return exact(max(0, -(-total // self.scale)) * self.cost_unit + self.access_cost)

    def _worth_of_limits(self) -> int:
        """Each limit that the nodes share, times its multiplier."""
        storage, sites = self.instance.budget
        limits = [(self.per_price, storage, self.price_unit), (self.per_site, sites, 1)]
        links = zip(self.at[1:], self.layout.nodes[1:], strict=True)
        limits += [(at.bandwidth, node.bandwidth, self.size_unit * self.instance.step) for at, node in links]
        if any(multiplier and limit == UNLIMITED for multiplier, limit, _ in limits):
            raise Rejected("the proof has a multiplier for a budget or a link that has no limit")
        return sum(multiplier * int(limit // unit) for multiplier, limit, unit in limits if multiplier)

    def _at_node(self, place: int, below: list[Group]) -> tuple[int | None, int]:
        """The least that the node adds to the bound, or None if it cannot hold its pins; and the most it can cost."""
        node, at, step = self.layout.nodes[place], self.at[place], self.instance.step
        pinned, prices = (self._by_object(node, key) for key in ("pinned", "cost"))
        spaces = [kind.space for kind in self.kinds]
        needed = max(min(spaces), sum(space for space, held in zip(spaces, pinned, strict=True) if held))
        steps = [sum(column) for column in zip(*(group.steps for group in below), strict=True)] or [0] * len(spaces)
        load = sum(map(mul, steps, self.work))
        most_load = math.ceil(step * sum(each * kind.work for each, kind in zip(steps, self.kinds, strict=True)))
        mixes = [Mix(0, node.capacity, node.disk, 0)]
        if node.slots is not None:
            mixes = self.mixes(
                node.slots, tuple(batches(self.instance, node)), 1 << most_load.bit_length(), sum(spaces)
            )
        racks = [
            (
                node.setup + price,
                _whole(capacity, self.work_unit * step, load),
                _whole(disk, self.space_unit, sum(self.space)),
            )
            for price, capacity, disk, _ in mixes
            if disk >= needed
        ]
        if not racks:
            return None if any(pinned) else 0, 0

        largest, charged = max(capacity for _, capacity, _ in racks), cache(self._charged)
        fixed = [charged(price) - each * largest for price, each in zip(prices, at.replicas, strict=True)]
        routes = list(self._routes(place, below)) if self.instance.most_capacity(node) else []
        planes = [(*plane, self._titles(fixed, pinned, routes, *plane)) for plane in at.planes]
        least = self.per_site + min(
            charged(price) + max(titles - a * capacity - b * disk for a, b, titles in planes)
            for price, capacity, disk in racks
        )
        most = sum(map(cache(self._cost), prices)) + self._cost(max(racks)[0])
        return least if any(pinned) else min(least, 0), most

    def _routes(self, place: int, below: list[Group]) -> Iterator[tuple[list[int], list[int]]]:
        """For each group that the node may serve: what a step of each object earns there, and how many there are."""
        own = list(map(mul, self.at[place].replicas, self.work))
        for home, highest, multipliers, steps in below:
            self.tick()
            if min(highest) > place:
                continue
            read, congestion = self.read[home] - self.read[place], self.congestion[home] - self.congestion[place]
            earnings = [
                each - read - congestion * size - less
                for each, size, less in zip(multipliers, self.size, own, strict=True)
            ]
            if max(highest) > place:
                steps = [each * (last <= place) for each, last in zip(steps, highest, strict=True)]
            yield earnings, steps

    def _titles(
        self,
        fixed: list[int],
        pinned: list[bool],
        routes: list[tuple[list[int], list[int]]],
        per_load: int,
        per_space: int,
    ) -> int:
        """The cost less the earnings of the replicas that are pinned or pay, with load and space at these charges."""
        charges = [per_load * work for work in self.work]
        net = [cost + per_space * space for cost, space in zip(fixed, self.space, strict=True)]
        for earnings, steps in routes:
            self.tick()
            net = [
                cost - (earning - charge) * count if earning > charge else cost
                for cost, earning, charge, count in zip(net, earnings, charges, steps, strict=True)
            ]
        return sum([cost for cost, held in zip(net, pinned, strict=True) if held or cost < 0])

    def _cost(self, price: Number) -> int:
        return self.instance.objective.storage * price // self.cost_unit * self.scale

    def _charged(self, price: Number) -> int:
        return self._cost(price) + self.per_price * (price // self.price_unit)

    def _by_object(self, vertex: Vertex, key: str) -> list[Any]:
        if not any(key in keys for keys in (vertex.overrides or {}).values()):
            return [getattr(vertex, key)] * len(self.kinds)
        return [vertex.given(key, kind.name) for kind in self.kinds]

    def _groups(self) -> Iterator[Group]:
        """Also adds up the reads over the clients' own links, and notes a client whose own link is too narrow."""
        instance, layout, parent = self.instance, self.layout, dict(self.layout.links)
        service = min(min(self._by_object(node, "service")) for node in layout.nodes)
        sizes, nothing = [kind.size for kind in self.kinds], [0] * len(self.kinds)
        added: dict[tuple[int, tuple[int, ...], int], Group] = {}

        def last_in_time(vertex: Vertex, qos: Limit) -> int:
            last, node = len(layout.nodes), layout.home(vertex)
            while node >= 0 and layout.distance_up(vertex, node) + service <= qos:
                last, node = node, parent.get(node, -1)
            return last

        for vertex, steps in demands(instance):
            self.tick()
            if isinstance(vertex, Client):
                self.access_cost += (
                    instance.objective.read and instance.objective.read * vertex.latency * instance.step * sum(steps)
                )
                self.stranded |= (
                    vertex.bandwidth != UNLIMITED and instance.step * sum(map(mul, steps, sizes)) > vertex.bandwidth
                )
            limits = self._by_object(vertex, "qos")
            last = {qos: 0 if qos == UNLIMITED else last_in_time(vertex, qos) for qos in set(limits)}
            highest, row = tuple(map(last.__getitem__, limits)), self.rows.get(vertex.name, nothing)
            group = added.setdefault(
                (layout.home(vertex), highest, id(row)), Group(layout.home(vertex), highest, row, nothing.copy())
            )
            group.steps[:] = map(add, group.steps, steps)
        return iter(added.values())

    def _read_demands(self, entries: list[Any]) -> dict[str, list[int]]:
        """The multipliers of each sender. One that is left out has 0."""
        rows: dict[str, list[int]] = {}
        for entry in entries:
            row = _counts(field(entry, "multipliers", list), len(self.kinds), "a row of multipliers")
            for name in field(entry, "senders", list):
                if type(name) is not str or name not in self.instance.by_name or name in rows:
                    raise Rejected("the proof lists a sender that is not in this file, or lists one twice")
                rows[name] = row
        return rows

    def _read_nodes(self, entries: list[Any]) -> list[NodeMultipliers]:
        by_name = {field(entry, "node", str): entry for entry in entries}
        if len(entries) != len(by_name) or by_name.keys() != self.layout.place.keys():
            raise Rejected("the proof does not list the nodes of this file, each once")
        nodes, nothing = [], [0] * len(self.kinds)
        for name in self.layout.place:
            entry = by_name[name]
            if not (planes := [_counts(plane, 2, f"a plane of {name}") for plane in field(entry, "planes", list)]):
                raise Rejected(f"{name} has no plane")
            bandwidth = _count(entry, "bandwidth") if "bandwidth" in entry else 0
            replicas = (
                _counts(entry["replicas"], len(nothing), f'"replicas" of {name}') if "replicas" in entry else nothing
            )
            nodes.append(NodeMultipliers(planes, bandwidth, replicas))
        return nodes


def _whole(limit: Limit, unit: Number, most: int) -> int:
    return most if isinstance(limit, float) else min(most, limit // unit)


def _count(record: Any, key: str) -> int:
    if not is_count(value := field(record, key, int)):
        raise Rejected(f'"{key}" in the proof is not a whole number from 0')
    return int(value)


def _counts(values: Any, length: int, what: str) -> list[int]:
    if type(values) is not list or len(values) != length or not all(map(is_count, values)):
        raise Rejected(f"{what} is not {length} whole numbers from 0")
    return values
