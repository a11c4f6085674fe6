"""Local search for an Upwards assignment to given replicas that leave almost no slack, as in bin packing.

The two highest replicas stay empty, and the clients that no other replica holds are *free*. Each replica in turn solves
a small knapsack over its own clients and the free ones. Waiting raises a client's value, so awkward clients get placed
and handy ones come free, until the free ones fit in those two replicas. It proves nothing, and `work` caps its time.
"""

from __future__ import annotations

import cython

from replica_solvers.control.parameters import Parameters
from replica_solvers.fronts.kernel.assignment import Assigner
from replica_solvers.fronts.kernel.backtracking import Replicas
from replica_solvers.fronts.kernel.choices import NO_REPLICA
from replica_solvers.fronts.kernel.front import ROW_BITS, ROW_MASK, Front, empty_front, front_of
from replica_solvers.fronts.kernel.plan_arrays import PlanArrays
from replica_solvers.fronts.kernel.sums import pareto_sum
from replica_solvers.fronts.kernel.tree import TreeArrays
from replica_solvers.kernels.arrays import (
    EMPTY,
    Flag,
    Int,
    Ints,
    Pool,
    Rows,
    as_list,
    extend,
    insert,
    length,
    pop,
    push,
    push_row,
    shorten,
)


@cython.final
@cython.cclass
class LocalSearch(Pool):
    tree: TreeArrays
    capacity: Ints
    traders: Ints  # the replicas that take turns
    top_capacity: Int  # of the other two
    held: Rows  # the places of each node's clients
    free: Ints
    weight: Ints  # by place: the size, in units of which the largest has about a million
    fair: Ints  # the value of a client that has not waited
    value: Ints
    seed: Int
    work: Int

    parameters: Parameters
    pool_sample: Int
    knapsack_states: Int

    def __init__(self, tree: TreeArrays, replicas: Replicas, parameters: Parameters, work: Int) -> None:
        self.tree, self.capacity, self.parameters = tree, self.kept(replicas.capacity), parameters
        self.work, self.seed = work, work & ROW_MASK
        self.pool_sample, self.knapsack_states = parameters.pool_sample, parameters.knapsack_states
        count = length(tree.parent)
        self.traders, self.held, self.top_capacity = self.ints(count), self.rows(count), 0
        for node in range(count):
            push_row(self.held, self.ints(0))
            if self.capacity[node] != NO_REPLICA:
                insert(self.traders, 0, node)
        for _ in range(min(2, length(self.traders))):
            self.top_capacity += self.capacity[pop(self.traders, length(self.traders) - 1)]
        sizes = as_list(tree.requests)
        largest, bonus = max(sizes), round(parameters.size_bonus * 2**20)
        self.free, self.weight, self.fair = self.of(range(len(sizes))), self.ints(len(sizes)), self.ints(len(sizes))
        for size in sizes:
            weight: Int = (size << 20) // largest + 1
            push(self.weight, weight)
            push(self.fair, weight * (2**20 + (bonus * weight >> 20)))
        self.value = self.cut(self.fair, 0, length(self.fair))

    def run(self) -> PlanArrays | None:
        """A valid placement, if about `work` looks at a client find one. Equal input gives equal output."""
        while length(self.traders):
            for node in self.traders[: length(self.traders)]:
                self.trade(node)
                if self.work < 0:
                    return None
            waiting: Int = 0
            for place in self.free[: length(self.free)]:
                waiting += self.tree.requests[place]
            if waiting <= self.top_capacity and (placement := self.assigned()):
                return placement
            self.revalue(round(self.parameters.value_decay * 1024), round(self.parameters.value_raise * 2**20))
            self.shuffle(self.traders, length(self.traders))
        return None

    @cython.cfunc
    def random_below(self, limit: Int) -> Int:
        self.seed = (self.seed * 1103515245 + 12345) & 0x7FFFFFFF
        return self.seed * limit >> 31

    @cython.cfunc
    def shuffle(self, values: Ints, count: Int) -> None:
        """Brings a random sample of so many to the front."""
        for index in range(count):
            other = index + self.random_below(length(values) - index)
            values[index], values[other] = values[other], values[index]

    @cython.cfunc
    def trade(self, node: Int) -> None:
        tree, scratch = self.tree, Pool()
        tree.meter.spend(length(self.free))
        offered, others = scratch.ints(length(self.value)), scratch.ints(length(self.free))
        for place in self.free[: length(self.free)]:
            can_reach: Flag = tree.highest[place] <= node <= tree.home[place] < node + tree.size[node]
            push(offered if can_reach else others, place)
        self.work -= 1 + length(self.free) // self.pool_sample
        if not length(offered):
            return
        if length(offered) > self.pool_sample:
            self.shuffle(offered, self.pool_sample)
            extend(others, scratch.cut(offered, self.pool_sample, length(offered)))
            shorten(offered, self.pool_sample)
        extend(offered, self.held[node])
        self.work -= length(offered)
        shorten(self.free, 0)
        extend(self.free, others)
        shorten(self.held[node], 0)
        self.held[node] = self.grown(self.held[node], length(offered))
        self.keep_most_valuable(offered, self.capacity[node], self.held[node])

    @cython.cfunc
    def keep_most_valuable(self, offered: Ints, capacity: Int, held: Ints) -> None:
        """A knapsack as a sum of fronts, in which a value is a negative cost. What it leaves out comes free."""
        loads: Front = front_of([(0, 0)])
        steps = [loads]
        for place in offered[: length(offered)]:
            client = empty_front(2)
            client.add(0, 0, 0, EMPTY)
            client.add(self.tree.requests[place], -self.value[place], 0, EMPTY)
            loads = pareto_sum(loads, client, 0, capacity, self.tree.meter)
            if length(loads.total) > self.knapsack_states:
                loads = one_for_each_grain(loads, capacity // self.knapsack_states + 1)
            steps.append(loads)
        row = length(loads.total) - 1
        for index in range(length(offered) - 1, -1, -1):
            loads = steps[index + 1]
            push(held if loads.origin[row] & ROW_MASK else self.free, offered[index])
            row = loads.origin[row] >> ROW_BITS

    @cython.cfunc
    def revalue(self, decay: Int, rise: Int) -> None:
        for place in range(length(self.value)):
            self.value[place] += (self.fair[place] - self.value[place]) * decay >> 10
        for place in self.free[: length(self.free)]:
            self.value[place] += self.weight[place] * self.random_below(rise + 1)

    @cython.cfunc
    def assigned(self) -> PlanArrays | None:
        self.work -= length(self.value) // 2
        tree, replicas = self.tree, Replicas(self.tree)
        for node in range(length(tree.parent)):
            replicas.capacity[node], replicas.taken[node] = self.capacity[node], replicas.ints(length(self.held[node]))
            for place in self.held[node][: length(self.held[node])]:
                push(replicas.taken[node], tree.code.unsplittable(tree.requests[place], tree.rank[place]))
        return Assigner(tree, replicas, self.parameters).run()


@cython.cfunc
def one_for_each_grain(front: Front, grain: Int) -> Front:
    """The cheapest label in each range of so many totals."""
    scratch = Pool()
    rows, last = scratch.ints(length(front.total)), length(front.total) - 1
    for row in range(last + 1):
        if row == last or (front.total[row] + grain - 1) // grain < (front.total[row + 1] + grain - 1) // grain:
            push(rows, row)
    return front.selected(rows)
