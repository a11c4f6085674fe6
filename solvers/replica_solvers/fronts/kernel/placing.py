"""The place step, which tries each of a node's choices on each label, and gives what then crosses the node's link.

It takes the length of the front times the number of choices that it can use.
"""

from __future__ import annotations

import cython

from replica_solvers.fronts.kernel.choices import add_nothing
from replica_solvers.fronts.kernel.completion_bounds import CompletionBound
from replica_solvers.fronts.kernel.front import ROW_BITS, ROW_MASK, Front, empty_front
from replica_solvers.fronts.kernel.joining import outcomes_from
from replica_solvers.fronts.kernel.label_filter import LabelFilter, TooWide
from replica_solvers.fronts.kernel.outcomes import NO_PARTS, NO_TARGET, Outcomes
from replica_solvers.fronts.kernel.pareto import pareto_front
from replica_solvers.fronts.kernel.sums import pareto_sum
from replica_solvers.fronts.kernel.upstream import Upstream
from replica_solvers.kernels.arrays import EMPTY, Flag, Int, bisect_right, length, push

WITH_PARTS = cython.declare(Int, 16)  # an outcome with parts takes about as long as so many without


@cython.cfunc
def place(label_filter: LabelFilter, node: Int, front: Front, bound: CompletionBound | None) -> Front:
    tree = label_filter.tree
    upstream: Upstream = tree.leaving[node]
    least = front.total[0] - (0 if tree.is_closest else upstream.total)
    supply = tree.choices.supply(node, least, front.total[length(front.total) - 1])
    return place_from(label_filter, node, front, supply, tree.choices.may_pass[node] > 0, bound)


def place_choices(
    label_filter: LabelFilter, node: Int, front: Front, first: Int, last: Int, bound: CompletionBound
) -> Front:
    """The place step with only the choices of these numbers: some replicas, or 0 to 0 for nothing."""
    supply = label_filter.tree.choices.as_supply(max(first - 1, 0), last)
    return place_from(label_filter, node, front, supply, not last, bound)


@cython.cfunc
def place_from(
    label_filter: LabelFilter, node: Int, front: Front, supply: Front, may_pass: Flag, bound: CompletionBound | None
) -> Front:
    """An origin is a row of the front and the number of a choice."""
    tree = label_filter.tree
    upstream: Upstream = tree.leaving[node]
    tree.meter.spend(32 + length(supply.total))
    partial = supply  # the choices that may leave something
    if tree.is_closest or not upstream.total:
        partial = empty_front(1)
    elif length(supply.total) > 2:
        affordable = 2 + label_filter.most_placings // (length(front.total) * (WITH_PARTS if front.has_parts else 1))
        if length(supply.total) > affordable:
            partial = label_filter.thinned(supply, affordable)
            if label_filter.is_relaxed:
                supply = partial
    leaving = cheapest_cover(pareto_front(front) if front.has_parts else front, front.has_parts, supply, may_pass)
    if may_pass:
        add_nothing(partial)
    plain = pareto_front(front, True) if front.has_parts else front
    sums = pareto_sum(plain, partial, 1, upstream.total, tree.meter)
    leaving = across_link(leaving, sums, tree.read_cost[node], plain if front.has_parts else None, partial)
    if not front.has_parts:
        return label_filter.plain(leaving, bound)
    outcomes = outcomes_from(leaving, tree, upstream, length(front.total))
    add_leftovers_with_parts(label_filter, front, partial, tree.read_cost[node], outcomes, bound)
    return label_filter.with_parts(outcomes, bound)


@cython.cfunc
def cheapest_cover(front: Front, is_selection: Flag, supply: Front, may_pass: Flag) -> Front:
    """The cheapest outcome that leaves nothing of a Pareto front, if any. A selection's origins are the step's rows."""
    cover = empty_front(1)
    if may_pass and not front.total[0]:
        cover.add(0, front.cost[0], 0, EMPTY)
    for choice in range(length(supply.total) - 1, -1, -1):
        row = bisect_right(front.total, -supply.total[choice], 0, length(front.total)) - 1
        if row >= 0:
            cost = front.cost[row] + supply.cost[choice]
            origin = (front.origin[row] if is_selection else row) << ROW_BITS | supply.origin[choice]
            if not length(cover.total):
                cover.add(0, cost, origin, EMPTY)
            elif cost < cover.cost[0]:
                cover.cost[0], cover.origin[0] = cost, origin
    return cover


