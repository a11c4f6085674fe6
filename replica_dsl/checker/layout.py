"""The checker's own view of who is above whom, and how far."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import count, islice
from typing import TypeVar

from replica_solvers.model import Instance, Node, Number, Vertex
from replica_solvers.model.columns import indices

Amount = TypeVar("Amount", int, Number)

NO_PLACE = -1


class Layout:
    """Nodes are known by their place in the depth-first order, where a subtree is one run of places.

    `nodes`, `place` and `links` take an object for each node, so they are made only for those who ask.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance, self.columns = instance, instance.columns
        self.profiles, rows = self.columns.node_profiles, self.columns.top_down
        self._place_of_row = places = array("i", [NO_PLACE]) * (len(self.columns) + 1)  # the last is for NO_ROW
        for place, row in enumerate(rows):
            places[row] = place
        self.parent = indices(map(places.__getitem__, map(self.columns.parent.__getitem__, rows)))

    def __len__(self) -> int:
        return len(self.parent)

    @property
    def nodes(self) -> tuple[Node, ...]:
        return self._instance.top_down

    @cached_property
    def place(self) -> dict[str, int]:
        return dict(zip(map(self.columns.names.__getitem__, self.columns.top_down), count()))

    @cached_property
    def links(self) -> list[tuple[int, int]]:
        return list(self.downwards())

    @cached_property
    def size(self) -> list[int]:
        return self.subtree_sums([1] * len(self))

    @cached_property
    def distance(self) -> list[Number]:
        """From the root."""
        distance: list[Number] = [0, *islice(self.profiles.of("latency"), 1, None)]
        for child, parent in self.downwards():
            distance[child] += distance[parent]
        return distance

    def downwards(self) -> Iterator[tuple[int, int]]:
        """Each link as a child and its parent, after the link above it."""
        return islice(enumerate(self.parent), 1, None)

    def name(self, place: int) -> str:
        return self.columns.names[self.columns.top_down[place]]

    def place_of(self, name: str) -> int:
        """NO_PLACE for a name that no node has."""
        return self._place_of_row[self.columns.row_of(name)]

    def places_of(self, names: Sequence[str]) -> Sequence[int]:
        return indices(map(self._place_of_row.__getitem__, self.columns.rows_of(names)))

    def homes_of(self, rows: Iterable[int]) -> Sequence[int]:
        """The first node that the requests of each of these vertices meet."""
        places, parent = self._place_of_row, self.columns.parent
        return indices(places[parent[row]] if places[row] == NO_PLACE else places[row] for row in rows)

    def home(self, vertex: Vertex) -> int:
        return self.place[vertex.name if isinstance(vertex, Node) or vertex.parent is None else vertex.parent]

    def distance_up(self, vertex: Vertex, node: int) -> Number:
        return self.distance_from(vertex, self.home(vertex), node)

    def distance_from(self, profile: Vertex, home: int, node: int) -> Number:
        own_link = 0 if isinstance(profile, Node) else profile.latency
        return own_link + self.distance[home] - self.distance[node]

    def subtree_sums(self, values: list[Amount]) -> list[Amount]:
        sums = list(values)
        for child, parent in zip(range(len(self) - 1, 0, -1), reversed(self.parent), strict=False):
            sums[parent] += sums[child]
        return sums
