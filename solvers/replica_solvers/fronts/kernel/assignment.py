"""Sends each client to a server, in one pass from the leaves up, once the replicas are chosen.

Each replica serves the most urgent requests first (earliest deadline first), which is optimal under Closest and
Multiple. Under Upwards it is a heuristic for bin packing.
"""

from __future__ import annotations

import cython

from replica_solvers.control.parameters import Parameters
from replica_solvers.fronts.kernel.backtracking import Replicas
from replica_solvers.fronts.kernel.plan_arrays import PlanArrays
from replica_solvers.fronts.kernel.subset_sum import Subsets
from replica_solvers.fronts.kernel.tree import TreeArrays
from replica_solvers.fronts.kernel.upstream import Upstream
from replica_solvers.kernels.arrays import (
    Flag,
    Int,
    Ints,
    Pool,
    Rows,
    bisect_left,
    bisect_right,
    extend,
    length,
    pop,
    push,
    push_row,
    sort_from,
)


@cython.cclass
class Assigner(Pool):
    """A node's *queue* has the places of the demands that have reached it, so the most urgent and largest is last."""

    tree: TreeArrays
    replicas: Replicas
    placement: PlanArrays
    queues: Rows
    in_order: Ints  # how much of each queue is sorted, until its node has its turn
    pending: Ints  # the requests in each queue
    unserved: Ints  # by place
    subsets: Subsets
    small_client_ratio: Int
    fill_sample: Int
    exact_fill_parts: Int

    def __init__(self, tree: TreeArrays, replicas: Replicas, parameters: Parameters) -> None:
        self.tree, self.replicas, self.subsets = tree, replicas, Subsets()
        self.small_client_ratio, self.fill_sample = parameters.small_client_ratio, parameters.fill_sample
        self.exact_fill_parts = parameters.exact_fill_parts

    @cython.ccall
    def run(self) -> PlanArrays | None:
        """A valid placement on the replicas. Under Upwards it needs to be told whom they take, or luck."""
        tree, count = self.tree, length(self.tree.parent)
        if tree.is_impossible:
            return None
        self.clear()
        self.placement, self.unserved = PlanArrays(tree), self.cut(tree.requests, 0, length(tree.requests))
        self.queues, self.in_order, self.pending = self.rows(count), self.ints(count), self.cut(tree.own, 0, count)
        for node in range(count):
            push_row(self.queues, self.cut(tree.waiting, tree.first_waiting[node], tree.first_waiting[node + 1]))
            push(self.in_order, length(self.queues[node]))
        is_valid: Flag = True
        for node in range(count - 1, -1, -1):
            if self.in_order[node] < length(self.queues[node]):
                sort_from(self.queues[node], self.in_order[node])
            if self.pending[node]:
                self.serve(node, self.choose(node))
            if self.placement.load[node] or not tree.choices.may_pass[node]:
                self.placement.pay_for(node, tree.choices)
            if not self.pending[node]:
                continue
            if not self.is_stuck(node, 1) and not (tree.is_closest and not tree.choices.may_pass[node]):
                self.placement.cost += tree.read_cost[node] * self.pending[node]
                self.pass_up(node, tree.parent[node])
            elif self.goes_on_without(node):
                is_valid = False
            else:
                return None
        return self.placement if is_valid else None

    @cython.cfunc
    def choose(self, node: Int) -> Int:
        """The capacity that the node gets, or `NO_REPLICA`."""
        return self.replicas.capacity[node]

    @cython.cfunc
    def goes_on_without(self, stuck: Int) -> Flag:
        """Whether the pass goes on without the requests that are stuck at a node, to find every such node."""
        return False

    @cython.cfunc
    def is_stuck(self, node: Int, caution: Int) -> Flag:
        """Whether something is due here, or the nodes above could not serve so many times the queue."""
        upstream: Upstream = self.tree.leaving[node]
        queue = self.queues[node]
        return self.pending[node] * caution > upstream.total or self.is_due(queue[length(queue) - 1], upstream)

    @cython.cfunc
    def is_due(self, place: Int, above: Upstream) -> Flag:
        return self.tree.code.deadline[self.tree.rank[place]] >= above.capacity

    @cython.cfunc
    def pass_up(self, node: Int, parent: Int) -> None:
        shorter, longer = self.queues[node], self.queues[parent]
        if length(shorter) > length(longer):
            shorter, longer, self.in_order[parent] = longer, shorter, length(shorter)
        self.queues[parent] = self.grown(longer, length(shorter))
        extend(self.queues[parent], shorter)
        self.pending[parent] += self.pending[node]

    @cython.cfunc
    def take(self, node: Int, index: Int, at_most: Int) -> None:
        place = self.queues[node][index]
        if self.unserved[place] <= at_most:
            at_most = self.unserved[pop(self.queues[node], index)]
        self.unserved[place] -= at_most
        self.pending[node] -= at_most
        self.placement.add_share(self.tree.demand[place], node, at_most)

    @cython.cfunc
    def serve(self, node: Int, capacity: Int) -> None:
        queue, overflow = self.queues[node], self.pending[node] - capacity  # what stays if the replica is filled
        if overflow <= 0:
            for place in queue[: length(queue)]:
                self.placement.add_share(self.tree.demand[place], node, self.unserved[place])
            self.pending[node] = 0
        elif self.tree.is_upwards and capacity > 0:
            self.serve_known(node, overflow)
            self.serve_unsplit(node, overflow)
        elif not self.tree.is_closest:
            while self.pending[node] > overflow:
                self.take(node, length(queue) - 1, self.pending[node] - overflow)

    @cython.cfunc
    def first_from(self, queue: Ints, rank: Int, size: Int) -> Int:
        """The first index in the queue of a client that is more urgent, or as urgent and at least as large."""
        ranks, count = self.tree.rank, length(self.tree.rank)
        first, end = bisect_left(ranks, rank, 0, count), bisect_right(ranks, rank, 0, count)
        return bisect_left(queue, bisect_left(self.tree.requests, size, first, end), 0, length(queue))

    @cython.cfunc
    def serve_known(self, node: Int, overflow: Int) -> None:
        tree, queue, taken = self.tree, self.queues[node], self.replicas.taken[node]
        for part in taken[: length(taken)]:
            rank, size = tree.code.rank(part), tree.code.amount(part)
            index = self.first_from(queue, rank, size)
            is_here: Flag = index < length(queue) and tree.rank[queue[index]] == rank
            if is_here and tree.requests[queue[index]] == size <= self.pending[node] - overflow:
                self.take(node, index, size)

    @cython.cfunc
    def serve_unsplit(self, node: Int, overflow: Int) -> None:
        """Fills the replica from the most urgent clients, then from those and the next most urgent, and so on."""
        queue, less_urgent = self.queues[node], length(self.queues[node])
        while less_urgent and self.pending[node] > overflow:
            rank = self.tree.rank[queue[less_urgent - 1]]
            less_urgent = self.first_from(queue, rank, 0)
            while length(queue) > less_urgent and self.goes_first(node, self.pending[node] - overflow):
                self.take(node, length(queue) - 1, self.pending[node])
            while self.pending[node] > overflow and self.take_best_fill(
                node, less_urgent, self.pending[node] - overflow
            ):
                pass

    @cython.cfunc
    def goes_first(self, node: Int, spare: Int) -> Flag:
        """Whether the last in the queue can go no further, or the replica is too empty for its choice to matter."""
        place = self.queues[node][length(self.queues[node]) - 1]
        size = self.tree.requests[place]
        return size <= spare and (
            size <= spare // self.small_client_ratio or self.is_due(place, self.tree.leaving[node])
        )

    @cython.cfunc
    def take_best_fill(self, node: Int, first: Int, spare: Int) -> Flag:
        """Takes a good fill from a sample of the queue from `first` on: the last clients, and some of the rest."""
        queue, half, scratch = self.queues[node], self.fill_sample // 2, Pool()
        sample, sizes = scratch.ints(2 * half), scratch.ints(2 * half)
        rest = max(0, length(queue) - first - half)
        for index in range(length(queue) - 1, first + rest - 1, -1):
            push(sample, index)
        stride = rest // half + 1
        for index in range((rest + stride - 1) // stride - 1, -1, -1):
            push(sample, first + index * stride)
        any_fits: Flag = False
        for index in sample[: length(sample)]:
            push(sizes, self.tree.requests[queue[index]])
            any_fits |= self.tree.requests[queue[index]] <= spare
        if any_fits:
            self.subsets.find(sizes, spare, 1, 1, self.exact_fill_parts)
            taken = self.subsets.members[0]
            for index in taken[: length(taken)]:
                self.take(node, sample[index], spare)
        return any_fits
