"""The routes of a mesh: the shortest path from each sender to each node.

Of equal paths it is the one with fewest links, and then the one whose nodes come first in the file. A *hop* is a link
in one direction: 2 × its number from its start to its end, and 1 more for the way back.
"""

import heapq
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from replica_solvers.control.clock import Tick

EXACT_IN_FLOAT = 2**53


@dataclass(frozen=True)
class Mesh:
    """Vertices are the nodes, and after them the clients. Lengths count `unit` of the problem's distance."""

    order: list[int]  # each node's place in the file
    origins: list[int]  # the vertex of each sender
    starts: list[int]
    ends: list[int]  # always nodes
    lengths: list[int]
    unit: int
    tick: Tick

    @cached_property
    def distances(self) -> Any:
        """An array by sender and node."""
        import numpy as np
        from scipy.sparse import csgraph, csr_array

        nodes, vertices = len(self.order), 1 + max([len(self.order) - 1, *self.starts])
        if max(self.lengths, default=0) < EXACT_IN_FLOAT and self.origins:
            starts, ends, lengths = np.array(self.starts, int), np.array(self.ends, int), np.array(self.lengths, float)
            back = starts < nodes  # no path leads into a client
            pairs = np.append(starts, ends[back]), np.append(ends, starts[back])
            graph = csr_array((np.append(lengths, lengths[back]), pairs), (vertices, vertices))
            found = csgraph.dijkstra(graph, indices=self.origins)[:, :nodes]
            if found.max() < EXACT_IN_FLOAT:
                return found.astype(np.int64)
        rows = [[length for length, _ in self._paths_from(origin)] for origin in self.origins]
        return np.array(rows, object).reshape(-1, nodes)

    def hops(self, sender: int, node: int) -> tuple[int, ...]:
        if (origin := self.origins[sender]) not in self._known:
            self._known[origin] = [hops for _, hops in self._paths_from(origin)]
        return self._known[origin][node]

    @cached_property
    def _known(self) -> dict[int, list[tuple[int, ...]]]:
        return {}

    @cached_property
    def _onward(self) -> dict[int, list[tuple[int, int, int]]]:
        onward: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        for link, (start, end, length) in enumerate(zip(self.starts, self.ends, self.lengths, strict=True)):
            onward[start].append((end, length, 2 * link))
            if start < len(self.order):
                onward[end].append((start, length, 2 * link + 1))
        return onward

    def _paths_from(self, origin: int) -> list[tuple[int, tuple[int, ...]]]:
        """The length and the hops of the path to each node, by Dijkstra's algorithm in whole numbers."""
        self.tick()
        found: dict[int, tuple[int, tuple[int, ...]]] = {}
        queue: list[tuple[int, int, tuple[int, ...], int, tuple[int, ...]]] = [(0, 0, (), origin, ())]
        while queue:
            length, count, places, vertex, hops = heapq.heappop(queue)
            if vertex not in found:
                found[vertex] = length, hops
                for node, more, hop in self._onward[vertex]:
                    if node not in found:
                        heapq.heappush(
                            queue, (length + more, count + 1, (*places, self.order[node]), node, (*hops, hop))
                        )
        return [found[node] for node in range(len(self.order))]
