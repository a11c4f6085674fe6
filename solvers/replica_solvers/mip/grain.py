"""Counts requests in grains of many steps, so that a floating-point solver meets only small numbers."""

import math
from collections.abc import Sequence
from dataclasses import replace
from operator import mul
from typing import NamedTuple

from replica_solvers.model import Policy
from replica_solvers.problem.constructs import Construct
from replica_solvers.problem.design import Candidate
from replica_solvers.problem.lowered import Problem, Scenario, Shared, Site
from replica_solvers.problem.plan import Share


def common_factor(problem: Problem, policy: Policy) -> int:
    """The largest grain that changes neither the optimum nor whether there is one."""
    amounts = {steps for scenario in problem.scenarios for row in scenario.requests for steps in row}
    if problem.counts_unserved or (
        policy is Policy.MULTIPLE and problem.constructs & {Construct.OBJECTS, Construct.LATE, Construct.MESH}
    ):
        return 1  # a part of a client, several objects, a budget of late requests or a mesh may have to split a grain
    if policy is Policy.MULTIPLE:
        total = max(sum(scenario.requests[0]) for scenario in problem.scenarios)
        for (weight,), limits, _ in problem.capacity, problem.bandwidth:
            amounts |= {limit // weight for limit in limits if weight and limit is not None and limit // weight < total}
    # Servers add up, so none can be rounded by itself.
    servers = math.gcd(
        *(
            each
            for site in problem.sites.values()
            for each in (site.taken, site.left or 0, *(s.capacity for s in site.servers))
        )
    )
    work = math.lcm(*filter(None, problem.capacity.weights)) if policy is Policy.MULTIPLE else 1
    return 1 if servers % work else math.gcd(*amounts, servers // work) or 1


class Grain(NamedTuple):
    """Requests round up to whole grains and limits round down, so that a coarse placement holds for the true problem.

    A `lenient` grain then gives back all that rounding could take, so that a coarse bound holds instead.
    """

    steps: int
    lenient: bool = False

    def coarsen(self, problem: Problem) -> Problem:
        if self == Grain(1):
            return problem
        # Rounding adds less than one grain for each demand below a node to its load, and to that of its link.
        spare = [
            _demands_below(problem, index) if self.lenient else [0] * len(problem.parent)
            for index, _ in enumerate(problem.objects)
        ]
        by_node, works = list(zip(*spare, strict=True)), problem.capacity.weights
        return replace(
            problem,
            scenarios=[self._scenario(problem, number, spare) for number in range(len(problem.scenarios))],
            own_bandwidth=dict.fromkeys(problem.overloaded, 0),
            late_cost=problem.late_cost * self.steps,
            transit_cost={link: cost * self.steps for link, cost in problem.transit_cost.items()},
            read_cost=[cost * self.steps for cost in problem.read_cost],
            capacity=self._shared(problem.capacity, by_node),
            bandwidth=self._shared(
                problem.bandwidth, by_node[:1] * len(problem.bandwidth.limits) if problem.mesh else by_node
            ),
            sites={node: self._site(site, sum(map(mul, works, by_node[node]))) for node, site in problem.sites.items()},
        )

    def coarse(self, candidate: Candidate) -> Candidate:
        """A start for the solver, which drops it if rounding has spoilt it."""
        flows = {
            case: [[share._replace(requests=self._grains(share.requests)) for share in shares] for shares in each]
            for case, each in candidate.flows.items()
        }
        return candidate._replace(flows=flows)

    def fine(self, problem: Problem, candidate: Candidate) -> Candidate:
        """Back in steps."""
        flows = {
            case: list(map(self._fine_shares, problem.scenarios[case.scenario].requests, each))
            for case, each in candidate.flows.items()
        }
        return candidate._replace(flows=flows)

    def _fine_shares(self, requests: list[int], shares: Sequence[Share]) -> list[Share]:
        """What rounding added to a demand comes off its farthest server."""
        unserved, fine = list(filter(None, requests)), []
        for demand, node, grains in sorted(shares, key=lambda share: -share.node):
            fine.append(Share(demand, node, min(grains * self.steps, unserved[demand])))
            unserved[demand] -= fine[-1].requests
        return fine

    def _grains(self, steps: int) -> int:
        return -(-steps // self.steps)

    def _scenario(self, problem: Problem, number: int, spare: list[list[int]]) -> Scenario:
        """What rounding may add to the costs comes off the cost that every placement pays."""
        scenario, access = problem.scenarios[number], []
        for cost, size, more in zip(scenario.access_cost, problem.bandwidth.weights, spare, strict=True):
            longest = int(problem.mesh.distances.max(initial=0)) * problem.cost_per_length if problem.mesh else None
            reads = sum(map(mul, more, problem.read_cost)) if longest is None else more[0] * longest
            added = scenario.weight * (reads + more[0] * problem.late_cost)
            added += sum(
                each * size * more[0 if problem.mesh else link] for link, each in problem.transit_cost.items()
            ) * (number == 0)
            access.append(cost - added * self.steps)
        most_late = scenario.most_late and scenario.most_late // self.steps + sum(more[0] for more in spare)
        requests = [list(map(self._grains, row)) for row in scenario.requests]
        return scenario._replace(requests=requests, access_cost=access, most_late=most_late)

    def _site(self, site: Site, spare: int) -> Site:
        def coarse(capacity: int) -> int:
            return capacity and (self._grains(capacity) + spare if self.lenient else capacity // self.steps)

        own = site.racks if site.slots is not None else [r._replace(capacity=coarse(r.capacity)) for r in site.racks]
        servers = tuple(server._replace(capacity=coarse(server.capacity)) for server in site.servers)
        taken = site.taken // self.steps if self.lenient else self._grains(site.taken)
        return site._replace(racks=own, servers=servers, taken=taken, left=site.left and coarse(site.left))

    def _shared(self, resource: Shared, spare: list[tuple[int, ...]]) -> Shared:
        limits = [
            limit and limit // self.steps + sum(map(mul, resource.weights, more))
            for limit, more in zip(resource.limits, spare, strict=True)
        ]
        return resource._replace(limits=limits)


def _demands_below(problem: Problem, object_index: int) -> list[int]:
    count = [0] * len(problem.parent)
    for home, *requests in zip(problem.home, *(each.requests[object_index] for each in problem.scenarios), strict=True):
        count[home] += any(requests)
    for node in reversed(problem.nodes[1:]):
        count[problem.parent[node]] += count[node]
    return count[:1] * len(count) if problem.mesh else count
