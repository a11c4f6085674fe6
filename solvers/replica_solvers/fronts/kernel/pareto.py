"""Dominance by total and cost alone. In a *Pareto front* of plain labels, the cost falls as the total rises."""

from __future__ import annotations

import cython

from replica_solvers.fronts.kernel.front import Front, empty_front
from replica_solvers.kernels.arrays import (
    COMPILED,
    EMPTY,
    Flag,
    Int,
    Ints,
    Pool,
    bisect_left,
    bisect_right,
    insert,
    length,
    pop,
    product_is_less,
    push,
)


@cython.final
@cython.cclass
class ParetoSet(Pool):
    """A Pareto front of totals and costs, to which they may come in any order."""

    total: Ints
    cost: Ints

    def __init__(self) -> None:
        self.total, self.cost = self.ints(16), self.ints(16)

    @cython.cfunc
    def covers(self, total: Int, cost: Int) -> Flag:
        """Whether some member is no larger in either."""
        above = bisect_right(self.total, total, 0, length(self.total))
        return above > 0 and self.cost[above - 1] <= cost

    @cython.cfunc
    def add(self, total: Int, cost: Int) -> None:
        """No member may cover it."""
        index = bisect_left(self.total, total, 0, length(self.total))
        while index < length(self.total) and self.cost[index] >= cost:
            pop(self.total, index)
            pop(self.cost, index)
        if COMPILED:
            self.total, self.cost = self.grown(self.total, 1), self.grown(self.cost, 1)
        insert(self.total, index, total)
        insert(self.cost, index, cost)


@cython.cfunc
def sorted_front(labels: Front) -> Front:
    """The labels in order, less those that a plain one dominates."""
    scratch = Pool()
    order, kept = scratch.order(labels.total, labels.cost), scratch.ints(length(labels.total))
    least: Int = -1  # the row of the cheapest plain label so far
    for row in order[: length(order)]:
        if least < 0 or labels.cost[row] < labels.cost[least]:
            if not (labels.has_parts and length(labels.parts[row])):
                least = row
                while labels.has_parts and length(kept) and labels.same_point(kept[length(kept) - 1], row):
                    pop(kept, length(kept) - 1)
            push(kept, row)
    return labels.selected(kept)


@cython.cfunc
def pareto_front(front: Front, only_plain: Flag = False) -> Front:
    """The Pareto front of the labels' totals and costs, or of the plain ones'. An origin is a row of `front`."""
    plain = empty_front(length(front.total))
    least: Int = -1
    for row in range(length(front.total)):
        if (least < 0 or front.cost[row] < front.cost[least]) and not (only_plain and length(front.parts_of(row))):
            least = row
            push(plain.total, front.total[row])
            push(plain.cost, front.cost[row])
            push(plain.origin, row)
    return plain


@cython.cfunc
def ideal_points(front: Front, count: Int) -> Front:
    """At most `count` labels that dominate a Pareto front: each run of similar costs gives its least total and cost.

    A run keeps the origin of its least total, which leaves no more pending than the label says.
    """
    tolerance = (front.cost[0] - front.cost[length(front.cost) - 1]) // count + 1
    merged = empty_front(count)
    end_of_run = front.cost[0]
    for row in range(length(front.total)):
        if front.cost[row] > end_of_run:
            merged.cost[length(merged.cost) - 1] = front.cost[row]
        else:
            end_of_run = front.cost[row] - tolerance
            merged.add(front.total[row], front.cost[row], front.origin[row], EMPTY)
    return merged


@cython.cfunc
def lower_hull(front: Front) -> list[tuple[int, int]]:
    """The corners of the lower convex hull of a Pareto front."""
    scratch = Pool()
    total, cost, rows = front.total, front.cost, scratch.ints(length(front.total))
    for c in range(length(total)):
        while length(rows) > 1:
            a, b = rows[length(rows) - 2], rows[length(rows) - 1]
            if product_is_less(cost[b] - cost[a], total[c] - total[a], cost[c] - cost[a], total[b] - total[a]):
                break
            pop(rows, length(rows) - 1)
        push(rows, c)
    return front.selected(rows).points()
