"""Dominance between labels that have parts.

A label dominates another if its total and its cost are no larger, and its parts can be served wherever the other's
can. Dropping a dominated label loses no optimum.
"""

from __future__ import annotations

import cython

from replica_solvers.fronts.kernel.front import Front, empty_front
from replica_solvers.fronts.kernel.outcomes import Outcomes
from replica_solvers.fronts.kernel.tree import TreeArrays
from replica_solvers.kernels.arrays import EMPTY, Flag, Int, Ints, Pool, Rows, length, push, push_row, shorten


@cython.final
@cython.cclass
class DominanceIndex(Pool):
    """The labels of one step that were kept so far, with which each new label is compared. They come point by point."""

    tree: TreeArrays
    many_parts: Int  # a label with more is compared with the others, but no later one with it
    labels: Front
    starts: Ints  # the first row of each point
    rivals: Rows  # the parts of the labels that are no larger in total or cost than the point in hand
    total: Int
    cost: Int

    def __init__(self, tree: TreeArrays, many_parts: Int) -> None:
        self.tree, self.many_parts, self.labels = tree, many_parts, empty_front(16, 128, 16)
        self.starts, self.rivals = self.filled(1, 0), self.rows(16)

    @cython.cfunc
    def end_point(self) -> None:
        if self.starts[length(self.starts) - 1] < length(self.labels.total):
            self.starts = self.grown(self.starts, 1)
            push(self.starts, length(self.labels.total))

    @cython.cfunc
    def add_plain(self, outcomes: Outcomes, point: Int) -> None:
        """Keeps a point as one plain label."""
        self.end_point()
        self.labels.add(outcomes.total[point], outcomes.cost[point], outcomes.any_origin(point), EMPTY)

    @cython.cfunc
    def begin_point(self, total: Int, cost: Int) -> None:
        self.end_point()
        kept, starts = self.labels, self.starts
        self.total, self.cost = total, cost
        shorten(self.rivals, 0)
        self.rivals = self.grown_rows(self.rivals, length(kept.total))
        self.tree.meter.spend(length(starts))
        for index in range(length(starts) - 1):
            first = starts[index]
            if kept.total[first] <= total and kept.cost[first] <= cost:
                for row in range(first, starts[index + 1]):
                    parts = kept.parts_of(row)
                    if length(parts) <= self.many_parts:
                        push_row(self.rivals, parts)

    @cython.cfunc
    def offer(self, parts: Ints, origin: Int) -> Flag:
        """Keeps a label of the point in hand, unless it is dominated."""
        rivals, code, last = self.rivals, self.tree.code, length(self.rivals) - 1
        for index in range(last, -1, -1):
            if code.no_harder(rivals[index], parts):
                rivals[index], rivals[last] = (
                    rivals[last],
                    rivals[index],
                )  # the next label is likely to be much the same
                self.tree.meter.spend(4 * (last - index))
                return False
        self.tree.meter.spend(4 * (last + 1))
        self.labels.add(self.total, self.cost, origin, parts)
        if length(parts) <= self.many_parts:
            self.rivals = self.grown_rows(rivals, 1)
            push_row(self.rivals, self.labels.parts_of(length(self.labels.total) - 1))
        return True
