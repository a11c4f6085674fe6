"""After each step, a label filter decides which outcomes the front keeps.

There are two kinds. A `Relaxation` keeps something at least as good as every outcome, and so proves a bound. A `Beam`
keeps only real outcomes, and so finds a placement. This is what they have in common: both drop what the nodes above
cannot serve, and what a completion bound shows cannot beat the target.
"""

from abc import abstractmethod
from bisect import bisect_left
from dataclasses import dataclass

from replica_solvers.control.clock import Tick
from replica_solvers.fronts.completion_bounds import CompletionBound
from replica_solvers.fronts.filling import Leftover, every_leftover
from replica_solvers.fronts.labels import Front, Point, Residual, Residuals, as_residuals, relaxed_to, under_closest
from replica_solvers.fronts.preprocessing import PreparedTree, Upstream
from replica_solvers.model import Policy

Sources = list[tuple[Residuals, Residuals]]  # any parts on the left with any on the right, not yet added up
Outcomes = dict[Point, Sources]


def added_up(sources: Sources) -> list[Residual]:
    return [left + right for lefts, rights in sources for left in lefts for right in rights]


def _most_urgent(parts: Residual) -> int:
    return max(parts)[1] if parts else 0


class TooWide(Exception):
    """A front has outgrown what this round may spend on it."""


@dataclass(kw_only=True)
class LabelFilter:
    tree: PreparedTree
    tick: Tick
    target: int | None  # outcomes that cannot lead to a cost below this are dropped
    window: int  # outcomes that promise this much more than the best one are not worth their parts
    width: int  # about how many residuals a front keeps
    most_unsplittable: int  # how many parts of a residual stay unsplittable
    few_parts: int
    lost: bool = False  # in the subtree in hand, some outcome has been dropped or has given way to an easier one

    @property
    def sees_only_totals(self) -> bool:
        return self.lost and not self.most_unsplittable and not self.tree.has_deadlines

    def begin(self, children_are_exact: bool) -> None:
        """Starts on a node. A target may drop any outcome, so nothing counts as exact under one."""
        self.lost = not children_are_exact or self.target is not None

    def leftovers(self, total: int, residual: Residual, capacity: int, most_left: int, listed: int) -> list[Leftover]:
        """What a replica that cannot take everything may leave, when its step has `listed` outcomes already."""
        few = self.few_parts
        if len(residual) <= few or not residual[few][0]:
            return every_leftover(total, residual, capacity, most_left, 1 << few)
        return self.some_leftovers(total, residual, capacity, most_left, listed)

    @abstractmethod
    def some_leftovers(
        self, total: int, residual: Residual, capacity: int, most_left: int, listed: int
    ) -> list[Leftover]:
        """The same for many unsplittable parts."""

    @abstractmethod
    def plain(self, front: Front, bound: CompletionBound | None) -> Front:
        """Filters a front by its totals and costs alone."""

    @abstractmethod
    def with_parts(self, outcomes: Outcomes, upstream: Upstream, bound: CompletionBound | None) -> Front:
        """Filters outcomes that have parts."""

    def single(self, total: int, parts: Residual, upstream: Upstream) -> Front:
        """The front of one outcome that costs nothing."""
        self.lost |= len(parts) > self.few_parts and self.tree.policy is Policy.UPWARDS
        residuals = self._servable(total, [parts], upstream, self.most_unsplittable if self.lost else self.few_parts)
        return [(total, 0, as_residuals(residuals))] if residuals else []

    def promising(self, front: Front, bound: CompletionBound | None) -> Front:
        """The labels that may beat the target."""
        return front if bound is None or self.target is None else bound.promising(front, self.target)

    def _best_first(self, outcomes: Outcomes, bound: CompletionBound | None) -> tuple[list[Point], list[Point]]:
        """The points that may beat the target: those within the window of the best one, and the rest."""
        if bound is None:
            return sorted(outcomes, key=lambda point: (point[1], point[0])), []
        estimate, aim = bound.estimate, bound.aim
        promising = outcomes if self.target is None else bound.promising(outcomes, self.target)
        ranked = sorted([(cost + estimate(total), abs(total - aim), total, cost) for total, cost in promising])
        points = [entry[2:] for entry in ranked]
        near = bisect_left(ranked, (ranked[0][0] + self.window + 1,)) if ranked else 0
        return points[:near], points[near:]

    def _servable(self, total: int, sums: list[Residual], upstream: Upstream, most_unsplittable: int) -> list[Residual]:
        """The residuals that can still be served, each before those that it dominates."""
        if self.tree.policy is Policy.CLOSEST:  # the least urgent dominates the rest
            easiest = under_closest(sums[0] if len(sums) == 1 else min(sums, key=_most_urgent), total)
            residuals = [easiest] if upstream.admits(easiest) else []
        elif self.tree.has_deadlines:
            residuals = list(filter(upstream.admits, {relaxed_to(parts, most_unsplittable) for parts in sums}))
        elif not most_unsplittable:
            return [()]
        else:  # the same, and much quicker, where every part is unsplittable and none has a deadline
            largest = {tuple(sorted(parts, reverse=True)[:most_unsplittable]) for parts in sums}
            residuals = [residual for residual in largest if not residual or residual[0][0] <= upstream.largest]
        return [()] if upstream.last_node and residuals else sorted(residuals)
