"""Placements from the pass of `assignment.py`, which here chooses or enlarges replicas as it goes."""

from __future__ import annotations

import cython

from replica_solvers.control.parameters import Parameters
from replica_solvers.fronts.kernel.assignment import Assigner
from replica_solvers.fronts.kernel.backtracking import Replicas
from replica_solvers.fronts.kernel.choices import NO_REPLICA
from replica_solvers.fronts.kernel.completion_bounds import CompletionBound
from replica_solvers.fronts.kernel.plan_arrays import PlanArrays
from replica_solvers.fronts.kernel.rounds import RoundCache
from replica_solvers.fronts.kernel.tree import TreeArrays
from replica_solvers.fronts.kernel.upstream import Upstream
from replica_solvers.kernels.arrays import Flag, Int, Pool, length, power_of_two, product_is_less


@cython.final
@cython.cclass
class GreedyAssigner(Assigner):
    """Opens a given replica once it can be filled, and another only as capacity runs out."""

    caution: Int  # capacity has run out when the nodes above could not serve so many times the queue

    @cython.cfunc
    def choose(self, node: Int) -> Int:
        if self.is_stuck(node, self.caution) or not self.tree.choices.may_pass[node]:
            return self.tree.choices.largest(node)
        capacity = self.replicas.capacity[node]
        backlog = 2 * capacity if self.tree.is_upwards else capacity  # an exact fill needs clients to choose from
        return capacity if self.pending[node] >= min(backlog, self.tree.below[node]) else NO_REPLICA


@cython.final
@cython.cclass
class RepairingAssigner(Assigner):
    """Where clients get stuck, enlarges for the next pass the replica on their way that is cheapest to enlarge."""

    patience: Int  # the replica grows by at least the stuck requests, divided by this

    @cython.cfunc
    def goes_on_without(self, stuck: Int) -> Flag:
        tree, queue, choices = self.tree, self.queues[stuck], self.tree.choices
        upstream: Upstream = tree.leaving[stuck]
        due: Int = 0
        first = length(queue)
        while first and self.is_due(queue[first - 1], upstream):
            first -= 1
            due += self.unserved[queue[first]]
        more = max(due, self.pending[stuck] - upstream.total) // self.patience + 1
        passed: set[int] = set()
        best_node, best_row, least = stuck, choices.end[stuck], tree.ceiling
        for place in queue[(first if due else 0) : length(queue)]:
            node = tree.home[place]
            while node >= stuck and node not in passed:
                passed.add(node)
                capacity = self.replicas.capacity[node]
                row = choices.covering(node, min(max(capacity, 0) + more, choices.largest(node)))
                if row < choices.end[node] and choices.capacity[row] > max(capacity, 0):
                    paid = 0 if capacity == NO_REPLICA else choices.cost[choices.covering(node, capacity)]
                    if choices.cost[row] - paid < least:
                        best_node, best_row, least = node, row, choices.cost[row] - paid
                node = tree.parent[node]
        if least < tree.ceiling:
            self.replicas.capacity[best_node] = choices.capacity[best_row]
        return True


def eager_placement(tree: TreeArrays, parameters: Parameters) -> PlanArrays | None:
    """Every node takes all that it can: dear, but the likeliest to exist."""
    replicas = Replicas(tree)
    for node in range(length(tree.parent)):
        replicas.capacity[node] = tree.choices.largest(node)
    return Assigner(tree, replicas, parameters).run()


def greedy_placement(tree: TreeArrays, replicas: Replicas, parameters: Parameters) -> PlanArrays | None:
    """Waiting until the last moment saves replicas, but unsplittable clients may then not fit."""
    assignment = GreedyAssigner(tree, replicas, parameters)
    assignment.caution = 1
    placement = assignment.run()
    assignment.caution = 2
    return placement or assignment.run()


def repaired_placement(tree: TreeArrays, replicas: Replicas, parameters: Parameters) -> PlanArrays | None:
    """A placement on nearly these replicas. The last passes enlarge them by more."""
    assignment = RepairingAssigner(tree, replicas, parameters)
    repairs: Int = parameters.repairs
    for attempt in range(repairs):
        tree.meter.tick()
        assignment.patience = power_of_two(min(30, max(0, repairs // 2 - attempt)))
        if placement := assignment.run():
            return placement
    return None


def worthwhile_replicas(cache: RoundCache) -> Replicas:
    """The best choice of each node where a full replica pays for itself, at the nearest multiplier above."""
    tree, choices, replicas, scratch = cache.tree, cache.tree.choices, Replicas(cache.tree), Pool()
    slope, shift = scratch.filled(length(tree.parent), 0), scratch.filled(length(tree.parent), 0)
    for node in range(length(tree.parent)):
        line: CompletionBound | None = cache.bounds[tree.first_step(node)]
        if line is not None and line.is_line:
            slope[node], shift[node] = line.slope, line.shift
        elif node:
            slope[node], shift[node] = slope[tree.parent[node]], shift[tree.parent[node]]
        best = choices.end[node] - 1
        for row in range(choices.end[node] - 2, choices.first[node] - 1, -1):
            if product_is_less(choices.cost[row], choices.capacity[best], choices.cost[best], choices.capacity[row]):
                best = row
        if best >= choices.first[node] and product_is_less(
            choices.cost[best], power_of_two(shift[node]), slope[node] + 1, choices.capacity[best]
        ):
            replicas.capacity[node] = choices.capacity[best]
    return replicas
