"""A first placement: every node serves as much as it can. That is dear, but leaves the most capacity above."""

import numpy as np

from replica_solvers.control.clock import Tick
from replica_solvers.lagrangian.catalogue.arrays import Array, Catalogue
from replica_solvers.lagrangian.catalogue.assignment import Assigned, assign
from replica_solvers.lagrangian.catalogue.knapsack import TINY, Fills, Knapsack
from replica_solvers.model import Policy
from replica_solvers.problem.racks import Rack

BY_DISK = np.array([(0.0, 1.0)])


def lowest_first(catalogue: Catalogue, policy: Policy, tick: Tick) -> Assigned | None:
    knapsack = Knapsack(catalogue, policy, splits=policy is not Policy.CLOSEST)

    def choose(node: int, senders: Array, pending: Array) -> Array:
        highest, within = catalogue.highest[senders], catalogue.may_serve(node, senders)
        offered = (pending * within).sum(axis=0).astype(float)
        if policy is Policy.CLOSEST:
            offered *= offered == pending.sum(axis=0).astype(float)
        due: Array = (pending * (highest >= catalogue.depth[node])).sum(axis=0).astype(float)
        if len(racks := catalogue.sites[node].racks) == 1:
            offered[_left_for_above(offered * knapsack.work, knapsack.space, racks[0])] = 0
        knapsack.prepare(node, np.maximum(offered, due)[None], due[None])
        urgency = 1 + ((pending > 0) * highest).max(axis=0, initial=0)
        fills, load, _ = knapsack.rank(urgency * (knapsack.work + 1e-9), 0, BY_DISK)
        if not len(load):
            return due
        best = [load.argmax()]  # the cheapest of the racks that serve most
        return np.asarray(knapsack.fill(Fills(*(each[best] for each in fills)))[0][0])

    return assign(catalogue, policy, choose, tick)


def _left_for_above(loads: Array, spaces: Array, rack: Rack) -> Array:
    """The most popular titles, as many as the rack can do without and still be full. They need little disk above."""
    order = np.argsort((spaces + TINY) / (loads + TINY * TINY))
    load, space = (np.append(0, each[order].cumsum()) for each in (loads, spaces))
    is_full = load[space.searchsorted(space + rack.disk, "right") - 1] - load >= rack.capacity
    return order[: np.flatnonzero(is_full).max(initial=0)]
