"""A tree cut into heavy paths: each goes down from a node through the child with the largest subtree.

A chain is one path, and no way up to the root meets more than log₂ n of them (Sleator and Tarjan, 1983).
"""

import math

from replica_solvers.problem.lowered import NOWHERE, Tree


class HeavyPaths:
    def __init__(self, tree: Tree) -> None:
        self.size = [1] * len(tree.nodes)  # of each subtree
        for node in reversed(tree.nodes[1:]):
            self.size[tree.parent[node]] += self.size[node]
        self.top = [NOWHERE] * len(tree.nodes)  # of each node's path
        self.order: list[int] = []  # one path after another; a parent comes before its children
        for top in tree.nodes:
            node = top
            while self.top[node] == NOWHERE:
                self.top[node] = top
                self.order.append(node)
                node = max(tree.children[node], key=self.size.__getitem__, default=node)


class PathMinima:
    """A value at each node, infinite at first, and the least on any way up. It is a segment tree over the paths."""

    def __init__(self, tree: Tree) -> None:
        paths = HeavyPaths(tree)
        self.parent, self.top = tree.parent, paths.top
        self.leaf = [0] * len(tree.nodes)
        for place, node in enumerate(paths.order, start=len(tree.nodes)):
            self.leaf[node] = place
        self.least: list[float] = [math.inf] * (2 * len(tree.nodes))  # entry i is the lesser of 2i and 2i + 1

    def put(self, node: int, value: float) -> None:
        least, entry = self.least, self.leaf[node]
        while entry and least[entry] != value:
            least[entry] = value
            value = min(value, least[entry ^ 1])
            entry //= 2

    def between(self, node: int, ancestor: int) -> float:
        """Both ends included."""
        found = math.inf
        while (top := self.top[node]) != self.top[ancestor]:
            found = min(found, self._on_one_path(node, top))
            node = self.parent[top]
        return min(found, self._on_one_path(node, ancestor))

    def _on_one_path(self, node: int, ancestor: int) -> float:
        start, end = self.leaf[ancestor], self.leaf[node] + 1
        parts: list[float] = []
        while start < end:
            parts += self.least[start], self.least[end - 1]
            start, end = (start + 1) // 2, end // 2
        return min(parts)
