"""The way from each vertex to each node that may serve it, straight from the instance."""

from collections import defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush
from typing import NamedTuple

from replica_solvers.model import Instance, Link, Node, Number

Hop = tuple[str, str]  # a link in one direction: from a vertex, to a node


class Route(NamedTuple):
    node: str
    distance: Number
    previous: "Route | None"  # the same, without its last link

    def hops(self) -> Iterator[Hop]:
        route = self
        while route.previous:
            yield route.previous.node, route.node
            route = route.previous


class Routes:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        below = (vertex for vertex in instance.vertices if vertex.parent is not None)
        self.links = [Link(v.name, str(v.parent), v.latency, v.bandwidth, v.transit) for v in below]
        self.links += instance.used_links
        self._place = {vertex.name: place for place, vertex in enumerate(instance.vertices)}
        self._next: dict[str, list[tuple[str, Number]]] = defaultdict(list)
        for link in self.links:
            for start, end in self.directions(link):
                self._next[start].append((end, link.latency))

    def directions(self, link: Link) -> list[Hop]:
        """Requests never enter a client, and on a tree they only go up."""
        both_ways = self._instance.is_mesh and isinstance(self._instance.by_name[link.name], Node)
        return [(link.name, link.to), *[(link.to, link.name)] * both_ways]

    def of(self, sender: str) -> Iterator[Route]:
        """Nearest first. Equal paths are put in order by their number of links, then by the places of their nodes."""
        heap: list[tuple[Number, int, tuple[int, ...], Route]] = [(0, 0, (), Route(sender, 0, None))]
        reached = set()
        while heap:
            distance, links, places, route = heappop(heap)
            if route.node in reached:
                continue
            reached.add(route.node)
            if isinstance(self._instance.by_name[route.node], Node):
                yield route
            for node, latency in self._next[route.node]:
                if node not in reached:
                    way = (*places, self._place[node]) if self._instance.is_mesh else ()  # a tree has no ties
                    heappush(heap, (distance + latency, links + 1, way, Route(node, distance + latency, route)))
