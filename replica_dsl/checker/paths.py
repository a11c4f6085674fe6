"""The checker's own shortest paths on a mesh, in whole numbers.

Requests take the path of least latency that passes through no client. Among equal paths they take the one with the
fewest links, and then the one whose nodes, read from the sender on, come first in the file.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from fractions import Fraction
from functools import cached_property
from heapq import heappop, heappush
from itertools import count, pairwise

from replica_solvers.model import Instance, Link, Number, exact
from replica_solvers.model.columns import NO_ROW

Hop = tuple[str, str]  # a link in one direction: from a vertex, to a node


class _Graph:
    """Vertices are known by their row. The weight of a path orders it by its latency, and then by its links."""

    def __init__(self, instance: Instance) -> None:
        columns = instance.columns
        self.names, self.row = columns.names, dict(zip(columns.names, count()))
        self.nodes = set(columns.top_down)
        to_parents = (
            Link(name, columns.names[parent], profile.latency, profile.bandwidth, profile.transit)
            for name, parent, profile in zip(columns.names, columns.parent, columns.profiles, strict=True)
            if parent != NO_ROW
        )
        self.links = [*to_parents, *instance.used_links]
        self.ticks_in_one = math.lcm(*{link.latency.denominator for link in self.links})
        self.tick_weight = len(self.nodes) + 1  # more than the links of any path
        self.weights: list[dict[int, int]] = [{} for _ in self.names]  # from each vertex, to the nodes next to it
        for name, to, latency, _, _ in self.links:
            start, end, ticks = self.row[name], self.row[to], self.ticks_in_one // latency.denominator
            self.weights[start][end] = weight = latency.numerator * ticks * self.tick_weight + 1
            if start in self.nodes:
                self.weights[end][start] = weight

    @cached_property
    def link_from(self) -> dict[Hop, Link]:
        return {link[:2]: link for link in self.links}


class _Search:
    """Dijkstra's search outwards from some nodes, which goes only as far as the questions need."""

    def __init__(self, graph: _Graph, ends: Iterable[int]) -> None:
        self._graph = graph
        self._offered = dict.fromkeys(ends, 0)
        self._heap = sorted((0, NO_ROW, end) for end in self._offered)
        self._settled: dict[int, tuple[int, int]] = {}

    def first_hop(self, row: int) -> tuple[int, int]:
        """The weight of the path from this vertex, and the next node on it: NO_ROW at its end."""
        if row not in self._graph.nodes and row not in self._settled:
            self._settled[row] = self._from_client(self._graph.weights[row])
        while row not in self._settled:
            self._settle_next()
        return self._settled[row]

    def _from_client(self, weights: dict[int, int]) -> tuple[int, int]:
        settled, lightest = self._settled, min(weights.values())
        offers = [(settled[node][0] + weight, node) for node, weight in weights.items() if node in settled]
        best = min(offers, default=None)
        while best is None or (self._heap and self._heap[0][0] + lightest <= best[0]):
            if (node := self._settle_next()) in weights:
                offer = settled[node][0] + weights[node], node
                best = min(offer, best or offer)
        return best

    def _settle_next(self) -> int:
        total, following, node = heappop(self._heap)
        if node not in self._settled:
            self._settled[node], offered = (total, following), self._offered
            for other, weight in self._graph.weights[node].items():
                if (through := total + weight) <= offered.get(other, through):
                    offered[other] = through
                    heappush(self._heap, (through, node, other))
        return node


class Paths:
    """From any vertex to any node, by their names. It is quickest for few nodes and many senders.

    >>> from replica_dsl import loads
    >>> paths = Paths(loads("reach anywhere default node capacity=1 node a { node b node c } link b to=c latency=2"))
    >>> paths.distance("b", "c"), paths.hops("b", "c")
    (2, [('b', 'c')])
    """

    def __init__(self, instance: Instance) -> None:
        if "graph" not in vars(instance):  # kept as a cached property is, since checks, costs and reports all ask
            vars(instance)["graph"] = _Graph(instance)
        self._graph: _Graph = vars(instance)["graph"]
        self._searches: dict[frozenset[str], _Search] = {}

    @property
    def links(self) -> list[Link]:
        """Those to the parents, and then the others, each in file order."""
        return self._graph.links

    @property
    def ticks_in_one(self) -> int:
        """Every latency is a whole number of ticks."""
        return self._graph.ticks_in_one

    def ticks_to(self, node: str, senders: Iterable[str]) -> list[int]:
        search, graph = self._search(frozenset([node])), self._graph
        return [search.first_hop(graph.row[sender])[0] // graph.tick_weight for sender in senders]

    def forget_searches(self) -> None:
        """Frees their memory."""
        self._searches.clear()

    def link(self, hop: Hop) -> Link:
        return self._graph.link_from.get(hop) or self._graph.link_from[hop[1], hop[0]]

    def distance(self, sender: str, node: str) -> Number:
        ticks, ticks_in_one = self._ticks(sender, frozenset([node])), self._graph.ticks_in_one
        return ticks if ticks_in_one == 1 else exact(Fraction(ticks, ticks_in_one))

    def hops(self, sender: str, node: str) -> list[Hop]:
        return list(pairwise(self._path(sender, frozenset([node]))))

    def nearest(self, sender: str, nodes: Collection[str]) -> str:
        """One of the nearest of these nodes. Given as a `frozenset`, they are not gone through again."""
        return self._path(sender, frozenset(nodes))[-1]

    def nearer(self, sender: str, node: str, others: frozenset[str]) -> str | None:
        """The nearest of the others, if it is strictly nearer than the node."""
        is_nearer = others and self._ticks(sender, others) < self._ticks(sender, frozenset([node]))
        return self.nearest(sender, others) if is_nearer else None

    def traffic(self, sent: Iterable[tuple[str, str, Number]]) -> dict[Hop, Number]:
        """What each link carries in each direction, given senders, their nodes and their amounts."""
        carried: dict[Hop, Number] = defaultdict(int)
        for sender, node, amount in sent:
            for hop in self.hops(sender, node):
                carried[hop] += amount
        return dict(carried)

    def _ticks(self, sender: str, ends: frozenset[str]) -> int:
        return self._search(ends).first_hop(self._graph.row[sender])[0] // self._graph.tick_weight

    def _path(self, sender: str, ends: frozenset[str]) -> list[str]:
        search, row, path = self._search(ends), self._graph.row[sender], []
        while row != NO_ROW:
            path.append(self._graph.names[row])
            _, row = search.first_hop(row)
        return path

    def _search(self, ends: frozenset[str]) -> _Search:
        if ends not in self._searches:
            self._searches[ends] = _Search(self._graph, map(self._graph.row.__getitem__, ends))
        return self._searches[ends]
