"""Completion bounds: lower bounds on the cost of everything outside a step, by the total that it leaves pending.

A label whose cost plus its completion bound reaches the best known cost can be dropped, as in A* search. Each bound
rises with the total, so it holds too for a label that leaves less than a real placement does.
"""

from __future__ import annotations

import cython

from replica_solvers.fronts.kernel.front import Front
from replica_solvers.kernels.arrays import (
    COMPILED,
    Flag,
    Int,
    Ints,
    Pool,
    bisect_left,
    bisect_right,
    length,
    push,
    spare_room,
)


@cython.final
@cython.cclass
class CompletionBound(Pool):
    """Steps: `values[i]` from `totals[i]` on, and the first value before that. Or a line, which is rounded up."""

    totals: Ints
    values: Ints
    is_line: Flag  # (base + slope × total) / 2 ** shift
    base: Int
    slope: Int
    shift: Int
    aim: Int  # the total in the fractional optimum; a line alone cannot tell which totals will add up
    room: Int  # the largest total that can be served

    @cython.ccall
    def at(self, total: Int) -> Int:
        if self.is_line:
            return -(-self.base - self.slope * total >> self.shift)
        return self.values[bisect_right(self.totals, total, 1, length(self.totals)) - 1]

    @cython.cfunc
    def estimate(self, total: Int) -> Int:
        """No bound, but nearer the truth: to stray from the aim costs more, the less room is left to make up for it."""
        if not self.is_line:
            return self.values[bisect_right(self.totals, total, 1, length(self.totals)) - 1]
        distance = abs(total - self.aim)
        return self.at(total) + 4 * ((self.slope * distance >> self.shift) // (1 + self.room // (distance + 1)))

    def best_estimate(self, front: Front) -> int:
        best = front.cost[0] + self.estimate(front.total[0])
        for row in range(1, length(front.total)):
            best = min(best, front.cost[row] + self.estimate(front.total[row]))
        return best

    @cython.ccall
    def last_below(self, ceiling: Int, limit: Int) -> Int:
        """The largest total up to `limit` at which this bound is below the ceiling; negative if there is none."""
        if not self.is_line:
            step = bisect_left(self.values, ceiling, 0, length(self.values))
            return limit if step == length(self.values) else min(limit, self.totals[step] - 1) if step else -1
        if self.at(limit) < ceiling:
            return limit
        return ((ceiling - 1 << self.shift) - self.base) // self.slope if self.at(0) < ceiling else -1

    @cython.ccall
    def raised_to(self, other: CompletionBound) -> CompletionBound:
        """The larger of two step bounds at every total."""
        scratch = Pool()
        totals = scratch.grown(scratch.filled(1, 0), length(self.totals) + length(other.totals))
        values = scratch.grown(scratch.filled(1, max(self.values[0], other.values[0])), spare_room(totals))
        mine: Int = 1
        theirs: Int = 1
        while mine < length(self.totals) or theirs < length(other.totals):
            if theirs == length(other.totals) or (
                mine < length(self.totals) and self.totals[mine] < other.totals[theirs]
            ):
                push(totals, self.totals[mine])
                mine += 1
            else:
                push(totals, other.totals[theirs])
                theirs += 1
            push(values, max(self.values[mine - 1], other.values[theirs - 1]))
        return steps_at(totals, values)


@cython.cfunc
def steps_at(totals: Ints, values: Ints) -> CompletionBound:
    """From values that never fall."""
    bound: CompletionBound = CompletionBound.__new__(CompletionBound)
    bound.is_line, bound.aim = False, 0
    if COMPILED:
        bound.reserve(2 * length(totals), 2)
    bound.totals, bound.values = bound.ints(length(totals)), bound.ints(length(totals))
    for index in range(length(totals)):
        if not index or values[index] > values[index - 1]:
            push(bound.totals, totals[index])
            push(bound.values, values[index])
    return bound


def step_bound(totals: list[int], values: list[int]) -> CompletionBound:
    scratch = Pool()
    return steps_at(scratch.of(totals), scratch.of(values))


def linear_bound(base: Int, slope: Int, shift: Int, aim: Int, room: Int) -> CompletionBound:
    bound: CompletionBound = CompletionBound.__new__(CompletionBound)
    bound.is_line, bound.base, bound.slope, bound.shift, bound.aim, bound.room = True, base, slope, shift, aim, room
    return bound
