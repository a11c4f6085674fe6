"""A lower bound for several objects: Lagrangian relaxation of "every demand is served".

A request earns its multiplier at whichever nodes serve it, so the nodes no longer depend on each other. Each takes its
best rack, and the titles that earn more than they cost. That is a knapsack in capacity and disk, which is bounded in
turn by a pair of multipliers, a *plane*: its bound is linear in the rack's capacity and disk. A node has a few planes,
and each rack counts with the one that bounds it best. Links and the budget have multipliers too. Any multipliers from 0
up give a true bound, as in the classic relaxation of capacitated facility location. One evaluation takes time linear in
routes × planes × objects.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from replica_solvers.lagrangian.catalogue.arrays import Array
from replica_solvers.lagrangian.catalogue.routes import Routes, planes_of


class Multipliers(NamedTuple):
    """In cost units."""

    demand: Array  # by group and object, for one step
    capacity: Array  # by plane
    disk: Array  # by plane
    replica: Array  # by node and object, for "a replica serves no more than its node can"; empty if that cannot help
    bandwidth: Array  # by link
    budget: Array  # for a unit of price, and for a site
    passing: Array  # by route and object, for "no request passes a replica"; empty unless that is asked for


class Titles(NamedTuple):
    """What each plane makes of some objects."""

    margin: Array  # what a request earns on each route, from 0 up
    demand: Array  # of each route
    stored: Array  # by plane and object
    value: Array  # by plane: what the stored titles cost, less what they earn


class Bounds(NamedTuple):
    """The bound, and its terms. An *option* is a node with no replica, or with one of its racks."""

    total: Any
    by_node: Array
    by_option: Array
    by_plane: Array  # of each option, by each plane of its node


class Dual:
    """The Lagrangian function, in floats for speed or in Python's integers for a proof. Costs count 1/`scale`."""

    def __init__(self, routes: Routes, dtype: Any, scale: int = 1, is_closest: bool = False) -> None:
        catalogue, problem = routes.catalogue, routes.catalogue.problem
        self.catalogue, self.dtype, self.per_price = catalogue, dtype, problem.storage_weight * scale
        self.sum_type = object if dtype is object else np.float64

        counts = planes_of(catalogue)
        self.first_plane = first = np.cumsum(counts) - counts
        self.node = np.repeat(catalogue.nodes, counts)  # of each plane
        groups, nodes = routes.listed(np.arange(routes.real if dtype is object else len(routes.home)))
        copies = [np.array([groups, first[nodes] + n])[:, counts[nodes] > n] for n in range(counts.max())]
        listed = np.concatenate(copies, axis=1)
        self.group, self.plane = listed[:, listed[1].argsort(kind="stable")]  # a route is listed once for each plane
        self.home, self.server = routes.home[self.group], self.node[self.plane]
        starts = np.searchsorted(self.plane, np.arange(len(self.node) + 1))
        ones, shape = np.ones(len(self.plane), np.float32), (len(self.node), len(self.plane))
        self._by_plane = sparse.csr_array((ones, np.arange(len(ones)), starts), shape)
        is_passed = is_closest & (nodes > 0) & (groups < routes.real)
        self.passed_group, self.passed_node = groups[is_passed], nodes[is_passed]
        is_before = (self.group[:, None] == self.passed_group) & (self.server[:, None] >= self.passed_node)
        self.serves_before = sparse.csr_array(is_before, dtype=np.float32)  # a route ends at that node, or below it
        self.is_passed_at = sparse.csr_array(self.node[:, None] == self.passed_node, dtype=np.float32)  # by plane
        self.highest = routes.highest if routes.highest.shape[1] > 1 else None  # else the routes keep to the QoS

        self.demand, self.price = routes.demand.astype(dtype), catalogue.price.astype(dtype)
        weights = catalogue.work, catalogue.size, catalogue.space
        self.work, self.size, self.space = (
            each[: 1 if len(set(each)) == 1 else None].astype(dtype) for each in weights
        )
        self.read = (self._along_routes(np.array(problem.read_cost, object)) * scale).astype(dtype)
        self.most_capacity = np.array(catalogue.capacity, dtype)[:, None]
        self.bandwidth = np.array([limit or 0 for limit in problem.bandwidth.limits], self.sum_type)
        self.budget = np.array([limit if isinstance(limit, int) else 0 for limit in problem.budget], self.sum_type)

        options = []
        for node, site in enumerate(catalogue.sites):
            options += [(node, 0, 0, 0, 0)] + [(node, 1, site.setup + rack.price, *rack[1:3]) for rack in site.racks]
        owner, self.is_open, self.rack_price, self.capacity, self.disk = np.array(options, self.sum_type).T
        self.owner, self.closed = owner.astype(int), np.flatnonzero(self.is_open == 0)
        self.planes = first[self.owner, None] + np.arange(counts.max()) % counts[self.owner, None]
        self.must_open = catalogue.pinned.any(axis=1) & np.array([bool(site.racks) for site in catalogue.sites])

    def titles(self, at: Multipliers, objects: slice = slice(None)) -> Titles:
        def part(table: Array) -> Array:
            return table if table.shape[-1] == 1 else table[..., objects]

        work, demand = part(self.work), self.demand[:, objects].take(self.group, axis=0)
        margin = at.demand[:, objects].take(self.group, axis=0)
        margin -= at.capacity[self.plane, None] * work + self.read
        if at.bandwidth.any():
            margin -= self._along_routes(at.bandwidth) * part(self.size)
        fixed = part(self.price) * (self.per_price + at.budget[0])
        if at.replica.size:
            margin -= (at.replica[:, objects] * work).take(self.server, axis=0)
            fixed = fixed - at.replica[:, objects] * self.most_capacity
        fixed = fixed[self.node]
        if at.passing.size:
            margin += self._times(self.serves_before, passing := at.passing[:, objects])
            fixed = fixed + self._times(self.is_passed_at, passing * self.demand[self.passed_group, objects])
        np.maximum(margin, 0, out=margin)
        if self.highest is not None:
            margin *= self.catalogue.depth[self.server, None] >= self.highest[self.group, objects]
        net_cost = fixed + at.disk[:, None] * part(self.space) - self.sum_by_plane(margin * demand)
        stored = (net_cost < 0) | part(self.catalogue.pinned)[self.node]
        return Titles(margin, demand, stored, (net_cost * stored).sum(axis=1, dtype=self.sum_type))

    def bounds(self, at: Multipliers, titles: Array, allowed: Array | None = None) -> Bounds:
        """`titles` is each plane's value over all objects. A branch allows only some options."""
        resources = at.capacity[self.planes] * self.capacity[:, None] + at.disk[self.planes] * self.disk[:, None]
        by_plane = titles[self.planes] - resources
        by_option = by_plane.max(axis=1) + self.rack_price * (self.per_price + at.budget[0]) + at.budget[1]
        by_option[self.closed] = 0
        by_option[self.closed[self.must_open]] = np.inf
        by_option = by_option if allowed is None else np.where(allowed, by_option, np.inf)
        by_node = np.minimum.reduceat(by_option, self.closed)
        earned = (at.demand * self.demand).sum(dtype=self.sum_type)
        total = earned + by_node.sum() - at.bandwidth @ self.bandwidth - at.budget @ self.budget
        return Bounds(total, by_node, by_option, by_plane)

    def sum_by_plane(self, by_route: Array) -> Array:
        return self._times(self._by_plane, by_route)

    def _times(self, ones: sparse.csr_array, rows: Array) -> Array:
        if self.dtype is not object:
            return np.asarray(ones @ rows)
        sums = np.zeros((ones.shape[0], rows.shape[1]), object)
        for row, (start, end) in enumerate(pairwise(ones.indptr.tolist())):
            sums[row] = rows[ones.indices[start:end]].sum(axis=0)
        return sums

    def _along_routes(self, link_values: Array) -> Array:
        from_root = self.catalogue.from_root(link_values)
        return np.asarray(from_root[self.home] - from_root[self.server])[:, None]
