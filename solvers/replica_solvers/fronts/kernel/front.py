"""A front: the labels of one step, as rows of integers.

The rest of the tree sees only the requests that leave a subtree unserved, and what the subtree has cost. So a *label*
is a total, a cost, and the *parts* of that total that are harder to serve than the rest (`parts.py`). A label with no
parts is *plain*. Its *origin* names the two rows, or the row and the choice, from which its step made it.
"""

from __future__ import annotations

import cython

from replica_solvers.kernels.arrays import (
    COMPILED,
    EMPTY,
    Flag,
    Int,
    Ints,
    Pool,
    Rows,
    as_list,
    length,
    push,
    push_row,
    spare_room,
)

ROW_BITS = cython.declare(Int, 30)  # an origin is `first << ROW_BITS | second`
ROW_MASK = cython.declare(Int, 0x3FFFFFFF)


@cython.final
@cython.cclass
class Front(Pool):
    """Once it is finished, its rows are in order of total and then of cost, and none of them changes."""

    total: Ints
    cost: Ints
    origin: Ints
    parts: Rows  # only if it has any
    has_parts: Flag

    def __len__(self) -> int:
        return length(self.total)

    def points(self) -> list[tuple[int, int]]:
        """The total and the cost of each label."""
        return list(zip(*self.columns(), strict=True))

    def columns(self) -> tuple[list[int], list[int]]:
        return as_list(self.total), as_list(self.cost)

    @cython.cfunc
    def add(self, total: Int, cost: Int, origin: Int, parts: Ints) -> None:
        if COMPILED and not spare_room(self.total):
            self.total = self.grown(self.total, 1)
            self.cost = self.grown(self.cost, 1)
            self.origin = self.grown(self.origin, 1)
            if self.has_parts:
                self.parts = self.grown_rows(self.parts, 1)
        if self.has_parts:
            push_row(self.parts, self.kept(parts))
        elif length(parts):
            self.has_parts = True
            self.parts = self.empty_rows(length(self.total), length(self.total) + spare_room(self.total))
            push_row(self.parts, self.kept(parts))
        push(self.total, total)
        push(self.cost, cost)
        push(self.origin, origin)

    @cython.cfunc
    def parts_of(self, row: Int) -> Ints:
        return self.parts[row] if self.has_parts else EMPTY

    @cython.cfunc
    def count_parts(self) -> Int:
        count: Int = 0
        for row in range(length(self.total) if self.has_parts else 0):
            count += length(self.parts[row])
        return count

    @cython.cfunc
    def same_point(self, row: Int, other: Int) -> Flag:
        return self.total[row] == self.total[other] and self.cost[row] == self.cost[other]

    @cython.cfunc
    def end_of_point(self, row: Int) -> Int:
        """The next row with another total or cost."""
        end, count = row + 1, length(self.total)
        while end < count and self.total[end] == self.total[row] and self.cost[end] == self.cost[row]:
            end += 1
        return end

    @cython.cfunc
    def selected(self, rows: Ints) -> Front:
        """A front of these rows, in no more memory than it needs."""
        count = length(rows)
        numbers: Int = 0
        arrays: Int = 0
        if COMPILED and self.has_parts:
            numbers, arrays = count, 1
            for row in rows[:count]:
                numbers += length(self.parts[row])
                arrays += length(self.parts[row]) > 0
        front = empty_front(count, numbers, arrays)
        if self.has_parts:
            for row in rows[:count]:
                front.add(self.total[row], self.cost[row], self.origin[row], self.parts[row])
        else:
            for row in rows[:count]:
                push(front.total, self.total[row])
                push(front.cost, self.cost[row])
                push(front.origin, self.origin[row])
        return front


@cython.cfunc
def empty_front(room: Int, more_numbers: Int = 0, more_arrays: Int = 0) -> Front:
    front: Front = Front.__new__(Front)
    if COMPILED:
        front.reserve(3 * room + more_numbers, 3 + more_arrays)
    front.total, front.cost, front.origin = front.ints(room), front.ints(room), front.ints(room)
    front.has_parts = False
    return front


def front_of(points: list[tuple[int, int]]) -> Front:
    """A front of plain labels with these totals and costs."""
    front = empty_front(len(points))
    for total, cost in points:
        front.add(total, cost, 0, EMPTY)
    return front
