"""A part of a placement, as a problem of its own: some demands are freed, and all others are served as they are."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from replica_solvers.methods.auto.residual import ResidualNetwork
from replica_solvers.model import UNLIMITED, Policy
from replica_solvers.problem.lowered import Demand, Problem, Tree
from replica_solvers.problem.plan import Plan, Share, cost_of, traffic


class Subproblem:
    """What stays is taken off the limits. At a site it becomes a demand that cannot move, as the servers may change."""

    def __init__(self, problem: Problem, policy: Policy, plans: Sequence[Plan], freed: list[list[int]]) -> None:
        self.freed = freed
        self.kept: list[Plan] = []
        self.start: list[Plan] = []
        residual, demands = ResidualNetwork(problem), []
        for kind, (tree, plan) in enumerate(zip(problem.trees, plans, strict=True)):
            index = {demand: number for number, demand in enumerate(freed[kind])}
            moving = [share._replace(demand=index[share.demand]) for share in plan.shares if share.demand in index]
            self.kept.append(Plan.serving(tree, [share for share in plan.shares if share.demand not in index]))
            residual.take(kind, self.kept[kind])
            fixed = _at_sites(problem, self.kept[kind])
            moving += [Share(number, each.home, each.requests) for number, each in enumerate(fixed, start=len(index))]
            self.start.append(Plan(plan.replicas, moving))
            demands.append([tree.demands[demand] for demand in freed[kind]] + fixed)
        for node in problem.sites:
            residual.capacity.limits[node] = problem.capacity.limits[node]
        prohibitive = cost_of(problem, plans) + 1
        trees = [
            _beside(replace(residual.tree(kind), demands=demands[kind]), kept, problem.trees[kind], policy, prohibitive)
            for kind, kept in enumerate(self.kept)
        ]
        self.problem = replace(problem, trees=trees, capacity=residual.capacity, bandwidth=residual.bandwidth)
        self.to_beat = cost_of(self.problem, self.start)

    def improved(self, plans: Sequence[Plan] | None) -> list[Plan] | None:
        """The whole placement, if these plans for the subproblem make it cheaper."""
        if not plans or cost_of(self.problem, plans) >= self.to_beat:
            return None
        return [
            Plan(replicas, kept.shares + [Share(freed[i], node, steps) for i, node, steps in shares if i < len(freed)])
            for (replicas, shares), kept, freed in zip(plans, self.kept, self.freed, strict=True)
        ]


def _at_sites(problem: Problem, kept: Plan) -> list[Demand]:
    load: Counter[int] = Counter()
    for _, node, requests in kept.shares:
        load[node] += requests
    return [Demand("", node, requests, UNLIMITED, node) for node, requests in load.items() if node in problem.sites]


def _beside(tree: Tree, kept: Plan, whole: Tree, policy: Policy, prohibitive: int) -> Tree:
    """Replicas in use stay. Under Closest, a new one must not stand in the way of requests that stay."""
    passing = traffic(whole, kept) if policy is Policy.CLOSEST else [0] * len(tree.parent)
    return replace(
        tree,
        pinned=[node in kept.replicas for node in tree.nodes],
        capacity=[0 if passed else steps for steps, passed in zip(tree.capacity, passing, strict=True)],
        cost=[prohibitive if passed else cost for cost, passed in zip(tree.cost, passing, strict=True)],
    )
