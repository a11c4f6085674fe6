"""Subset sum: fills one replica with unsplittable clients.

A small capacity takes the dynamic program over sets of bits, in time sizes × capacity. A large one takes Horowitz and
Sahni's meet in the middle if the sizes are few, and else the sets of bits at a coarser resolution.
"""

from __future__ import annotations

import cython

from replica_solvers.fronts.kernel.front import Front, empty_front
from replica_solvers.kernels.arrays import (
    EMPTY,
    Int,
    Ints,
    Pool,
    Rows,
    SubsetSums,
    as_list,
    bisect_right,
    extend,
    insert,
    length,
    power_of_two,
    push,
    push_row,
    shorten,
)

MOST_BITS = cython.declare(Int, 4096)  # longer sets are slower than meeting in the middle


@cython.final
@cython.cclass
class Subsets(Pool):
    """What the last search found: the sum of each subset, and the indices in it, in order."""

    load: Ints
    members: Rows
    reachable: SubsetSums

    def __init__(self) -> None:
        self.reachable = SubsetSums()

    @cython.cfunc
    def find(self, sizes: Ints, capacity: Int, sums: Int, each: Int, exact_up_to: Int) -> None:
        """For each of the largest few `sums` that fit in the capacity, up to `each` subsets. Early sizes go first.

        With a large capacity and more than `exact_up_to` sizes, the sums are only nearly the largest.
        """
        self.clear()
        self.load, self.members = self.ints(sums * each + 1), self.rows(sums * each)
        if capacity < MOST_BITS:
            self.by_bits(sizes, capacity, sums, each)
        elif length(sizes) <= exact_up_to:
            self.by_halves(sizes, capacity, sums * each)
        else:
            unit, rough = capacity // MOST_BITS + 1, self.ints(length(sizes))
            for size in sizes[: length(sizes)]:
                push(rough, (size + unit - 1) // unit)
            self.by_bits(rough, capacity // unit, sums, each)
            for found in range(length(self.load)):
                self.top_up(found, sizes, capacity)

    @cython.cfunc
    def by_bits(self, sizes: Ints, capacity: Int, sums: Int, each: Int) -> None:
        self.reachable.compute(sizes, capacity)
        target = capacity + 1
        for _ in range(sums):
            target = self.reachable.largest_below(target)
            if target < 0:
                return
            self.adding_up(sizes, target, each)

    @cython.cfunc
    def adding_up(self, sizes: Ints, target: Int, count: Int) -> None:
        """Subsets with this sum. Those that follow the first differ from it early on, which gives more variety."""
        starts, wants, beginnings = self.ints(count), self.ints(count), self.rows(count)  # of each fork
        push(starts, 0)
        push(wants, target)
        push_row(beginnings, EMPTY)
        fork: Int = 0
        while fork < length(starts):
            index, wanted, taken = starts[fork], wants[fork], self.ints(length(sizes))
            extend(taken, beginnings[fork])
            while wanted:
                size, following = sizes[index], index + 1
                if size <= wanted and self.reachable.reaches(following, wanted - size):
                    if length(starts) < count:
                        while following < length(sizes) and sizes[following] == size:  # of equals, the first are taken
                            following += 1
                        if self.reachable.reaches(following, wanted):
                            push(starts, following)
                            push(wants, wanted)
                            push_row(beginnings, self.cut(taken, 0, length(taken)))
                    wanted -= size
                    push(taken, index)
                index += 1
            push(self.load, target)
            push_row(self.members, taken)
            fork += 1

    @cython.cfunc
    def by_halves(self, sizes: Ints, capacity: Int, count: Int) -> None:
        """Meets in the middle: each subset of one half takes the largest sum of the other half that still fits."""
        half = length(sizes) // 2
        early, late = self.all_sums(sizes, 0, half, capacity), self.all_sums(sizes, half, length(sizes), capacity)
        spares, masks = self.ints(count + 1), self.ints(count + 1)  # of the best so far
        partner = length(late.total) - 1
        for row in range(length(early.total)):
            while early.total[row] + late.total[partner] > capacity:
                partner -= 1
            spare = capacity - early.total[row] - late.total[partner]
            if length(spares) < count or spare < spares[count - 1]:
                place = bisect_right(spares, spare, 0, length(spares))
                insert(spares, place, spare)
                insert(masks, place, early.origin[row] | late.origin[partner])
                shorten(spares, count)
                shorten(masks, count)
        for place in range(length(spares)):
            taken = self.ints(length(sizes))
            for index in range(length(sizes)):
                if masks[place] >> index & 1:
                    push(taken, index)
            push(self.load, capacity - spares[place])
            push_row(self.members, taken)

    @cython.cfunc
    def all_sums(self, sizes: Ints, first: Int, end: Int, capacity: Int) -> Front:
        """The distinct sums that fit, as the totals of a front. An origin has a bit for each index in the subset."""
        sums = empty_front(1)
        sums.add(0, 0, 0, EMPTY)
        for index in range(first, end):
            totals, masks, size, bit = sums.total, sums.origin, sizes[index], power_of_two(index)
            count, fitting = length(totals), bisect_right(totals, capacity - size, 0, length(totals))
            more = empty_front(count + fitting)
            without: Int = 0
            for row in range(fitting):
                while without < count and totals[without] <= totals[row] + size:
                    push(more.total, totals[without])
                    push(more.origin, masks[without])
                    without += 1
                if totals[without - 1] < totals[row] + size:
                    push(more.total, totals[row] + size)
                    push(more.origin, masks[row] | bit)
            for row in range(without, count):
                push(more.total, totals[row])
                push(more.origin, masks[row])
            sums = more
        return sums

    @cython.cfunc
    def top_up(self, found: Int, sizes: Ints, capacity: Int) -> None:
        """Gives a subset its true sum, and adds whatever still fits."""
        taken, more = self.members[found], self.ints(length(sizes))
        load: Int = 0
        for index in taken[: length(taken)]:
            load += sizes[index]
        place: Int = 0
        for index in range(length(sizes)):
            if place < length(taken) and taken[place] == index:
                place += 1
                push(more, index)
            elif load + sizes[index] <= capacity:
                load += sizes[index]
                push(more, index)
        self.load[found], self.members[found] = load, more


def full_subsets(
    sizes: list[int], capacity: int, sums: int = 1, each: int = 1, exact_up_to: int = 14
) -> list[tuple[int, list[int]]]:
    """`Subsets.find`, in lists.

    >>> full_subsets([6, 5, 4, 3], 12, sums=2)
    [(12, [1, 2, 3]), (11, [0, 1])]
    """
    scratch, subsets, found = Pool(), Subsets(), []
    subsets.find(scratch.of(sizes), capacity, sums, each, exact_up_to)
    for index in range(length(subsets.load)):
        found.append((subsets.load[index], as_list(subsets.members[index])))
    return found
