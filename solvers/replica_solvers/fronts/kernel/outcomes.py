"""The outcomes of a step that has parts, before any is dropped.

Outcomes with the same total and cost share a *point*. Most points are dropped, or lose their parts, on their total and
cost alone. So a point only records its *sources*, and its parts are worked out when a label filter asks for them.
"""

from __future__ import annotations

import cython

from replica_solvers.fronts.kernel.completion_bounds import CompletionBound
from replica_solvers.fronts.kernel.front import ROW_BITS, ROW_MASK, Front
from replica_solvers.fronts.kernel.pareto import ParetoSet
from replica_solvers.fronts.kernel.tree import TreeArrays
from replica_solvers.fronts.kernel.upstream import Upstream
from replica_solvers.kernels.arrays import (
    COMPILED,
    EMPTY,
    Flag,
    Int,
    Ints,
    PairNumbers,
    Pool,
    Rows,
    are_equal,
    length,
    push,
    push_row,
    spare_room,
)

NO_PARTS = cython.declare(Int, -1)
NO_TARGET = cython.declare(Int, -1)


@cython.final
@cython.cclass
class Outcomes(Pool):
    """A source of a join is every label of one point on the left, with every label of one point on the right.

    A source of a place step is some parts, less so many splittable requests.
    """

    tree: TreeArrays
    upstream: Upstream
    left: Front | None  # of a join
    right: Front
    numbers: PairNumbers
    plain: ParetoSet  # of the outcomes that are known to have no parts

    total: Ints  # by point
    cost: Ints
    latest: Ints  # source
    score: Ints  # once it is ranked

    earlier: Ints  # by source: the one before it at its point, or -1
    origin: Ints
    served: Ints  # or `NO_PARTS`, in which case no source of the point follows
    parts: Rows

    brief: Pool  # for one point at a time: its outcomes in two halves, and then those that can be served
    firsts: Rows
    seconds: Rows
    origins: Ints
    found: Rows
    found_origin: Ints

    def __init__(self, tree: TreeArrays, upstream: Upstream, room: Int) -> None:
        self.tree, self.upstream, self.left = tree, upstream, None
        self.numbers, self.plain, self.brief = PairNumbers(), ParetoSet(), Pool()
        self.reserve(10 * room, 12)
        self.total, self.cost, self.latest = self.ints(room), self.ints(room), self.ints(room)
        self.earlier, self.origin, self.served = self.ints(room), self.ints(room), self.ints(room)
        self.parts = self.rows(room)

    @cython.cfunc
    def add(self, total: Int, cost: Int, origin: Int, parts: Ints, served: Int) -> None:
        if self.plain.covers(total, cost):
            return
        if served == NO_PARTS:
            self.plain.add(total, cost)
        if COMPILED and not spare_room(self.origin):
            self.grow()
        point = self.numbers.number_of(total, cost)
        if point == length(self.total):
            push(self.total, total)
            push(self.cost, cost)
            push(self.latest, -1)
        push(self.earlier, self.latest[point])
        self.latest[point] = length(self.origin)
        push(self.origin, origin)
        push(self.served, served)
        push_row(self.parts, parts)

    @cython.cfunc
    def grow(self) -> None:
        self.earlier, self.origin = self.grown(self.earlier, 1), self.grown(self.origin, 1)
        self.served, self.parts = self.grown(self.served, 1), self.grown_rows(self.parts, 1)
        more = spare_room(self.origin)
        self.total, self.cost = self.grown(self.total, more), self.grown(self.cost, more)
        self.latest = self.grown(self.latest, more)

    @cython.cfunc
    def is_plain(self, point: Int) -> Flag:
        return self.served[self.latest[point]] == NO_PARTS

    @cython.cfunc
    def any_origin(self, point: Int) -> Int:
        return self.origin[self.latest[point]]

    @cython.cfunc
    def ranked(self, bound: CompletionBound | None, target: Int) -> Ints:
        """The points that may beat the target and that no plain one dominates, the most promising first."""
        count = length(self.total)
        self.tree.meter.spend(16 * count)
        points, scores, distances = self.ints(count), self.ints(count), self.ints(count)
        self.score = self.filled(count, 0)
        for point in range(count):
            total, cost = self.total[point], self.cost[point]
            if self.plain.covers(total - 1, cost) or self.plain.covers(total, cost - 1):
                continue
            if bound is None:
                self.score[point] = cost
                push(distances, total)
            else:
                self.score[point] = cost + bound.estimate(total)
                if target != NO_TARGET and (cost + bound.at(total) if bound.is_line else self.score[point]) >= target:
                    continue
                push(distances, abs(total - bound.aim))
            push(points, point)
            push(scores, self.score[point])
        order = self.order(scores, distances)
        for index in range(length(order)):
            order[index] = points[order[index]]
        return order

    @cython.cfunc
    def gather(self, point: Int, most: Int) -> Flag:
        """Lists the point's outcomes, unless there are more than `most`."""
        brief = self.brief
        brief.clear()
        self.firsts, self.seconds, self.origins = brief.rows(16), brief.rows(16), brief.ints(16)
        source = self.latest[point]
        while source >= 0:
            origin = self.origin[source]
            if self.left is None:
                parts = self.parts[source]
                if self.served[source] and length(parts) and parts[length(parts) - 1] < 0:
                    parts = self.tree.code.after_serving(parts, self.served[source], brief)
                self.gather_one(parts, EMPTY, origin)
            else:
                first, second = origin >> ROW_BITS, origin & ROW_MASK
                first_end, second_end = self.left.end_of_point(first), self.right.end_of_point(second)
                if length(self.origins) + (first_end - first) * (second_end - second) > most:
                    return False
                for a in range(first, first_end):
                    for b in range(second, second_end):
                        self.gather_one(self.left.parts_of(a), self.right.parts_of(b), a << ROW_BITS | b)
            source = self.earlier[source]
        return length(self.origins) <= most

    @cython.cfunc
    def gather_one(self, first: Ints, second: Ints, origin: Int) -> None:
        if COMPILED and not spare_room(self.origins):
            self.firsts, self.seconds = self.brief.grown_rows(self.firsts, 1), self.brief.grown_rows(self.seconds, 1)
            self.origins = self.brief.grown(self.origins, 1)
        push_row(self.firsts, first)
        push_row(self.seconds, second)
        push(self.origins, origin)

    @cython.cfunc
    def count_parts(self, index: Int) -> Int:
        return length(self.firsts[index]) + length(self.seconds[index])

    @cython.cfunc
    def find_servable(self, point: Int, most_unsplittable: Int, most: Int) -> None:
        """Of the gathered outcomes, or the `most` with the most parts, the distinct ones that can still be served.

        They go into `found`, each before those that it dominates.
        """
        brief, tree, count = self.brief, self.tree, length(self.origins)
        tree.meter.spend(32 * count)
        sums, origins = brief.rows(count), brief.ints(count)
        chosen = EMPTY
        if count > most:
            fewer = brief.ints(count)
            for index in range(count):
                push(fewer, -self.count_parts(index))
            chosen = brief.order(fewer, fewer)
        for place in range(min(count, most)):
            index = chosen[place] if count > most else place
            parts = brief.merged(self.firsts[index], self.seconds[index])
            if tree.simplify(parts, self.total[point], most_unsplittable, self.upstream):
                push_row(sums, parts)
                push(origins, self.origins[index])
        self.found, self.found_origin = sums, origins
        if length(sums) > 1:
            order = brief.order_of_rows(sums)
            self.found, self.found_origin = brief.rows(count), brief.ints(count)
            for place in range(length(order)):
                if not place or not are_equal(sums[order[place]], sums[order[place - 1]]):
                    push_row(self.found, sums[order[place]])
                    push(self.found_origin, origins[order[place]])