@cython.cfunc
def across_link(cover: Front, sums: Front, read_cost: Int, selection: Front | None, supply: Front) -> Front:
    """The Pareto front of the cover and the sums, at what they cost on the far side of the link."""
    if not length(sums.total):
        return cover
    front = empty_front(1 + length(sums.total))
    least = sums.cost[0] + read_cost * sums.total[0] + 1
    if length(cover.total):
        least = cover.cost[0]
        front.add(0, least, cover.origin[0], EMPTY)
    for row in range(length(sums.total)):
        cost = sums.cost[row] + read_cost * sums.total[row]
        if cost < least:
            least, before = cost, sums.origin[row] >> ROW_BITS
            if selection is not None:
                before = selection.origin[before]
            push(front.total, sums.total[row])
            push(front.cost, cost)
            push(front.origin, before << ROW_BITS | supply.origin[sums.origin[row] & ROW_MASK])
    return front


@cython.cfunc
def add_leftovers_with_parts(
    label_filter: LabelFilter,
    front: Front,
    supply: Front,
    read_cost: Int,
    outcomes: Outcomes,
    bound: CompletionBound | None,
) -> None:
    """What each choice that is too small to take everything may leave of each label with parts."""
    tree, upstream = label_filter.tree, outcomes.upstream
    tries = empty_front(length(front.total))  # those that need a fill, with the least that they could leave
    for row in range(length(front.total)):
        total, parts = front.total[row], front.parts[row]
        if not length(parts):
            continue
        least = max(total - upstream.total, tree.code.overdue(parts, upstream.capacity))
        first = bisect_right(supply.total, -total, 0, length(supply.total))
        end = bisect_right(supply.total, -least, 0, length(supply.total))
        tree.meter.spend(8 * (1 + abs(end - first)))
        urgent: Int = 0
        if parts[0] < 0:
            for part in parts[: length(parts)]:
                urgent += part & tree.code.amount_mask
        for choice in range(first, end):
            capacity = -supply.total[choice]
            left_total = total - capacity
            left_cost = front.cost[row] + supply.cost[choice] + read_cost * left_total
            if label_filter.is_too_dear(left_total, left_cost, bound):
                continue
            if parts[0] > 0 and capacity:
                tries.add(left_total, left_cost, row << ROW_BITS | choice, EMPTY)
            else:
                served = NO_PARTS if 0 < urgent <= capacity else capacity
                outcomes.add(left_total, left_cost, row << ROW_BITS | supply.origin[choice], parts, served)
        if length(outcomes.origin) + length(tries.total) > label_filter.most_outcomes_with_parts:
            raise TooWide
    if length(tries.total):
        add_fills(label_filter, front, supply, read_cost, tries, outcomes, bound)


@cython.cfunc
def add_fills(
    label_filter: LabelFilter,
    front: Front,
    supply: Front,
    read_cost: Int,
    tries: Front,
    outcomes: Outcomes,
    bound: CompletionBound | None,
) -> None:
    """The most promising tries come first, while there is room for all their fills."""
    fills, scores, before = label_filter.fills, outcomes.ints(length(tries.total)), length(outcomes.origin)
    for each in range(length(tries.total)):
        push(scores, 0 if bound is None else tries.cost[each] + bound.at(tries.total[each]))
    order = outcomes.order(scores, tries.total)
    for each in order[: label_filter.tries_to_fill(length(order))]:
        if outcomes.plain.covers(tries.total[each], tries.cost[each]):
            continue
        row, choice = tries.origin[each] >> ROW_BITS, tries.origin[each] & ROW_MASK
        cost, most_left = front.cost[row] + supply.cost[choice], min(outcomes.upstream.total, front.total[row])
        if bound is not None and label_filter.target != NO_TARGET:
            most_left = bound.last_below(label_filter.target - tries.cost[each], most_left)
        listed = length(outcomes.origin) - before
        label_filter.list_fills(front.total[row], front.parts[row], -supply.total[choice], most_left, listed)
        for fill in range(length(fills.spare)):
            left_total, parts = fills.left_total[fill], fills.left_parts[fill]
            if left_total <= most_left:
                served = fills.spare[fill] if length(parts) else NO_PARTS
                origin = row << ROW_BITS | supply.origin[choice]
                outcomes.add(left_total, cost + read_cost * left_total, origin, outcomes.kept(parts), served)
        if length(outcomes.origin) > label_filter.most_outcomes_with_parts:
            raise TooWide
