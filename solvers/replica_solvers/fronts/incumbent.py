"""The cheapest placement so far."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import TYPE_CHECKING

from replica_solvers.fronts.preprocessing import PreparedTree
from replica_solvers.model.rows import Rows
from replica_solvers.problem.plan import Plan, Share

if TYPE_CHECKING:
    from replica_solvers.fronts.kernel import PlanArrays


class Incumbent:
    def __init__(self, tree: PreparedTree) -> None:
        self.tree = tree
        self.placement: PlanArrays | None = None
        self.cost = tree.ceiling
        self._has_fallen_back = False
        self.plan: Callable[[], Plan] | None = None  # writes the placement out, once

    def fall_back(self) -> None:
        """Tries greedy placements, once, if there is no other. On most trees the first round makes them needless."""
        tree, kernel = self.tree, self.tree.kernel
        if self.placement is None and not self._has_fallen_back:
            self._has_fallen_back = True
            self.offer(kernel.greedy_placement(tree.arrays, kernel.Replicas(tree.arrays), tree.parameters))
            if self.placement is None or any(tree.tree.read_cost):
                self.offer(kernel.eager_placement(tree.arrays, tree.parameters))

    def offer(self, placement: PlanArrays | None) -> None:
        if placement:
            self.keep_if_cheaper(placement, placement.cost)

    def keep_if_cheaper(self, placement: PlanArrays, cost: int) -> None:
        if cost < self.cost:
            self.placement, self.cost, self.plan = placement, cost, cache(partial(_plan_of, placement))


def _plan_of(placement: PlanArrays) -> Plan:
    demands, nodes, requests = placement.shares()
    return Plan(frozenset(placement.nodes()), Rows(Share, demand=demands, node=nodes, requests=requests))
