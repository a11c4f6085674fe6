"""From the amounts of a rational solution to whole ones within every limit, and under Upwards to whole clients.

A group that is on one route stays there. Each of the others is packed again into the room that is left: route by route
the members that fill it best, and then, in part, those that fit nowhere. This is a heuristic for bin packing.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from replica_solvers.mip.flows import FlowColumns, Lots
from replica_solvers.problem.routes import Member, Route
from replica_solvers.problem.subset_sum import fullest


class Batch(NamedTuple):
    members: Sequence[Member]
    served: dict[Route, int]  # steps, which are dealt out to the members in turn


class Allocation:
    """As much of the proposed amounts as fits, and then whatever else does."""

    def __init__(self, columns: FlowColumns, values: Sequence[float]) -> None:
        self.columns, self.parameters = columns, columns.problem.parameters
        self.room = {resource: columns.limit(resource) for resource in columns.rows}
        self.batches = [Batch(lots.members, dict.fromkeys(lots.taken, 0)) for lots in columns.lots]
        unserved = [lots.size * lots.count for lots in columns.lots]
        self.wanted = sum(unserved)
        for topping_up in False, True:
            for number, (lots, batch) in enumerate(zip(columns.lots, self.batches, strict=True)):
                for route, y in lots.taken.items():
                    if (
                        asked := unserved[number] if topping_up else min(unserved[number], round(values[y]) * lots.size)
                    ) > 0:
                        batch.served[route] += (steps := self._take(route, asked))
                        unserved[number] -= steps

    def packed(self) -> list[Batch]:
        """With no member on two routes."""
        batches: list[Batch] = []
        for lots, batch in zip(self.columns.lots, self.batches, strict=True):
            batches += self._pack(lots, batch) if sum(map(bool, batch.served.values())) > 1 else [batch]
        return batches

    def _fitting(self, route: Route, wanted: int) -> int:
        return min([wanted, *(self.room[resource] // weight for resource, weight in route.uses)])

    def _take(self, route: Route, wanted: int) -> int:
        """Takes as many of the steps as fit. A negative number gives room back."""
        steps = self._fitting(route, wanted)
        for resource, weight in route.uses:
            self.room[resource] -= weight * steps
        return steps

    def _pack(self, lots: Lots, batch: Batch) -> Iterator[Batch]:
        for route, steps in batch.served.items():
            self._take(route, -steps)
        sizes = [math.ceil(member.steps * self.columns.case.growth) for member in batch.members]
        waiting = sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True)

        def sent(chosen: list[int], route: Route) -> Batch:
            steps = self._take(route, sum(sizes[each] for each in chosen))
            return Batch([batch.members[each] for each in chosen], {route: steps})

        for route in lots.taken:
            yield sent(chosen := self._fullest(waiting, sizes, self._fitting(route, lots.count)), route)
            waiting = sorted(set(waiting).difference(chosen), key=sizes.__getitem__, reverse=True)
        for member in waiting[: len(lots.taken)]:  # each fills a route
            yield sent([member], max(lots.taken, key=lambda route: self._fitting(route, sizes[member])))

    def _fullest(self, members: list[int], sizes: list[int], room: int) -> list[int]:
        return [members[place] for place in fullest([sizes[each] for each in members], room, self.parameters)]
