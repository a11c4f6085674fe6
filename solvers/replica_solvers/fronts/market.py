"""The best prices for the unlisted nodes: the duals of the problem in which replicas may be fractions.

One greedy pass solves that problem. Each replica offers to take requests at its cost for each. Whenever too
much would leave a node, the cheapest offers in its subtree are bought.
"""

from bisect import insort
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from replica_solvers.fronts.pending import Front
from replica_solvers.fronts.site import Site
from replica_solvers.fronts.staircase import staircase
from replica_solvers.fronts.sweep import Round

Offer = tuple[int, int, int]  # the saving on each request (tolls to the root, less its price), how many, and where


@dataclass
class Stall:
    """What a subtree leaves pending, and its offers to leave less, the best last."""

    pending: int
    offers: list[Offer]
    supply: int


class Market:
    def __init__(self, site: Site, round_: Round, scale: int, tick: Callable[[], None]) -> None:
        self.site, self.tree, self.listed, self.scale = site, site.tree, round_.listed, scale
        self.unlisted = [node for node in self.tree.nodes if node not in self.listed]
        self.tolls = [toll * scale for toll in self.tree.from_root(self.tree.read_price)]
        self.prohibitive = site.never * scale
        self.bought: Counter[int] = Counter()
        self.unaided: dict[int, int] = {}  # what each listed child leaves at its cheapest
        self.price_range: dict[int, tuple[int, int]] = {}
        stalls: dict[int, Stall] = {}
        for node in reversed(self.unlisted):
            tick()
            below = [self._listed_stall(c) if c in self.listed else stalls.pop(c) for c in self.tree.children[node]]
            stalls[node] = stall = self._gathered(node, below)
            highest = self._drop_surplus(node, stall)
            self.price_range[node] = self._buy_excess(node, stall), highest

    def prices(self) -> dict[int, int]:
        """Each node takes the price above it, unless its own limit needs more, or less would already clear it."""
        price: dict[int, int] = {}
        for node in self.unlisted:
            lowest, highest = self.price_range[node]
            above = price.get(self.tree.parent[node], 0) + self.tree.read_price[node] * self.scale
            price[node] = max(0, lowest, min(highest, above))
        return price

    def flows(self) -> dict[int, int]:
        """What leaves each unlisted node and each of their children in the fractional optimum."""
        flow = {child: total - self.bought[child] for child, total in self.unaided.items()}
        for node in reversed(self.unlisted):
            flow[node] = self.site.own[node] + sum(flow[child] for child in self.tree.children[node])
            flow[node] -= self.bought[node]
        return flow

    def most_doubtful(self) -> tuple[int, int]:
        """The most by which a replica that is bought in part is underpaid, and its node."""
        underpaid = [(0, 0)]
        for node in self.unlisted:
            if self.bought[node] and not self.site.must_serve(node):
                offered = min(self.site.capacity[node], self.site.below[node])
                underpaid.append((self.tree.cost[node] * (offered - self.bought[node]) // offered, node))
        return max(underpaid)

    def _listed_stall(self, node: int) -> Stall:
        hull = _lower_hull(staircase(self.listed[node][-1]))
        tolls = self.tolls[self.tree.parent[node]]
        offers = [(tolls - (a[1] - b[1]) * self.scale // (b[0] - a[0]), b[0] - a[0], node) for a, b in pairwise(hull)]
        self.unaided[node] = hull[-1][0]
        return Stall(hull[-1][0], sorted(offers), hull[-1][0] - hull[0][0])

    def _gathered(self, node: int, below: list[Stall]) -> Stall:
        """The children's stalls and the node's own offer as one. Small lists go into the largest."""
        *others, largest = sorted([Stall(self.site.own[node], [], 0), *below], key=lambda stall: len(stall.offers))
        more = [offer for stall in others for offer in stall.offers]
        if capacity := min(self.site.capacity[node], self.site.below[node]):
            price = 0 if self.site.must_serve(node) else self.tree.cost[node] * self.scale // capacity
            more.append((self.tolls[node] - price, capacity, node))
        if 16 * len(more) < len(largest.offers):
            for offer in more:
                insort(largest.offers, offer)
        else:
            largest.offers = sorted(largest.offers + more)
        largest.pending += sum(stall.pending for stall in others)
        largest.supply += sum(offer[1] for offer in more)
        return largest

    def _drop_surplus(self, node: int, stall: Stall) -> int:
        """Withdraws the dearest offers beyond what is pending. Returns the price at which nothing would leave."""
        while stall.supply > stall.pending:
            saving, amount, seller = stall.offers[0]
            surplus = min(amount, stall.supply - stall.pending)
            stall.offers[:1] = [(saving, amount - surplus, seller)] if surplus < amount else []
            stall.supply -= surplus
        if stall.supply < stall.pending:
            return self.prohibitive
        return self.tolls[node] - stall.offers[0][0] if stall.offers else 0

    def _buy_excess(self, node: int, stall: Stall) -> int:
        """Buys until what is pending may leave. Returns the last price paid."""
        limit, price = self.site.leaving[node].total, 0
        while stall.pending > limit:
            if not stall.offers:
                stall.pending = limit
                return self.prohibitive
            saving, amount, seller = stall.offers.pop()
            taken = min(amount, stall.pending - limit)
            if taken < amount:
                stall.offers.append((saving, amount - taken, seller))
            stall.pending -= taken
            stall.supply -= taken
            self.bought[seller] += taken
            price = self.tolls[node] - saving
        return price


def _lower_hull(front: Front) -> Front:
    hull: Front = []
    for c in front:
        while len(hull) > 1:
            a, b = hull[-2:]
            if (b[1] - a[1]) * (c[0] - a[0]) < (c[1] - a[1]) * (b[0] - a[0]):
                break
            hull.pop()
        hull.append(c)
    return hull
