"""The textbook strong program for facility location on HiGHS: each route's share is at most its site's 0 or 1."""

import math
import time

import numpy as np
from scipy import optimize, sparse

from replica_solvers.lagrangian.sites.facilities import facilities_of
from replica_solvers.model import Policy
from replica_solvers.problem.constructs import DESIGNS
from replica_solvers.problem.lowering import constructs_of, lower


def supports(instance, _):
    return not instance.objects and not constructs_of(instance) & DESIGNS


class _Rows:
    def __init__(self):
        self.entries, self.lows, self.highs = [], [], []

    def add(self, count, low, high, *terms):
        """Each term is the rows, columns and values of some entries."""
        self.entries += [np.broadcast_arrays(rows + len(self.lows), columns, values) for rows, columns, values in terms]
        self.lows += np.broadcast_to(low, count).tolist()
        self.highs += np.broadcast_to(high, count).tolist()

    def constraint(self, columns):
        rows, places, values = map(np.concatenate, zip(*self.entries, strict=True))
        matrix = sparse.csr_array((values.astype(float), (rows, places)), (len(self.lows), columns))
        return optimize.LinearConstraint(matrix, self.lows, self.highs)


def _servers(problem):
    """Node, capacity, price and the most, for each type of server; a node without slots has one of its own."""
    total = sum(problem.requests[0])
    for node in problem.nodes:
        if (site := problem.sites.get(node)) and site.slots is not None:
            for each in site.servers:
                yield node, min(total, each.capacity), each.price, each.most - each.free
                yield node, min(total, each.capacity), 0, each.free
        else:
            yield node, min(total, problem.tree.capacity[node]), 0, 1


def solve(instance, policy, time_limit):
    """The cost, the bound, and the time without building the program."""
    problem = lower(instance)
    given, sites, step = facilities_of(problem, policy, lambda: None), problem.sites, float(problem.step)
    owner, capacity, price, most = np.array([each for each in _servers(problem) if each[3]]).T
    x, nodes, amounts = np.arange(len(given.node)), np.array(problem.nodes), given.steps[given.demand] * step
    y, z = len(x) + nodes, len(x) + len(nodes) + np.arange(len(owner))
    slots = np.array([(j in sites and sites[j].slots) or 1 for j in problem.nodes])
    opening = np.array([problem.price.at(0, j) + (j in sites and sites[j].setup) for j in problem.nodes])
    rows = _Rows()
    rows.add(len(given.steps), 1, 1, (given.demand, x, 1))
    rows.add(len(x), -math.inf, 0, (x, x, 1), (x, y[given.node], -1))
    if capacity.min() < given.steps.sum() or price.any():
        rows.add(len(nodes), -math.inf, 0, (given.node, x, amounts), (owner, z, -capacity * step))
        rows.add(len(nodes), -math.inf, 0, (owner, z, 1), (nodes, y, -slots))
    rows.add(1, 0, problem.budget.sites, (0, y, 1))
    rows.add(1, 0, problem.budget.storage, (0, y, opening), (0, z, price))
    crossing = x.repeat(np.diff(given.first_hop))
    rows.add(len(given.limit), 0, given.limit * step, (given.hops, crossing, amounts[crossing]))
    if policy is Policy.CLOSEST:
        same = given.demand[:, None] == given.demand
        rows.add(
            len(x),
            0,
            math.inf,
            (*np.nonzero(same & (given.distance <= given.distance[:, None])), 1),
            (x, y[given.node], -1),
        )

    unit, weight = problem.cost_unit, problem.storage_weight
    costs = np.concatenate([given.cost * (amounts / step), opening * float(weight), price * float(weight)]) * float(
        unit
    )
    lows = np.concatenate([0 * x, problem.pinned.of(0), 0 * z])
    bounds = optimize.Bounds(lows, np.concatenate([np.ones(len(x) + len(y)), most]))
    whole = np.append(np.full(len(x), policy is not Policy.MULTIPLE), np.ones(len(y) + len(z)))
    began, options = time.perf_counter(), {"time_limit": time_limit, "mip_rel_gap": 0}
    found = optimize.milp(
        costs, constraints=rows.constraint(len(costs)), integrality=whole, bounds=bounds, options=options
    )
    cost = math.inf if found.x is None else round(found.fun / unit) * unit
    bound = cost if found.status == 0 else max(0, found.get("mip_dual_bound") or 0)
    return cost, bound, time.perf_counter() - began
