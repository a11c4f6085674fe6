"""Checks a proof by whole servers: it runs the relaxation that the proof describes.

For any placement, and each node, some label has at most the subtree's price and read cost, and at each offset at most
the steps that leave the subtree outside the best titles that fit in that space. docs/certificates.md has the argument.
It holds under every policy, and leaves out QoS, budgets, write cost and the prices of replicas.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from operator import add
from typing import Any

import numpy as np

from replica_dsl.checker.catalogue_racks import CatalogueRacks
from replica_dsl.checker.demand_groups import by_object, grouped_demand
from replica_dsl.checker.layout import Layout
from replica_dsl.checker.mixes import Rack
from replica_dsl.checker.relaxing import relaxed_as_in
from replica_dsl.checker.rounds import Rejected, field, is_count, read_unit
from replica_dsl.checker.support import IN_PROOFS
from replica_solvers.model import UNLIMITED, Instance, Limit, Node, exact, refuse_unless_supported

VERSION = 1
MOST_OFFSETS, MOST_LEVELS = 1024, 4096

Front = dict[int, Any]  # by price in grains: the steps at each offset, and then the read cost


def bound_by_hardware(instance: Instance, proof: Any, tick: Callable[[], None] = lambda: None) -> Limit:
    """The cost that no placement is below. A malformed proof is `Rejected`."""
    instance = relaxed_as_in(proof, instance)
    refuse_unless_supported(instance, "the checker", IN_PROOFS)
    if field(proof, "version", int) != VERSION:
        raise Rejected(f"the proof has another version than {VERSION}, which is the one that this rpl reads")
    return _Relaxation(instance, proof, tick).bound()


class _Relaxation:
    def __init__(self, instance: Instance, proof: Any, tick: Callable[[], None]) -> None:
        self.instance, self.layout, self.tick = instance, Layout(instance), tick
        self.cost_unit, self.price_unit, self.space_unit = (
            read_unit(proof, f"{n}_unit") for n in ("cost", "price", "space")
        )
        self.most_price, self.grain = field(proof, "most_price", int), field(proof, "grain", int)
        self.offsets: list[int] = field(proof, "offsets", list)
        if not (is_count(self.most_price) and is_count(self.grain) and self.most_price <= self.grain * MOST_LEVELS > 0):
            raise Rejected(f'"most_price" is not from 0 to {MOST_LEVELS} times a positive "grain"')
        is_rising = all(map(is_count, self.offsets)) and all(a < b for a, b in pairwise(self.offsets))
        if not is_rising or self.offsets[:1] != [0] or len(self.offsets) > MOST_OFFSETS:
            raise Rejected(f'"offsets" are not up to {MOST_OFFSETS} rising whole numbers from 0')
        objects = instance.object_types
        self.spaces = [each.space // self.space_unit for each in objects]
        self.work, self.size = (min(getattr(each, key) for each in objects) * instance.step for key in ("work", "size"))
        self.racks = CatalogueRacks(instance, tick)

    def bound(self) -> Limit:
        instance, nodes = self.instance, self.layout.nodes
        groups, access_cost, stranded = grouped_demand(instance, self.layout, {}, self.tick)
        if stranded:
            return UNLIMITED
        own = [[0] * len(self.spaces) for _ in nodes]
        for group in groups:
            own[group.home] = list(map(add, own[group.home], group.steps))
        self.total = sum(map(sum, own))
        weights = instance.objective
        rates = [
            (weights.read * instance.step * n.latency + weights.transit_weight * self.size * n.transit)
            // self.cost_unit
            for n in nodes
        ]
        self.whole = np.int64 if (1 + self.total) * (1 + sum(rates)) < 2**62 else object
        leaving: dict[int, Front] = {}
        children: list[list[int]] = [[] for _ in nodes]
        for child, parent in self.layout.links:
            children[parent].append(child)
        for place, node in reversed(list(enumerate(nodes))):
            front: Front = {0: np.array([*self._outside_the_best(own[place]), 0], self.whole)}
            for child in children[place]:  # in the solver's order, since labels are dropped after each join
                front, own[place] = self._join(front, leaving.pop(child)), list(map(add, own[place], own[child]))
            racks = self.racks.of(node, own[place])
            leaving[place] = self._place(node, racks, front, node.bandwidth if place else None, place and rates[place])
        per_price = weights.storage * self.price_unit
        costs = [
            per_price * level * self.grain + int(label[-1]) * self.cost_unit for level, label in leaving[0].items()
        ]
        return exact(min([per_price * self.most_price, *costs]) + access_cost)

    def _outside_the_best(self, steps: list[int]) -> list[int]:
        """At each offset, what is left when titles are taken by steps for their space, and the last one in part."""
        self.tick()
        scale = max(self.spaces) ** 2 + 1  # so that unequal ratios get unequal keys
        titles = sorted(
            ((n * scale // s, n, s) for n, s in zip(steps, self.spaces, strict=True) if n and s), reverse=True
        )
        left, used, taken, found = sum(title[1] for title in titles), 0, 0, []
        for offset in self.offsets:
            while taken < len(titles) and used + titles[taken][2] <= offset:
                left, used, taken = left - titles[taken][1], used + titles[taken][2], taken + 1
            found.append(left - titles[taken][1] * (offset - used) // titles[taken][2] if taken < len(titles) else 0)
        return found

    def _join(self, left: Front, right: Front) -> Front:
        fewer, more = sorted((left, right), key=len)
        levels, labels = np.array(list(more), int), np.array(list(more.values()))
        return self._merged((levels + level, labels + label) for level, label in fewer.items())

    def _place(self, node: Node, racks: list[Rack], front: Front, bandwidth: Limit | None, rate: int) -> Front:
        """`bandwidth` is None at the root, which nothing may leave."""
        if not front:
            return {}
        levels, labels = np.array(list(front), int), np.array(list(front.values()))
        is_free = isinstance(bandwidth, float) or not self.size
        most = 0 if bandwidth is None else self.total if is_free else min(self.total, bandwidth // self.size)

        def leaving(more_levels: int, after: Any) -> tuple[Any, Any]:
            after[:, -1] += after[:, 0] * rate
            return levels[after[:, 0] <= most] + more_levels, after[after[:, 0] <= most]

        def outcomes() -> Iterator[tuple[Any, Any]]:
            """One at a time, since each is as large as the front."""
            if not any(by_object(self.instance, node, "pinned")):
                yield leaving(0, labels.copy())
            for rack in racks:
                after, disk = labels.copy(), rack.disk // self.space_unit
                capacity = min(self.total, rack.capacity // self.work) if self.work else self.total
                for column, offset in enumerate(self.offsets) if self.instance.most_capacity(node) else ():
                    further = bisect_left(self.offsets, offset + disk)
                    beyond_disk = labels[:, further] if further < len(self.offsets) else 0
                    after[:, column] = np.maximum(labels[:, column] - capacity, beyond_disk)
                yield leaving(min(MOST_LEVELS, (node.setup + rack.price) // self.price_unit // self.grain), after)

        return self._merged(outcomes())

    def _merged(self, outcomes: Iterable[tuple[Any, Any]]) -> Front:
        """At each price, the least of its labels, column by column; unless a cheaper one is no larger anywhere."""
        count = -(-self.most_price // self.grain)
        least, is_reached = np.zeros((count, len(self.offsets) + 1), self.whole), np.zeros(count, bool)
        for levels, labels in outcomes:
            self.tick()
            at, labels = levels[levels < count], labels[levels < count]
            least[at] = np.where(is_reached[at, None], np.minimum(least[at], labels), labels)
            is_reached[at] = True
        prices, least = np.flatnonzero(is_reached).tolist(), least[is_reached]
        front = {}
        for place, price in enumerate(prices):
            self.tick()
            if not (least[:place] <= least[place]).all(axis=1).any():
                front[price] = least[place]
        return front
