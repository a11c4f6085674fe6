"""A part of a placement, as a problem of its own."""

from collections.abc import Sequence
from dataclasses import replace

from replica_solvers.extended.room import Room
from replica_solvers.model import Policy
from replica_solvers.plan import Plan, Share, cost_of, traffic
from replica_solvers.problem import Problem, Tree


class Remainder:
    """The problem of the `freed` demands of each object, while all others are served as they are."""

    def __init__(self, problem: Problem, policy: Policy, plans: Sequence[Plan], freed: list[list[int]]) -> None:
        self.freed = freed
        self.kept: list[Plan] = []
        self.start: list[Plan] = []
        room = Room(problem)
        for kind, (tree, plan) in enumerate(zip(problem.trees, plans, strict=True)):
            index = {demand: number for number, demand in enumerate(freed[kind])}
            moving = [share._replace(demand=index[share.demand]) for share in plan.shares if share.demand in index]
            self.start.append(Plan(plan.replicas, moving))
            self.kept.append(Plan.serving(tree, [share for share in plan.shares if share.demand not in index]))
            room.take(kind, self.kept[kind])
        prohibitive = cost_of(problem, plans) + 1
        trees = [self._tree(kind, room.tree(kind), policy, prohibitive) for kind in range(len(plans))]
        self.problem = replace(problem, trees=trees, capacity=room.capacity, bandwidth=room.bandwidth)
        self.to_beat = cost_of(self.problem, self.start)

    def _tree(self, kind: int, tree: Tree, policy: Policy, prohibitive: int) -> Tree:
        """Replicas in use stay. Under Closest, a new one must not stand in the way of requests that stay."""
        kept = self.kept[kind]
        passing = traffic(tree, kept) if policy is Policy.CLOSEST else [0] * len(tree.parent)
        return replace(
            tree,
            demands=[tree.demands[demand] for demand in self.freed[kind]],
            pinned=[node in kept.replicas for node in tree.nodes],
            capacity=[0 if passed else steps for steps, passed in zip(tree.capacity, passing, strict=True)],
            cost=[prohibitive if passed else cost for cost, passed in zip(tree.cost, passing, strict=True)],
        )

    def improved(self, plans: Sequence[Plan] | None) -> list[Plan] | None:
        """The whole placement, if these plans for the remainder make it cheaper."""
        if not plans or cost_of(self.problem, plans) >= self.to_beat:
            return None
        return [
            Plan(plan.replicas, kept.shares + [Share(freed[index], node, steps) for index, node, steps in plan.shares])
            for plan, kept, freed in zip(plans, self.kept, self.freed, strict=True)
        ]
