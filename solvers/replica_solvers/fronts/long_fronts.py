"""The two quadratic loops over long fronts, in numpy, for where the kernel is not compiled."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.int64]
Columns = tuple[list[int], list[int]]

NONE = np.iinfo(np.int64).max
FITS = 2**61  # three such numbers add up within 64 bits
BLOCK = 1 << 17  # fits the processor's cache
BUCKET_BITS = 16


def long_sum(shorter: Columns, longer: Columns, lowest: int, limit: int) -> tuple[list[int], ...] | None:
    """The total, the cost and the two rows of each label of `pareto_sum`; None if the numbers are too large."""
    count = len(shorter[0])
    ends = [abs(column[end]) for column in (*shorter, *longer) for end in (0, -1)]
    if max(ends) * count >= FITS:
        return None
    # A key is a cost with one more digit, which breaks ties and gives the row of the shorter front.
    digits = np.arange(count)[:: -1 if shorter[0][0] < 0 else 1]
    short_totals, short_keys = np.array(shorter[0]), np.array(shorter[1]) * count + digits
    long_totals, long_keys = np.array(longer[0]), np.array(longer[1]) * count
    shift = max(0, (limit - lowest).bit_length() - BUCKET_BITS)
    least = np.full((limit - lowest >> shift) + 1, NONE)
    totals = keys = np.empty(0, np.int64)
    for rows in _blocks(count, len(long_totals)):
        fitting = slice(long_totals.searchsorted(limit - short_totals[rows.start], "right"))
        sums = short_totals[rows, None] + long_totals[fitting]
        within = (sums <= limit) & (sums >= lowest)
        sums, sum_keys = sums[within], (short_keys[rows, None] + long_keys[fitting])[within]
        buckets = sums - lowest >> shift
        np.minimum.at(least, buckets, sum_keys)
        if shift:  # the least key in each bucket rules out most sums without a sort
            undominated = sum_keys < _least_before(least)[buckets]
            totals, keys = _pareto(np.append(totals, sums[undominated]), np.append(keys, sum_keys[undominated]))
    if not shift:
        totals = np.flatnonzero(least < NONE)
        totals, keys = totals + lowest, least[totals]
    kept = keys // count < _least_before(keys // count)
    totals, costs, short_rows = totals[kept], keys[kept] // count, digits[keys[kept] % count]
    long_rows = long_totals.searchsorted(totals - short_totals[short_rows])
    return totals.tolist(), costs.tolist(), short_rows.tolist(), long_rows.tolist()


def least_completions(shorter: Columns, longer: Columns, steps: Columns, limit: int, ceiling: int) -> Columns | None:
    """The values of `before_joining` for each front; None if the numbers are too large."""
    if max(ceiling, limit, -steps[1][0], steps[1][-1]) >= FITS:
        return None
    (short_totals, short_costs), (long_totals, long_costs) = np.array(shorter), np.array(longer)
    starts = np.minimum([*steps[0][1:], limit + 1], limit + 1)
    heights = np.array([*steps[1], ceiling])
    span = shorter[0][-1] + longer[0][-1] + 1
    is_dense = span < len(short_totals) * len(long_totals) // 4
    table = heights[starts.searchsorted(np.arange(span), "right")] if is_dense else None
    short_values: list[int] = []
    long_values = np.full(len(long_totals), ceiling)
    for rows in _blocks(len(short_totals), len(long_totals)):
        sums = short_totals[rows, None] + long_totals
        outside = heights[starts.searchsorted(sums, "right")] if table is None else table[sums]
        short_values += (outside + long_costs).min(axis=1, initial=ceiling).tolist()
        long_values = np.minimum(long_values, (outside + short_costs[rows, None]).min(axis=0))
    return short_values, long_values.tolist()


def _blocks(rows: int, columns: int) -> Iterator[slice]:
    height = max(1, BLOCK // columns)
    return (slice(start, start + height) for start in range(0, rows, height))


def _least_before(costs: Array) -> Array:
    return np.append(NONE, np.minimum.accumulate(costs))[:-1]


def _pareto(totals: Array, costs: Array) -> tuple[Array, Array]:
    order = np.lexsort((costs, totals))
    order = order[costs[order] < _least_before(costs[order])]
    return totals[order], costs[order]
