"""After each step, a label filter decides which outcomes the front keeps.

There are two kinds. A `Relaxation` keeps something at least as good as every outcome, and so proves a bound. A `Beam`
keeps only real outcomes, and so finds a placement. This is what they have in common: both drop what the nodes above
cannot serve, and what a completion bound shows cannot beat the target.
"""

from __future__ import annotations

import cython

from replica_solvers.control.parameters import Parameters
from replica_solvers.fronts.kernel.completion_bounds import CompletionBound
from replica_solvers.fronts.kernel.filling import Fills
from replica_solvers.fronts.kernel.front import Front
from replica_solvers.fronts.kernel.outcomes import NO_TARGET, Outcomes
from replica_solvers.fronts.kernel.tree import TreeArrays
from replica_solvers.fronts.settings import Widths
from replica_solvers.kernels.arrays import Flag, Int, Ints, Pool, length, power_of_two, push


class TooWide(Exception):
    """A front has outgrown what this round may spend on it."""


@cython.cclass
class LabelFilter:
    tree: TreeArrays
    fills: Fills
    target: Int  # outcomes that cannot lead to a cost below this are dropped; or `NO_TARGET`
    window: Int  # outcomes that promise this much more than the best one are not worth their parts
    width: Int  # about how many labels with parts a front keeps
    most_unsplittable: Int  # how many parts of a label stay unsplittable
    most_placings: Int  # a place step that would have more outcomes thins its node's choices
    is_relaxed: Flag
    lost: Flag  # in the subtree in hand, some outcome has been dropped or has given way to an easier one

    few_parts: Int
    many_parts: Int
    widths_per_point: Int
    most_outcomes_with_parts: Int
    most_plain_outcomes: Int

    def __init__(self, tree: TreeArrays, parameters: Parameters, widths: Widths) -> None:
        self.tree, self.fills, self.is_relaxed, self.lost = tree, Fills(tree.code), False, False
        self.target = NO_TARGET if widths.target is None else widths.target
        self.window, self.width = widths.window, widths.width
        self.most_unsplittable, self.most_placings = widths.most_unsplittable, widths.most_placings
        self.few_parts, self.many_parts = parameters.few_parts, parameters.many_parts
        self.widths_per_point = parameters.widths_per_point
        self.most_outcomes_with_parts = parameters.most_outcomes_with_parts
        self.most_plain_outcomes = parameters.most_plain_outcomes

    @cython.ccall
    def begin(self, children_are_exact: Flag) -> None:
        """Starts on a node. A target may drop any outcome, so nothing counts as exact under one."""
        self.lost = not children_are_exact or self.target != NO_TARGET

    @cython.ccall
    def plain(self, front: Front, bound: CompletionBound | None) -> Front:
        """Filters a front by its totals and costs alone."""
        raise NotImplementedError

    @cython.cfunc
    def with_parts(self, outcomes: Outcomes, bound: CompletionBound | None) -> Front:
        """Filters outcomes that have parts."""
        raise NotImplementedError

    @cython.cfunc
    def thinned(self, supply: Front, count: Int) -> Front:
        """About so many replicas in place of a longer supply."""
        raise NotImplementedError

    @cython.cfunc
    def tries_to_fill(self, tries: Int) -> Int:
        """Of so many pairs of a label and a choice that need a fill, how many get one."""
        return tries

    @cython.cfunc
    def list_some_fills(self, most_left: Int, listed: Int) -> None:
        """`list_fills` for many unsplittable parts."""
        raise NotImplementedError

    @cython.cfunc
    def list_fills(self, total: Int, parts: Ints, capacity: Int, most_left: Int, listed: Int) -> None:
        """What a replica that cannot take everything may leave, when its step has `listed` outcomes already."""
        self.fills.begin(total, parts, capacity)
        if self.fills.count <= self.few_parts:
            self.tree.meter.spend(16 * self.fills.list_every(most_left, power_of_two(self.few_parts)))
        else:
            self.list_some_fills(most_left, listed)

    @cython.cfunc
    def is_too_dear(self, total: Int, cost: Int, bound: CompletionBound | None) -> Flag:
        return self.target != NO_TARGET and bound is not None and cost + bound.at(total) >= self.target

    @cython.cfunc
    def promising(self, front: Front, bound: CompletionBound | None) -> Front:
        """The labels that may beat the target."""
        if bound is None or self.target == NO_TARGET:
            return front
        scratch = Pool()
        rows = scratch.ints(length(front.total))
        for row in range(length(front.total)):
            if front.cost[row] + bound.at(front.total[row]) < self.target:
                push(rows, row)
        return front if length(rows) == length(front.total) else front.selected(rows)

    @cython.cfunc
    def count_near(self, outcomes: Outcomes, ranked: Ints, bound: CompletionBound | None) -> Int:
        """How many of the ranked points lie within the window of the best one."""
        near = length(ranked)
        while bound is not None and near and outcomes.score[ranked[near - 1]] > outcomes.score[ranked[0]] + self.window:
            near -= 1
        return near
