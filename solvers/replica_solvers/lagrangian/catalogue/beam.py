"""Chooses servers and titles for all objects at once: beam search from the leaves up, guided by the multipliers.

A label is what a subtree has cost and what it leaves pending of each object. Its *score* adds what the multipliers say
that the pending requests will cost. Servers come in whole sizes, so the total that is pending matters beyond its score:
the beam keeps the best label of each range of totals. It proves nothing, and its time is linear in the tree.

Pending requests are an array by label, urgency and object, in which each urgency includes the more urgent ones.
"""

from typing import NamedTuple

import numpy as np

from replica_solvers.control.clock import Tick
from replica_solvers.lagrangian.catalogue.arrays import Array
from replica_solvers.lagrangian.catalogue.dual import Multipliers
from replica_solvers.lagrangian.catalogue.knapsack import TINY, Fills, Knapsack
from replica_solvers.lagrangian.catalogue.routes import Routes

TOTAL, SCORE, COST, PRICE, SITES = range(5)  # the rows of a front, which has a column for each label
CAPACITY_OR_DISK_ALONE = np.eye(2)


class Origins(NamedTuple):
    """For each label that leaves a node: the label of each child, and what the node serves of each object."""

    of_children: list[Array]
    served: Array


class Found(NamedTuple):
    cost: float
    served: list[Array]  # by node and object


