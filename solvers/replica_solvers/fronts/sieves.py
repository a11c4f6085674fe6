"""After each step, a sieve decides which outcomes the front keeps.

A relaxed sieve keeps or improves on every outcome that matters, so its round proves a bound.
A narrowed sieve keeps only promising outcomes, so its round finds a placement.
"""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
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
    target: int | None  # outcomes that cannot lead to a cost below this are dropped
    window: int  # outcomes that promise this much more than the best one are not worth their shapes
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
        return front if outside is None or self.target is None else outside.promising(front, self.target)

    def _best_first(self, outcomes: Outcomes, outside: Outside | None) -> tuple[list[Point], list[Point]]:
        """The points that may beat the target: those within the window of the best one, and the rest."""
        if outside is None:
            return sorted(outcomes, key=lambda point: (point[1], point[0])), []
        at, aim = outside.at, outside.aim
        ranked = sorted([(cost + at(total), abs(total - aim), total, cost) for total, cost in outcomes])
        if self.target is not None:
            del ranked[bisect_left(ranked, (self.target,)) :]
        points = [entry[2:] for entry in ranked]
        near = bisect_left(ranked, (ranked[0][0] + self.window + 1,)) if ranked else 0
        return points[:near], points[near:]

    def _shapes(self, total: int, sources: Sources, room: Room, most_whole: int) -> list[Shape]:
        """The shapes that can still be served, each before those that it beats."""
        sums = [left + right for lefts, rights in sources for left in lefts for right in rights]
        if self.site.policy is Policy.CLOSEST:
            shapes = {together(parts, total) for parts in sums}
        elif self.site.timed:
            shapes = {tidy(parts, most_whole) for parts in sums}
        else:
            shapes = {tuple(sorted(parts, reverse=True)[:most_whole]) for parts in sums}
        if room.last_stop:
            return [()] if any(map(room.admits, shapes)) else []
        if self.site.timed:
            return sorted(filter(room.admits, shapes))
        return sorted([shape for shape in shapes if not shape or shape[0][0] <= room.largest])


@dataclass(kw_only=True)
class Relaxed(Sieve):
    """Keeps the best outcomes as they are, and lets worse ones split ever more freely, down to plain totals."""

    plain_width: int  # a longer front ends the listing of its node
    allowance: int  # pairs to spend beyond the average

    def plain(self, front: Front, outside: Outside | None) -> Front:
        front = self._promising(front, outside)
        self.allowance += PAIRS_PER_STEP - len(front)
        if len(front) > self.plain_width or (self.allowance < 0 and len(front) > PAIRS_PER_STEP):
            raise TooWide
        return front

    def shaped(self, outcomes: Outcomes, inputs: Sequence[Front], room: Room, outside: Outside | None) -> Front:
        unbeaten = Unbeaten(inputs, room.total, self.site.never)
        near, far = self._best_first(outcomes, outside)
        front: Front = [(total, cost, PLAIN) for total, cost in far]
        tried = 0
        for total, cost in near:
            sources, shapes = outcomes[total, cost], PLAIN
            most_whole = self._grade(max(len(unbeaten), tried // TRIES_PER_SHAPE))
            if most_whole is not None:
                count = sum([len(lefts) * len(rights) for lefts, rights in sources])
                tried += count
                if count <= 4 * TRIES_PER_SHAPE * self.width:
                    shapes = self._kept(unbeaten, total, cost, self._shapes(total, sources, room, most_whole))
            if shapes:
                front.append((total, cost, shapes))
        return self.plain(without_beaten(sorted(front)), None)

    def _kept(self, unbeaten: Unbeaten, total: int, cost: int, shapes: list[Shape]) -> Shapes:
        kept = []
        for shape in shapes:
            self.tick()
            most_whole = self._grade(len(unbeaten))
            if most_whole is None:
                return PLAIN
            if most_whole < self.most_whole:
                shape = tidy(shape, most_whole)
            if unbeaten.add(total, cost, shape):
                kept.append(shape)
        return PLAIN if () in kept else tuple(kept)

    def _grade(self, kept: int) -> int | None:
        """How many parts may stay whole once so many shapes are kept; None for nothing but the total."""
        grade = kept // self.width
        if grade == 0 or (grade == 1 and self.most_whole):
            return self.most_whole // 3**grade
        return 0 if grade == 2 and self.most_whole and self.site.timed else None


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
            shapes = sorted(self._shapes(total, outcomes[total, cost], room, self.most_whole), key=_coarseness)
            if kept := tuple(islice((shape for shape in shapes if unbeaten.add(total, cost, shape)), self.tries)):
                front.append((total, cost, PLAIN if () in kept else kept))
            return bool(shapes)

        # The guide takes packing to be perfect, so a spread of totals is worth more than many shapes of the best one.
        points, far = self._best_first(outcomes, outside)
        rising = sorted(points + far)
        stairs = {pair[:2] for pair in staircase([(total, cost, PLAIN) for total, cost in rising])}
        for point in [point for point in points if point in stairs][: self.width]:
            keep(*point)
        enough = len(front) + self.width // 4
        for point in [point for point in points if point not in stairs][: 4 * self.width]:
            if len(front) < enough:
                keep(*point)
        lowest = min(front, default=(math.inf,))[0]
        any(keep(total, cost) for total, cost in rising if total < lowest)
        return sorted(front)


def _coarseness(shape: Shape) -> int:
    return sum([grain * grain for grain, _, _ in shape])


def without_beaten(pairs: Front) -> Front:
    """The pairs, given in order, that no plain pair beats."""
    front, least = [], math.inf
    for pair in pairs:
        if pair[1] < least:
            front.append(pair)
            if pair[2] is PLAIN:
                least = pair[1]
    return front
