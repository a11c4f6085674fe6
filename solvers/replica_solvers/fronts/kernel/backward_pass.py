"""One pass from the root to the leaves over a relaxed round, which gives every step its completion bound.

It is the dynamic program run backwards. The bound before a place step is the best over the node's choices. Before a
join it is the best over the other front. Parts are ignored, so each is a true lower bound. It costs what the round did.
"""

from __future__ import annotations

import cython

from replica_solvers.fronts.kernel.choices import add_nothing
from replica_solvers.fronts.kernel.completion_bounds import CompletionBound, step_bound, steps_at
from replica_solvers.fronts.kernel.front import Front, empty_front
from replica_solvers.fronts.kernel.pareto import ideal_points
from replica_solvers.fronts.kernel.rounds import Round, RoundCache
from replica_solvers.fronts.kernel.sums import LARGEST_TABLE, NUMPY_FROM
from replica_solvers.fronts.kernel.tree import TreeArrays
from replica_solvers.fronts.kernel.upstream import Upstream
from replica_solvers.kernels.arrays import (
    COMPILED,
    EMPTY,
    Flag,
    Int,
    Ints,
    Pool,
    as_list,
    bisect_right,
    extend,
    length,
    push,
    shorten,
)


def backward_pass(round_: Round, cache: RoundCache, earlier: RoundCache | None = None) -> None:
    """Adds the bounds of the listed nodes to the round's cache, which has those of the others already.

    If the round was pruned by `earlier` bounds, it knows nothing of what was dropped, so those bounds stay.
    """
    tree = round_.tree
    cache.bounds[tree.last_step(0)] = step_bound([0], [0])
    for node in range(length(tree.parent)):
        if cache.exact[node] or not round_.listed[node]:
            continue
        step = tree.last_step(node) - 1
        leaving = cache.bounds[step + 1]
        assert leaving is not None
        after = tightest(before_placing(round_, node, round_.front_at(step), leaving), step, cache, earlier)
        inside: Upstream = tree.inside[node]
        for index in range(tree.first_child[node + 1] - 1, tree.first_child[node] - 1, -1):
            step -= 1
            last = tree.last_step(round_.children[index])
            own, theirs = one_for_each_total(round_.front_at(step)), one_for_each_total(round_.front_at(last))
            scratch = Pool()
            own_values = scratch.filled(length(own.total), tree.ceiling)
            their_values = scratch.filled(length(theirs.total), tree.ceiling)
            if length(own.total) < length(theirs.total):
                before_joining(own, theirs, after, inside.total, own_values, their_values, tree)
            else:
                before_joining(theirs, own, after, inside.total, their_values, own_values, tree)
            tightest(steps_at(theirs.total, their_values), last, cache, earlier)
            after = tightest(steps_at(own.total, own_values), step, cache, earlier)


@cython.cfunc
def tightest(bound: CompletionBound, step: Int, cache: RoundCache, earlier: RoundCache | None) -> CompletionBound:
    """Stores the step's bound, raised to the earlier one, and returns it."""
    if earlier is not None:
        old: CompletionBound | None = earlier.bounds[step]
        if old is not None and not old.is_line:
            bound = bound.raised_to(old)
    cache.bounds[step] = bound
    return bound


@cython.cfunc
def one_for_each_total(front: Front) -> Front:
    """The totals and costs of the cheapest label of each total."""
    if not front.has_parts:
        return front
    cheapest = empty_front(length(front.total))
    for row in range(length(front.total)):
        if not row or front.total[row] > front.total[row - 1]:
            push(cheapest.total, front.total[row])
            push(cheapest.cost, front.cost[row])
    return cheapest


