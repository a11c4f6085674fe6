"""The one integer program: a design, and the flows over its routes in each case. x places a replica."""

from collections.abc import Sequence

from replica_solvers.control.clock import Tick
from replica_solvers.mip.flows import FlowColumns
from replica_solvers.mip.program import Program
from replica_solvers.mip.sites import SiteColumns
from replica_solvers.mip.updates import price_spanning_tree, price_steiner_tree, without_useless_replicas
from replica_solvers.model import Policy
from replica_solvers.problem.design import Candidate, Design
from replica_solvers.problem.lowered import Case, Problem
from replica_solvers.problem.plan import Plan
from replica_solvers.problem.routes import groups_of


class Compact:
    def __init__(self, problem: Problem, policy: Policy, tick: Tick) -> None:
        self.problem, self.program = problem, Program(constant=problem.access_cost)
        self.x: dict[tuple[int, int], int] = {}  # by object and node, for the replicas that could be of use
        groups = groups_of(problem, policy, tick)
        self.cases = {Case(): FlowColumns(self.program, problem, policy, groups, Case(), tick, self._replica)}
        price_updates = price_steiner_tree if problem.steiner else price_spanning_tree
        for index, rate in enumerate(problem.write_rates):
            if rate:
                x = [self._replica(index, node) for node in problem.nodes]
                price_updates(self.program, f"{index}_", problem.trees[index], x, tick)
        self.sites = SiteColumns(self.program, problem, self.x, [each.load for each in self.cases.values()], tick)

    def _replica(self, index: int, node: int) -> int:
        problem, name = self.problem, f"x{index}_{node}"
        if (is_pinned := problem.pinned.at(index, node)) or problem.forbidden.at(index, node):
            return self.program.variable(name, lower=int(is_pinned), upper=int(is_pinned))
        if (index, node) not in self.x:
            self.x[index, node] = self.program.variable(
                name, cost=problem.price.at(index, node) * problem.storage_weight
            )
        return self.x[index, node]

    def candidate(self, values: Sequence[float]) -> Candidate:
        problem, flows = self.problem, {case: columns.flows(values) for case, columns in self.cases.items()}
        placed: list[set[int]] = [set() for _ in problem.objects]
        for (index, node), x in self.x.items():
            if round(values[x]):
                placed[index].add(node)
        replicas = []
        for index, tree in enumerate(problem.trees):
            plan = Plan(frozenset(placed[index]), [share for each in flows.values() for share in each[index]])
            replicas.append(without_useless_replicas(tree, plan, problem.steiner).replicas)
        return Candidate(Design(replicas, self.sites.servers(values, frozenset().union(*replicas))), flows)

    def values(self, candidate: Candidate) -> dict[int, int]:
        values = {x: int(node in candidate.design.replicas[index]) for (index, node), x in self.x.items()}
        for case, columns in self.cases.items():
            values.update(columns.values(candidate.flows[case]))
        return values | self.sites.values(candidate.design)
