"""A failover on a mesh that moves only the requests of the site that failed, each as short a way as there is room."""

import math
from collections import Counter
from dataclasses import replace
from itertools import compress

from replica_solvers.control.clock import Clock
from replica_solvers.methods.serving.router import Router
from replica_solvers.model import Policy
from replica_solvers.problem.design import Flows
from replica_solvers.problem.lowered import Case, Problem, Shared
from replica_solvers.problem.mesh_flows import MeshFlows
from replica_solvers.problem.plan import Plan, Share


def displaced(problem: Problem, policy: Policy, usual: Flows, failure: Case, clock: Clock) -> Flows | None:
    """The new shares of those demands, on fixed replicas. None if no room was found unless others move too."""
    staying = [[share for share in shares if share.node != failure.lost] for shares in usual]
    senders = [list(compress(range(len(row)), row)) for row in problem.requests]
    requests, loads = [list(row) for row in problem.requests], Counter[int]()
    for index, shares in enumerate(staying):
        for demand, node, steps in shares:
            requests[index][senders[index][demand]] -= steps
            loads[node] += steps * problem.capacity.weights[index]
    traffic = MeshFlows(problem, [Plan(frozenset(), shares) for shares in staying]).traffic()
    rest = replace(
        problem.in_failure,
        scenarios=[problem.in_failure.scenarios[0]._replace(requests=requests)],
        capacity=_less(problem.capacity, loads),
        bandwidth=_less(problem.bandwidth, traffic),
        read_cost=[1] * len(problem.parent),
    )
    routed = Router(rest, policy, clock.tick).quickly(failure, clock)
    if routed.cost == math.inf:
        return None
    moved = []
    for row, by_demand, stay, rerouted in zip(requests, senders, staying, routed.flows(), strict=True):
        demands = [demand for demand, sender in enumerate(by_demand) if row[sender]]
        served = Counter({(demand, node): steps for demand, node, steps in stay if row[by_demand[demand]]})
        for place, node, steps in rerouted:
            served[demands[place], node] += steps
        moved.append([Share(demand, node, steps) for (demand, node), steps in served.items()])
    return moved


def _less(resource: Shared, used: Counter[int]) -> Shared:
    return resource._replace(limits=[limit and limit - used[place] for place, limit in enumerate(resource.limits)])
