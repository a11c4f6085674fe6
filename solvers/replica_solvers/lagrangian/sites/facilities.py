"""One object on a mesh, as arrays: its demands, their routes, and the options of its nodes.

A *route* is a demand's path to a node that can serve it in time. An *option* is no replica, or one on some rack.
A *hop* is a link in one direction. Requests count *steps*, the finest share of a demand.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, chain
from operator import gt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from replica_solvers.control.clock import Tick
from replica_solvers.control.parameters import Parameters
from replica_solvers.model import Loss, Policy
from replica_solvers.problem.cases import may_fail
from replica_solvers.problem.constructs import DESIGNS, Construct
from replica_solvers.problem.lowered import NOTHING, Choice, Problem, Spending

Array = NDArray[Any]

LARGEST = 2**57  # of any cost of one step or option, and of any sum of capacities or prices


class Flows(NamedTuple):
    """A placement, with its options."""

    cost: int
    routes: Array
    steps: Array
    options: Array  # by node


@dataclass(frozen=True, kw_only=True)
class Facilities:
    parameters: Parameters
    policy: Policy
    fails_over: bool  # whether a placement must survive on these routes, and not only have capacity to spare

    senders: Array  # by demand
    steps: Array
    beyond: Array  # the cost of a step on its nearest route that is not listed; `LARGEST` if all are

    demand: Array  # by route, in the order of the demands, and then by distance
    node: Array
    cost: Array  # of one step
    distance: Array
    first_hop: Array  # in `hops`, with one more for the end
    hops: Array  # only those whose limit could bind
    mesh_hops: Array  # by hop: its number in the mesh
    limit: Array  # in steps

    owner: Array  # by option: its node. A node's first is to hold no replica, and the others follow by capacity.
    capacity: Array
    option_cost: Array
    lost: Array  # the capacity that its failure takes away
    price: Array
    allowed: Array  # all but the first option of a pinned node
    budget: Spending  # in whole numbers
    ceiling: int  # more than any placement costs

    @cached_property
    def first_route(self) -> Array:
        return np.asarray(self.demand.searchsorted(np.arange(len(self.steps) + 1)))

    @cached_property
    def first_option(self) -> Array:
        return np.asarray(self.owner.searchsorted(np.arange(self.owner[-1] + 2)))

    @cached_property
    def has_failures(self) -> bool:
        return bool(self.lost.any())

    def placed(self, routes: Array, steps: Array, planned: Array | None = None) -> Flows | None:
        """On the cheapest options that take these flows; with failures, on at least the planned ones.

        None if there are none within the budget.
        """
        routes, places = np.unique(routes, return_inverse=True)
        steps, first = summed(places, steps, len(routes)), self.first_option
        fitting = self.allowed & (self.capacity >= summed(self.node[routes], steps, len(first) - 1)[self.owner])
        options = np.minimum.reduceat(np.where(fitting, np.arange(len(fitting)), len(fitting)), first[:-1])
        if options.max() == len(fitting):
            return None
        if (
            self.has_failures
            and planned is not None
            and not self._has_added_reserve(options := np.maximum(options, planned))
        ):
            return None
        cost = dot(self.cost[routes], steps) + sum(self.option_cost[options].tolist())
        return None if any(map(gt, self.spending(options), self.budget)) else Flows(cost, routes, steps, options)

    def _has_added_reserve(self, options: Array) -> bool:
        """Enlarges the options, the cheapest for each step first, until any one site can be spared."""
        while (short := self.steps.sum() + (reserve := self.lost[options].max()) - self.capacity[options].sum()) > 0:
            now = options[self.owner]
            gained = np.minimum(self.capacity - self.capacity[now] - (self.lost - reserve).clip(0), short)
            if gained.max() <= 0:
                return False
            rates = np.where(gained > 0, (self.option_cost - self.option_cost[now]) / gained.clip(1), np.inf)
            options[self.owner[rates.argmin()]] = rates.argmin()
        return True

    def spending(self, options: Array) -> Spending:
        return Spending(int(self.price[options].sum()), int((options > self.first_option[self.owner[options]]).sum()))

    def hops_of(self, routes: Array) -> tuple[Array, Array]:
        """How many each route has, and all of them in turn."""
        counts = self.first_hop[routes + 1] - self.first_hop[routes]
        offsets = (self.first_hop[routes] - counts.cumsum() + counts).repeat(counts)
        return counts, self.hops[offsets + np.arange(len(offsets))]


def suits(problem: Problem) -> bool:
    """One object with some demand, in numbers that fit in 64 bits. Of designs, it knows only the loss of a site."""
    if problem.constructs & DESIGNS - {Construct.FAILURES} or (problem.survive and problem.survive.loss is Loss.SERVER):
        return False
    if problem.mesh is None or len(problem.objects) > 1 or not any(problem.requests[0]):
        return False
    if not all(by_node := problem.choices(0)):
        return False
    longest, total = max(1, int(problem.mesh.distances.max())), sum(problem.requests[0])
    dearest = sum(max(max(each.cost, each.price) for each in choices) for choices in by_node)
    per_step = longest * max(problem.cost_per_length, problem.mesh.unit) + max(problem.service.of(0))
    return max(dearest, per_step, total * max(len(problem.parent), len(problem.bandwidth.limits))) < LARGEST


def facilities_of(problem: Problem, policy: Policy, tick: Tick) -> Facilities:
    assert problem.mesh is not None
    senders = np.flatnonzero(problem.requests[0])
    steps = np.array(problem.requests[0])[senders]
    options = [[NOTHING, *_useful(choices, int(steps.sum()))] for choices in problem.choices(0)]
    owner = np.arange(len(options)).repeat(list(map(len, options)))
    capacity, option_cost, price = np.array([each[:3] for each in chain(*options)]).T
    opens = np.diff(owner, prepend=-1) == 0

    distances = problem.mesh.distances[senders].astype(np.int64)
    reach = np.array([min(each, LARGEST) for each in problem.slack.of(0)])[senders, None]
    usable = distances * problem.mesh.unit + np.array(problem.service.of(0)) <= reach
    distances[~usable | np.array([not each[-1].capacity for each in options])] = LARGEST
    farthest = np.full(len(senders), LARGEST)
    if (listed := problem.parameters.most_listed_routes // len(senders)) < len(options):
        farthest = np.partition(distances, listed, axis=1)[:, listed]
    demand, node = np.nonzero(distances < farthest[:, None])
    order = np.lexsort((distances[demand, node], demand))
    demand, node = demand[order], node[order]
    tick()
    first_hop, hops, limit = _limited_hops(problem, senders[demand], node, int(steps.sum()))
    mesh_hops, hops = np.unique(hops, return_inverse=True)
    most_price = min(problem.budget.storage, sum(each[-1].price for each in options))
    longest = np.where(distances < LARGEST, distances, 0).max(axis=1)
    return Facilities(
        parameters=problem.parameters,
        policy=policy,
        fails_over=bool(problem.survive and (problem.survive.qos or usable.all() or policy is Policy.CLOSEST)),
        senders=senders,
        steps=steps,
        beyond=np.where(farthest < LARGEST, farthest * problem.cost_per_length, LARGEST),
        demand=demand,
        node=node,
        cost=distances[demand, node] * problem.cost_per_length,
        distance=distances[demand, node],
        first_hop=first_hop,
        hops=hops,
        mesh_hops=mesh_hops,
        limit=limit[mesh_hops],
        owner=owner,
        capacity=capacity,
        option_cost=option_cost,
        lost=capacity * np.isin(owner, may_fail(problem, problem.nodes)),
        price=price,
        allowed=opens | ~np.array(problem.pinned.of(0))[owner],
        budget=Spending(most_price, min(problem.budget.sites, len(options))),
        ceiling=1 + dot(longest, steps) * problem.cost_per_length + sum(each[-1].cost for each in options),
    )


def _useful(choices: tuple[Choice, ...], total: int) -> list[Choice]:
    """Those with a replica, each larger and dearer than the one before. None needs more than the total demand."""
    useful: list[Choice] = []
    capped = (each._replace(capacity=min(each.capacity, total)) for each in choices if each.replica)
    for each in sorted(capped, key=lambda each: (each.price, -each.capacity)):
        if not useful or each.capacity > useful[-1].capacity:
            useful.append(each)
    return useful


def _limited_hops(problem: Problem, senders: Array, nodes: Array, total: int) -> tuple[Array, Array, Array]:
    assert problem.mesh is not None
    (size,), limits, _ = problem.bandwidth
    limit = np.array([total if each is None or not size else min(total, each // size) for each in limits], np.int64)
    if Construct.LINK_LIMITS not in problem.constructs or limit.min(initial=total) == total:
        return np.zeros(len(nodes) + 1, int), np.zeros(0, int), limit[:0]
    binds = (limit < total).tolist()
    crossed = [[hop for hop in way if binds[hop]] for way in map(problem.mesh.hops, senders.tolist(), nodes.tolist())]
    return np.array([*accumulate(map(len, crossed), initial=0)]), np.fromiter(chain(*crossed), int), limit


def summed(places: Array, amounts: Array, count: int) -> Array:
    np.add.at(sums := np.zeros(count, np.int64), places, amounts)
    return sums


def dot(costs: Array, steps: Array) -> int:
    return sum(map(int.__mul__, costs.tolist(), steps.tolist()))
