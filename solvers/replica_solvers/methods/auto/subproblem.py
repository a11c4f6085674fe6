"""A part of a placement, as a problem of its own: some demands are freed, and all others are served as they are."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

from replica_solvers.methods.auto.residual import ResidualNetwork
from replica_solvers.model import Policy
from replica_solvers.problem.design import Candidate, use_of_sites
from replica_solvers.problem.evaluation import cost_of, evaluate
from replica_solvers.problem.lowered import Problem
from replica_solvers.problem.plan import Plan, Share, traffic
from replica_solvers.problem.restrictions import requiring


class Subproblem:
    """What stays is taken off the limits. Its replicas are required, and under Closest none may stand in its way."""

    def __init__(self, problem: Problem, policy: Policy, plans: Sequence[Plan], freed: list[list[int]]) -> None:
        self.whole, self.policy, self.freed = problem, policy, freed
        self.kept: list[Plan] = []
        residual, requests, start, in_the_way = ResidualNetwork(problem), [], [], []
        for index, (tree, plan) in enumerate(zip(problem.trees, plans, strict=True)):
            number = {demand: place for place, demand in enumerate(freed[index])}
            start.append(
                Plan(plan.replicas, [s._replace(demand=number[s.demand]) for s in plan.shares if s.demand in number])
            )
            self.kept.append(kept := Plan.serving(tree, [share for share in plan.shares if share.demand not in number]))
            residual.take(index, kept)
            senders = list(compress(range(len(problem.senders)), row := problem.requests[index]))
            moving = {senders[demand] for demand in number}
            requests.append([steps * (sender in moving) for sender, steps in enumerate(row)])
            if policy is Policy.CLOSEST:
                in_the_way += [(index, node) for node in compress(problem.nodes, traffic(tree, kept))]
        usage = use_of_sites(problem, enumerate(self.kept))
        self.problem = replace(
            requiring(problem, [(k, node) for k, kept in enumerate(self.kept) for node in kept.replicas], in_the_way),
            scenarios=[problem.scenarios[0]._replace(requests=requests)],
            capacity=residual.capacity,
            bandwidth=residual.bandwidth,
            sites=problem.sites | {node: problem.sites[node]._replace(taken=use.load) for node, use in usage.items()},
        )
        self.start = Candidate.of(self.problem, start)
        self.to_beat = cost_of(self.problem, self.start)

    def improved(self, candidate: Candidate | None) -> Candidate | None:
        """The whole placement, if this candidate for the subproblem makes it cheaper."""
        if not candidate or evaluate(self.problem, self.policy, candidate) >= self.to_beat:
            return None
        plans = [
            Plan(replicas, [*kept.shares, *(Share(freed[demand], node, steps) for demand, node, steps in shares)])
            for (replicas, shares), kept, freed in zip(candidate.plans(), self.kept, self.freed, strict=True)
        ]
        return Candidate.of(self.whole, plans)
