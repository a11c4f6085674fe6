"""The checker's own view of who is above whom, and how far."""

from functools import cached_property
from typing import TypeVar

from replica_solvers.model import Instance, Node, Number, Vertex

Amount = TypeVar("Amount", int, Number)


class Layout:
    """Nodes are known by their place in the depth-first order, where a subtree is one run of places."""

    def __init__(self, instance: Instance) -> None:
        self.nodes = instance.top_down
        self.place = {node.name: place for place, node in enumerate(self.nodes)}
        self.links = [(place, self.place[n.parent]) for place, n in enumerate(self.nodes) if n.parent is not None]
        self.size = self.subtree_sums([1] * len(self.nodes))

    @cached_property
    def distance(self) -> list[Number]:
        """From the root."""
        distance: list[Number] = [0] * len(self.nodes)
        for child, parent in self.links:
            distance[child] = distance[parent] + self.nodes[child].latency
        return distance

    def home(self, vertex: Vertex) -> int:
        """The first node that the vertex's requests meet."""
        return self.place[vertex.name if isinstance(vertex, Node) or vertex.parent is None else vertex.parent]

    def distance_up(self, vertex: Vertex, node: int) -> Number:
        own_link = 0 if isinstance(vertex, Node) else vertex.latency
        return own_link + self.distance[self.home(vertex)] - self.distance[node]

    def subtree_sums(self, values: list[Amount]) -> list[Amount]:
        sums = list(values)
        for child, parent in reversed(self.links):
            sums[parent] += sums[child]
        return sums
