"""The sieve that proves a bound: it keeps each outcome that matters, or something easier to serve in its place."""

from collections.abc import Sequence
from dataclasses import dataclass

from replica_solvers.fronts.outside import Outside
from replica_solvers.fronts.pending import PLAIN, Front, Shape, Shapes, tidy
from replica_solvers.fronts.serving import Leftover, every_leftover
from replica_solvers.fronts.sieve import Outcomes, Sieve, TooWide
from replica_solvers.fronts.site import Room
from replica_solvers.fronts.staircase import corners, without_beaten
from replica_solvers.fronts.unbeaten import Unbeaten

PAIRS_PER_STEP = 32  # on average; it keeps a round linear in the size of the tree
TRIES_PER_SHAPE = 16  # how many outcomes are looked at for each one that may be kept
MOST_TRIES = 100_000  # at once
LOOSE_GRADES = 24  # deadlines are cheap to keep and dear to lose, so they get this many widths


@dataclass(kw_only=True)
class Relaxed(Sieve):
    """Keeps the best outcomes as they are, and lets worse ones split ever more freely, down to plain totals."""

    plain_width: int  # a longer front ends the listing of its node
    allowance: int  # pairs to spend beyond the average
    merges: bool  # a long staircase gives way to its corners instead; such a round cannot be retraced

    def leftovers(self, total: int, shape: Shape, capacity: int, most_left: int) -> list[Leftover]:
        return every_leftover(total, shape, capacity, most_left, min(TRIES_PER_SHAPE * self.width, MOST_TRIES))

    def plain(self, front: Front, outside: Outside | None) -> Front:
        front = self.promising(front, outside)
        if self.merges and len(front) > self.plain_width:
            front = self._with_corners(front)
        self.allowance += PAIRS_PER_STEP - len(front)
        if len(front) > self.plain_width or (self.allowance < 0 and len(front) > PAIRS_PER_STEP):
            raise TooWide
        return front

    def shaped(self, outcomes: Outcomes, inputs: Sequence[Front], room: Room, outside: Outside | None) -> Front:
        unbeaten = Unbeaten(inputs, room.total, self.site.never)
        near, far = self._best_first(outcomes, outside)
        front: Front = []
        tried, most_at_once = 0, min(4 * TRIES_PER_SHAPE * self.width, MOST_TRIES)
        for place, (total, cost) in enumerate(near):
            most_whole = self._grade(max(len(unbeaten.kept), tried // TRIES_PER_SHAPE))
            if most_whole is None:
                far += near[place:]
                break
            sources = outcomes[total, cost]
            count = sum([len(lefts) * len(rights) for lefts, rights in sources])
            tried += count
            if count > most_at_once:
                far.append((total, cost))
            elif shapes := self._kept(unbeaten, total, cost, self._shapes(total, sources, room, most_whole)):
                front.append((total, cost, shapes))
        if far:
            self.lost = True
            front += [(total, cost, PLAIN) for total, cost in far]
        return self.plain(without_beaten(sorted(front)), None)

    def _with_corners(self, front: Front) -> Front:
        self.lost = True
        shaped = [pair for pair in front if pair[2] is not PLAIN]
        if len(shaped) >= self.plain_width // 2:
            raise TooWide
        plain = [pair for pair in front if pair[2] is PLAIN]
        return without_beaten(sorted(shaped + corners(plain, self.plain_width - len(shaped))))

    def _kept(self, unbeaten: Unbeaten, total: int, cost: int, shapes: list[Shape]) -> Shapes:
        kept = []
        for shape in shapes:
            self.tick()
            most_whole = self._grade(len(unbeaten.kept))
            if most_whole is None:
                self.lost = True
                return PLAIN
            if most_whole < self.most_whole:
                shape = tidy(shape, most_whole)
            if unbeaten.add(total, cost, shape):
                kept.append(shape)
        return PLAIN if () in kept else tuple(kept)

    def _grade(self, kept: int) -> int | None:
        """How many parts may stay whole once so many shapes are kept; None for nothing but the total."""
        if kept < self.width:
            return self.most_whole
        if not self.most_whole:
            return None
        if kept < 2 * self.width:
            return self.most_whole // 3
        return 0 if self.site.timed and kept < LOOSE_GRADES * self.width else None
