"""What is known before the first round: each node's options and own demand, and the limits on what is pending.

A *row* is a scenario that no other dominates. With read cost there is one more, the *mean row*: the sum of the
scenarios by their weights, against limits that are *scaled* by the sum of those weights. A request's *deadline* is the
depth of the highest node that meets its QoS, so 0 is none.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from replica_solvers.control.clock import Tick
from replica_solvers.model import Loss, Policy, Unsupported
from replica_solvers.problem.cases import dominators
from replica_solvers.problem.constructs import Construct
from replica_solvers.problem.lowered import Problem
from replica_solvers.problem.racks import Rack, racks_by_largest
from replica_solvers.problem.tree import NOWHERE, highest_nodes

Array = NDArray[Any]

LOST = -1  # in place of the capacity that a failure leaves
FITS_INT64 = 2**61


class TooWide(Unsupported):
    """A front has too many labels, or a number too many bits."""


class Options(NamedTuple):
    """What a node may do, with an entry for each way. It holds no replica where `servers` is None."""

    price: Array
    opens: Array
    capacity: Array
    left: Array  # of the capacity, during the node's own failure
    servers: list[tuple[int, ...] | None]


class Budget(NamedTuple):
    kind: str  # storage, sites or late
    row: int  # for late
    limit: int


class Network:
    def __init__(self, problem: Problem, policy: Policy, tick: Tick) -> None:
        self.problem, self.parameters, self.nodes, self.parent = (
            problem,
            problem.parameters,
            problem.nodes,
            problem.parent,
        )
        self.is_closest, self.allows_late = policy is Policy.CLOSEST, Construct.LATE in problem.constructs
        self.fails, self.keeps_qos = problem.survive is not None, bool(problem.survive and problem.survive.qos)
        tree = problem.in_scenario[0].tree
        self.depth, self.children = tree.from_root([1] * len(self.nodes)), tree.children
        self._list_rows()
        self._gather_demand()
        self.options = [self._options(node, tick) for node in self.nodes]
        self._limit_pending()
        self.transit_cost = {link: cost * problem.bandwidth.weights[0] for link, cost in problem.transit_cost.items()}
        dearest = sum(int(options.price.max(initial=0)) for options in self.options)
        per_step = (sum(problem.read_cost) + problem.late_cost) * sum(self.weight) + sum(self.transit_cost.values())
        self.ceiling: int = 1 + dearest * problem.storage_weight + per_step * self.total  # no placement costs so much
        limits = [("storage", 0, problem.budget.storage), ("sites", 0, problem.budget.sites)]
        for row, scenario in enumerate(self.scenarios):
            most_late = problem.scenarios[scenario].most_late
            limits.append(("late", row, math.inf if most_late is None else most_late - self.late_at_once[row]))
        most = {"storage": dearest, "sites": len(self.nodes), "late": self.total}
        self.budgets = [Budget(kind, row, int(limit)) for kind, row, limit in limits if limit < most[kind]]
        self.most_spent = [most[budget.kind] for budget in self.budgets]

    def _list_rows(self) -> None:
        problem = self.problem
        self.scenarios = sorted(set(dominators(problem)))
        self.weight = [problem.scenarios[each].weight for each in self.scenarios]
        self.scale = [1] * len(self.scenarios)
        self.totals = [sum(problem.scenarios[each].requests[0]) for each in self.scenarios]
        self.total = sum(map(max, zip(*(each.requests[0] for each in problem.scenarios), strict=True)))
        has_mean = any(problem.read_cost) and sum(map(bool, self.weight)) > 1
        self.mean_row = len(self.scenarios) if has_mean else None
        self.scale += [sum(self.weight)] * has_mean
        if (1 + self.total) * max(self.scale) * self.parameters.measure_weights * len(self.scale) >= FITS_INT64:
            raise TooWide

    def _gather_demand(self) -> None:
        problem = self.problem
        demand = np.array([problem.scenarios[each].requests[0] for each in self.scenarios], np.int64).T
        if self.mean_row is not None:
            demand = np.column_stack([demand, demand @ np.array(self.weight)])
        quickest = min(problem.service.of(0))
        reaches = [slack - quickest for slack in problem.usable_slack.of(0)]
        self.highest = highest_nodes(self.parent, problem.distance, problem.home, reaches)  # by sender
        self.late_at_once: list[int] = demand[np.array(self.highest, int) == NOWHERE].sum(axis=0).tolist()
        self.is_impossible = bool(problem.overloaded) or (any(self.late_at_once) and not self.allows_late)
        late = sum(map(int.__mul__, self.late_at_once, self.weight))
        self.constant = problem.access_cost + late * problem.late_cost  # of every placement

        self.own: list[dict[int, Array]] = [{} for _ in self.nodes]  # by deadline, the steps in each row
        for home, highest, steps, sends in zip(
            problem.home, self.highest, demand, demand.sum(axis=1).tolist(), strict=True
        ):
            if sends:
                deadline = self.depth[max(highest, 0)]
                self.own[home][deadline] = self.own[home].get(deadline, 0) + steps
        self.deadlines = [set(own) - {0} for own in self.own]  # those that can still be met at the node
        self.below = [sum(own.values(), np.zeros(len(self.scale), np.int64)) for own in self.own]
        for node in reversed(self.nodes[1:]):
            self.deadlines[self.parent[node]] |= self.deadlines[node] - {self.depth[node]}
            self.below[self.parent[node]] += self.below[node]

    def _options(self, node: int, tick: Tick) -> Options:
        tick()
        problem, most = self.problem, int(self.below[node][: len(self.scenarios)].max())
        work, may_fail = problem.capacity.weights[0], self.fails and not problem.protected[node]

        def in_steps(capacity: int) -> int:
            return min(most, capacity // work if work else most) * problem.can_serve[node]

        ways: dict[
            tuple[int, int], tuple[int, tuple[int, ...]]
        ] = {}  # the cheapest for each capacity, and what is left
        for price, rack, left in () if problem.forbidden.at(0, node) else self._racks(node, may_fail):
            supply = (
                in_steps(rack.capacity),
                in_steps(rack.capacity) if not may_fail else LOST if left is None else in_steps(left),
            )
            ways[supply] = min(ways.get(supply, (price, rack.servers)), (price, rack.servers))
        rows: list[tuple[int, int, int, int, Any]] = [] if problem.pinned.at(0, node) else [(0, 0, 0, LOST, None)]
        rows += [(price + problem.price.at(0, node), 1, *supply, servers) for supply, (price, servers) in ways.items()]
        if any(row[0] >= FITS_INT64 for row in rows):
            raise TooWide
        prices, opens, capacity, kept = np.array([row[:4] for row in rows], np.int64).reshape(-1, 4).T
        return Options(prices, opens, capacity, kept, [row[4] for row in rows])

    def _racks(self, node: int, may_fail: bool) -> Iterator[tuple[int, Rack, int | None]]:
        """The price of each rack that can hold the object, and what a failure leaves of it."""
        problem, limit = self.problem, self.problem.capacity.limits[node]
        if (site := problem.sites.get(node)) is None:
            yield 0, Rack(0, self.total * problem.capacity.weights[0] if limit is None else limit, 0), None
            return
        loses_server = may_fail and problem.survive is not None and problem.survive.loss is Loss.SERVER
        for rack in racks_by_largest(site.racks) if loses_server else site.racks:
            if rack.disk >= problem.disk.weights[0]:
                yield site.setup + rack.price, rack, site.capacity_left(rack.servers) if loses_server else None

    def _limit_pending(self) -> None:
        """The most that could still be served: of what leaves a node, and of what it has before it serves."""
        size, limits, _ = self.problem.bandwidth
        self.most_leaving, self.most_inside = [0] * len(self.nodes), [0] * len(self.nodes)
        for node, limit in enumerate(limits):
            bandwidth = self.total if limit is None or not size[0] else limit // size[0]
            leaving = self.most_leaving[node] = node and min(bandwidth, self.most_inside[self.parent[node]])
            capacity = int(self.options[node].capacity.max(initial=0))
            self.most_inside[node] = min(self.total, max(leaving, capacity) if self.is_closest else leaving + capacity)
