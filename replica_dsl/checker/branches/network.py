"""A mesh with one object as arrays, in the order of the proof's lists. Costs are rounded down to the proof's unit."""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from replica_dsl.checker.branches.reading import FITS, Array, BranchProof
from replica_dsl.checker.demand import demands
from replica_dsl.checker.mixes import Rack, parts_of, useful_mixes
from replica_dsl.checker.paths import Paths
from replica_dsl.checker.rounds import Rejected
from replica_solvers.model import UNLIMITED, Instance, Limit, Loss, Node, Number, Policy

Tick = Callable[[], None]

NO_REPLICA = -1  # in place of a capacity


class Routes(NamedTuple):
    """By sender, and then by distance. Each meets the QoS, and leads to a node that can serve."""

    sender: Array
    node: Array
    distance: Array  # its rank among all distances
    cost: Array  # of a step, scaled
    hops: Array  # by route: the places in the proof's list of those that it crosses, padded with -1

    def only(self, kept: Array) -> "Routes":
        return self if kept.all() else Routes(*(each[kept] for each in self))


class Options(NamedTuple):
    """By node, and then by capacity. Costs and prices are Python's integers."""

    node: Array
    capacity: Array  # in steps, and at most the whole demand
    cost: Array  # scaled
    price: Array
    lost: Array  # the capacity that its failure takes away

    def only(self, kept: Array) -> "Options":
        return Options(*(each[kept] for each in self))


class Network:
    def __init__(self, instance: Instance, policy: Policy, proof: BranchProof, tick: Tick) -> None:
        self.instance, self.policy, self.proof, self.tick = instance, policy, proof, tick
        (self.kind,), self.paths = instance.object_types, Paths(instance)
        by_sender = {vertex.name: steps for vertex, (steps,) in demands(instance) if steps}
        if sorted(proof.senders) != sorted(by_sender):
            raise Rejected("the proof does not list the senders of this file, each once")
        self.total = sum(by_sender.values())
        if self.total * len(proof.nodes) >= FITS:
            raise Rejected("the steps of all requests, times the nodes, are over the limit of 2^60")
        self.steps = np.array([by_sender[name] for name in proof.senders], np.int64)
        self.limits = np.array([self._limit(*hop) for hop in proof.hops], np.int64)
        self.most_price: Limit = _in_units(instance.budget.storage, proof.price_unit)
        self.most_sites: Limit = _in_units(instance.budget.sites, 1)

        self.mixes, nodes = cache(partial(useful_mixes, tick=tick)), {node.name: node for node in instance.nodes}
        by_node = [list(self._options(nodes[name])) for name in proof.nodes]
        rows = [(place, *each) for place, options in enumerate(by_node) for each in options]
        node, capacity, cost, price = np.array(rows, object).reshape(-1, 4).T
        node, capacity = node.astype(int), capacity.astype(np.int64)
        loses_sites = instance.survive is not None and instance.survive.loss is Loss.SITE
        may_fail = np.array([loses_sites and not nodes[name].protected for name in proof.nodes])
        self.options = Options(node, capacity, self._scaled(cost), price, capacity.clip(0) * may_fail[node])
        serving = [place for place, options in enumerate(by_node) if options and options[-1][0] > 0]
        self.routes, longest_reads = self._routes([(place, nodes[proof.nodes[place]]) for place in serving])
        self.ceiling = 1 + longest_reads + sum(options[-1][1] for options in by_node if options)  # above every cost

    def _scaled(self, costs: Array) -> Array:
        return np.asarray(costs * self.proof.scale.numerator // self.proof.scale.denominator)

    def _in_steps(self, limit: Limit, weight: Number) -> int:
        return int(min(self.total, _in_units(limit, weight * self.instance.step))) if weight else self.total

    def _limit(self, start: str, end: str) -> int:
        try:
            return self._in_steps(self.paths.link((start, end)).bandwidth, self.kind.size)
        except KeyError:
            raise Rejected(f'the proof has a hop from "{start}" to "{end}", and this file has no such link') from None

    def _options(self, node: Node) -> Iterator[tuple[int, int, int]]:
        """Capacity, cost and price. Any other mix of servers is no larger and no cheaper than one of these."""
        instance, kind, proof = self.instance, self.kind, self.proof
        if not node.given("pinned", kind.name):
            yield NO_REPLICA, 0, 0
        mixes = [Rack(0, node.capacity, node.disk, 0)]
        if node.slots is not None:
            mixes = self.mixes(parts_of(instance, node), math.ceil(self.total * instance.step * kind.work), kind.space)
        can_serve, largest = instance.most_capacity(node) > 0, NO_REPLICA
        fitting = [(m.price, -self._in_steps(m.capacity, kind.work) * can_serve) for m in mixes if m.disk >= kind.space]
        for price, less in sorted(fitting):
            if -less > largest:
                largest, paid = -less, price + node.setup + node.given("cost", kind.name)
                yield largest, instance.objective.storage * paid // proof.cost_unit, paid // proof.price_unit

    def _routes(self, nodes: list[tuple[int, Node]]) -> tuple[Routes, int]:
        """With the cost of sending every request on its longest route."""
        instance, proof, paths = self.instance, self.proof, self.paths
        qos = [instance.by_name[name].given("qos", self.kind.name) for name in proof.senders]
        place_of = {hop: place for place, hop in enumerate(proof.hops)}
        found: list[tuple[int, int, int]] = []
        crossed: list[list[int]] = []

        @cache
        def reaches(service: Number) -> list[Limit]:
            return [each if each == UNLIMITED else (each - service) * paths.ticks_in_one // 1 for each in qos]

        for place, node in nodes:
            self.tick()
            pairs = zip(
                paths.ticks_to(node.name, proof.senders), reaches(node.given("service", self.kind.name)), strict=True
            )
            within = [(sender, place, ticks) for sender, (ticks, reach) in enumerate(pairs) if ticks <= reach]
            for sender, _, _ in within if place_of else ():
                crossed.append(
                    [place_of[hop] for hop in paths.hops(proof.senders[sender], node.name) if hop in place_of]
                )
            found += within
            paths.forget_searches()
        lengths = sorted({ticks for _, _, ticks in found})
        rank = {ticks: place for place, ticks in enumerate(lengths)}
        flat = np.fromiter(chain.from_iterable((sender, node, rank[ticks]) for sender, node, ticks in found), int)
        sender, node, distance = flat.reshape(-1, 3).T
        hops = np.full((len(found), max(map(len, crossed), default=0)), -1)
        for row, places in zip(hops, crossed, strict=False):
            row[: len(places)] = places

        top, bottom = (instance.objective.read * instance.step).as_integer_ratio()
        up, down = proof.cost_unit.as_integer_ratio()
        costs = np.array(lengths, object) * (top * down) // (bottom * up * paths.ticks_in_one)
        np.maximum.at(farthest := np.full(len(qos), -1), sender, distance)
        longest_reads = sum(np.append(costs, 0)[farthest] * self.steps.astype(object))
        scaled, order = np.minimum(self._scaled(costs), FITS).astype(np.int64), np.lexsort((distance, sender))
        return Routes(*(each[order] for each in (sender, node, distance, scaled[distance], hops))), longest_reads


def _in_units(limit: Limit, unit: Number) -> Limit:
    return limit if isinstance(limit, float) else limit // unit
