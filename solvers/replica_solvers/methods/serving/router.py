"""Finds the flows of a problem whose replicas are fixed, in any case, each time with a proved bound.

Closest and Multiple are settled by a greedy pass for one object, and else by the rational relaxation of the integer
program. Under Upwards its amounts are packed, and what is still open goes to the tree engine. A small question that is
open after that goes to Z3.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property, partial
from itertools import compress
from typing import NamedTuple

from replica_solvers import fronts
from replica_solvers.control.clock import Clock, Stopped, Tick
from replica_solvers.methods.serving.greedy import Greedy
from replica_solvers.methods.serving.packing import Allocation, Batch
from replica_solvers.mip import highs
from replica_solvers.mip.flows import FlowColumns, chooses_by_client
from replica_solvers.mip.process import Job
from replica_solvers.mip.program import Program
from replica_solvers.model import Policy
from replica_solvers.problem.constructs import Construct
from replica_solvers.problem.design import Flows
from replica_solvers.problem.lowered import NO_BUDGET, Case, Problem
from replica_solvers.problem.plan import Share
from replica_solvers.problem.restrictions import holding
from replica_solvers.problem.routes import Group, Resource, dealt, groups_of
from replica_solvers.problem.search import Search
from replica_solvers.problem.tree import NOWHERE


class Routed(NamedTuple):
    """The cost is that of the flows alone: their reads between nodes, or else the steps that they leave unserved."""

    cost: int | float
    bound: int | float
    flows: Callable[[], Flows]  # in a case with no growth

    @property
    def settled(self) -> bool:
        return self.cost == self.bound


class Relaxed(NamedTuple):
    bound: int | float
    tight: list[Resource]  # those that the bound rests on
    columns: FlowColumns
    values: Sequence[float]


class Router:
    def __init__(self, problem: Problem, policy: Policy, tick: Tick) -> None:
        """The problem has one scenario. A site whose servers are still to be chosen counts as large as it can be."""
        self.problem = replace(problem, sites={}, budget=NO_BUDGET)
        self.policy, self.tick, self.steps = policy, tick, sum(map(sum, problem.requests))
        self.is_one_tree, self.packs = (
            len(problem.objects) == 1 and not problem.mesh,
            chooses_by_client(problem, policy),
        )
        is_greedy = problem.counts_unserved and self.is_one_tree
        self.greedy = Greedy(problem, policy is Policy.CLOSEST) if is_greedy else None

    @cached_property
    def groups(self) -> list[Group]:
        return groups_of(self.problem, self.policy, self.tick)

    def bound(self, case: Case, clock: Clock) -> int | float:
        """That of the relaxation in which demands may be split."""
        return self.greedy.unserved(case) if self.greedy else self.relaxed(case, clock).bound

    def relaxed(self, case: Case, clock: Clock) -> Relaxed:
        """The bound holds for any prices that the solver gives, and is summed exactly."""
        columns = self._columns(case, splits=True)
        if (program := columns.program).plainly_infeasible or not program.columns:
            return Relaxed(math.inf if program.plainly_infeasible else 0, [], columns, [0] * len(program.columns))
        report = highs.run(Job(program, None, clock.deadline, rational=True))
        duals = report.duals or {}
        tight = [resource for resource, row in columns.rows.items() if row in duals]
        bound = max(0, math.ceil(program.bound_from(duals)))
        return Relaxed(bound, tight, columns, report.values or [0] * len(program.columns))

    def quickly(self, case: Case, clock: Clock) -> Routed:
        """Without a search."""
        if self.greedy and self.policy is not Policy.UPWARDS:
            unserved = self.greedy.unserved(case)
            return Routed(unserved, unserved, cache(partial(self.greedy.flows, case)))
        bound, _, columns, values = self.relaxed(case, clock)
        best = self._rounded(columns, values, bound)
        if self.packs and best.cost > bound and self.problem.counts_unserved:
            # Where the nearer sites are filled first, what a packing leaves over finds room above them.
            program = columns.program
            places = {y: place for lots in columns.lots for place, y in enumerate(lots.taken.values())}
            program.columns = [each._replace(cost=places.get(j, len(places))) for j, each in enumerate(program.columns)]
            if nearest := highs.run(Job(program, None, clock.deadline, rational=True)).values:
                best = min(best, self._rounded(columns, nearest, bound), key=lambda routed: routed.cost)
        return best

    def all_served(self, case: Case, clock: Clock, engine_seconds: float = math.inf) -> Routed:
        """Searches only for flows that serve everything, or for a bound that rules them out."""
        routed = self.quickly(case, clock)
        if routed.cost and not routed.bound and self.packs and self.is_one_tree:
            routed = self._by_engine(routed, case, clock.lasting(min(clock.left, engine_seconds)))
        return self.improved(routed, case, clock, to_beat=1)

    def improved(self, routed: Routed, case: Case, clock: Clock, to_beat: float = math.inf) -> Routed:
        """Searches for cheaper flows, or for the proof that there are none, if the program is small."""
        parameters, to_beat = self.problem.parameters, min(to_beat, routed.cost)
        if routed.bound >= to_beat or clock.spent:
            return routed
        size = sum(len(group.routes) * (1 + self.packs * len(group.members)) for group in self.groups)
        if size > parameters.most_exact_routes:
            return routed
        from replica_solvers.mip.exact import exact_findings

        columns, clock = self._columns(case, splits=False), clock.lasting(min(clock.left, parameters.exact_seconds))
        with suppress(Stopped):
            for values, bound in exact_findings(columns.program, int(routed.bound), to_beat, clock.tick):
                routed = routed._replace(bound=bound)
                if values is not None:
                    cost = sum(
                        column.cost * value for column, value in zip(columns.program.columns, values, strict=True)
                    )
                    routed = Routed(cost, bound, partial(columns.flows, values))
        return routed

    def stranded(self) -> list[str]:
        """The senders with a demand that no replica may serve."""
        groups = (g for g in self.groups if not any(route.serves for route in g.routes_in(Case(), self.policy)))
        senders = cache(lambda index: list(compress(self.problem.senders, self.problem.requests[index])))
        names = {senders(index)[demand] for group in groups for index, demand, _ in group.members}
        return [name for name in self.problem.senders if name in names]

    def _columns(self, case: Case, splits: bool) -> FlowColumns:
        return FlowColumns(Program(), self.problem, self.policy, self.groups, case, lambda: None, splits=splits)

    def _rounded(self, columns: FlowColumns, values: Sequence[float], bound: int | float) -> Routed:
        allocation = Allocation(columns, values)
        batches = allocation.packed() if self.packs else allocation.batches
        served = [pair for batch in batches for pair in batch.served.items()]
        unserved = allocation.wanted - sum(steps for _, steps in served)
        reads = math.inf if unserved else sum(route.cost * steps for route, steps in served)
        return Routed(unserved if self.problem.counts_unserved else reads, bound, cache(partial(self._flows, batches)))

    def _flows(self, batches: list[Batch]) -> Flows:
        flows: list[list[Share]] = [[] for _ in self.problem.objects]
        for members, served in batches:
            for index, share in dealt(members, ((route.node, steps) for route, steps in served.items())):
                flows[index].append(share)
        return flows

    def _by_engine(self, routed: Routed, case: Case, clock: Clock) -> Routed:
        """Serving one object in full under Upwards is bin packing, which the engine is good at."""
        problem = self.problem
        if case.left is not None:
            limits = [
                int(case.left) if node == case.lost else each for node, each in enumerate(problem.capacity.limits)
            ]
            problem = replace(problem, capacity=problem.capacity._replace(limits=limits))
        elif case.lost != NOWHERE:
            problem = holding(problem, {case.lost: ()})
        requests = [[math.ceil(steps * case.growth) for steps in problem.requests[0]]]
        grown = [problem.scenarios[0]._replace(requests=requests)]
        problem = replace(problem, scenarios=grown, survive=None, constructs=problem.constructs - {Construct.UNSERVED})
        search = Search(problem, self.policy, replace(clock.options(), on_progress=None))
        with suppress(Stopped):
            fronts.solve(search)
        if best := search.best:
            return Routed(0, 0, lambda: best.flows[Case()])
        return routed._replace(bound=int(search.proved == math.inf))
