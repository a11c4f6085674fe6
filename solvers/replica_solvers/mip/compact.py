"""The one integer program: a design, and the flows over its routes in each case. x places a replica."""

import math
from collections.abc import Sequence
from functools import cache, partial

from replica_solvers.control.clock import Tick
from replica_solvers.mip.flows import FlowColumns
from replica_solvers.mip.program import Program
from replica_solvers.mip.sites import SiteColumns
from replica_solvers.mip.updates import price_spanning_tree, price_steiner_tree, without_useless_replicas
from replica_solvers.model import Policy
from replica_solvers.problem.cases import every_case, failure_of
from replica_solvers.problem.design import Candidate, Design
from replica_solvers.problem.lowered import Case, Problem
from replica_solvers.problem.plan import Plan
from replica_solvers.problem.routes import ANY_OBJECT, groups_of
from replica_solvers.problem.tree import NOWHERE


class Compact:
    def __init__(self, problem: Problem, policy: Policy, tick: Tick) -> None:
        self.problem, self.program = problem, Program(constant=problem.access_cost)
        self.x: dict[tuple[int, int], int] = {}  # by object and node, for the replicas that could be of use
        self.is_up: dict[int, int] = {}  # by node: whether it has two servers, and so outlasts the loss of one
        self.cases: dict[Case, FlowColumns] = {}
        groups = cache(lambda scenario, fails: groups_of(_view(problem, scenario, fails), policy, tick))
        for case in every_case(problem) if problem.cases is None else problem.cases:
            scenario, fails = case.scenario, case.lost != NOWHERE
            state = failure_of(problem, scenario, case.lost) if fails else case
            prefix = f"s{scenario}_" * (len(problem.scenarios) > 1) + f"f{case.lost}_" * fails
            replica = cache(partial(self._replica_in, state, prefix))
            self.cases[case] = FlowColumns(
                self.program,
                _view(problem, scenario, fails),
                policy,
                groups(scenario, fails),
                state,
                tick,
                replica,
                prefix,
            )
        self._price_peaks()
        price_updates = price_steiner_tree if problem.steiner else price_spanning_tree
        for index, rate in enumerate(problem.write_rates):
            if rate:
                x = [self._replica(index, node) for node in problem.nodes]
                price_updates(self.program, f"{index}_", problem.in_scenario[0].trees[index], x, tick)
        self.sites = SiteColumns(self.program, problem, self.x, self.is_up, list(self.cases.values()), tick)

    def _price_peaks(self) -> None:
        """p is the most traffic on a priced link in any scenario."""
        for link, cost in self.problem.transit_cost.items():
            carried = [
                each.traffic[hop]
                for each in self.cases.values()
                for hop in self.problem.hops_of(link)
                if hop in each.traffic
            ]
            most = max(
                (sum(a * self.program.columns[y].upper for y, a in terms.items()) for terms in carried), default=0
            )
            peak = self.program.variable(f"p{link}", cost=cost, upper=most, whole=False)
            for terms in carried:
                self.program.at_most(terms | {peak: -1}, 0)

    def _replica_in(self, case: Case, prefix: str, index: int, node: int) -> int:
        """Where one of a site's servers fails, its replicas are there only if it has another."""
        if node != case.lost or case.left != math.inf:
            return self._replica(index, node)
        if node not in self.is_up:
            self.is_up[node] = self.program.variable(f"m{node}")
        if index == ANY_OBJECT:
            return self.is_up[node]
        both, x, is_up = self.program.variable(f"x{prefix}{index}_{node}"), self._replica(index, node), self.is_up[node]
        self.program.at_most({both: 1, x: -1}, 0)
        self.program.at_most({both: 1, is_up: -1}, 0)
        self.program.at_most({both: -1, x: 1, is_up: 1}, 1)
        return both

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
        for index, tree in enumerate(problem.in_scenario[0].trees):
            plan = Plan(frozenset(placed[index]), [share for each in flows.values() for share in each[index]])
            replicas.append(without_useless_replicas(tree, plan, problem.steiner).replicas)
        return Candidate(Design(replicas, self.sites.servers(values, frozenset().union(*replicas))), flows)

    def values(self, candidate: Candidate) -> dict[int, int]:
        values = {x: int(node in candidate.design.replicas[index]) for (index, node), x in self.x.items()}
        for case, columns in self.cases.items():
            values.update(columns.values(candidate.flows[case]) if case.lost == NOWHERE else ())
        return values | self.sites.values(candidate.design)


def _view(problem: Problem, scenario: int, fails: bool) -> Problem:
    return problem.in_scenario[scenario].in_failure if fails else problem.in_scenario[scenario]
