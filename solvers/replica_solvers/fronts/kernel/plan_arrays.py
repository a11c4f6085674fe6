"""A valid placement, as the kernel holds it."""

from __future__ import annotations

import cython

from replica_solvers.fronts.kernel.backtracking import Replicas
from replica_solvers.fronts.kernel.choices import NO_REPLICA, ChoiceTable
from replica_solvers.fronts.kernel.tree import TreeArrays
from replica_solvers.kernels.arrays import Flag, Int, Ints, Pool, as_list, length, push


@cython.final
@cython.cclass
class PlanArrays(Pool):
    """Each replica is the cheapest that can take its load."""

    cost = cython.declare(Int, visibility="readonly")
    price = cython.declare(Int, visibility="readonly")
    sites = cython.declare(Int, visibility="readonly")
    load: Ints  # by node
    choice: Ints  # the row of its replica, or -1
    demand: Ints  # by share
    server: Ints
    requests: Ints

    def __init__(self, tree: TreeArrays) -> None:
        room = length(tree.demand) + length(tree.parent)  # a replica splits at most one demand
        self.demand, self.server, self.requests = self.ints(room), self.ints(room), self.ints(room)
        self.load, self.choice = self.filled(length(tree.parent), 0), self.filled(length(tree.parent), -1)
        self.cost = self.price = self.sites = 0

    def shares(self) -> tuple[list[int], list[int], list[int]]:
        """The demand, the node and the requests of each share, by demand and then by node."""
        scratch = Pool()
        order = scratch.order(self.demand, self.server)
        demand, server, requests = scratch.ints(length(order)), scratch.ints(length(order)), scratch.ints(length(order))
        for share in order[: length(order)]:
            push(demand, self.demand[share])
            push(server, self.server[share])
            push(requests, self.requests[share])
        return as_list(demand), as_list(server), as_list(requests)

    def nodes(self) -> list[int]:
        nodes = []
        for node in range(length(self.choice)):
            if self.choice[node] >= 0:
                nodes.append(node)
        return nodes

    def as_replicas(self, tree: TreeArrays) -> Replicas:
        replicas = Replicas(tree)
        for node in range(length(self.choice)):
            if self.choice[node] >= 0:
                replicas.capacity[node] = tree.choices.capacity[self.choice[node]]
        return replicas

    def one_replica_fewer(self, tree: TreeArrays, gap: Int) -> Replicas | None:
        """The replicas, less the least loaded of those that cost no more than the gap."""
        dropped: Int = -1
        for node in range(length(self.choice)):
            is_cheap: Flag = self.choice[node] >= 0 and 0 < tree.choices.cost[self.choice[node]] <= gap
            if is_cheap and tree.choices.may_pass[node] and (dropped < 0 or self.load[node] < self.load[dropped]):
                dropped = node
        if dropped < 0:
            return None
        replicas: Replicas = self.as_replicas(tree)
        replicas.capacity[dropped] = NO_REPLICA
        return replicas

    @cython.cfunc
    def add_share(self, demand: Int, node: Int, requests: Int) -> None:
        push(self.demand, demand)
        push(self.server, node)
        push(self.requests, requests)
        self.load[node] += requests

    @cython.cfunc
    def pay_for(self, node: Int, choices: ChoiceTable) -> None:
        self.choice[node] = row = choices.covering(node, self.load[node])
        self.cost += choices.cost[row]
        self.price += choices.price[row]
        self.sites += 1