class CatalogueBeam:
    def __init__(self, routes: Routes, knapsack: Knapsack, prices: Multipliers, planes: Array, width: int) -> None:
        """`planes` has the first plane of each node."""
        self.routes, self.catalogue, self.problem = routes, routes.catalogue, routes.catalogue.problem
        self.knapsack, self.prices, self.width = knapsack, prices, width
        self.weights = np.split(np.column_stack([prices.capacity, prices.disk]).astype(float) + TINY, planes[1:])
        self.size, self.budget = self.catalogue.size.astype(float), np.array(self.problem.budget, float)[:, None]
        self.has_budget, self.per_budget = np.isfinite(self.budget).any(), prices.budget.astype(float)
        self.bandwidth = [np.inf if each is None else each * knapsack.usable for each in self.problem.bandwidth.limits]
        self.room = [0.0] * len(self.catalogue.nodes)  # the capacity from each node up
        for node, (parent, capacity) in enumerate(zip(self.problem.parent, self.catalogue.capacity, strict=True)):
            self.room[node] = capacity + (node and self.room[parent])

    def search(self, tick: Tick) -> Found | None:
        leaving: dict[int, tuple[Array, Array]] = {}  # a front, and what its labels leave pending
        origins: dict[int, Origins] = {}
        for node in reversed(self.catalogue.nodes):
            tick()
            front, pending, of_children = self._join(node, [leaving.pop(c) for c in self.catalogue.children[node]])
            if not front.size:
                return None
            front, pending, origin, served = self._place(node, front, pending)
            if not front.size:
                return None
            leaving[node], origins[node] = (front, pending), Origins([each[origin] for each in of_children], served)
        chosen = {0: front[COST].argmin()}
        for node, children in enumerate(self.catalogue.children):
            chosen |= {
                child: labels[chosen[node]] for child, labels in zip(children, origins[node].of_children, strict=True)
            }
        return Found(front[COST].min(), [origins[node].served[chosen[node]] for node in self.catalogue.nodes])

    def _join(self, node: int, children: list[tuple[Array, Array]]) -> tuple[Array, Array, list[Array]]:
        """Totals and scores add up, so vectors are added only for the labels that are left in the end."""
        own = self.routes.own_demand(node)
        front = np.zeros((5, 1))
        front[TOTAL] = own[0] @ self.knapsack.work
        room = self.room[node] * (2 - self.knapsack.usable) - sum(theirs[TOTAL].min() for theirs, _ in children)
        pairs = []
        for theirs, _ in children:
            room += theirs[TOTAL].min()
            front = (front[:, :, None] + theirs[:, None, :]).reshape(5, -1)
            kept = self._select(front, front[TOTAL] <= room, self.width * self.catalogue.parameters.join_widening, 1)
            front = front[:, kept]
            pairs.append(np.divmod(kept, theirs.shape[1]))
        kept = labels = self._select(
            front, front[TOTAL] >= 0, 2 * self.width, self.catalogue.parameters.buckets_per_label
        )
        pending, of_children = own[None].repeat(len(kept), axis=0), []
        for (mine, theirs), (_, below) in zip(pairs[::-1], children[::-1], strict=True):
            of_children.append(theirs[labels])
            pending[:, : below.shape[1]] += below[theirs[labels]]
            labels = mine[labels]
        return front[:, kept], pending, of_children[::-1]

    def _place(self, node: int, front: Array, pending: Array) -> tuple[Array, Array, Array, Array]:
        """The labels that leave the node, what they leave pending, where they came from, and what the node serves."""
        knapsack, prices = self.knapsack, self._prices_above(node)
        is_due = self.routes.urgent_at[pending.shape[1] - 1] == self.catalogue.depth[node]
        knapsack.prepare(node, pending[:, 0], due=pending[:, -1] * is_due)
        fills = self._promising_fills(node, front, pending[:, 0], prices[0])
        served, price = knapsack.fill(fills)

        closed = np.flatnonzero(~knapsack.forced.any(axis=1))  # these labels may also pass a node with no replica
        origin, is_open = np.concatenate([fills.label, closed]), slice(len(price))
        served = np.vstack([served, np.zeros((len(closed), self.catalogue.objects))])
        front, pending = front[:, origin], np.maximum(pending[origin, : len(prices)] - served[:, None], 0)
        front[PRICE, is_open] += price
        front[SITES, is_open] += 1
        front[COST, is_open] += price * self.problem.storage_weight
        front[COST] += self.problem.read_cost[node] * pending[:, 0].sum(axis=1)
        front[TOTAL] = pending[:, 0] @ knapsack.work
        front[SCORE] = self._charged(front) + (pending * prices).sum(axis=(1, 2))
        fits = pending[:, 0] @ self.size <= self.bandwidth[node]
        if not node:  # nothing is pending, and the budget has been kept, so only the cost is left
            front[SCORE] = front[COST]
        kept = self._select(front, fits, self.width, self.catalogue.parameters.buckets_per_label)
        return front[:, kept], pending[kept], origin[kept], served[kept]

    def _prices_above(self, node: int) -> Array:
        """What a request will cost at the node's parent, then what each greater urgency adds to that."""
        if not node:
            return np.zeros((1, self.catalogue.objects))
        probes = self.prices.demand[self.routes.probes[self.problem.parent[node]]]
        return np.diff(np.maximum.accumulate(probes), axis=0, prepend=0)

    def _promising_fills(self, node: int, front: Array, pending: Array, price_above: Array) -> Fills:
        """Ranks all fills by estimates, so that only a few need to be worked out."""
        gain = price_above + self.problem.read_cost[node] + float(self.prices.bandwidth[node]) * self.size
        weights = np.vstack([self.weights[node], CAPACITY_OR_DISK_ALONE])
        fills, load, earned = self.knapsack.rank(gain, self.problem.storage_weight + self.per_budget[0], weights)
        estimate = front[:, fills.label]
        estimate[SCORE] = (self._charged(front) + pending @ gain)[fills.label] - earned
        estimate[TOTAL] -= load
        estimate[PRICE] += self.knapsack.rack_price[fills.rack]
        estimate[SITES] += 1
        traffic = estimate[TOTAL] * (pending @ self.size / np.maximum(front[TOTAL], 1))[fills.label]
        may_cross = traffic <= max(self.bandwidth[node], traffic.min(initial=np.inf))  # topping up may yet help
        kept = self._select(estimate, may_cross, 2 * self.width, self.catalogue.parameters.buckets_per_label)
        return Fills(*(each[kept] for each in fills))

    def _charged(self, front: Array) -> Array:
        """The cost, with the budget's multipliers."""
        return np.asarray(front[COST] + self.per_budget @ front[PRICE:])

    def _select(self, front: Array, valid: Array, width: int, buckets: int) -> Array:
        """The best label in each range of totals, of these the best by score, and those that leave and spend least."""
        labels = np.flatnonzero(valid & (front[PRICE:] <= self.budget).all(axis=0) if self.has_budget else valid)
        if len(labels) < 2:
            return labels
        labels = labels[front[SCORE, labels].argsort()]
        totals = front[TOTAL, labels]
        least = totals.argmin()
        ranges = _ranges(totals, width * buckets)
        ends = [least]
        if self.has_budget:
            spent = (front[PRICE:, labels] / np.maximum(self.budget, 1)).sum(axis=0)
            ranges += _ranges(spent, width * buckets) * (width * buckets + 1)
            ends.append(spent.argmin())
        best = np.sort(np.unique(ranges, return_index=True)[1])[:width]
        return np.asarray(labels[np.union1d(best, ends)])


def _ranges(values: Array, count: int) -> Array:
    least = values.min()
    return np.asarray((values - least) * (count / (values.max() - least or 1))).astype(int)
