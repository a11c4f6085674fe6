"""The sum of two Pareto fronts: their Minkowski sum, less what is dominated. It takes the product of their lengths."""

from __future__ import annotations

import cython

from replica_solvers.fronts.kernel.front import ROW_MASK, Front, empty_front
from replica_solvers.fronts.kernel.pareto import sorted_front
from replica_solvers.kernels.arrays import COMPILED, EMPTY, Int, Ints, Pool, bisect_left, bisect_right, length, push
from replica_solvers.kernels.meter import Meter

FEW_SUMS = cython.declare(Int, 24)  # sorting so few is quicker than a table
NUMPY_FROM = cython.declare(Int, 3000)  # so many sums repay its overhead
LARGEST_TABLE = cython.declare(Int, 1 << 18)  # fits the processor's cache


@cython.ccall
def pareto_sum(left: Front, right: Front, lowest: Int, limit: Int, meter: Meter) -> Front:
    """The front of the sums whose totals lie from `lowest` to `limit`. An origin is a row of each front.

    Of equal sums, the one stays whose total in the shorter front is nearest to 0.
    """
    lefts, rights = length(left.total), length(right.total)
    if not lefts or not rights:
        return empty_front(0)
    if lefts > rights:
        return sum_by_rows(right, 1, left, ROW_MASK + 1, lowest, limit, meter)
    return sum_by_rows(left, ROW_MASK + 1, right, 1, lowest, limit, meter)


@cython.cfunc
def sum_by_rows(
    shorter: Front, short_unit: Int, longer: Front, long_unit: Int, lowest: Int, limit: Int, meter: Meter
) -> Front:
    """Each row of the shorter front shifts the longer. A row's number times its unit is its share of an origin."""
    rows, columns = length(shorter.total), length(longer.total)
    lowest = max(lowest, shorter.total[0] + longer.total[0])
    limit = min(limit, shorter.total[rows - 1] + longer.total[columns - 1])
    step: Int = -1 if shorter.total[0] < 0 else 1
    first = rows - 1 if step < 0 else 0
    meter.spend(8 * (rows + columns))
    if limit < lowest:
        return empty_front(0)
    if rows == 1 or rows * columns <= FEW_SUMS:
        sums = empty_front(rows * columns)
        for index in range(rows):
            row = first + step * index
            total, cost, origin = shorter.total[row], shorter.cost[row], row * short_unit
            for column in range(columns):
                if lowest <= total + longer.total[column] <= limit:
                    push(sums.total, total + longer.total[column])
                    push(sums.cost, cost + longer.cost[column])
                    push(sums.origin, origin + column * long_unit)
        return sums if rows == 1 else sorted_front(sums)
    if not COMPILED and rows * columns > NUMPY_FROM:
        quick = sum_in_numpy(shorter, short_unit, longer, long_unit, lowest, limit, meter)
        if quick is not None:
            return quick
    table = SumTable(lowest, limit, min(2 * rows * columns, LARGEST_TABLE), 2 * (rows + columns))
    for index in range(rows):
        row = first + step * index
        meter.spend(columns)
        table.enter(shorter.total[row], shorter.cost[row], row * short_unit, longer, long_unit)
    if not table.shift:
        return table.steps()
    sums = empty_front(rows + columns)
    table.close()
    for index in range(rows):
        row = first + step * index
        meter.spend(columns)
        table.sift(shorter.total[row], shorter.cost[row], row * short_unit, longer, long_unit, sums)
    return sorted_front(sums)


@cython.final
@cython.cclass
class SumTable(Pool):
    """The cheapest sum in each bucket of totals. With one total to a bucket that is the answer.

    With more, it rules out most sums, and only the rest are sorted.
    """

    lowest: Int
    limit: Int
    shift: Int  # a bucket holds 2 to this power of totals
    cost: Ints
    origin: Ints

    def __init__(self, lowest: Int, limit: Int, most_totals: Int, buckets: Int) -> None:
        self.lowest, self.limit, self.shift = lowest, limit, 0
        if limit - lowest > most_totals:
            while limit - lowest >> self.shift > 2 * buckets:
                self.shift += 1
        self.origin = self.filled((limit - lowest >> self.shift) + 1, -1)
        self.cost = self.filled(length(self.origin), 0)

    @cython.cfunc
    def enter(self, total: Int, cost: Int, origin: Int, front: Front, unit: Int) -> None:
        totals, costs, least, origins, shift = front.total, front.cost, self.cost, self.origin, self.shift
        first = bisect_left(totals, self.lowest - total, 0, length(totals))
        end = bisect_right(totals, self.limit - total, 0, length(totals))
        total -= self.lowest
        for column in range(first, end):
            bucket = total + totals[column] >> shift
            if cost + costs[column] < least[bucket] or origins[bucket] < 0:
                least[bucket] = cost + costs[column]
                origins[bucket] = origin + column * unit

    @cython.cfunc
    def steps(self) -> Front:
        """The buckets that are cheaper than all before them."""
        kept = self.ints(length(self.cost))
        least: Int = 0
        for bucket in range(length(self.cost)):
            if self.origin[bucket] >= 0 and (self.cost[bucket] < least or not length(kept)):
                least = self.cost[bucket]
                push(kept, bucket)
        front = empty_front(length(kept))
        for bucket in kept[: length(kept)]:
            push(front.total, self.lowest + bucket)
            push(front.cost, self.cost[bucket])
            push(front.origin, self.origin[bucket])
        return front

    @cython.cfunc
    def close(self) -> None:
        """Leaves in each bucket the least cost of those before it."""
        least: Int = 0
        origin: Int = -1
        for bucket in range(length(self.cost)):
            own_cost, own_origin = self.cost[bucket], self.origin[bucket]
            self.cost[bucket], self.origin[bucket] = least, origin
            if own_origin >= 0 and (own_cost < least or origin < 0):
                least, origin = own_cost, own_origin

    @cython.cfunc
    def sift(self, total: Int, cost: Int, origin: Int, front: Front, unit: Int, into: Front) -> None:
        totals, costs, least, origins, shift = front.total, front.cost, self.cost, self.origin, self.shift
        first = bisect_left(totals, self.lowest - total, 0, length(totals))
        end = bisect_right(totals, self.limit - total, 0, length(totals))
        above_lowest = total - self.lowest
        for column in range(first, end):
            bucket = above_lowest + totals[column] >> shift
            if cost + costs[column] < least[bucket] or origins[bucket] < 0:
                into.add(total + totals[column], cost + costs[column], origin + column * unit, EMPTY)


@cython.cfunc
def sum_in_numpy(
    shorter: Front, short_unit: Int, longer: Front, long_unit: Int, lowest: Int, limit: Int, meter: Meter
) -> Front | None:
    """For plain Python, where a long loop is slow. None if the numbers are too large."""
    from replica_solvers.fronts.long_fronts import long_sum

    meter.spend(length(shorter.total) * length(longer.total))
    found = long_sum(shorter.columns(), longer.columns(), lowest, limit)
    if found is None:
        return None
    front = empty_front(0)
    front.total, front.cost, front.origin = front.of(found[0]), front.of(found[1]), front.of(found[2])
    for index in range(length(front.total)):
        front.origin[index] = front.origin[index] * short_unit + found[3][index] * long_unit
    return front
