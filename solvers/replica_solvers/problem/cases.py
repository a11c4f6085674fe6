"""The cases in which a design must work: each scenario, as it is and during each failure."""

import math
from collections.abc import Iterable, Iterator
from operator import le

from replica_solvers.model import Loss
from replica_solvers.problem.constructs import Construct
from replica_solvers.problem.design import Design, Flows
from replica_solvers.problem.lowered import Case, Problem
from replica_solvers.problem.plan import Share


def may_fail(problem: Problem, nodes: Iterable[int]) -> list[int]:
    return sorted(node for node in nodes if not problem.protected[node]) if problem.survive else []


def failing_sites(problem: Problem, design: Design) -> list[int]:
    return may_fail(problem, frozenset().union(*design.replicas))


def failure_of(problem: Problem, scenario: int, node: int, design: Design | None = None) -> Case:
    """The case with what is left of the node. Without a design, that may depend on servers still to be chosen."""
    site = problem.sites.get(node)
    if site is None or problem.survive is None or problem.survive.loss is Loss.SITE:
        return Case(scenario, node)
    if design is None and site.slots is not None:
        return Case(scenario, node, left=math.inf if site.slots > 1 else None)
    return Case(scenario, node, left=site.capacity_left(design.servers.get(node, ()) if design else ()))


def has_own_terms(problem: Problem, scenario: int) -> bool:
    """Whether the scenario adds a cost or a budget, besides having to be served."""
    weight, most_late = problem.scenarios[scenario].weight, problem.scenarios[scenario].most_late
    return most_late is not None or bool(weight and (Construct.READ_COST in problem.constructs or problem.late_cost))


def dominators(problem: Problem) -> list[int]:
    """For each scenario, one with at least its every demand, whose flows then serve it too; or else itself."""
    demands = [[steps for row in scenario.requests for steps in row] for scenario in problem.scenarios]
    found, kept = list(range(len(demands))), list[int]()
    for scenario in sorted(found, key=lambda each: -sum(demands[each])):
        larger = (other for other in kept if all(map(le, demands[scenario], demands[other])))
        if has_own_terms(problem, scenario) or (dominator := next(larger, None)) is None:
            kept.append(scenario)
        else:
            found[scenario] = dominator
    return found


def every_case(problem: Problem) -> Iterator[Case]:
    """But for those of dominated scenarios."""
    open_nodes = (node for node in problem.nodes if problem.forbidden.special or not problem.forbidden.plain[node])
    nodes = may_fail(problem, open_nodes)
    for scenario in sorted(set(dominators(problem))):
        yield Case(scenario)
        yield from (Case(scenario, node) for node in nodes)


def with_moved(usual: Flows, moved: Flows) -> Flows:
    """The flows during a failure: the usual ones, but for the demands that `moved` has."""
    gone = [{share.demand for share in shares} for shares in moved]
    return [
        [*(s for s in shares if s.demand not in these), *new]
        for shares, new, these in zip(usual, moved, gone, strict=True)
    ]


def scaled_down(problem: Problem, flows: Flows, dominator: int, scenario: int) -> Flows:
    """The flows of a scenario from those of its dominator. What it lacks of a demand comes off the farthest server."""
    smaller = []
    for shares, more, less in zip(
        flows, *(problem.scenarios[each].requests for each in (dominator, scenario)), strict=True
    ):
        senders = [sender for sender, steps in enumerate(more) if steps]
        demand_of = {sender: demand for demand, sender in enumerate(s for s, steps in enumerate(less) if steps)}
        unserved, kept = list(less), []
        for demand, node, steps in sorted(shares, key=lambda share: -share.node):
            if part := min(steps, unserved[sender := senders[demand]]):
                kept.append(Share(demand_of[sender], node, part))
                unserved[sender] -= part
        smaller.append(kept)
    return smaller
