"""What the flows of one case do on a mesh."""

from collections import Counter
from collections.abc import Sequence
from itertools import compress

from replica_solvers.model import Policy
from replica_solvers.problem.lowered import Problem
from replica_solvers.problem.plan import Plan


class MeshFlows:
    def __init__(self, problem: Problem, plans: Sequence[Plan]) -> None:
        assert problem.mesh is not None
        self.problem, self.mesh, self.plans = problem, problem.mesh, plans
        self.rows: list[tuple[int, int, int, int, int]] = []  # an object, a sender, a node, steps, and their distance
        for index, (requests, plan) in enumerate(zip(problem.requests, plans, strict=True)):
            senders = list(compress(range(len(requests)), requests))
            self.rows += [(index, senders[d], j, n, int(self.mesh.distances[senders[d], j])) for d, j, n in plan.shares]

    def reads(self) -> int:
        return self.problem.cost_per_length * sum(steps * distance for *_, steps, distance in self.rows)

    def late(self) -> int:
        service, slack, unit = self.problem.service, self.problem.slack, self.mesh.unit
        return sum(n for k, sender, node, n, way in self.rows if way * unit + service.at(k, node) > slack.at(k, sender))

    def traffic(self) -> Counter[int]:
        """By hop."""
        carried: Counter[int] = Counter()
        for index, sender, node, steps, _ in self.rows if self.problem.needs_hops else ():
            for hop in self.mesh.hops(sender, node):
                carried[hop] += steps * self.problem.bandwidth.weights[index]
        return carried

    def hold(self, policy: Policy) -> bool:
        """But for the limits of sites."""
        problem, served, limits = self.problem, Counter[tuple[int, int]](), self.problem.bandwidth.limits
        replicas = [sorted(plan.replicas) for plan in self.plans]
        for index, sender, node, steps, distance in self.rows:
            served[index, sender] += steps
            if steps <= 0 or node not in self.plans[index].replicas or not problem.can_serve[node]:
                return False
            if policy is Policy.CLOSEST and self.mesh.distances[sender, replicas[index]].min() < distance:
                return False
        unserved = [
            steps - served[k, sender] for k, row in enumerate(problem.requests) for sender, steps in enumerate(row)
        ]
        return (
            min(unserved, default=0) >= 0
            and (problem.counts_unserved or not any(unserved))
            and (policy is Policy.MULTIPLE or len(self.rows) == len({row[:2] for row in self.rows}))
            and not self.late()
            and all((limit := limits[hop]) is None or carried <= limit for hop, carried in self.traffic().items())
        )
