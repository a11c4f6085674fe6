"""The two quadratic loops over long plain fronts, in numpy. Callers see to it that every sum fits in 64 bits."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from replica_solvers.fronts.labels import PLAIN, Front

BUCKET_BITS = 16
ARRAY_BLOCK = 1 << 17

Array = NDArray[np.int64]

NONE = np.iinfo(np.int64).max


def sum_in_arrays(left: Front, right: Front, limit: int) -> Front:
    """As `pareto_sum`. The least cost in each bucket of totals rules out most sums without a sort."""
    lowest = left[0][0] + right[0][0]
    span = min(limit, left[-1][0] + right[-1][0]) - lowest
    if span < 0:
        return []
    shift = max(0, span.bit_length() - BUCKET_BITS)
    least = np.full((span >> shift) + 1, NONE)
    totals = costs = np.empty(0, np.int64)
    for new_totals, new_costs in _sums(left, right, lowest + span):
        buckets = (new_totals - lowest) >> shift
        np.minimum.at(least, buckets, new_costs)
        if shift:
            undominated = new_costs < _least_before(least)[buckets]
            totals, costs = _pareto(
                np.append(totals, new_totals[undominated]), np.append(costs, new_costs[undominated])
            )
    if not shift:
        steps = np.flatnonzero(least < _least_before(least))
        totals, costs = steps + lowest, least[steps]
    return [(total, cost, PLAIN) for total, cost in zip(totals.tolist(), costs.tolist(), strict=True)]


def least_completion(totals: list[int], sibling: Front, steps: list[int], values: list[int], ceiling: int) -> list[int]:
    """For each total, the least of a sibling's cost plus the step function's value at their sum."""
    more, dearer = _columns(sibling)
    own, starts, heights = np.array(totals), np.array(steps[1:]), np.array(values)
    span = totals[-1] + sibling[-1][0] + 1
    table = heights[starts.searchsorted(np.arange(span), "right")] if span < len(totals) * len(sibling) // 4 else None
    least: list[int] = []
    for rows in _blocks(len(totals), len(sibling)):
        sums = own[rows, None] + more
        outside = heights[starts.searchsorted(sums, "right")] if table is None else table[sums]
        least += (outside + dearer).min(axis=1, initial=ceiling).tolist()
    return least


def _columns(front: Front) -> tuple[Array, Array]:
    return np.array([pair[0] for pair in front], np.int64), np.array([pair[1] for pair in front], np.int64)


def _blocks(rows: int, columns: int) -> Iterator[slice]:
    height = max(1, ARRAY_BLOCK // columns)
    return (slice(start, start + height) for start in range(0, rows, height))


def _sums(left: Front, right: Front, limit: int) -> Iterator[tuple[Array, Array]]:
    (left_totals, left_costs), (right_totals, right_costs) = _columns(left), _columns(right)
    for rows in _blocks(len(left), len(right)):
        fitting = slice(np.searchsorted(right_totals, limit - left_totals[rows.start], "right"))
        totals = left_totals[rows, None] + right_totals[fitting]
        within = totals <= limit
        yield totals[within], (left_costs[rows, None] + right_costs[fitting])[within]


def _least_before(costs: Array) -> Array:
    return np.append(NONE, np.minimum.accumulate(costs))[:-1]


def _pareto(totals: Array, costs: Array) -> tuple[Array, Array]:
    order = np.lexsort((costs, totals))
    order = order[costs[order] < _least_before(costs[order])]
    return totals[order], costs[order]
