"""What one node can earn within a capacity."""

from __future__ import annotations

import cython

from replica_solvers.kernels.arrays import Flag, Int, Ints, Pool, bisect_right, extend, length, push, shorten

DEEPEST = cython.declare(cython.longlong, 300)  # items taken in a search, each of which is a nested call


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
    taken: Ints  # the items that earn the best
    trying: Ints

    def __init__(self, room: Int, most_tries: Int) -> None:
        self.gains, self.filled_by, self.earned_by = self.ints(room), self.ints(room + 1), self.ints(room + 1)
        self.most_tries, self.taken, self.trying = most_tries, self.ints(room), self.ints(room)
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
    def marginal_gain(self, room: Int) -> Int:
        """That of the first item that does not fit."""
        item = bisect_right(self.filled_by, room, 0, length(self.filled_by)) - 1
        return self.gains[item] if item < length(self.gains) else 0

    @cython.cfunc
    def has_searched(self, room: Int) -> Flag:
        """Finds the best with whole items, depth first, unless that takes too long."""
        self.best, self.tries = 0, 0
        shorten(self.taken, 0)
        self._search(0, room, 0)
        return self.tries < self.most_tries

    @cython.cfunc
    def _search(self, first: Int, room: Int, earned: Int) -> None:
        if earned > self.best:
            self.best = earned
            shorten(self.taken, 0)
            extend(self.taken, self.trying)
        for item in range(first, length(self.gains)):
            steps = self.filled_by[item + 1] - self.filled_by[item]
            if steps <= room:
                self.tries += 1 if length(self.trying) < DEEPEST else self.most_tries
                if self.tries >= self.most_tries or earned + self.split(item, room) <= self.best:
                    return
                push(self.trying, item)
                self._search(item + 1, room - steps, earned + steps * self.gains[item])
                shorten(self.trying, length(self.trying) - 1)
