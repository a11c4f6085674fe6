"""The sieve that finds a placement: a beam search that keeps only promising outcomes."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from heapq import nsmallest
from itertools import islice

from replica_solvers.fronts.outside import Outside
from replica_solvers.fronts.pending import MANY_PARTS, Front, Point, Shape, as_shapes
from replica_solvers.fronts.serving import Filler, Leftover, good_leftovers
from replica_solvers.fronts.sieve import Outcomes, Sieve, added_up
from replica_solvers.fronts.site import Room
from replica_solvers.fronts.staircase import without_beaten
from replica_solvers.fronts.subset_sum import full_subsets
from replica_solvers.fronts.unbeaten import Unbeaten


@dataclass(kw_only=True)
class Narrowed(Sieve):
    """Keeps the most promising outcomes, and the one with least pending, which is the last to get stuck."""

    tries: int  # shapes for one total and cost
    fill: Filler
    steps_to_finish: int  # after this many, the beam takes its final width: the last replicas must fit exactly
    final_width: int

    def some_leftovers(self, total: int, shape: Shape, capacity: int, most_left: int, spent: int) -> list[Leftover]:
        # With very many parts an exact fill is easy, and each other one is dear to hold.
        return good_leftovers(total, shape, capacity, self.fill if len(shape) <= MANY_PARTS else full_subsets)

    def plain(self, front: Front, outside: Outside | None) -> Front:
        self._count_step()
        front = self.promising(front, outside)
        if len(front) <= self.width + 1 or outside is None:
            return front
        rest, aim = outside.guess, outside.aim
        return [front[0], *sorted(nsmallest(self.width, front[1:], lambda p: (p[1] + rest(p[0]), abs(p[0] - aim))))]

    def shaped(self, outcomes: Outcomes, inputs: Sequence[Front], room: Room, outside: Outside | None) -> Front:
        self._count_step()
        unbeaten = Unbeaten(inputs, room.total)
        front: Front = []

        def keep(total: int, cost: int) -> bool:
            """Keeps the point's handiest shapes, and says whether it can be served at all."""
            self.tick()
            shapes = self._handiest(total, added_up(outcomes[total, cost]), room)
            if kept := as_shapes(islice(unbeaten.among(total, cost, shapes), self.tries)):
                front.append((total, cost, kept))
            return bool(shapes)

        # The guide takes packing to be perfect, so a spread of totals is worth more than many shapes of the best one.
        near, far = self._best_first(outcomes, outside)
        stairs: list[Point] = []
        second_best = []
        for point in near:
            place = bisect_right(stairs, point)
            if place and stairs[place - 1][1] <= point[1]:
                second_best.append(point)
            elif keep(*point):
                stairs.insert(place, point)
                if len(stairs) >= self.width:
                    break
        # Yet a little waste may be what saves the small client that an exact fill needs later.
        most = len(stairs) + self.width if self.site.timed else self.width * 3 // 2
        for point in second_best[: 4 * most]:
            if len(front) < most:
                keep(*point)
        for point in sorted([point for point in near + far if not stairs or point[0] < stairs[0][0]]):
            if keep(*point):
                break
        return without_beaten(sorted(front))

    def _handiest(self, total: int, sums: list[Shape], room: Room) -> list[Shape]:
        """The least urgent shapes first, then those with the most parts, which give the most ways to fill a replica."""
        if self.site.timed:
            return sorted(self._shapes(total, sums, room, self.most_whole), key=_awkwardness)
        sums.sort(key=len, reverse=True)
        return sorted(self._shapes(total, sums[: 2 * self.tries], room, self.most_whole), key=len, reverse=True)

    def _count_step(self) -> None:
        self.steps_to_finish -= 1
        if self.steps_to_finish < 0:
            self.width = self.final_width


def _awkwardness(shape: Shape) -> tuple[int, int]:
    """How urgent the requests are, then how few their parts."""
    return sum([deadline * amount for _, deadline, amount in shape]), -len(shape)
