"""What one node can earn within a capacity."""

from __future__ import annotations

import cython

from replica_solvers.kernels.arrays import Int, Ints, Pool, bisect_right, length, power_of_two, push, shorten

MOST_WHOLE_ITEMS = cython.declare(cython.longlong, 60)  # a set of them is the bits of a number
IN_ORDER = cython.declare(cython.longlong, -1)  # in place of such a set: the most gainful, and a part of the next


@cython.final
@cython.cclass
class SiteKnapsack(Pool):
    """Its items are demands, from the most gainful for each step down."""

    gains: Ints
    filled_by: Ints  # the steps of the items before each
    earned_by: Ints
    most_tries: Int
    tries: Int
    best: Int
    taken: Int  # the items that earn the best

    def __init__(self, room: Int, most_tries: Int) -> None:
        self.gains, self.filled_by, self.earned_by = self.ints(room), self.ints(room + 1), self.ints(room + 1)
        self.most_tries = most_tries
        push(self.filled_by, 0)
        push(self.earned_by, 0)

    @cython.cfunc
    def empty(self) -> None:
        shorten(self.gains, 0)
        shorten(self.filled_by, 1)
        shorten(self.earned_by, 1)

    @cython.cfunc
    def add(self, gain: Int, steps: Int) -> None:
        count = length(self.gains)
        push(self.gains, gain)
        push(self.filled_by, self.filled_by[count] + steps)
        push(self.earned_by, self.earned_by[count] + gain * steps)

    @cython.cfunc
    def split(self, first: Int, room: Int) -> Int:
        """With the items from this one on, if they may be split."""
        filled, count = self.filled_by, length(self.gains)
        whole = bisect_right(filled, filled[first] + room, first, count + 1) - 1
        part = (filled[first] + room - filled[whole]) * self.gains[whole] if whole < count else 0
        return self.earned_by[whole] - self.earned_by[first] + part

    @cython.cfunc
    def whole(self, room: Int) -> Int:
        """With whole items, by depth-first search. Where that would take too long, they may be split after all."""
        self.best, self.taken, self.tries = 0, 0, 0
        if length(self.gains) <= MOST_WHOLE_ITEMS:
            self._search(0, room, 0, 0)
            if self.tries < self.most_tries:
                return self.best
        self.taken = IN_ORDER
        return self.split(0, room)

    @cython.cfunc
    def _search(self, first: Int, room: Int, earned: Int, taken: Int) -> None:
        if earned > self.best:
            self.best, self.taken = earned, taken
        for item in range(first, length(self.gains)):
            steps = self.filled_by[item + 1] - self.filled_by[item]
            if steps <= room:
                self.tries += 1
                if self.tries >= self.most_tries or earned + self.split(item, room) <= self.best:
                    return
                self._search(item + 1, room - steps, earned + steps * self.gains[item], taken + power_of_two(item))
