"""The fronts of a round, and what it hands to later ones.

A node is *listed* if the round holds its fronts. A subtree that was listed with no loss is *exact*.
"""

from __future__ import annotations

import cython

from replica_solvers.fronts.kernel.completion_bounds import CompletionBound
from replica_solvers.fronts.kernel.front import Front
from replica_solvers.fronts.kernel.packing import packed, unpacked
from replica_solvers.fronts.kernel.pareto import lower_hull, pareto_front
from replica_solvers.fronts.kernel.tree import TreeArrays
from replica_solvers.kernels.arrays import Flag, Int, Ints, Pool, length


@cython.final
@cython.cclass
class RoundCache(Pool):
    """What the earlier rounds hand to the next."""

    tree: TreeArrays
    children: Ints  # as the tree's, in the order in which they are joined
    exact: Ints  # by node
    fronts: list[object]  # by step, of the exact nodes
    bounds: list[CompletionBound | None]  # by step, of the other nodes, and for the last step of their children

    def __init__(self, tree: TreeArrays) -> None:
        steps = tree.first_step(length(tree.parent))
        self.tree, self.children = tree, self.cut(tree.children, 0, length(tree.children))
        self.exact, self.fronts, self.bounds = self.filled(length(tree.parent), False), [None] * steps, [None] * steps

    def children_of(self, node: Int) -> list[int]:
        return self.tree.listed_children(node, self.children)

    def bounds_of(self, node: Int) -> list[CompletionBound | None]:
        return self.bounds[self.tree.first_step(node) : self.tree.last_step(node) + 1]

    def set_bounds(
        self, node: Int, children: list[int], inside: list[CompletionBound], of_children: list[CompletionBound]
    ) -> None:
        """Gives a node another order of its children, the bounds of its start and joins, and those of its children."""
        for index in range(len(children)):
            self.children[self.tree.first_child[node] + index] = children[index]
            self.bounds[self.tree.last_step(children[index])] = of_children[index]
        self.bounds[self.tree.first_step(node) : self.tree.last_step(node)] = inside

    def count_open_steps(self) -> int:
        """The joins and place steps that a round must still take."""
        steps: Int = 0
        for node in range(length(self.exact)):
            if not self.exact[node]:
                steps += self.tree.last_step(node) - self.tree.first_step(node)
        return steps


@cython.final
@cython.cclass
class Round(Pool):
    dead_end = cython.declare(Int, visibility="readonly")  # a node with an empty front, or -1
    tree: TreeArrays
    children: Ints
    listed: Ints  # by node
    exact: Ints
    fronts: list[object]  # by step: a front, the bytes of one, or None
    exact_fronts: list[object]  # as they were before a target dropped anything
    most_placings: Int
    labels: Int
    unpacked_labels: Int  # how many more it may hold as they are

    def __init__(self, cache: RoundCache) -> None:
        self.tree, self.children, self.dead_end = cache.tree, self.kept(cache.children), -1
        self.labels = 0
        self.listed = self.cut(cache.exact, 0, length(cache.exact))
        self.exact = self.cut(cache.exact, 0, length(cache.exact))
        self.fronts, self.exact_fronts = cache.fronts.copy(), cache.fronts.copy()

    def optimum(self) -> int | None:
        """The cost of the root's one label, if the round got that far."""
        return self.leaving(0).cost[0] if self.listed[0] and self.dead_end < 0 else None

    def is_exact(self, node: Int) -> bool:
        return bool(self.exact[node])

    def unlisted(self) -> list[int]:
        """From the leaves up."""
        nodes = []
        for node in range(length(self.listed) - 1, -1, -1):
            if not self.listed[node]:
                nodes.append(node)
        return nodes

    def children_of(self, node: Int) -> list[int]:
        return self.tree.listed_children(node, self.children)

    def fronts_of(self, node: Int) -> list[Front]:
        """At the start, after each child, and on leaving. A node that is not listed has none."""
        fronts = []
        for step in range(self.tree.first_step(node), self.tree.last_step(node) + 1 if self.listed[node] else 0):
            fronts.append(self.front_at(step))
        return fronts

    def set_fronts(self, node: Int, fronts: list[Front]) -> None:
        self.fronts[self.tree.first_step(node) : self.tree.last_step(node) + 1] = fronts
        self.listed[node] = True

    def hull_leaving(self, node: Int) -> list[tuple[int, int]]:
        return lower_hull(pareto_front(self.leaving(node)))

    def count_labels(self) -> int:
        """Those that this round listed itself."""
        return self.labels

    def cache(self, reuses: Flag = True) -> RoundCache:
        """A cache of this round's order and, if it `reuses` them, its exact subtrees. It has no bounds yet."""
        cache = RoundCache(self.tree)
        cache.children = cache.cut(self.children, 0, length(self.children))
        if reuses:
            cache.exact, cache.fronts = cache.kept(self.exact), self.exact_fronts
        return cache

    @cython.cfunc
    def leaving(self, node: Int) -> Front:
        return self.front_at(self.tree.last_step(node))

    @cython.cfunc
    def front_at(self, step: Int) -> Front:
        front = self.fronts[step]
        if isinstance(front, Front):
            return front
        assert isinstance(front, bytes)
        return unpacked(front)

    @cython.cfunc
    def store(self, step: Int, front: Front) -> None:
        self.labels += length(front.total)
        self.unpacked_labels -= 8 + length(front.total) + front.count_parts() // 3  # its memory, in plain labels
        self.fronts[step] = packed(front) if self.unpacked_labels < 0 else front