@cython.cfunc
def before_placing(round_: Round, node: Int, front: Front, leaving: CompletionBound) -> CompletionBound:
    tree, choices, front = round_.tree, round_.tree.choices, one_for_each_total(front)
    upstream: Upstream = tree.leaving[node]
    totals, count, read_cost, scratch = front.total, length(front.total), tree.read_cost[node], Pool()
    supply = choices.supply(node, totals[0] - (0 if tree.is_closest else upstream.total), totals[count - 1])
    leaves_some: Flag = upstream.total > 0 and not tree.is_closest
    if leaves_some and length(supply.total) > 2 + round_.most_placings // count:
        supply = ideal_points(supply, 2 + round_.most_placings // count)
    if choices.may_pass[node]:
        add_nothing(supply)
    values, served = scratch.filled(count, tree.ceiling), leaving.at(0)
    covered: Int = 0  # the totals that a cheaper choice takes whole
    for choice in range(length(supply.total) - 1, -1, -1):
        capacity, cost = -supply.total[choice], supply.cost[choice]
        limit = upstream.total if leaves_some or not supply.origin[choice] else 0
        end = bisect_right(totals, capacity + limit, 0, count)
        tree.meter.spend(4 * (1 + end - min(end, covered)))
        for row in range(covered, end):
            left_total = totals[row] - capacity
            if left_total <= 0:
                covered, value = row + 1, cost + served
            else:
                value = cost + read_cost * left_total + leaving.at(left_total)
            if value < values[row]:
                values[row] = value
    return steps_at(totals, values)


@cython.cfunc
def before_joining(
    shorter: Front,
    longer: Front,
    after: CompletionBound,
    limit: Int,
    short_values: Ints,
    long_values: Ints,
    tree: TreeArrays,
) -> None:
    """Lowers each label's value to the least, over the other front, of that label's cost and the bound at their sum."""
    rows, columns = length(shorter.total), length(longer.total)
    if (
        not COMPILED
        and rows * columns > NUMPY_FROM
        and lowered_in_numpy(shorter, longer, after, limit, short_values, long_values, tree)
    ):
        return
    totals, costs, starts, values, scratch = longer.total, longer.cost, after.totals, after.values, Pool()
    lowest = shorter.total[0] + totals[0]
    span = min(limit, shorter.total[rows - 1] + totals[columns - 1]) - lowest + 1
    table = tabulated(after, lowest, span, scratch) if 0 < span < min(rows * columns // 2, LARGEST_TABLE) else EMPTY
    for row in range(rows):
        tree.meter.spend(2 * columns)
        total, cost, least = shorter.total[row], shorter.cost[row], short_values[row]
        step, steps = bisect_right(starts, total + totals[0], 1, length(starts)), length(starts)
        for column in range(bisect_right(totals, limit - total, 0, columns)):
            if length(table):
                value = table[total + totals[column] - lowest]
            else:
                while step < steps and starts[step] <= total + totals[column]:
                    step += 1
                value = values[step - 1]
            if costs[column] + value < least:
                least = costs[column] + value
            if cost + value < long_values[column]:
                long_values[column] = cost + value
        short_values[row] = least


@cython.cfunc
def tabulated(bound: CompletionBound, lowest: Int, count: Int, pool: Pool) -> Ints:
    """The steps' value at each of so many totals."""
    table = pool.ints(count)
    step: Int = 1
    for total in range(lowest, lowest + count):
        while step < length(bound.totals) and bound.totals[step] <= total:
            step += 1
        push(table, bound.values[step - 1])
    return table


@cython.cfunc
def lowered_in_numpy(
    shorter: Front,
    longer: Front,
    after: CompletionBound,
    limit: Int,
    short_values: Ints,
    long_values: Ints,
    tree: TreeArrays,
) -> Flag:
    """For plain Python, where a long loop is slow. False if the numbers are too large."""
    from replica_solvers.fronts.long_fronts import least_completions

    tree.meter.spend(length(shorter.total) * length(longer.total))
    steps = as_list(after.totals), as_list(after.values)
    found = least_completions(shorter.columns(), longer.columns(), steps, limit, tree.ceiling)
    if found is None:
        return False
    scratch = Pool()
    shorten(short_values, 0)
    shorten(long_values, 0)
    extend(short_values, scratch.of(found[0]))
    extend(long_values, scratch.of(found[1]))
    return True
