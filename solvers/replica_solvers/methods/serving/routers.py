"""The router for each case of a problem whose replicas and servers are all fixed."""

import math
from dataclasses import replace
from functools import cache

from replica_solvers.control.clock import Tick
from replica_solvers.methods.serving.router import Router
from replica_solvers.model import Loss, Policy
from replica_solvers.problem.cases import may_fail
from replica_solvers.problem.design import Design
from replica_solvers.problem.lowered import Case, Problem
from replica_solvers.problem.restrictions import serving_most, without_costs
from replica_solvers.problem.tree import NOWHERE


class Routers:
    def __init__(self, problem: Problem, policy: Policy, tick: Tick) -> None:
        self.problem, self.policy, self.tick = problem, policy, tick
        pinned = map(problem.pinned.of, range(len(problem.objects)))
        replicas = [frozenset(node for node, holds in enumerate(each) if holds) for each in pinned]
        self.sites = sorted(frozenset().union(*replicas))
        self.design = Design(replicas, {j: problem.sites[j].racks[0].servers for j in self.sites if j in problem.sites})
        self.scenarios = sorted(range(len(problem.scenarios)), key=lambda each: -self.steps(each))  # the busiest first
        self._router, self.late = cache(self._serving_most), cache(self._fewest_late)

    def steps(self, scenario: int) -> int:
        return sum(map(sum, self.problem.scenarios[scenario].requests))

    def failures(self, scenario: int) -> list[Case]:
        """Those that the design must survive. The loss of one of two unlimited servers changes nothing."""
        cases = (Case(scenario, node, left=self._left(node)) for node in may_fail(self.problem, self.sites))
        return [case for case in cases if case.left != math.inf]

    def of(self, case: Case) -> Router:
        """Its goal is the most demand served, where a late request counts as served."""
        survive, limits = self.problem.survive, self.problem.capacity.limits
        drops_qos = case.lost != NOWHERE and survive is not None and not survive.qos
        gains_limit = case.left is not None and limits[case.lost] is None
        return self._router(case.scenario, drops_qos, case._replace(growth=1) if gains_limit else None)

    def _left(self, node: int) -> int | float | None:
        """From the types of server, since a site's own list knows no capacity beyond today's demand."""
        assert self.problem.survive is not None
        capacities = sorted(self.problem.server_types[each].capacity for each in self.design.servers.get(node, ()))
        return sum(capacities[:-1]) if self.problem.survive.loss is Loss.SERVER and len(capacities) > 1 else None

    def _serving_most(self, scenario: int, drops_qos: bool, weakened: Case | None) -> Router:
        view = self.problem.in_scenario[scenario]
        view = view.in_failure if drops_qos else view.with_hard_limits
        if weakened:
            limits = list(view.capacity.limits)
            limits[weakened.lost] = int(weakened.left or 0)
            view = replace(view, capacity=view.capacity._replace(limits=limits))
        return Router(serving_most(view), self.policy, self.tick)

    def _fewest_late(self, scenario: int) -> Router:
        """All must be served, and each late step costs 1."""
        view = without_costs(self.problem.in_scenario[scenario])
        unbudgeted = [view.scenarios[0]._replace(most_late=None)]
        return Router(replace(view, scenarios=unbudgeted, late_cost=1), self.policy, self.tick)
