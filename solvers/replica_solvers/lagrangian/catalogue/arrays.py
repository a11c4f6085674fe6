"""A problem of several objects as arrays, with a column for each object.

Whole numbers are `int64` where every sum fits, and Python's own where not. A table whose columns would all be equal
has just one, which numpy repeats as needed.
"""

from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from replica_solvers.control.clock import Tick
from replica_solvers.model import UNLIMITED
from replica_solvers.problem.lowered import NOWHERE, ByObject, Problem, Site
from replica_solvers.problem.racks import Rack

Array = NDArray[Any]

FITS_INT64 = 2**62


class Catalogue:
    def __init__(self, problem: Problem, tick: Tick) -> None:
        self.parameters = problem.parameters
        self.problem, self.objects, self.nodes = problem, len(problem.requests), range(len(problem.parent))
        weights = problem.capacity.weights, problem.bandwidth.weights, problem.disk.weights
        self.requests = sum(map(sum, problem.requests))
        self.largest = max(self.requests, self.objects) * max(1, *map(max, weights))  # no load or traffic is above it
        whole = np.int64 if self.largest < FITS_INT64 else object
        self.demand: Array = np.array(problem.requests, whole).T.copy()  # by sender
        self.work, self.size, self.space = (np.array(each, whole) for each in weights)
        self.price, self.pinned = self._table(problem.price, object), self._table(problem.pinned, bool)
        self.home, self.parent = np.array(problem.home, int), np.array(problem.parent)

        self.children: list[list[int]] = [[] for _ in self.nodes]
        self.local: list[list[int]] = [[] for _ in self.nodes]  # the senders of each home
        self.depth = np.zeros(len(self.nodes), int)
        for sender, home in enumerate(problem.home):
            self.local[home].append(sender)
        for node in self.nodes[1:]:
            self.children[problem.parent[node]].append(node)
            self.depth[node] = self.depth[problem.parent[node]] + 1
        self._by_depth = np.split(self.depth.argsort(), np.bincount(self.depth).cumsum())[1:-1]  # without the root
        load = np.zeros(len(self.nodes), whole)
        np.add.at(load, self.home, self.demand @ self.work)
        self.below: list[int] = self.subtree_sums(load).tolist()  # the load of a node that serves its whole subtree

        self.can_serve = np.array(problem.can_serve) & ~np.array(problem.forbidden.plain)
        self.sites = self._sites()
        self.capacity = [max([rack.capacity for rack in site.racks], default=0) for site in self.sites]
        dearest = sum(site.setup + max([0, *(rack.price for rack in site.racks)]) for site in self.sites)
        dearest += self.price.sum() * (self.objects // self.price.shape[1])
        reads = self.from_root(np.array(problem.read_cost, object))[self.home] @ self.demand.sum(axis=1).astype(object)
        self.ceiling: int = 1 + dearest * problem.storage_weight + reads  # above every cost, but for writes and access

        # A node meets a QoS if its distance from the root, less its service time, is at least the sender's reach.
        distance, service = np.array(problem.distance, object), problem.service.values()
        self.reach = distance[self.home, None] - self._table(problem.usable_slack, object)
        self.nearness = distance[:, None] - self._table(problem.service, object) if len(service) > 1 else None
        self.highest = self._highest_depth(distance - min(service), tick)

    def on_racks(self, racks: list[int]) -> "Catalogue":
        """With at most one rack for each node: 1 + its number, or 0 for none."""
        fixed = copy(self)
        fixed.sites = [
            site._replace(racks=site.racks[n - 1 : n] if n else []) for site, n in zip(self.sites, racks, strict=True)
        ]
        fixed.capacity = [sum(rack.capacity for rack in site.racks) for site in fixed.sites]
        return fixed

    def may_serve(self, node: int, senders: Array) -> Array | bool:
        """Whether the node is quick enough for demands that can reach it."""
        return True if self.nearness is None else self.nearness[node] >= self.reach[senders]

    def from_root(self, link_values: Array) -> Array:
        """For each node, the sum of its value and its ancestors'."""
        sums = link_values.copy()
        for nodes in self._by_depth:
            sums[nodes] += sums[self.parent[nodes]]
        return sums

    def subtree_sums(self, values: Array) -> Array:
        sums = values.copy()
        for nodes in reversed(self._by_depth):
            np.add.at(sums, self.parent[nodes], sums[nodes])
        return sums

    def _table(self, values: ByObject, dtype: type) -> Array:
        table: Array = np.array(values.plain, dtype)[:, None].repeat(self.objects if values.special else 1, axis=1)
        for object_index, special in values.special.items():
            table[list(special), object_index] = list(special.values())
        return table

    def _sites(self) -> list[Site]:
        """Every node as a site, with the racks that can hold its pins or else any one object."""
        sites, total, least = [], int(self.space.sum()), int(self.space.min())
        pins = (self.pinned * self.space).sum(axis=1).tolist()
        for node, (limit, below) in enumerate(zip(self.problem.capacity.limits, self.below, strict=True)):
            site = self.problem.sites.get(node) or Site(0, [Rack(0, below if limit is None else limit, total)])
            fitting = (rack for rack in site.racks if rack.disk >= max(least, pins[node]))
            racks = [Rack(price, min(capacity, below), min(disk, total)) for price, capacity, disk, _ in fitting]
            sites.append(site._replace(racks=[] if self.problem.forbidden.plain[node] else _undominated(racks)))
        return sites

    def _highest_depth(self, nearness: Array, tick: Tick) -> Array:
        """The depth of the last node on each demand's way up that could be quick enough; below home if none is."""
        if self.problem.usable_slack.values() <= {UNLIMITED}:
            return np.zeros((len(self.home), 1), int)
        ordered = np.unique(nearness)
        rank, needed = np.searchsorted(ordered, nearness), np.searchsorted(ordered, self.reach)
        highest = np.broadcast_to(self.depth[self.home, None] + 1, needed.shape).copy()
        senders, nodes = np.arange(len(self.home)), self.home
        while len(senders):
            tick()
            within = rank[nodes, None] >= needed[senders]
            highest[senders] -= within
            goes_on = within.any(axis=1) & (self.parent[nodes] != NOWHERE)
            senders, nodes = senders[goes_on], self.parent[nodes[goes_on]]
        return highest


def _undominated(racks: list[Rack]) -> list[Rack]:
    """By price, and then by capacity. Capping them at what a subtree could use makes some useless."""
    kept: list[Rack] = []
    for rack in sorted(racks, key=lambda rack: (rack.price, -rack.capacity, -rack.disk)):
        if not any(each.capacity >= rack.capacity and each.disk >= rack.disk for each in reversed(kept)):
            kept.append(rack)
    return sorted(kept)
