"""The label filter that finds a placement: beam search.

Each front keeps the few labels with the least cost plus completion bound, and the one with least pending, which is the
last to get stuck. No label is relaxed, so one that reaches the root is a real placement, though perhaps not the best.
A round takes time linear in the tree, and quadratic in the width.
"""

from bisect import bisect_right
from dataclasses import dataclass
from heapq import nsmallest
from itertools import islice

from replica_solvers.fronts.completion_bounds import CompletionBound
from replica_solvers.fronts.dominance import DominanceIndex
from replica_solvers.fronts.filling import Leftover, SubsetFinder, good_leftovers
from replica_solvers.fronts.label_filter import LabelFilter, Outcomes, added_up
from replica_solvers.fronts.labels import Front, Point, Residual, as_residuals
from replica_solvers.fronts.pareto import without_dominated
from replica_solvers.fronts.preprocessing import Upstream
from replica_solvers.fronts.subset_sum import full_subsets


@dataclass(kw_only=True)
class Beam(LabelFilter):
    per_point: int  # residuals for one total and cost
    find_subsets: SubsetFinder
    steps_to_finish: int  # after this many, the beam takes its final width: the last replicas must fit exactly
    final_width: int

    def some_leftovers(
        self, total: int, residual: Residual, capacity: int, most_left: int, listed: int
    ) -> list[Leftover]:
        # With very many parts an exact fill is easy, and each other one is dear to hold.
        find = self.find_subsets if len(residual) <= self.tree.parameters.many_parts else full_subsets
        return good_leftovers(total, residual, capacity, find)

    def plain(self, front: Front, bound: CompletionBound | None) -> Front:
        self._count_step()
        front = self.promising(front, bound)
        if len(front) <= self.width + 1 or bound is None:
            return front
        estimate, aim = bound.estimate, bound.aim
        best = nsmallest(self.width, front[1:], lambda label: (label[1] + estimate(label[0]), abs(label[0] - aim)))
        return [front[0], *sorted(best)]

    def with_parts(self, outcomes: Outcomes, upstream: Upstream, bound: CompletionBound | None) -> Front:
        self._count_step()
        index = DominanceIndex()
        front: Front = []

        def keep(total: int, cost: int) -> bool:
            """Keeps the point's easiest residuals, and says whether it can be served at all."""
            self.tick()
            residuals = self._easiest_first(total, added_up(outcomes[total, cost]), upstream)
            if kept := as_residuals(islice(index.undominated(total, cost, residuals), self.per_point)):
                front.append((total, cost, kept))
            return bool(residuals)

        # The bound takes packing to be perfect, so a spread of totals is worth more than many residuals of the best.
        near, far = self._best_first(outcomes, bound)
        pareto: list[Point] = []
        dominated = []
        for point in near:
            place = bisect_right(pareto, point)
            if place and pareto[place - 1][1] <= point[1]:
                dominated.append(point)
            elif keep(*point):
                pareto.insert(place, point)
                if len(pareto) >= self.width:
                    break
        # Yet a little waste may be what saves the small client that an exact fill needs later.
        most = (
            len(pareto) + self.width
            if self.tree.has_deadlines
            else int(self.width * self.tree.parameters.beam_with_waste)
        )
        for point in dominated[: self.tree.parameters.widths_per_point * most]:
            if len(front) < most:
                keep(*point)
        for point in sorted([point for point in near + far if not pareto or point[0] < pareto[0][0]]):
            if keep(*point):
                break
        return without_dominated(sorted(front))

    def _easiest_first(self, total: int, sums: list[Residual], upstream: Upstream) -> list[Residual]:
        """The least urgent first, then those with the most parts, which give the most ways to fill a replica."""
        if self.tree.has_deadlines:
            return sorted(self._servable(total, sums, upstream, self.most_unsplittable), key=_difficulty)
        sums.sort(key=len, reverse=True)
        servable = self._servable(total, sums[: 2 * self.per_point], upstream, self.most_unsplittable)
        return sorted(servable, key=len, reverse=True)

    def _count_step(self) -> None:
        self.steps_to_finish -= 1
        if self.steps_to_finish < 0:
            self.width = self.final_width


def _difficulty(residual: Residual) -> tuple[int, int]:
    return sum([deadline * amount for _, deadline, amount in residual]), -len(residual)
