"""Each request earns a multiplier wherever it is served, so each site solves a knapsack of its own.

That is the relaxation of Görtz and Klose (2012). It holds under every policy, and leaves out links and a budget for
storage. It is worked out in whole numbers, on costs that are rounded down, so its bound is exact.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from replica_solvers.problem.constructs import Construct
from replica_solvers.problem.lowered import Problem

Array = NDArray[Any]

NEVER = 2**61  # the cost of what is not allowed


class Routes:
    """The cost of one step from each demand to each node, and each node's options. The first is to hold no replica."""

    def __init__(self, problem: Problem) -> None:
        assert problem.mesh is not None
        self.problem, requests = problem, np.array(problem.requests[0])
        self.steps, self.lengths = requests[requests > 0], problem.mesh.distances[requests > 0]
        reach = np.array([min(each, NEVER) for each in problem.slack.of(0)])[requests > 0]
        late = self.lengths * problem.mesh.unit + np.array(problem.service.of(0)) > reach[:, None]
        self.choices = [[c for c in each if c.replica] for each in problem.choices(0)]
        widest = max(map(len, self.choices))
        rows = [
            [(0, 0), *((c.capacity, c.cost) for c in each), *[(0, 0)] * (widest - len(each))] for each in self.choices
        ]
        self.capacity, self.option_cost = np.array(rows).transpose(2, 0, 1)
        self.allowed = np.arange(widest + 1) <= np.array([len(each) for each in self.choices])[:, None]
        self.allowed[:, 0] = ~np.array(problem.pinned.of(0))
        usable = (self.capacity.max(axis=1) > 0) & (~late | (Construct.LATE in problem.constructs))
        self.cost = np.where(usable, self.lengths * problem.cost_per_length + late * problem.late_cost, NEVER)
        self.most_sites = int(min(problem.budget.sites, len(self.choices)))


class Dual(NamedTuple):
    bound: int  # in the relaxation's own unit
    options: Array  # what each node takes
    unserved: Array  # of each demand, as a part of it; negative if it is served several times
    loads: Array  # by node
    penalties: Array  # by node and option: what it adds to the bound, at least, to insist on that option


class Relaxation:
    def __init__(self, routes: Routes, to_beat: int, near: int) -> None:
        """A demand keeps its `near` cheapest routes. Its multiplier stays below the next one, so none is lost."""
        self.routes, (demands, nodes) = routes, routes.cost.shape
        largest_sum = (to_beat * (demands + 1) + int(routes.steps.sum())) * (nodes + 1)
        self.scale = Fraction(2) ** min(20, 59 - largest_sum.bit_length())
        order = routes.cost.argsort(axis=1, kind="stable")[:, : near + 1]
        most = self._scaled(to_beat // routes.steps + 1)
        cost = np.minimum(
            self._scaled(np.minimum(np.take_along_axis(routes.cost, order, 1), to_beat + 1)), most[:, None]
        )
        self.node, self.cost = order[:, :near], cost[:, :near]
        self.most = cost[:, near] if near < nodes else most
        self.option_cost = self._scaled(np.minimum(routes.option_cost, to_beat))

    def _scaled(self, costs: Array) -> Array:
        return np.asarray(costs * self.scale.numerator // self.scale.denominator)

    def in_cost_units(self, bound: int) -> int:
        return -(-bound // self.scale)

    def dual(self, multipliers: Array, allowed: Array) -> Dual:
        routes, may_open = self.routes, np.asarray(allowed[:, 1:].any(axis=1))
        demand, place = np.nonzero(multipliers[:, None] > self.cost)
        node = self.node[demand, place]
        demand, place, node = (each[may_open[node]] for each in (demand, place, node))
        gain, loads = multipliers[demand] - self.cost[demand, place], np.zeros(len(allowed), np.int64)
        np.add.at(loads, node, routes.steps[demand])
        if is_limited := (allowed[:, 1:] & (routes.capacity[:, 1:] < loads[:, None])).any():
            order = np.lexsort((-gain, node))  # each node's demands, the most gainful first
            demand, node, gain = demand[order], node[order], gain[order]
            filled, earned = (
                np.append(0, each.cumsum()) for each in (routes.steps[demand], gain * routes.steps[demand])
            )
            first = node.searchsorted(np.arange(len(allowed)))[:, None]
            full = filled[first] + np.minimum(routes.capacity, loads[:, None])
            whole = filled.searchsorted(full, "right") - 1
            earnings = earned[whole] - earned[first] + (full - filled[whole]) * np.append(gain, 0)[whole]
        else:
            np.add.at(earnings := np.zeros(len(allowed), np.int64), node, gain * routes.steps[demand])
            earnings = earnings[:, None] * (routes.capacity > 0)
        values = np.where(allowed, self.option_cost - earnings, NEVER)
        options, per_site, total = self._best_options(values)
        capacity = routes.capacity[np.arange(len(options)), options]
        if is_limited:
            parts = np.clip((capacity[node] - (filled[:-1] - filled[first[node, 0]])) / routes.steps[demand], 0, 1)
        else:
            parts = (capacity[node] > 0).astype(float)
        values[:, 1:] += per_site
        unserved = 1 - np.bincount(demand, parts, len(multipliers))
        bound = int(multipliers @ routes.steps) + total
        return Dual(bound, options, unserved, np.minimum(loads, capacity), values - values.min(axis=1, keepdims=True))

    def _best_options(self, values: Array) -> tuple[Array, int, int]:
        """Within the budget of sites, with that budget's multiplier, and the sum of the values."""
        opening = values[:, 1:].min(axis=1, initial=NEVER)
        order = (opening - values[:, 0]).argsort()
        is_open = opening < values[:, 0]
        is_open[rest := order[self.routes.most_sites :]] = False
        per_site = min(NEVER, max(0, int(values[rest[0], 0] - opening[rest[0]]))) if len(rest) else 0
        taken = np.where(is_open, opening, values[:, 0])
        options = (
            np.where(is_open, 1 + values[:, 1:].argmin(axis=1), 0)
            if values.shape[1] > 1
            else np.zeros(len(values), int)
        )
        return options, per_site, NEVER if taken.max() == NEVER else int(taken.sum())
