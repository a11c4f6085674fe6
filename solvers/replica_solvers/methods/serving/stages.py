"""The stages of `auto` that first fix the replicas, and then look for flows."""

import math
from contextlib import closing, suppress
from dataclasses import replace
from itertools import compress

from replica_solvers.control.clock import Clock, Stopped, Tick
from replica_solvers.methods.serving.disks import Disks
from replica_solvers.methods.serving.router import Routed, Router
from replica_solvers.mip.compact import Compact
from replica_solvers.mip.confirmation import solve_exactly
from replica_solvers.mip.driver import Driver
from replica_solvers.mip.process import solver_process
from replica_solvers.model import Policy
from replica_solvers.problem.constructs import Construct
from replica_solvers.problem.design import Candidate, Design
from replica_solvers.problem.evaluation import evaluate
from replica_solvers.problem.lowered import ByObject, Case, Problem
from replica_solvers.problem.plan import Plan
from replica_solvers.problem.restrictions import at_peaks, serving_most
from replica_solvers.problem.routes import TooLarge
from replica_solvers.problem.search import Search


def everywhere(problem: Problem, policy: Policy, tick: Tick) -> Router:
    """A relaxation: every node is as large as it can be and holds all that it may, and no replica is in the way."""
    depth = [1] * len(problem.parent)
    for node in problem.nodes[1:]:
        depth[node] += depth[problem.parent[node]]
    if (len(depth) * len(problem.senders) if problem.mesh else sum(depth)) > problem.parameters.most_ancestors:
        raise TooLarge("there are too many routes from the demands to every node")
    plain, special = problem.forbidden
    allowed = ByObject(
        [not each for each in plain], {k: {j: not v for j, v in row.items()} for k, row in special.items()}
    )
    relaxed = Policy.MULTIPLE if policy is Policy.CLOSEST else policy
    return Router(serving_most(replace(problem, pinned=allowed)), relaxed, tick)


def filled_disks(problem: Problem, tick: Tick) -> list[tuple[str, str | None]]:
    """The replicas, by name, with which `fill_disks` would fill each node, for each demand's peak."""
    replicas = largest_design(at_peaks(problem.with_hard_limits), tick).replicas
    return [
        (problem.names[j], each) for each, nodes in zip(problem.objects, replicas, strict=True) for j in sorted(nodes)
    ]


def largest_design(problem: Problem, tick: Tick) -> Design:
    """The design with which `fill_disks` would fill each node."""
    filled = Disks(problem, everywhere(problem, Policy.MULTIPLE, tick).groups).filled()
    replicas = [frozenset(compress(problem.nodes, filled.pinned.of(index))) for index in range(len(problem.objects))]
    return Design(
        replicas, {j: filled.sites[j].racks[0].servers for j in frozenset().union(*replicas) & filled.sites.keys()}
    )


def fill_disks(search: Search, clock: Clock) -> None:
    """Offers the largest servers, each filled by requests for space, and bounds what must go unserved."""
    problem, policy = search.problem, search.policy
    relaxation = everywhere(problem, policy, clock.tick)
    disks = Disks(problem, relaxation.groups)
    _bound_unserved(search, disks.least_unserved())
    search.tick()
    search.consider(
        _candidate(problem, Router(serving_most(disks.filled()), policy, clock.tick).quickly(Case(), clock))
    )
    search.tick()
    if problem.counts_unserved or search.best is None:
        routed = relaxation.quickly(Case(), clock)
        routed = relaxation.improved(routed, Case(), clock) if problem.counts_unserved else routed
        search.consider(_candidate(problem, routed))
        _bound_unserved(search, routed.bound)


def _bound_unserved(search: Search, steps: int | float) -> None:
    """Where all must be served, a certificate is better off with a later stage's proof that it cannot be."""
    if search.problem.counts_unserved:
        search.raise_bound(steps)
    elif steps and not search.options.certify:
        search.raise_bound(math.inf)


def most_served(search: Search) -> None:
    """The goal of the most demand served. It is asked as an aside, so the integer program gets only a few seconds."""
    problem, parameters = search.problem, search.parameters
    fill_disks(search, search.clock)
    search.tick()
    if len(problem.parent) * len(problem.objects) > parameters.most_to_serve_exactly:
        return
    clock = search.clock.lasting(min(search.clock.left / 2, parameters.serving_seconds))
    if Compact(problem, search.policy, search.tick).program.size > parameters.most_exact_routes:
        with solver_process() as process, suppress(Stopped):
            driver = Driver(Compact, process, search.policy, None, clock.tick)
            with closing(driver.findings(problem, None, clock.deadline)) as findings:
                for candidate in filter(None, (finding.candidate for finding in findings)):
                    search.consider(candidate)
                    search.tick()
    solve_exactly(search, search.clock.lasting(min(search.clock.left, parameters.serving_seconds)).tick)


def on_fixed_replicas(search: Search) -> None:
    """Flows for replicas that are all given, and the servers that they need."""
    problem, clock = search.problem, search.clock.stage(1 / 2).with_grace()
    routed = Router(serving_most(problem), search.policy, clock.tick).all_served(Case(), clock)
    _bound_unserved(search, routed.bound)
    if routed.cost:
        return
    search.consider(candidate := _candidate(problem, routed))
    if Construct.READ_COST in problem.constructs:
        router = Router(problem, search.policy, clock.tick)
        routed = router.improved(router.quickly(Case(), clock), Case(), clock)
        search.consider(candidate := _candidate(problem, routed))
    is_whole_design = all(problem.sites[node].slots is None for node in candidate.design.servers)
    if is_whole_design and (cost := evaluate(problem, search.policy, candidate)) < math.inf:
        search.raise_bound(cost - (routed.cost - routed.bound))


def _candidate(problem: Problem, routed: Routed) -> Candidate:
    return Candidate.of(problem, list(map(Plan.serving, problem.trees, routed.flows())))
