"""Follows a label's origins back down the tree, to learn each node's choice and which clients it took."""

from __future__ import annotations

import cython

from replica_solvers.fronts.kernel.choices import NO_REPLICA
from replica_solvers.fronts.kernel.front import ROW_BITS, ROW_MASK, Front
from replica_solvers.fronts.kernel.label_filter import LabelFilter
from replica_solvers.fronts.kernel.rounds import Round
from replica_solvers.fronts.kernel.tree import TreeArrays
from replica_solvers.fronts.kernel.upstream import Upstream
from replica_solvers.kernels.arrays import EMPTY, Int, Ints, Pool, Rows, length, push


@cython.final
@cython.cclass
class Replicas(Pool):
    """The replicas of a placement, before the clients are sent to them."""

    capacity: Ints  # by node, or `NO_REPLICA`
    taken: Rows  # the unsplittable parts that each replica is known to take

    def __init__(self, tree: TreeArrays) -> None:
        count = length(tree.parent)
        self.capacity, self.taken = self.filled(count, NO_REPLICA), self.empty_rows(count, count)

    def spending(self, tree: TreeArrays) -> tuple[int, int]:
        """The price of the replicas, and their number."""
        price: Int = 0
        sites: Int = 0
        for node in range(length(self.capacity)):
            if self.capacity[node] != NO_REPLICA:
                price += tree.choices.price[tree.choices.covering(node, self.capacity[node])]
                sites += 1
        return price, sites


def backtrack(label_filter: LabelFilter, round_: Round, row: Int = 0) -> Replicas:
    """The replicas of a label of the root. They are a real placement if the round relaxed nothing on its way."""
    tree, replicas, scratch = round_.tree, Replicas(round_.tree), Pool()
    wanted = scratch.filled(length(tree.parent), row)
    for node in range(length(tree.parent)):
        step = tree.last_step(node)
        leaving, front = round_.front_at(step), round_.front_at(step - 1)
        row, choice = leaving.origin[wanted[node]] >> ROW_BITS, leaving.origin[wanted[node]] & ROW_MASK
        if choice:
            replicas.capacity[node] = capacity = tree.choices.capacity[choice - 1]
            parts = front.parts_of(row)
            if front.total[row] > capacity and length(parts) and parts[0] > 0:
                left = fill_behind(label_filter, node, front.total[row], parts, capacity, leaving, wanted[node])
                replicas.taken[node] = parts_taken(parts, left, replicas)
        for index in range(tree.first_child[node + 1] - 1, tree.first_child[node] - 1, -1):
            step -= 1
            origin = round_.front_at(step).origin[row]
            row, wanted[round_.children[index]] = origin >> ROW_BITS, origin & ROW_MASK
    return replicas


@cython.cfunc
def fill_behind(
    label_filter: LabelFilter, node: Int, total: Int, parts: Ints, capacity: Int, leaving: Front, row: Int
) -> Ints:
    """The parts that a fill left, from which this leaving label may have been made; among several, the easiest."""
    tree, fills, scratch = label_filter.tree, label_filter.fills, Pool()
    upstream: Upstream = tree.leaving[node]
    most_left = leaving.total[row]
    if most_left == upstream.aggregation_threshold and not length(leaving.parts_of(row)):
        most_left = min(total, upstream.total)
    label_filter.list_fills(total, parts, capacity, most_left, 0)
    order, second_best = scratch.order_of_rows(fills.left_parts), EMPTY
    for fill in order[: length(order)]:
        if fills.left_total[fill] <= most_left:
            left = tree.code.after_serving(fills.left_parts[fill], fills.spare[fill], scratch)
            if tree.admits(left, upstream) and tree.code.no_harder(leaving.parts_of(row), left):
                return fills.left_parts[fill]
            if not length(second_best):
                second_best = fills.left_parts[fill]
    return second_best


@cython.cfunc
def parts_taken(parts: Ints, left: Ints, pool: Pool) -> Ints:
    if not length(left) or left[0] < 0:  # with no unsplittable part left, all may have been relaxed
        return EMPTY
    taken = pool.ints(length(parts))
    index: Int = 0
    for part in parts[: length(parts)]:
        if index < length(left) and left[index] == part:
            index += 1
        elif part > 0:
            push(taken, part)
    return taken
