"""What a replica leaves of a label with unsplittable parts, when it cannot take everything.

It takes some unsplittable parts, then splittable requests, the most urgent first (earliest deadline first). Such a
choice is a *fill*. Only maximal subsets of parts are worth taking, and they can be exponentially many.
"""

from __future__ import annotations

import cython

from replica_solvers.fronts.kernel.parts import PartCode
from replica_solvers.fronts.kernel.subset_sum import Subsets
from replica_solvers.kernels.arrays import (
    COMPILED,
    Int,
    Ints,
    Pool,
    Rows,
    extend,
    length,
    pop,
    push,
    push_row,
    shorten,
    sort_descending,
    spare_room,
)


@cython.final
@cython.cclass
class Fills(Pool):
    """Some fills of one label by one replica."""

    code: PartCode
    subsets: Subsets

    total: Int  # of the label
    capacity: Int
    parts: Ints
    count: Int  # of its unsplittable parts
    splittable: Int  # the rest of its total
    urgent: Int  # and how much of that has a deadline

    left_total: Ints  # by fill
    left_parts: Rows  # with every splittable part of the label
    spare: Ints  # the capacity for splittable requests

    def __init__(self, code: PartCode) -> None:
        self.code, self.subsets = code, Subsets()

    @cython.cfunc
    def begin(self, total: Int, parts: Ints, capacity: Int) -> None:
        self.clear()
        self.total, self.parts, self.capacity = total, parts, capacity
        self.left_total, self.left_parts, self.spare = self.ints(16), self.rows(16), self.ints(16)
        self.count, self.splittable, self.urgent = 0, total, 0
        for part in parts[: length(parts)]:
            if part > 0:
                self.count += 1
                self.splittable -= part >> self.code.rank_bits
            else:
                self.urgent += part & self.code.amount_mask

    @cython.cfunc
    def add(self, spare: Int, left: Ints) -> None:
        """Takes the unsplittable parts that are left, in order."""
        if COMPILED and not spare_room(self.spare):
            self.left_total, self.spare = self.grown(self.left_total, 1), self.grown(self.spare, 1)
            self.left_parts = self.grown_rows(self.left_parts, 1)
        parts = self.ints(length(left) + length(self.parts) - self.count)
        extend(parts, left)
        for index in range(self.count, length(self.parts)):
            push(parts, self.parts[index])
        push(self.left_total, self.total - self.capacity + (spare - self.splittable if spare > self.splittable else 0))
        push_row(self.left_parts, parts)
        push(self.spare, spare)

    @cython.cfunc
    def list_every(self, most_left: Int, most_fills: Int) -> Int:
        """All that are worth having, up to a total of `most_left`; or, past `most_fills`, what splitting leaves.

        A depth-first search takes each part if it fits, and leaves it on the way back. Returns how many ends it met.
        """
        parts, count, bits = self.parts, self.count, self.code.rank_bits
        most_spare = self.ints(
            count
        )  # with more to spare, a part is not left: it would fit in the end, or too much would leave
        undecided = self.total - self.splittable
        for index in range(count):
            decided = self.total - self.splittable - undecided + (parts[index] >> bits)
            push(most_spare, min(most_left + self.capacity - decided, undecided + self.urgent - 1))
            undecided -= parts[index] >> bits
        taken, left, spare = self.ints(count), self.ints(count), self.capacity
        index = 0
        for ends in range(1, most_fills + 1):
            while index < count:
                part = parts[index]
                if part >> bits <= spare and not (length(left) and left[length(left) - 1] == part):
                    push(taken, index)  # of equal parts, the first are taken
                    spare -= part >> bits
                elif spare <= most_spare[index]:
                    push(left, part)
                else:
                    break
                index += 1
            if index == count and not (length(left) and left[length(left) - 1] >> bits <= spare - self.urgent):
                self.add(spare, left)
            while True:
                if not length(taken):
                    return ends
                index = pop(taken, length(taken) - 1)
                spare += parts[index] >> bits
                if spare <= most_spare[index]:
                    break
            shorten(left, index - length(taken))
            push(left, parts[index])
            index += 1
        self.split_all()
        return max(most_fills, 0)

    @cython.cfunc
    def split_all(self) -> None:
        """One fill that dominates every other."""
        self.left_total, self.spare = self.filled(1, self.total - self.capacity), self.filled(1, self.capacity)
        self.left_parts = self.empty_rows(1, 1)
        self.left_parts[0] = self.cut(self.parts, 0, length(self.parts))
        self.code.relax(self.left_parts[0], 0)

    @cython.cfunc
    def list_good(self, sums: Int, each: Int, exact_up_to: Int) -> None:
        """A few real ones that waste little, and that take urgent and large parts by preference."""
        mask, spare, left = self.code.rank_mask, self.capacity, self.by_urgency()
        rank = left[0] & mask
        while True:
            # Having served the more urgent parts as well as it can, the replica fills up with any.
            self.find_among(left, length(left), spare, sums, each, exact_up_to)
            for found in range(length(self.subsets.load)):
                self.add_unordered(spare - self.subsets.load[found], self.without(left, self.subsets.members[found]))
            if not rank:
                return
            self.find_among(left, self.count_urgent(left, rank), spare, 1, 1, exact_up_to)
            spare, left = spare - self.subsets.load[0], self.without(left, self.subsets.members[0])
            self.add_unordered(spare, self.cut(left, 0, length(left)))
            following = self.count_urgent(left, rank)
            if following == length(left) or spare < self.parts[self.count - 1] >> self.code.rank_bits:
                return
            rank = left[following] & mask

    @cython.cfunc
    def by_urgency(self) -> Ints:
        if not self.code.rank_bits:
            return self.parts
        keys = self.ints(self.count)
        for index in range(self.count):
            push(keys, -(self.parts[index] & self.code.rank_mask))
        order = self.order(keys, keys)
        for index in range(self.count):
            order[index] = self.parts[order[index]]
        return order

    @cython.cfunc
    def count_urgent(self, parts: Ints, rank: Int) -> Int:
        count: Int = 0
        while count < length(parts) and parts[count] & self.code.rank_mask >= rank:
            count += 1
        return count

    @cython.cfunc
    def find_among(self, parts: Ints, count: Int, capacity: Int, sums: Int, each: Int, exact_up_to: Int) -> None:
        sizes = self.cut(parts, 0, count)
        if self.code.rank_bits:
            for index in range(count):
                sizes[index] >>= self.code.rank_bits
        self.subsets.find(sizes, capacity, sums, each, exact_up_to)

    @cython.cfunc
    def without(self, parts: Ints, taken: Ints) -> Ints:
        left = self.cut(parts, 0, length(parts))
        for place in range(length(taken) - 1, -1, -1):
            pop(left, taken[place])
        return left

    @cython.cfunc
    def add_unordered(self, spare: Int, left: Ints) -> None:
        if self.code.rank_bits:
            sort_descending(left)
        self.add(spare, left)
