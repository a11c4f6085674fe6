"""Parts: the requests of a label that are harder to serve than the rest.

A part is *unsplittable* when one node must take all of it. Its *deadline* is the capacity that lies above the last node
that meets its QoS; so 0 is no deadline, and a larger one is more urgent. Splittable requests with no deadline need no
part. A label's parts are an array in descending order, one number each: the unsplittable ones are positive and go by
size, and the others are negative and go by urgency.
"""

from __future__ import annotations

import cython

from replica_solvers.fronts.kernel.front import Front
from replica_solvers.kernels.arrays import (
    Flag,
    Int,
    Ints,
    Pool,
    extend,
    length,
    power_of_two,
    push,
    shorten,
    sort_descending,
)


@cython.final
@cython.cclass
class PartCode(Pool):
    """Writes parts as numbers, and compares them. A deadline is written as its *rank* among those of the tree."""

    deadline: Ints  # of each rank; the first is 0
    rank_bits: Int
    rank_mask: Int
    amount_bits: Int
    amount_mask: Int
    offset: Int  # makes a splittable part negative
    free: Ints  # the rest is scratch
    mine: Ints
    theirs: Ints

    def __init__(self, deadlines: list[int], most_requests: int, most_parts: Int) -> None:
        self.deadline = self.of(deadlines)
        self.rank_bits, self.amount_bits = (len(deadlines) - 1).bit_length(), most_requests.bit_length()
        self.rank_mask, self.amount_mask = power_of_two(self.rank_bits) - 1, power_of_two(self.amount_bits) - 1
        self.offset = power_of_two(self.rank_bits + self.amount_bits)
        self.free, self.mine, self.theirs = self.ints(most_parts), self.ints(most_parts), self.ints(most_parts)

    def written(self, front: Front) -> list[list[int]]:
        """Each label as a proof has it: the total and the cost, then the size, deadline and amount of each part."""
        labels = []
        for row in range(length(front.total)):
            label, parts = [front.total[row], front.cost[row]], front.parts_of(row)
            for part in parts[: length(parts)]:
                label += [self.amount(part) if part > 0 else 0, self.deadline[self.rank(part)], self.amount(part)]
            labels.append(label)
        return labels

    @cython.cfunc
    def unsplittable(self, size: Int, rank: Int) -> Int:
        return size << self.rank_bits | rank

    @cython.cfunc
    def splittable(self, amount: Int, rank: Int) -> Int:
        return (rank << self.amount_bits | amount) - self.offset

    @cython.cfunc
    def amount(self, part: Int) -> Int:
        return part >> self.rank_bits if part > 0 else part & self.amount_mask

    @cython.cfunc
    def rank(self, part: Int) -> Int:
        return (part if part > 0 else part >> self.amount_bits) & self.rank_mask

    @cython.cfunc
    def relax(self, parts: Ints, most_unsplittable: Int) -> None:
        """Makes all but the largest few parts splittable, and adds up the splittable ones of each deadline."""
        count = length(parts)
        if not self.rank_bits:
            if count > most_unsplittable:
                shorten(parts, most_unsplittable)
            return
        if count > most_unsplittable and parts[most_unsplittable] > 0:
            for index in range(most_unsplittable, count):
                if (part := parts[index]) < 0:
                    break
                parts[index] = ((part & self.rank_mask) << self.amount_bits | part >> self.rank_bits) - self.offset
            sort_descending(parts)
        kept: Int = 0
        no_deadline = self.amount_mask - self.offset
        for part in parts[:count]:
            if part <= no_deadline:
                break
            if part < 0 and kept and parts[kept - 1] >> self.amount_bits == part >> self.amount_bits:
                parts[kept - 1] += part & self.amount_mask
            else:
                parts[kept] = part
                kept += 1
        if kept < count:
            shorten(parts, kept)

    @cython.cfunc
    def by_deadline(self, parts: Ints) -> Ints:
        """The parts as if all were splittable. The array lasts until this code is next asked anything."""
        if not length(parts) or parts[0] < 0:
            return parts
        shorten(self.theirs, 0)
        for part in parts[: length(parts)]:
            if part < 0:
                push(self.theirs, part)
            elif part & self.rank_mask:
                push(self.theirs, ((part & self.rank_mask) << self.amount_bits | part >> self.rank_bits) - self.offset)
        sort_descending(self.theirs)
        return self.theirs

    @cython.cfunc
    def overdue(self, parts: Ints, capacity: Int) -> Int:
        """The most by which what is due by some deadline exceeds the part of this capacity that is within its reach."""
        if not self.rank_bits:
            return 0
        urgent = self.by_deadline(parts)
        due: Int = 0
        most: Int = 0
        for part in urgent[: length(urgent)]:
            due += part & self.amount_mask
            within_reach = capacity - self.deadline[part >> self.amount_bits & self.rank_mask]
            if due - within_reach > most and due > most:
                most = due - within_reach if within_reach > 0 else due
        return most

    @cython.cfunc
    def after_serving(self, parts: Ints, requests: Int, pool: Pool) -> Ints:
        """A copy of the parts, less so many of the splittable requests, the most urgent first."""
        left = pool.ints(length(parts))
        for part in parts[: length(parts)]:
            if part > 0 or not requests:
                push(left, part)
            elif part & self.amount_mask > requests:
                push(left, part - requests)
                requests = 0
            else:
                requests -= part & self.amount_mask
        return left

    @cython.cfunc
    def no_harder(self, parts: Ints, others: Ints) -> Flag:
        """Whether these requests can go wherever the others go, given that their total is no larger.

        Each unsplittable part goes into the first of the others that has room and is as urgent, and takes its deadline.
        Then by no deadline may more be due than for the others. In full the question is bin packing, so this first fit
        may miss a dominance. It never claims a false one.
        """
        if not length(parts) or not length(others):
            return not length(parts)
        if parts[0] < 0:
            return self.never_ahead(parts, self.by_deadline(others))
        if parts[0] >> self.rank_bits > others[0] >> self.rank_bits:
            return False
        free, mine = self.free, self.mine
        shorten(free, 0)
        shorten(mine, 0)
        extend(free, others)
        for part in parts[: length(parts)]:
            if part < 0:
                push(mine, part)
                continue
            rank = part & self.rank_mask
            size = part - rank
            for index in range(length(free)):
                if free[index] >= size and free[index] & self.rank_mask >= rank:
                    free[index] -= size
                    if free[index] & self.rank_mask:
                        push(mine, self.splittable(size >> self.rank_bits, free[index] & self.rank_mask))
                    break
            else:
                return False
        if not length(mine) or parts[length(parts) - 1] > 0:  # parts that fit inside others are not due sooner
            return True
        sort_descending(mine)
        return self.never_ahead(mine, self.by_deadline(others))

    @cython.cfunc
    def never_ahead(self, parts: Ints, others: Ints) -> Flag:
        """Whether by no deadline more is due of these splittable parts than of the others."""
        index: Int = 0
        behind: Int = 0
        for part in parts[: length(parts)]:
            amount = part & self.amount_mask
            behind -= amount
            while behind < 0:
                if index == length(others) or others[index] < part - amount:
                    return False
                behind += others[index] & self.amount_mask
                index += 1
        return True
