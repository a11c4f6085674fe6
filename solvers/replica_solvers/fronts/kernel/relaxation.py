"""The label filter that proves a bound: state-space relaxation (Christofides, Mingozzi and Toth, 1981).

Every outcome that may beat the target is kept, or is dominated by a label that is. Where there is no room for an
outcome as it is, an easier label takes its place: one whose small clients may split, one with no parts at all, or the
ideal point of its neighbours. So the root's cheapest label costs no more than any placement, and is the optimum if
nothing was relaxed. A front holds a number of labels that the widths bound.
"""

from __future__ import annotations

import cython

from replica_solvers.control.parameters import Parameters
from replica_solvers.fronts.kernel.completion_bounds import CompletionBound
from replica_solvers.fronts.kernel.dominance import DominanceIndex
from replica_solvers.fronts.kernel.front import Front, empty_front
from replica_solvers.fronts.kernel.label_filter import LabelFilter, TooWide
from replica_solvers.fronts.kernel.outcomes import NO_TARGET, Outcomes
from replica_solvers.fronts.kernel.pareto import ideal_points, sorted_front
from replica_solvers.fronts.kernel.tree import TreeArrays
from replica_solvers.fronts.settings import Widths
from replica_solvers.kernels.arrays import EMPTY, Flag, Int, length, push

NO_ROOM = cython.declare(Int, -1)


@cython.final
@cython.cclass
class Relaxation(LabelFilter):
    plain_width: Int  # a longer front ends the listing of its node
    allowance: Int  # labels to spend beyond the average for each step
    merges: Flag  # a long front gives way to its ideal points instead

    labels_per_step: Int
    exact_width: Int
    deadline_widths: Int
    tries_per_label: Int
    most_tries: Int
    fills_at_once: Int
    fills_per_step: Int

    def __init__(
        self, tree: TreeArrays, parameters: Parameters, widths: Widths, plain_width: Int, labels: Int, merges: Flag
    ) -> None:
        LabelFilter.__init__(self, tree, parameters, widths)
        self.is_relaxed, self.plain_width, self.merges = True, plain_width, merges
        self.labels_per_step, self.exact_width = parameters.labels_per_step, parameters.exact_width
        self.allowance = labels + self.labels_per_step * length(tree.parent)
        self.deadline_widths, self.tries_per_label = parameters.deadline_widths, parameters.tries_per_residual
        self.most_tries = parameters.most_tries
        self.fills_at_once = min(parameters.fills_per_residual * self.width, self.most_tries)
        self.fills_per_step = parameters.fill_batches_per_step * self.fills_at_once

    @cython.cfunc
    def list_some_fills(self, most_left: Int, listed: Int) -> None:
        self.tree.meter.spend(
            16 * self.fills.list_every(most_left, min(self.fills_at_once, self.fills_per_step - listed))
        )

    @cython.cfunc
    def thinned(self, supply: Front, count: Int) -> Front:
        self.lost = True
        return ideal_points(supply, count)

    @cython.ccall
    def plain(self, front: Front, bound: CompletionBound | None) -> Front:
        if bound is not None:
            front = self.promising(front, bound)
        if self.merges and length(front.total) > self.plain_width:
            front = self.merged(front)
        count = length(front.total)
        self.allowance += self.labels_per_step - count
        if count > self.plain_width or (self.allowance < 0 and count > self.labels_per_step):
            raise TooWide
        return front

    @cython.cfunc
    def with_parts(self, outcomes: Outcomes, bound: CompletionBound | None) -> Front:
        if not self.lost and length(outcomes.origin) <= self.exact_width:
            exact = self.all_if_few(outcomes)
            if exact is not None:
                return self.plain(exact, None)
        self.lost |= self.tree.is_upwards
        ranked = outcomes.ranked(bound, self.target)
        near = self.count_near(outcomes, ranked, bound)
        index, rest = DominanceIndex(self.tree, self.many_parts), outcomes.ints(length(ranked))
        widths = self.deadline_widths if self.tree.has_deadlines else self.widths_per_point
        most_at_once = min(widths * self.tries_per_label * self.width, self.most_tries)
        tried: Int = 0
        for place in range(length(ranked)):
            point = ranked[place]
            unsplittable = self.unsplittable_allowed(length(index.labels.total), tried) if place < near else NO_ROOM
            if outcomes.is_plain(point):
                push(rest, point)
            elif unsplittable == NO_ROOM or not outcomes.gather(point, most_at_once):
                self.lost = True
                push(rest, point)
            else:
                tried += length(outcomes.origins)
                self.keep_point(outcomes, point, unsplittable, index)
        for point in rest[: length(rest)]:
            index.add_plain(outcomes, point)
        return self.plain(sorted_front(index.labels), None)

    @cython.cfunc
    def keep_point(self, outcomes: Outcomes, point: Int, unsplittable: Int, index: DominanceIndex) -> None:
        """Keeps its outcomes, each as exact as the front still has room for."""
        outcomes.find_servable(point, unsplittable, length(outcomes.origins))
        if length(outcomes.found):
            index.begin_point(outcomes.total[point], outcomes.cost[point])
        for found in range(length(outcomes.found)):
            allowed, parts = self.unsplittable_allowed(length(index.labels.total), 0), outcomes.found[found]
            if allowed == NO_ROOM:
                self.lost, parts = True, EMPTY
            elif allowed < unsplittable:
                self.tree.code.relax(parts, allowed)
            index.offer(parts, outcomes.found_origin[found])
            if not length(parts):
                return

    @cython.cfunc
    def all_if_few(self, outcomes: Outcomes) -> Front | None:
        """All the undominated outcomes, if they are few and each has few parts."""
        index, ranked, room = (
            DominanceIndex(self.tree, self.many_parts),
            outcomes.ranked(None, NO_TARGET),
            self.exact_width,
        )
        for point in ranked[: length(ranked)]:
            if outcomes.is_plain(point):
                index.add_plain(outcomes, point)
                continue
            if not outcomes.gather(point, room):
                return None
            room -= length(outcomes.origins)
            for each in range(length(outcomes.origins)):
                if self.tree.is_upwards and outcomes.count_parts(each) > self.few_parts:
                    return None
            outcomes.find_servable(point, self.few_parts, self.exact_width)
            index.begin_point(outcomes.total[point], outcomes.cost[point])
            for each in range(length(outcomes.found)):
                index.offer(outcomes.found[each], outcomes.found_origin[each])
        return sorted_front(index.labels)

    @cython.cfunc
    def merged(self, front: Front) -> Front:
        self.lost = True
        if not front.has_parts:
            return ideal_points(front, self.plain_width)
        labels, plain = empty_front(self.plain_width), empty_front(length(front.total))
        for row in range(length(front.total)):
            into = labels if length(front.parts[row]) else plain
            into.add(front.total[row], front.cost[row], front.origin[row], front.parts[row])
        if length(labels.total) >= self.plain_width // 2:
            raise TooWide
        plain = ideal_points(plain, self.plain_width - length(labels.total))
        for row in range(length(plain.total)):
            labels.add(plain.total[row], plain.cost[row], plain.origin[row], EMPTY)
        return sorted_front(labels)

    @cython.cfunc
    def unsplittable_allowed(self, kept: Int, tried: Int) -> Int:
        """How many parts may stay unsplittable once so many labels are kept and tried; `NO_ROOM` for no parts."""
        if kept < self.width and tried < self.tries_per_label * self.width:
            return self.most_unsplittable
        has_room: Flag = kept < self.deadline_widths * self.width and tried < self.most_tries
        return 0 if self.most_unsplittable and self.tree.has_deadlines and has_room else NO_ROOM
