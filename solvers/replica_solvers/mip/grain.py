"""Counts requests in grains of many steps, so that a floating-point solver meets only small numbers."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from replica_solvers.model import Policy
from replica_solvers.problem.lowered import Problem, Shared, Site, Tree
from replica_solvers.problem.plan import Plan, Share


def common_factor(problem: Problem, policy: Policy) -> int:
    """The largest grain that changes neither the optimum nor whether there is one."""
    amounts = [demand.requests for tree in problem.trees for demand in tree.demands]
    if policy is Policy.MULTIPLE:
        if len(problem.trees) > 1:
            return 1  # the flows of several objects may have to split a grain
        total = sum(amounts)
        amounts += [limit for limit in problem.tree.capacity + problem.tree.bandwidth if limit < total]
    # Servers add up, so none can be rounded by itself.
    servers = math.gcd(*(server.capacity for site in problem.sites.values() for server in site.servers))
    work = math.lcm(*filter(None, problem.capacity.weights)) if policy is Policy.MULTIPLE else 1
    return 1 if servers % work else math.gcd(*amounts, servers // work) or 1


class Grain(NamedTuple):
    """Requests round up to whole grains and limits round down, so that a coarse plan holds for the true problem.

    A `lenient` grain then gives back all that rounding could take, so that a coarse bound holds instead.
    """

    steps: int
    lenient: bool = False

    def coarsen(self, problem: Problem) -> Problem:
        if self == Grain(1):
            return problem
        spare = [_demands_below(tree) if self.lenient else [0] * len(tree.parent) for tree in problem.trees]
        works = problem.capacity.weights
        return replace(
            problem,
            trees=[self._tree(tree, each) for tree, each in zip(problem.trees, spare, strict=True)],
            capacity=self._shared(problem.capacity, spare),
            bandwidth=self._shared(problem.bandwidth, spare),
            sites={
                node: self._site(site, sum(work * each[node] for work, each in zip(works, spare, strict=True)))
                for node, site in problem.sites.items()
            },
        )

    def coarse_plans(self, plans: Sequence[Plan]) -> list[Plan]:
        """A start for the solver, which drops it if rounding has spoilt it."""
        return [
            Plan(replicas, [share._replace(requests=self._grains(share.requests)) for share in shares])
            for replicas, shares in plans
        ]

    def fine_plans(self, problem: Problem, plans: Sequence[Plan]) -> list[Plan]:
        """Back in steps. What rounding added to a demand comes off its farthest server."""
        fine = []
        for tree, plan in zip(problem.trees, plans, strict=True):
            unserved, shares = [demand.requests for demand in tree.demands], []
            for demand, node, grains in sorted(plan.shares, key=lambda share: -share.node):
                shares.append(Share(demand, node, min(grains * self.steps, unserved[demand])))
                unserved[demand] -= shares[-1].requests
            fine.append(Plan(plan.replicas, shares))
        return fine

    def _grains(self, steps: int) -> int:
        return -(-steps // self.steps)

    def _tree(self, tree: Tree, spare: list[int]) -> Tree:
        overcharge = self.steps * sum(map(int.__mul__, spare, tree.read_cost))
        return replace(
            tree,
            demands=[demand._replace(requests=self._grains(demand.requests)) for demand in tree.demands],
            capacity=[limit and limit // self.steps + more for limit, more in zip(tree.capacity, spare, strict=True)],
            bandwidth=[limit and limit // self.steps + more for limit, more in zip(tree.bandwidth, spare, strict=True)],
            read_cost=[price * self.steps for price in tree.read_cost],
            access_cost=tree.access_cost - overcharge,
        )

    def _site(self, site: Site, spare: int) -> Site:
        def coarse(capacity: int) -> int:
            return capacity and (self._grains(capacity) + spare if self.lenient else capacity // self.steps)

        return site._replace(
            servers=tuple(server._replace(capacity=coarse(server.capacity)) for server in site.servers),
            racks=[rack._replace(capacity=coarse(rack.capacity)) for rack in site.racks],
        )

    def _shared(self, resource: Shared, spare: list[list[int]]) -> Shared:
        limits = [
            None if limit is None else limit // self.steps + sum(map(int.__mul__, resource.weights, more))
            for limit, more in zip(resource.limits, zip(*spare, strict=True), strict=True)
        ]
        return resource._replace(limits=limits)


def _demands_below(tree: Tree) -> list[int]:
    """Rounding adds less than one grain for each of these to the load of a node, or of its link."""
    count = [len(local) for local in tree.local]
    for node in reversed(tree.nodes[1:]):
        count[tree.parent[node]] += count[node]
    return count
