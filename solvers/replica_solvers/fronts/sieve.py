"""After each step, a sieve decides which outcomes the front keeps. This is what the two kinds have in common."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from replica_solvers.fronts.outside import Outside
from replica_solvers.fronts.pending import PLAIN, Front, Point, Shape, Shapes, tidy, together
from replica_solvers.fronts.serving import Leftover, every_leftover
from replica_solvers.fronts.site import Room, Site
from replica_solvers.model import Policy

MOST_SHAPED_OUTCOMES = 500_000  # in one step, which keeps it to a few hundred MB

Sources = list[tuple[Shapes, Shapes]]  # any parts on the left with any on the right, not yet added up
Outcomes = dict[Point, Sources]


def added_up(sources: Sources) -> list[Shape]:
    return [left + right for lefts, rights in sources for left in lefts for right in rights]


def count_of(sources: Sources) -> int:
    return sum([len(lefts) * len(rights) for lefts, rights in sources])


class TooWide(Exception):
    """A front has outgrown what this round may spend on it."""


@dataclass(kw_only=True)
class Sieve(ABC):
    site: Site
    tick: Callable[[], None]
    target: int | None  # outcomes that cannot lead to a cost below this are dropped
    window: int  # outcomes that promise this much more than the best one are not worth their shapes
    width: int  # about how many shapes a front keeps
    most_whole: int  # how many parts of a shape stay whole
    few_parts: int = 7  # up to here, trying every subset of them is as quick as picking good ones
    lost: bool = False  # in the subtree in hand, some outcome has been dropped or has given way to an easier one

    @property
    def sees_only_totals(self) -> bool:
        return self.lost and not self.most_whole and not self.site.timed

    def begin(self, children_are_exact: bool) -> None:
        """Starts on a node. A target may drop any outcome, so nothing counts as exact under one."""
        self.lost = not children_are_exact or self.target is not None

    def leftovers(self, total: int, shape: Shape, capacity: int, most_left: int, spent: int) -> list[Leftover]:
        """What a replica that cannot take everything may leave, when its step has `spent` outcomes already."""
        few = self.few_parts
        if len(shape) <= few or not shape[few][0]:
            return every_leftover(total, shape, capacity, most_left, 1 << few)
        return self.some_leftovers(total, shape, capacity, most_left, spent)

    @abstractmethod
    def some_leftovers(self, total: int, shape: Shape, capacity: int, most_left: int, spent: int) -> list[Leftover]:
        """The same for many whole parts."""

    @abstractmethod
    def plain(self, front: Front, outside: Outside | None) -> Front:
        """Thins a staircase."""

    @abstractmethod
    def shaped(self, outcomes: Outcomes, inputs: Sequence[Front], room: Room, outside: Outside | None) -> Front:
        """Thins outcomes that have shapes."""

    def only(self, total: int, parts: Shape, room: Room) -> Front:
        """The front of one outcome that costs nothing."""
        self.lost |= len(parts) > self.few_parts and self.site.policy is Policy.UPWARDS
        shapes = self._shapes(total, [parts], room, self.most_whole if self.lost else self.few_parts)
        return [(total, 0, (shape,) if shape else PLAIN) for shape in shapes]

    def promising(self, front: Front, outside: Outside | None) -> Front:
        """The pairs that may beat the target."""
        return front if outside is None or self.target is None else outside.promising(front, self.target)

    def _best_first(self, outcomes: Outcomes, outside: Outside | None) -> tuple[list[Point], list[Point]]:
        """The points that may beat the target: those within the window of the best one, and the rest."""
        if outside is None:
            return sorted(outcomes, key=lambda point: (point[1], point[0])), []
        rest, aim = outside.guess, outside.aim
        hopeful = outcomes if self.target is None else outside.promising(outcomes, self.target)
        ranked = sorted([(cost + rest(total), abs(total - aim), total, cost) for total, cost in hopeful])
        points = [entry[2:] for entry in ranked]
        near = bisect_left(ranked, (ranked[0][0] + self.window + 1,)) if ranked else 0
        return points[:near], points[near:]

    def _shapes(self, total: int, sums: list[Shape], room: Room, most_whole: int) -> list[Shape]:
        """The shapes that can still be served, each before those that it beats."""
        if self.site.policy is Policy.CLOSEST:
            shapes = list(filter(room.admits, {together(parts, total) for parts in sums}))
        elif self.site.timed:
            shapes = list(filter(room.admits, {tidy(parts, most_whole) for parts in sums}))
        else:  # the same, and much quicker, where every part is whole and none has a deadline
            wholes = {tuple(sorted(parts, reverse=True)[:most_whole]) for parts in sums}
            shapes = [shape for shape in wholes if not shape or shape[0][0] <= room.largest]
        return [()] if room.last_stop and shapes else sorted(shapes)
