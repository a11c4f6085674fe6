"""The sieve that proves a bound: it keeps each outcome that matters, or something easier to serve in its place."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from replica_solvers.fronts.outside import Outside
from replica_solvers.fronts.pending import PLAIN, Front, Point, Shape, as_shapes, tidy
from replica_solvers.fronts.serving import Leftover, every_leftover
from replica_solvers.fronts.sieve import Outcomes, Sieve, TooWide, added_up, count_of
from replica_solvers.fronts.site import Room
from replica_solvers.fronts.staircase import corners, without_beaten
from replica_solvers.fronts.unbeaten import Unbeaten
from replica_solvers.model import Policy

PAIRS_PER_STEP = 32  # on average; it keeps a round linear in the size of the tree
TRIES_PER_SHAPE = 8  # how many outcomes are looked at for each one that may be kept
CHOICES_PER_SHAPE = 64  # how many ways to fill a replica are listed for each, at once
BUDGETS_PER_STEP = 3
MOST_TRIES = 100_000  # at once
LOOSE_GRADES = 16  # deadlines are cheap to keep and dear to lose, so they get this many widths


@dataclass(kw_only=True)
class Relaxed(Sieve):
    """Keeps the best outcomes as they are, and lets the clients of worse ones split, or keeps only their totals."""

    exact_width: int  # until something is lost, so few outcomes are all kept as they are
    plain_width: int  # a longer front ends the listing of its node
    allowance: int  # pairs to spend beyond the average
    merges: bool  # a long staircase gives way to its corners instead; such a round cannot be retraced

    def some_leftovers(self, total: int, shape: Shape, capacity: int, most_left: int, spent: int) -> list[Leftover]:
        at_once = min(CHOICES_PER_SHAPE * self.width, MOST_TRIES)
        unspent = BUDGETS_PER_STEP * at_once - spent  # with none, every shape gives up at once
        return every_leftover(total, shape, capacity, most_left, min(at_once, unspent))

    def plain(self, front: Front, outside: Outside | None) -> Front:
        front = self.promising(front, outside)
        if self.merges and len(front) > self.plain_width:
            front = self._with_corners(front)
        self.allowance += PAIRS_PER_STEP - len(front)
        if len(front) > self.plain_width or (self.allowance < 0 and len(front) > PAIRS_PER_STEP):
            raise TooWide
        return front

    def shaped(self, outcomes: Outcomes, inputs: Sequence[Front], room: Room, outside: Outside | None) -> Front:
        if not self.lost and (exact := self._all_if_few(outcomes, room)) is not None:
            return self.plain(exact, None)
        self.lost |= self.site.policy is Policy.UPWARDS
        near, far = self._best_first(outcomes, outside)
        front = self._within_width(near, outcomes, room, Unbeaten(inputs, room.total))
        front += [(total, cost, PLAIN) for total, cost in far]
        self.lost |= bool(far)
        return self.plain(without_beaten(sorted(front)), None)

    def _within_width(self, points: list[Point], outcomes: Outcomes, room: Room, unbeaten: Unbeaten) -> Front:
        """The points in turn, with their shapes for as long as there is room for them."""
        front: Front = []
        tried = 0
        most_at_once = min((LOOSE_GRADES if self.site.timed else 4) * TRIES_PER_SHAPE * self.width, MOST_TRIES)
        for total, cost in points:
            sources = outcomes[total, cost]
            most_whole = self._grade(unbeaten.count, tried)
            if most_whole is None or (count := count_of(sources)) > most_at_once:
                self.lost = True
                front.append((total, cost, PLAIN))
                continue
            tried += count
            shapes = self._graded(self._shapes(total, added_up(sources), room, most_whole), unbeaten)
            if kept := as_shapes(unbeaten.among(total, cost, shapes)):
                front.append((total, cost, kept))
        return front

    def _all_if_few(self, outcomes: Outcomes, room: Room) -> Front | None:
        """All the unbeaten outcomes, if they are few and each has few parts."""
        unbeaten = Unbeaten((), room.total)
        front: Front = []
        count = 0
        for total, cost in sorted(outcomes):
            sums = added_up(outcomes[total, cost])
            count += len(sums)
            if count > self.exact_width or max(map(len, sums)) > self.few_parts:
                return None
            if kept := as_shapes(unbeaten.among(total, cost, self._shapes(total, sums, room, self.few_parts))):
                front.append((total, cost, kept))
        return front

    def _with_corners(self, front: Front) -> Front:
        self.lost = True
        shaped = [pair for pair in front if pair[2] is not PLAIN]
        if len(shaped) >= self.plain_width // 2:
            raise TooWide
        plain = [pair for pair in front if pair[2] is PLAIN]
        return without_beaten(sorted(shaped + corners(plain, self.plain_width - len(shaped))))

    def _graded(self, shapes: list[Shape], unbeaten: Unbeaten) -> Iterator[Shape]:
        """The shapes, each as whole as the front still has room for."""
        for shape in shapes:
            self.tick()
            most_whole = self._grade(unbeaten.count)
            if most_whole is None:
                self.lost = True
                yield ()
                return
            yield tidy(shape, most_whole) if most_whole < self.most_whole else shape

    def _grade(self, kept: int, tried: int = 0) -> int | None:
        """How many parts may stay whole once so many shapes are kept and tried; None for nothing but the total."""
        if max(kept, tried // TRIES_PER_SHAPE) < self.width:
            return self.most_whole
        has_room = kept < LOOSE_GRADES * self.width and tried < MOST_TRIES
        return 0 if self.most_whole and self.site.timed and has_room else None
