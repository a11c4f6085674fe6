"""The label filter that finds a placement: beam search.

Each front keeps the few labels with the least cost plus completion bound, and the one with least pending, which is the
last to get stuck. No label is relaxed, so one that reaches the root is a real placement, though perhaps not the best.
A round takes time linear in the tree, and quadratic in the width.
"""

from __future__ import annotations

import cython

from replica_solvers.control.parameters import Parameters
from replica_solvers.fronts.kernel.completion_bounds import CompletionBound
from replica_solvers.fronts.kernel.dominance import DominanceIndex
from replica_solvers.fronts.kernel.front import ROW_MASK, Front
from replica_solvers.fronts.kernel.label_filter import LabelFilter
from replica_solvers.fronts.kernel.outcomes import Outcomes
from replica_solvers.fronts.kernel.pareto import ParetoSet, sorted_front
from replica_solvers.fronts.kernel.tree import TreeArrays
from replica_solvers.fronts.settings import Widths
from replica_solvers.kernels.arrays import (
    Int,
    Ints,
    Pool,
    Rows,
    insert,
    length,
    power_of_two,
    product_is_less,
    push,
    shorten,
    sort,
)


@cython.final
@cython.cclass
class Beam(LabelFilter):
    per_point: Int  # labels of one total and cost, and subsets of one sum
    steps_to_finish: Int  # after this many, the beam takes its final width: the last replicas must fit exactly
    final_width: Int
    fill_sums: Int
    exact_fill_parts: Int  # with no more parts than this, a fill of any capacity is exact
    least_exact_fill_parts: Int

    def __init__(
        self, tree: TreeArrays, parameters: Parameters, widths: Widths, level: Int, steps: Int, final_width: Int
    ) -> None:
        LabelFilter.__init__(self, tree, parameters, widths)
        self.per_point, self.steps_to_finish, self.final_width = 1 + level, steps - parameters.final_steps, final_width
        self.fill_sums = min(1 + level, parameters.fill_sums)
        self.least_exact_fill_parts = parameters.exact_fill_parts
        self.exact_fill_parts = min(self.least_exact_fill_parts + 2 * level, parameters.most_exact_fill_parts)

    @cython.cfunc
    def tries_to_fill(self, tries: Int) -> Int:
        return min(tries, self.widths_per_point * self.width * self.per_point)

    @cython.cfunc
    def list_some_fills(self, most_left: Int, listed: Int) -> None:
        count = self.fills.count
        self.tree.meter.spend(64 * count + (power_of_two(count // 2) if count <= self.exact_fill_parts else 0))
        if length(self.fills.parts) <= self.many_parts:
            self.fills.list_good(self.fill_sums, self.per_point, self.exact_fill_parts)
        else:  # with very many parts an exact fill is easy, and each other one is dear to hold
            self.fills.list_good(1, 1, self.least_exact_fill_parts)

    @cython.cfunc
    def thinned(self, supply: Front, count: Int) -> Front:
        """The largest, and from each run of the rest the one that costs least for its capacity."""
        scratch = Pool()
        rows, run = scratch.grown(scratch.filled(1, 0), count), length(supply.total) // count + 1
        for row in range(1, length(supply.total)):
            last = length(rows) - 1
            if (row - 1) % run == 0:
                push(rows, row)
            elif product_is_less(
                supply.cost[row], -supply.total[rows[last]], supply.cost[rows[last]], -supply.total[row]
            ):
                rows[last] = row
        return supply.selected(rows)

    @cython.ccall
    def plain(self, front: Front, bound: CompletionBound | None) -> Front:
        self.count_step()
        front = self.promising(front, bound)
        count = length(front.total)
        if count <= self.width + 1 or bound is None:
            return front
        self.tree.meter.spend(16 * count)
        scratch = Pool()
        scores, distances = scratch.ints(count), scratch.ints(count)
        for row in range(count):
            push(scores, front.cost[row] + bound.estimate(front.total[row]))
            push(distances, abs(front.total[row] - bound.aim))
        rows = scratch.order(scores, distances)
        shorten(rows, self.width + 1)
        sort(rows)
        if rows[0]:
            rows = scratch.grown(rows, 1)
            insert(rows, 0, 0)
        return front.selected(rows)

    @cython.cfunc
    def with_parts(self, outcomes: Outcomes, bound: CompletionBound | None) -> Front:
        self.count_step()
        index, ranked = DominanceIndex(self.tree, self.many_parts), outcomes.ranked(bound, self.target)

        # The bound takes packing to be perfect, so a spread of totals is worth more than many labels of the best.
        spread, dominated = ParetoSet(), outcomes.ints(length(ranked))
        points: Int = 0
        for point in ranked[: self.count_near(outcomes, ranked, bound)]:
            if spread.covers(outcomes.total[point], outcomes.cost[point]):
                push(dominated, point)
            elif self.keep_point(outcomes, point, index) >= 0:
                spread.add(outcomes.total[point], outcomes.cost[point])
                points += 1
                if points >= self.width:
                    break

        # Yet a little waste may be what saves the small client that an exact fill needs later.
        most = points + self.width if self.tree.has_deadlines else self.width + self.width // 2
        shorten(dominated, self.widths_per_point * most)
        for point in dominated[: length(dominated)]:
            if points < most and self.keep_point(outcomes, point, index) > 0:
                points += 1

        self.keep_least_pending(outcomes, ranked, spread, index)
        return sorted_front(index.labels)

    @cython.cfunc
    def keep_least_pending(self, outcomes: Outcomes, ranked: Ints, spread: ParetoSet, index: DominanceIndex) -> None:
        points, totals, costs = (
            outcomes.ints(length(ranked)),
            outcomes.ints(length(ranked)),
            outcomes.ints(length(ranked)),
        )
        for point in ranked[: length(ranked)]:
            if not length(spread.total) or outcomes.total[point] < spread.total[0]:
                push(points, point)
                push(totals, outcomes.total[point])
                push(costs, outcomes.cost[point])
        order = outcomes.order(totals, costs)
        for place in order[: length(order)]:
            if self.keep_point(outcomes, points[place], index) >= 0:
                return

    @cython.cfunc
    def keep_point(self, outcomes: Outcomes, point: Int, index: DominanceIndex) -> Int:
        """Keeps the point's easiest outcomes. Returns how many, or -1 if none can be served at all."""
        if outcomes.is_plain(point):
            index.add_plain(outcomes, point)
            return 1
        outcomes.gather(point, ROW_MASK)
        outcomes.find_servable(
            point, self.most_unsplittable, ROW_MASK if self.tree.has_deadlines else 2 * self.per_point
        )
        if not length(outcomes.found):
            return -1
        index.begin_point(outcomes.total[point], outcomes.cost[point])
        order = self.easiest_first(outcomes.found, outcomes.brief)
        kept: Int = 0
        for found in order[: length(order)]:
            if kept < self.per_point:
                kept += index.offer(outcomes.found[found], outcomes.found_origin[found])
        return kept

    @cython.cfunc
    def easiest_first(self, found: Rows, pool: Pool) -> Ints:
        """The least urgent first, then those with the most parts, which give the most ways to fill a replica."""
        if length(found) == 1:
            return pool.filled(1, 0)
        code, urgency, fewer = self.tree.code, pool.filled(length(found), 0), pool.ints(length(found))
        for index in range(length(found)):
            parts = found[index]
            push(fewer, -length(parts))
            if self.tree.has_deadlines:
                for part in parts[: length(parts)]:
                    urgency[index] += code.rank(part) * code.amount(part)
        return pool.order(urgency, fewer)

    @cython.cfunc
    def count_step(self) -> None:
        self.steps_to_finish -= 1
        if self.steps_to_finish < 0:
            self.width = self.final_width
