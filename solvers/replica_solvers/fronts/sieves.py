"""After each step, a sieve decides which outcomes the front keeps.

A relaxed sieve keeps or improves on every outcome that matters, so its round proves a bound.
A narrowed sieve keeps only promising outcomes, so its round finds a placement.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from heapq import nsmallest
from itertools import islice, product

from replica_solvers.fronts.outside import Outside
from replica_solvers.fronts.pending import PLAIN, Front, Shape, Shapes, tidy, together
from replica_solvers.fronts.serving import TooWide
from replica_solvers.fronts.site import Room, Site
from replica_solvers.fronts.staircase import staircase
from replica_solvers.fronts.unbeaten import Unbeaten
from replica_solvers.model import Policy

Point = tuple[int, int]  # total and cost
Sources = list[tuple[Sequence[Shape], Shapes]]  # any shape on the left with any on the right, not yet added up
Outcomes = dict[Point, Sources]

PAIRS_PER_STEP = 32  # on average; it keeps a round linear in the size of the tree
TRIES_PER_SHAPE = 16


@dataclass(kw_only=True)
class Sieve(ABC):
    site: Site
    tick: Callable[[], None]
    target: int | float  # outcomes that cannot lead to a cost below this are dropped
    width: int  # how many shapes a front keeps
    most_whole: int  # how many parts of a shape stay whole
    tries: int | None = None  # how many ways to fill a replica are tried; None is all

    @abstractmethod
    def plain(self, front: Front, outside: Outside | None) -> Front:
        """Thins a staircase."""

    @abstractmethod
    def shaped(self, outcomes: Outcomes, inputs: Sequence[Front], room: Room, outside: Outside | None) -> Front:
        """Thins outcomes that have shapes."""

    def _promising(self, front: Front, outside: Outside | None) -> Front:
        if outside is None or self.target == math.inf:
            return front
        return [pair for pair in front if pair[1] + outside.at(pair[0]) < self.target]

    def _best_first(self, outcomes: Outcomes, outside: Outside | None) -> list[Point]:
        if outside is None:
            return sorted(outcomes, key=lambda point: (point[1], point[0]))
        ranked = sorted([(cost + outside.at(total), abs(total - outside.aim), total, cost) for total, cost in outcomes])
        return [(total, cost) for rank, _, total, cost in ranked if rank < self.target]

    def _shapes(self, total: int, sources: Sources, room: Room, most_whole: int) -> list[Shape]:
        """The shapes that can still be served, each before those that it beats."""
        sums = [left + right for lefts, rights in sources for left in lefts for right in rights]
        if self.site.policy is Policy.CLOSEST:
            shapes = {together(parts, total) for parts in sums}
        elif self.site.timed:
            shapes = {tidy(parts, most_whole) for parts in sums}
        else:
            shapes = {tuple(sorted(parts, reverse=True)[:most_whole]) for parts in sums}
            return sorted([shape for shape in shapes if not shape or shape[0][0] <= room.largest])
        return sorted(filter(room.admits, shapes))


@dataclass(kw_only=True)
class Relaxed(Sieve):
    """Keeps the best outcomes as they are, and lets worse ones split ever more freely, down to plain totals."""

    plain_width: int  # a longer staircase ends the listing of its node
    allowance: int  # pairs to spend beyond the average

    def plain(self, front: Front, outside: Outside | None) -> Front:
        front = self._promising(front, outside)
        self.allowance += PAIRS_PER_STEP - len(front)
        if len(front) > self.plain_width or (self.allowance < 0 and len(front) > PAIRS_PER_STEP):
            raise TooWide
        return front

    def shaped(self, outcomes: Outcomes, inputs: Sequence[Front], room: Room, outside: Outside | None) -> Front:
        unbeaten = Unbeaten(inputs, room.total, self.site.never)
        front: Front = []
        tail: Front = []
        grades = self._grades(room)
        tried = 0
        for total, cost in self._best_first(outcomes, outside):
            sources = outcomes[total, cost]
            grade = max(len(unbeaten), tried // TRIES_PER_SHAPE) // self.width
            if grade >= len(grades):
                tail.append((total, cost, PLAIN))
                continue
            self.tick()
            count = sum([len(lefts) * len(rights) for lefts, rights in sources])
            tried += count
            if count > 4 * TRIES_PER_SHAPE * self.width:
                tail.append((total, cost, PLAIN))
                continue
            shapes = self._shapes(total, sources, room, grades[grade])
            if room.last_stop:
                tail += [(total, cost, PLAIN)] if shapes else []
                continue
            kept = []
            for shape in shapes:
                grade = len(unbeaten) // self.width
                if grade >= len(grades):
                    tail.append((total, cost, PLAIN))
                    break
                if grade:
                    shape = tidy(shape, grades[grade]) if self.site.policy is Policy.UPWARDS else shape
                if unbeaten.add(total, cost, shape):
                    kept.append(shape)
            if () in kept:
                tail.append((total, cost, PLAIN))
            elif kept:
                front.append((total, cost, tuple(kept)))
        return self.plain(without_beaten(sorted(front + tail)), None)

    def _grades(self, room: Room) -> list[int]:
        """How many parts stay whole in each successive `width` of shapes."""
        if not self.most_whole:
            return [0]
        return [self.most_whole, max(1, self.most_whole // 3), *([0] if self.site.timed else [])]


@dataclass(kw_only=True)
class Narrowed(Sieve):
    """A beam: the most promising outcomes, and the one with least pending, which is the last to get stuck."""

    def plain(self, front: Front, outside: Outside | None) -> Front:
        front = self._promising(front, outside)
        if len(front) <= self.width or outside is None:
            return front
        best = nsmallest(self.width, front[1:], key=lambda p: (p[1] + outside.at(p[0]), abs(p[0] - outside.aim)))
        return [front[0], *sorted(best)]

    def shaped(self, outcomes: Outcomes, inputs: Sequence[Front], room: Room, outside: Outside | None) -> Front:
        unbeaten = Unbeaten(inputs, room.total, self.site.never)
        front: Front = []

        def keep(total: int, cost: int) -> bool:
            self.tick()
            shapes = self._shapes(total, outcomes[total, cost], room, self.most_whole)
            if room.last_stop and shapes:
                shapes = [()]
            if kept := tuple(islice((shape for shape in shapes if unbeaten.add(total, cost, shape)), self.tries)):
                front.append((total, cost, PLAIN if () in kept else kept))
            return bool(shapes)

        points = self._best_first(outcomes, outside)
        for count, point in enumerate(points):
            if len(unbeaten) >= self.width:
                any(keep(*other) for other in sorted(points[count:]) if other < min(front)[:2])
                break
            keep(*point)
        return sorted(front)


def without_beaten(pairs: Front) -> Front:
    """The pairs, given in order, that no plain pair beats."""
    front, least = [], math.inf
    for pair in pairs:
        if pair[1] < least:
            front.append(pair)
            if pair[2] is PLAIN:
                least = pair[1]
    return front
