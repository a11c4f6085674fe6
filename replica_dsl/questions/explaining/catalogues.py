"""Decides the plain cases of "is there a placement?" for many objects, where a search takes long. It may give up.

There is none if the requests do not fit even with every node at its largest and holding everything, or if the objects
that only one node can serve are more than its disk can hold. There is one if the checker passes a greedy plan.
"""

from replica_dsl.checker.placement import violations
from replica_dsl.questions.routing.allocation import assignment_of
from replica_dsl.questions.routing.disks import Disks
from replica_dsl.questions.routing.router import Router
from replica_dsl.questions.routing.routes import RouteTable, Scenario
from replica_solvers.control.clock import Clock, Stopped
from replica_solvers.model import Instance, Policy, Unsupported


def decided_without_search(instance: Instance, policy: Policy, clock: Clock) -> bool | None:
    try:
        disks = Disks(everywhere := RouteTable.to_every_node(instance, Policy.MULTIPLE, clock.tick))
        if not disks.pins_fit() or disks.least_lost():
            return False
        plan = disks.greedy_plan()
        routes = RouteTable(instance, policy, plan.held, plan.capacities(instance), clock.tick)
    except (Stopped, Unsupported):
        return None
    if (routed := Router(routes).quickly_served(Scenario(), clock)).gain == routes.steps:
        placement = plan.placement(instance, assignment_of(routes, routed.allocation))
        return None if violations(instance, policy, placement) else True
    return False if Router(everywhere).quickly_served(Scenario(), clock).bound < routes.steps else None
