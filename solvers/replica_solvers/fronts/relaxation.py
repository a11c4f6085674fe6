"""The label filter that proves a bound: state-space relaxation (Christofides, Mingozzi and Toth, 1981).

Every outcome that may beat the target is kept, or is dominated by a label that is. Where there is no room for an
outcome as it is, an easier label takes its place: one whose small clients may split, one with no parts at all, or the
ideal point of its neighbours. So the root's cheapest label costs no more than any placement, and is the optimum if
nothing was relaxed. A front holds a number of labels that the widths bound.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

from replica_solvers.fronts.completion_bounds import CompletionBound
from replica_solvers.fronts.dominance import DominanceIndex
from replica_solvers.fronts.filling import Leftover, every_leftover
from replica_solvers.fronts.label_filter import LabelFilter, Outcomes, TooWide, added_up
from replica_solvers.fronts.labels import PLAIN, Front, Point, Residual, as_residuals, relaxed_to
from replica_solvers.fronts.pareto import ideal_points, without_dominated
from replica_solvers.fronts.preprocessing import Upstream
from replica_solvers.model import Policy


@dataclass(kw_only=True)
class Relaxation(LabelFilter):
    plain_width: int  # a longer front ends the listing of its node
    allowance: int  # labels to spend beyond the average for each step
    merges: bool  # a long front gives way to its ideal points instead; such a round cannot be backtracked

    def some_leftovers(
        self, total: int, residual: Residual, capacity: int, most_left: int, listed: int
    ) -> list[Leftover]:
        at_once = min(self.tree.parameters.fills_per_residual * self.width, self.tree.parameters.most_tries)
        unspent = (
            self.tree.parameters.fill_batches_per_step * at_once - listed
        )  # with none, every residual is relaxed at once
        return every_leftover(total, residual, capacity, most_left, min(at_once, unspent))

    def plain(self, front: Front, bound: CompletionBound | None) -> Front:
        if bound is not None:
            front = self.promising(front, bound)
        if self.merges and len(front) > self.plain_width:
            front = self._merged(front)
        self.allowance += self.tree.parameters.labels_per_step - len(front)
        if len(front) > self.plain_width or (self.allowance < 0 and len(front) > self.tree.parameters.labels_per_step):
            raise TooWide
        return front

    def with_parts(self, outcomes: Outcomes, upstream: Upstream, bound: CompletionBound | None) -> Front:
        if not self.lost and (exact := self._all_if_few(outcomes, upstream)) is not None:
            return self.plain(exact, None)
        self.lost |= self.tree.policy is Policy.UPWARDS
        near, far = self._best_first(outcomes, bound)
        front = self._within_width(near, outcomes, upstream, DominanceIndex())
        front += [(total, cost, PLAIN) for total, cost in far]
        self.lost |= bool(far)
        return self.plain(without_dominated(sorted(front)), None)

    def _within_width(
        self, points: list[Point], outcomes: Outcomes, upstream: Upstream, index: DominanceIndex
    ) -> Front:
        """The points in turn, with their parts for as long as there is room for them."""
        front: Front = []
        tried = 0
        widths = (
            self.tree.parameters.deadline_widths if self.tree.has_deadlines else self.tree.parameters.widths_per_point
        )
        most_at_once = min(
            widths * self.tree.parameters.tries_per_residual * self.width, self.tree.parameters.most_tries
        )
        for total, cost in points:
            sources = outcomes[total, cost]
            unsplittable = self._unsplittable_allowed(index.count, tried)
            if unsplittable is None or (count := sum([len(a) * len(b) for a, b in sources])) > most_at_once:
                self.lost = True
                front.append((total, cost, PLAIN))
                continue
            tried += count
            residuals = self._relaxed_to_fit(self._servable(total, added_up(sources), upstream, unsplittable), index)
            if kept := as_residuals(index.undominated(total, cost, residuals)):
                front.append((total, cost, kept))
        return front

    def _all_if_few(self, outcomes: Outcomes, upstream: Upstream) -> Front | None:
        """All the undominated outcomes, if they are few and each has few parts."""
        index = DominanceIndex()
        front: Front = []
        count = 0
        cheapest_plain: int | float = inf
        for total, cost in sorted(outcomes):
            sums = added_up(outcomes[total, cost])
            count += len(sums)
            if count > self.tree.parameters.exact_width or max(map(len, sums)) > self.few_parts:
                return None
            if cost >= cheapest_plain:
                continue
            residuals = self._servable(total, sums, upstream, self.few_parts)
            if residuals and (kept := as_residuals(index.undominated(total, cost, residuals))):
                front.append((total, cost, kept))
                if kept is PLAIN:
                    cheapest_plain = cost
        return front

    def _merged(self, front: Front) -> Front:
        self.lost = True
        with_parts = [label for label in front if label[2] is not PLAIN]
        if len(with_parts) >= self.plain_width // 2:
            raise TooWide
        plain = [label for label in front if label[2] is PLAIN]
        return without_dominated(sorted(with_parts + ideal_points(plain, self.plain_width - len(with_parts))))

    def _relaxed_to_fit(self, residuals: list[Residual], index: DominanceIndex) -> Iterator[Residual]:
        """The residuals, each as exact as the front still has room for."""
        for residual in residuals:
            self.tick()
            unsplittable = self._unsplittable_allowed(index.count)
            if unsplittable is None:
                self.lost = True
                yield ()
                return
            yield relaxed_to(residual, unsplittable) if unsplittable < self.most_unsplittable else residual

    def _unsplittable_allowed(self, kept: int, tried: int = 0) -> int | None:
        """How many parts may stay unsplittable once so many residuals are kept and tried; None for no parts at all."""
        if max(kept, tried // self.tree.parameters.tries_per_residual) < self.width:
            return self.most_unsplittable
        has_room = kept < self.tree.parameters.deadline_widths * self.width and tried < self.tree.parameters.most_tries
        return 0 if self.most_unsplittable and self.tree.has_deadlines and has_room else None
