"""The best multipliers for the conservation of flow in a tree: the duals of the problem with fractional replicas.

That problem is a continuous knapsack with nested limits, which one greedy pass solves exactly. Each node offers to
serve requests along the lower convex hull of its capacity and cost. Whenever too much would leave a node, the cheapest
offers in its subtree are bought, and the last cost paid is the node's multiplier. Merging small lists into large ones
keeps the time near n log² n.
"""

from bisect import insort
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

INSERTION_RATIO = 16  # inserting beats sorting where one list is this much shorter


Offer = tuple[int, int, int]  # the saving on each request (reads up to the root, less its cost), how many, and where


@dataclass
class _Subtree:
    """What a subtree leaves pending, and its offers to leave less, the best last."""

    pending: int
    offers: list[Offer]
    supply: int


class FractionalFlow:
    """Takes the nodes children first. Costs count 1/`scale` of a unit, so that rounding them loses little."""

    def __init__(self, scale: int, to_root: Mapping[int, int], prohibitive: int) -> None:
        self.scale, self.prohibitive = scale, prohibitive * scale
        self.to_root = {node: cost * scale for node, cost in to_root.items()}  # the read cost of one request
        self.served: Counter[int] = Counter()  # by node, in the fractional optimum
        self.range: dict[int, tuple[int, int]] = {}  # in which each node's multiplier is optimal
        self._subtrees: dict[int, _Subtree] = {}

    def add_leaf(self, node: int, parent: int, pending: int, hull: Sequence[tuple[int, int]]) -> None:
        """A subtree that is solved already: it hands its parent `pending`, less what it serves along the hull."""
        self._subtrees[node] = _Subtree(pending, sorted(self._offers(node, self.to_root[parent], hull)), hull[-1][0])

    def add_node(self, node: int, children: list[int], own: int, hull: Sequence[tuple[int, int]], limit: int) -> None:
        """A node with its own demand, of which at most `limit` may leave."""
        below = [_Subtree(own, [], 0), *map(self._subtrees.pop, children)]
        *others, subtree = sorted(below, key=lambda each: len(each.offers))
        more = [offer for other in others for offer in other.offers] + self._offers(node, self.to_root[node], hull)
        if INSERTION_RATIO * len(more) < len(subtree.offers):
            for offer in more:
                insort(subtree.offers, offer)
        else:
            subtree.offers = sorted(subtree.offers + more)
        subtree.pending += sum(other.pending for other in others)
        subtree.supply += sum(offer[1] for offer in more)
        highest = self._drop_surplus(node, subtree)
        self.range[node] = self._buy_excess(node, subtree, limit), highest
        self._subtrees[node] = subtree

    def multipliers(self, parent: list[int]) -> dict[int, int]:
        """From the root down: the multiplier above plus the link's read cost, moved into the node's own range."""
        found: dict[int, int] = {}
        for node, (lowest, highest) in reversed(self.range.items()):
            above = node and found[parent[node]] + self.to_root[node] - self.to_root[parent[node]]
            found[node] = max(0, lowest, min(highest, above))
        return found

    def _offers(self, node: int, saving: int, hull: Sequence[tuple[int, int]]) -> list[Offer]:
        """The hull's first point is paid for in any case."""
        offers = [(saving - (b[1] - a[1]) * self.scale // (b[0] - a[0]), b[0] - a[0], node) for a, b in pairwise(hull)]
        return [(saving, hull[0][0], node), *offers] if hull and hull[0][0] else offers

    def _drop_surplus(self, node: int, subtree: _Subtree) -> int:
        """Withdraws the dearest offers beyond what is pending. Returns the multiplier at which nothing would leave."""
        while subtree.supply > subtree.pending:
            saving, amount, server = subtree.offers[0]
            surplus = min(amount, subtree.supply - subtree.pending)
            subtree.offers[:1] = [(saving, amount - surplus, server)] if surplus < amount else []
            subtree.supply -= surplus
        if subtree.supply < subtree.pending:
            return self.prohibitive
        return self.to_root[node] - subtree.offers[0][0] if subtree.offers else 0

    def _buy_excess(self, node: int, subtree: _Subtree, limit: int) -> int:
        """Buys until what is pending may leave. Returns the last cost paid for a request."""
        paid = 0
        while subtree.pending > limit:
            if not subtree.offers:
                subtree.pending = limit
                return self.prohibitive
            saving, amount, server = subtree.offers.pop()
            taken = min(amount, subtree.pending - limit)
            if taken < amount:
                subtree.offers.append((saving, amount - taken, server))
            subtree.pending -= taken
            subtree.supply -= taken
            self.served[server] += taken
            paid = self.to_root[node] - saving
        return paid
