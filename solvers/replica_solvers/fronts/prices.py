"""A bound where fronts are too wide to list: put a price on each pending request, as in a Lagrangian relaxation."""

from collections.abc import Callable

from replica_solvers.fronts.market import Market
from replica_solvers.fronts.site import Site
from replica_solvers.fronts.sweep import Round


class Prices:
    """The price inside each unlisted node, and the bound that follows. Any prices would give a true one."""

    def __init__(self, site: Site, round_: Round, tick: Callable[[], None]) -> None:
        self.site, self.round = site, round_
        self.scale = 1024 * (site.below[0] + 1)  # prices count 1/scale of a cost unit, so rounding them loses little
        market = Market(site, round_, self.scale, tick)
        self.price, self.flow = market.prices(), market.flows()
        self.most_doubtful = market.most_doubtful()
        self.floor: dict[int, int] = {}  # on leaving a node: the least of cost + the price above × pending
        for node in reversed(self.price):
            tick()
            self._add_floors(node)

    @property
    def bound(self) -> int:
        return -(-self.floor[0] // self.scale)

    def bargains(self) -> set[int]:
        """The nodes whose full replica costs no more than the price in force, or in the nearest unlisted node above."""
        site, tree = self.site, self.site.tree
        price = dict(self.price)
        for node in tree.nodes[1:]:
            price.setdefault(node, price[tree.parent[node]])
        full = [min(capacity, below) for capacity, below in zip(site.capacity, site.below, strict=True)]
        return {node for node in tree.nodes if full[node] and tree.cost[node] * self.scale // full[node] <= price[node]}

    def worth(self, listed: int, price: int) -> list[int]:
        """What each pair that leaves a listed node comes to, at this price."""
        return [cost * self.scale + price * total for total, cost, _ in self.round.listed[listed][-1]]

    def _add_floors(self, node: int) -> None:
        site, tree, price = self.site, self.site.tree, self.price[node]
        floor = price * site.own[node]
        for child in tree.children[node]:
            if child in self.round.listed:
                self.floor[child] = min(self.worth(child, price))
            floor += self.floor[child]
        replica = tree.cost[node] * self.scale - price * min(site.capacity[node], site.below[node])
        floor += replica if site.must_serve(node) else min(0, replica)
        above = self.price.get(tree.parent[node], 0) + tree.read_price[node] * self.scale
        self.floor[node] = floor + min(0, above - price) * min(site.leaving[node].total, site.below[node])
