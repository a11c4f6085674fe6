"""The start step, which is a node's own demand, and the join step, which adds what leaves one child.

Each step lists its *outcomes*, and the round's label filter says which of them stay. A join takes the product of two
fronts' lengths.
"""

from __future__ import annotations

import cython

from replica_solvers.fronts.kernel.completion_bounds import CompletionBound
from replica_solvers.fronts.kernel.front import ROW_BITS, ROW_MASK, Front, empty_front
from replica_solvers.fronts.kernel.label_filter import LabelFilter, TooWide
from replica_solvers.fronts.kernel.outcomes import NO_PARTS, Outcomes
from replica_solvers.fronts.kernel.pareto import pareto_front
from replica_solvers.fronts.kernel.sums import pareto_sum
from replica_solvers.fronts.kernel.tree import TreeArrays
from replica_solvers.fronts.kernel.upstream import Upstream
from replica_solvers.kernels.arrays import EMPTY, Flag, Int, Ints, Pool, length, push


@cython.ccall
def start(label_filter: LabelFilter, node: Int) -> Front:
    tree, front = label_filter.tree, empty_front(1)
    upstream: Upstream = tree.inside[node]
    total, parts = tree.own[node], EMPTY
    if tree.has_parts and total:
        scratch = Pool()
        parts = tree.own_parts(node, scratch)
        label_filter.lost |= tree.is_upwards and length(parts) > label_filter.few_parts
        most = label_filter.most_unsplittable if label_filter.lost else label_filter.few_parts
        if not tree.simplify(parts, total, most, upstream):
            return front
    if total <= upstream.total:
        front.add(total, 0, 0, parts)
    return front


@cython.ccall
def join(label_filter: LabelFilter, node: Int, left: Front, right: Front, bound: CompletionBound | None) -> Front:
    tree = label_filter.tree
    upstream: Upstream = tree.inside[node]
    if length(left.total) * length(right.total) > label_filter.most_plain_outcomes:
        raise TooWide
    if not (left.has_parts or right.has_parts):
        return label_filter.plain(pareto_sum(left, right, 0, upstream.total, tree.meter), bound)

    sees_only_totals: Flag = label_filter.lost and not label_filter.most_unsplittable and not tree.has_deadlines
    plain_left, plain_right = pareto_front(left, not sees_only_totals), pareto_front(right, not sees_only_totals)
    sums = pareto_sum(plain_left, plain_right, 0, upstream.total, tree.meter)
    for row in range(length(sums.total)):
        origin = sums.origin[row]
        sums.origin[row] = plain_left.origin[origin >> ROW_BITS] << ROW_BITS | plain_right.origin[origin & ROW_MASK]
    if sees_only_totals:
        return label_filter.plain(sums, bound)
    outcomes = outcomes_from(sums, tree, upstream, length(left.total) + length(right.total))
    add_sums_with_parts(label_filter, left, right, outcomes, bound)
    return label_filter.with_parts(outcomes, bound)


@cython.cfunc
def outcomes_from(plain: Front, tree: TreeArrays, upstream: Upstream, more_room: Int) -> Outcomes:
    outcomes = Outcomes(tree, upstream, length(plain.total) + 2 * more_room)
    for row in range(length(plain.total)):
        outcomes.add(plain.total[row], plain.cost[row], plain.origin[row], EMPTY, NO_PARTS)
    return outcomes


@cython.cfunc
def first_rows(front: Front, only_with_parts: Flag, pool: Pool) -> Ints:
    """The first row of each point."""
    rows = pool.ints(length(front.total))
    row: Int = 0
    while row < length(front.total):
        if not only_with_parts or length(front.parts_of(row)):
            push(rows, row)
        row = front.end_of_point(row)
    return rows


@cython.cfunc
def add_sums_with_parts(
    label_filter: LabelFilter, left: Front, right: Front, outcomes: Outcomes, bound: CompletionBound | None
) -> None:
    outcomes.left, outcomes.right = left, right
    lefts, rights = first_rows(left, False, outcomes), first_rows(right, False, outcomes)
    rights_with_parts, limit = first_rows(right, True, outcomes), outcomes.upstream.total
    for a in lefts[: length(lefts)]:
        others = rights if length(left.parts_of(a)) else rights_with_parts
        label_filter.tree.meter.spend(8 * length(others))
        for b in others[: length(others)]:
            total, cost = left.total[a] + right.total[b], left.cost[a] + right.cost[b]
            if total > limit:
                break
            if not label_filter.is_too_dear(total, cost, bound):
                outcomes.add(total, cost, a << ROW_BITS | b, EMPTY, 0)
        if length(outcomes.origin) > label_filter.most_outcomes_with_parts:
            raise TooWide
