"""One case of a problem as a problem of its own, whose design need suit no other case."""

from dataclasses import replace

from replica_solvers.model import Loss
from replica_solvers.problem.lowered import NO_BUDGET, Case, Problem
from replica_solvers.problem.restrictions import holding
from replica_solvers.problem.tree import NOWHERE


def case_alone(problem: Problem, case: Case) -> tuple[Problem, bool]:
    """The problem, in which a late request counts as served, and whether it is exact rather than a relaxation."""
    view, node = problem.in_scenario[case.scenario], case.lost
    view = replace(view.with_hard_limits if node == NOWHERE else view.in_failure, survive=None)
    if node == NOWHERE or problem.survive is None:
        return view, True
    site = problem.sites.get(node)
    if problem.survive.loss is Loss.SITE or site is None or (site.slots or 0) < 2:
        return holding(view, {node: ()}), True
    # The node has its largest servers, but for one. It may as well have just one, and lose its pins with it.
    largest = sorted((server.capacity for server in site.servers for _ in range(server.most)), reverse=True)
    limits = list(view.capacity.limits)
    limits[node] = sum(largest[1 : site.slots])
    view = replace(view, capacity=view.capacity._replace(limits=limits), pinned=view.pinned.overwritten({node: False}))
    has_small_disks = any(server.disk < sum(view.disk.weights) for server in site.servers)
    has_pins = any(problem.pinned.at(index, node) for index in range(len(problem.objects)))
    return view, view.budget == NO_BUDGET and not (site.room or has_small_disks or has_pins)
