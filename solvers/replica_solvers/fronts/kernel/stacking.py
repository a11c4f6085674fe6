"""Fronts side by side, for the layers of a budget."""

from __future__ import annotations

import cython

from replica_solvers.fronts.kernel.front import ROW_BITS, Front, empty_front
from replica_solvers.fronts.kernel.pareto import sorted_front
from replica_solvers.kernels.arrays import Int, Pool, are_equal, length, push


def united(fronts: list[tuple[Front, int, int]]) -> Front:
    """One front of the labels of several. Each comes with what to add to the two halves of its origins."""
    labels, scratch = empty_front(16), Pool()
    for front, first, second in fronts:
        append_moved(labels, front, first, second)
    if labels.has_parts:  # equal labels go side by side, and only one stays
        labels = sorted_front(labels.selected(scratch.order_of_rows(labels.parts)))
        rows = scratch.ints(length(labels.total))
        for row in range(length(labels.total)):
            if not (row and labels.same_point(row - 1, row) and are_equal(labels.parts[row - 1], labels.parts[row])):
                push(rows, row)
        return labels.selected(rows)
    return sorted_front(labels)


def stacked(fronts: list[Front]) -> Front:
    """The rows of the fronts, one after another."""
    labels = empty_front(sum(map(len, fronts)))
    for front in fronts:
        append_moved(labels, front, 0, 0)
    return labels


@cython.cfunc
def append_moved(labels: Front, front: Front, first: Int, second: Int) -> None:
    for row in range(length(front.total)):
        labels.add(
            front.total[row], front.cost[row], front.origin[row] + (first << ROW_BITS) + second, front.parts_of(row)
        )
