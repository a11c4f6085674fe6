"""Raises the Lagrangian bound by subgradient steps, in floating point. Only the choice of multipliers rests on it.

A node's best rack changes abruptly, which would make the steps zigzag. So racks and planes count with weights that fall
exponentially with their distance from the best (smoothing, as in Nesterov, 2005), and the weights sharpen as the
strides shorten. The multipliers that come out are the mean over the last steps.
"""

from operator import mul

import numpy as np
from scipy import sparse

from replica_solvers.control.clock import Clock
from replica_solvers.lagrangian.catalogue.arrays import Array
from replica_solvers.lagrangian.catalogue.dual import Dual, Multipliers
from replica_solvers.lagrangian.catalogue.knapsack import TINY
from replica_solvers.lagrangian.catalogue.routes import Routes
from replica_solvers.lagrangian.subgradient import Ascent

FITS_FLOAT32 = 10**32  # for a cost times an amount


class DualAscent:
    def __init__(self, routes: Routes, cost: int | float, is_closest: bool = False) -> None:
        """`cost` is that of some placement, or infinite."""
        self.catalogue = catalogue = routes.catalogue
        self.parameters = catalogue.parameters
        problem, nodes = catalogue.problem, len(catalogue.nodes)
        dtype = np.float32 if catalogue.ceiling * catalogue.largest < FITS_FLOAT32 else np.float64
        self.dual = dual = Dual(routes, dtype, is_closest=is_closest)
        self.requests = max(catalogue.requests, 1)
        self.price = max(min(cost, catalogue.ceiling), 1) / self.requests  # of a typical step of requests

        own = np.zeros((nodes, catalogue.objects))
        np.add.at(own, routes.home, dual.demand)
        below = catalogue.subtree_sums(own)
        work, size = (float((below[0] * each).sum()) / self.requests or 1 for each in (dual.work, dual.size))
        self.served = np.minimum(below.sum(axis=1), dual.most_capacity[:, 0] / work) + 1  # about the most, by node
        self.overflows = (below * dual.work > dual.most_capacity) & (dual.price > 0)
        self.is_limited = np.array([limit is not None for limit in problem.bandwidth.limits])
        self.has_budget = np.array([isinstance(limit, int) for limit in problem.budget])
        # A probe asks for part of its service only, so that its multiplier is a middling price and not the highest.
        is_real = np.arange(len(routes.home)) < routes.real
        self.wanted = np.where(is_real, 1, self.parameters.probe_quantile)[:, None].astype(dtype)
        count = len(dual.group)
        self._by_group = sparse.csc_array(
            (np.ones(count, dtype), dual.group, np.arange(count + 1)), (len(routes.home), count)
        )

        # The size to expect of each kind of multiplier, in times `price`. A unit of capacity or bandwidth is
        # worth the requests that it takes, a unit of disk those that it lets a node serve, and the budget all of them.
        per_space = self.served[dual.node] / max(float(catalogue.space.sum()), 1)
        units = 1, 1 / work, per_space, 1 / work, 1 / size, self.requests / np.maximum(dual.budget, 1), 1
        self.units = Multipliers(*(np.array(each, dtype) for each in units))
        shapes = dual.demand.shape, len(dual.node), len(dual.node), below.shape if self.overflows.any() else 0, nodes, 2
        self.at = Multipliers(
            *(np.zeros(each, dtype) for each in (*shapes, (len(dual.passed_node), catalogue.objects)))
        )
        rank = np.arange(len(dual.node)) - dual.first_plane[dual.node]
        self.at.capacity[:] = rank * self.parameters.last_stride * self.price / work  # equal planes would never part
        self.allowed: Array | None = None  # the options of a branch
        self.moves = Multipliers(*(np.ones((), dtype),) * len(self.at))  # 0 for a multiplier that is to stay
        self.mean_options = np.zeros(len(dual.owner))  # how much the late steps took each
        self.start_at(self.at)

    def start_at(self, at: Multipliers) -> None:
        self.at = Multipliers(*map(np.copy, at))
        self._ascent = Ascent(
            self.at, [unit * float(2 * self.catalogue.ceiling) for unit in self.units], self.parameters
        )

    def climb(self, level: int, steps: int, clock: Clock) -> tuple[Multipliers, float]:
        """Goes on from where the last level ended. Returns multipliers, and about their bound."""
        decay = self.parameters.stride_decay**level
        first, last = self.parameters.first_stride * decay, self.parameters.last_stride * decay
        mean, count = Multipliers(*map(np.copy, self.at)), 0
        for progress in clock.progress(steps):
            stride = first * (last / first) ** progress
            gradient, options = self._gradient(stride * self.price * self.parameters.smoothing)
            self._ascent.step(list(map(mul, gradient, self.moves)), stride, [unit * self.price for unit in self.units])
            count += progress > 1 - self.parameters.averaged_share
            self.mean_options += (options - self.mean_options) / max(count, 1)
            for total, each in zip(mean, self.at, strict=True):
                total += (each - total) / max(count, 1)
        self.price = float((mean.demand * self.dual.demand).sum()) / self.requests or self.price
        return mean, float(self.dual.bounds(mean, self.dual.titles(mean).value, self.allowed).total)

    def _gradient(self, smoothing: float) -> tuple[Multipliers, Array]:
        """By how much each constraint is broken, when every node does what is best for itself; and their options."""
        dual = self.dual
        margin, demand, stored, value = dual.titles(self.at)
        _, by_node, by_option, by_plane = dual.bounds(self.at, value, self.allowed)
        spread = smoothing * self.served[dual.owner]
        options = np.exp((by_node[dual.owner] - by_option) / spread)
        options /= np.add.reduceat(options, dual.closed)[dual.owner]
        with_closed, options = options, options * dual.is_open
        shares = (
            np.exp((by_plane - by_plane.max(axis=1, keepdims=True)) / spread[:, None])
            + self.parameters.idle_plane_weight
        )
        shares *= (options / shares.sum(axis=1))[:, None]

        def of_planes(of_options: Array) -> Array:
            return np.bincount(dual.planes.ravel(), (shares * of_options[:, None]).ravel(), len(dual.node))

        weight: Array = of_planes(dual.is_open).astype(dual.dtype)
        takes: Array = ((margin > 0) & stored.take(dual.plane, axis=0)).astype(dual.dtype)
        self._by_group.data = weight[dual.plane]
        unserved = self.wanted - self._by_group @ takes
        passing = self._passing(stored, takes, weight) if self.at.passing.size else self.at.passing
        takes *= demand
        load = dual.sum_by_plane(takes) * dual.work
        price = options @ dual.rack_price + weight @ (stored * dual.price[dual.node]).sum(axis=1)
        gradient = Multipliers(
            demand=unserved,
            capacity=load.sum(axis=1) - of_planes(dual.capacity) / (weight + TINY),
            disk=(stored * dual.space).sum(axis=1) - of_planes(dual.disk) / (weight + TINY),
            replica=self._overloads(load, stored, weight) if self.at.replica.size else self.at.replica,
            bandwidth=self._congestion(takes, weight) if self.is_limited.any() else self.at.bandwidth,
            budget=(np.array([price, options.sum()]) - dual.budget) * self.has_budget,
            passing=passing,
        )
        return gradient, with_closed

    def _passing(self, stored: Array, takes: Array, weight: Array) -> Array:
        dual = self.dual
        held = dual.is_passed_at.T @ (stored * weight[:, None])
        return np.asarray(held - dual.serves_before.T @ (takes * weight[dual.plane, None]))

    def _overloads(self, load: Array, stored: Array, weight: Array) -> Array:
        dual, planes = self.dual, len(weight)
        by_node = sparse.csr_array((weight, np.arange(planes), np.append(dual.first_plane, planes)))
        return np.asarray(by_node @ (load - stored * dual.most_capacity[dual.node]) * self.overflows)

    def _congestion(self, served: Array, weight: Array) -> Array:
        dual, nodes = self.dual, len(self.is_limited)
        moved = served @ self.catalogue.size.astype(dual.dtype) * weight[dual.plane]
        traffic = self.catalogue.subtree_sums(
            np.bincount(dual.home, moved, nodes) - np.bincount(dual.server, moved, nodes)
        )
        return np.asarray((traffic - dual.bandwidth) * self.is_limited)
