"""Flows for the cases that a candidate lacks, on its design."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

from replica_solvers.control.clock import Clock
from replica_solvers.methods.serving.displaced import displaced
from replica_solvers.methods.serving.router import Router
from replica_solvers.model import Policy
from replica_solvers.problem.cases import dominators, failing_sites, failure_of, scaled_down, with_moved
from replica_solvers.problem.design import Candidate, Design
from replica_solvers.problem.evaluation import holds_in
from replica_solvers.problem.lowered import Case, Problem
from replica_solvers.problem.restrictions import holding, serving_most, with_servers
from replica_solvers.problem.tree import NOWHERE


class Completed(NamedTuple):
    candidate: Candidate
    broken: dict[Case, int]  # the cases for which no flows were found, with the steps that were left unserved


def with_design(problem: Problem, design: Design) -> Problem:
    """The problem of this design's flows. A site's capacity is that of its rack, and so never unlimited."""
    held = {node: [k for k, nodes in enumerate(design.replicas) if node in nodes] for node in problem.nodes}
    slotted = {node: design.servers.get(node, ()) for node, site in problem.sites.items() if site.slots is not None}
    fixed = with_servers(holding(problem, held), slotted)
    limits = [
        fixed.sites[j].racks[0].capacity if j in fixed.sites else each for j, each in enumerate(fixed.capacity.limits)
    ]
    return replace(fixed, capacity=fixed.capacity._replace(limits=limits))


def completed(problem: Problem, policy: Policy, candidate: Candidate, clock: Clock) -> Completed:
    """Where a scenario is not served as it is, its failures are not tried."""
    design, flows, broken = candidate.design, dict(candidate.flows), dict[Case, int]()
    views, dominator = with_design(problem, design).in_scenario, dominators(problem)

    @cache
    def router(scenario: int, fails: bool) -> Router:
        return Router(
            serving_most(views[scenario].in_failure if fails else views[scenario].with_hard_limits), policy, clock.tick
        )

    def complete(case: Case) -> None:
        clock.tick()
        usual, larger = flows.get(Case(case.scenario)), case._replace(scenario=dominator[case.scenario])
        if larger != case:
            whole = with_moved(flows[Case(larger.scenario)], flows.get(larger, [[]] * len(problem.objects)))
            flows[case] = scaled_down(problem, whole, larger.scenario, case.scenario)
        elif usual is not None and holds_in(problem, policy, design, case, usual):
            flows[case] = [[] for _ in problem.objects]
        else:
            state = case if case.lost == NOWHERE else failure_of(problem, 0, case.lost, design)
            if (
                problem.mesh
                and usual is not None
                and (moved := displaced(views[case.scenario], policy, usual, state, clock))
            ):
                flows[case] = moved
                return
            routed = router(case.scenario, case.lost != NOWHERE).all_served(
                state, clock, problem.parameters.case_seconds
            )
            if routed.cost:
                broken[case] = int(routed.cost)
            else:
                flows[case] = routed.flows()

    for scenario in sorted(range(len(dominator)), key=lambda each: dominator[each] != each):
        for lost in NOWHERE, *failing_sites(problem, design):
            is_moot = Case(scenario) in broken or (broken and dominator[scenario] != scenario)
            if Case(scenario, lost) not in flows and not is_moot:
                complete(Case(scenario, lost))
    return Completed(Candidate(design, flows), broken)
