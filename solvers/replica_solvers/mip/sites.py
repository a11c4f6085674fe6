"""Servers, setup, disks and the budget, as columns and rows on top of the x and y of all objects.

o says that a node holds any replica. k and b count the servers of each type that it keeps and buys. The engine's racks
play no part here, so the two methods check each other.
"""

import math
from collections.abc import Mapping, Sequence

from replica_solvers.control.clock import Tick
from replica_solvers.mip.program import Program, Terms
from replica_solvers.problem.lowered import Problem, Site
from replica_solvers.problem.plan import Plan, racks_for


class SiteColumns:
    def __init__(
        self, program: Program, problem: Problem, x: Sequence[list[int]], loads: Mapping[int, Terms], tick: Tick
    ) -> None:
        """`x` is by object and node, and `loads` has the capacity that each y takes at each site."""
        self.program, self.problem = program, problem
        self.is_open: dict[int, int] = {}
        self.counts: dict[int, list[tuple[int, int]]] = {}  # the columns k and b of each type
        self.prices = {
            j: price
            for row, tree in zip(x, problem.trees, strict=True)
            for j, price in zip(row, tree.price, strict=True)
        }
        storage, sites = problem.budget
        for node in problem.sites if sites == math.inf else range(len(problem.parent)):
            tick()
            site = problem.sites.get(node)
            is_open = self.is_open[node] = self._priced(f"o{node}", site.setup if site else 0, 1)
            stored = {row[node]: space for row, space in zip(x, problem.disk.weights, strict=True)}
            for replica in stored:
                program.at_most({replica: 1, is_open: -1}, 0)
            if site and site.slots is not None:
                self._fill_slots(node, site, site.slots, loads[node], stored)
            elif (disk := problem.disk.limits[node]) is not None:
                program.at_most(stored, disk)
        if isinstance(storage, int):
            program.at_most(self.prices, storage)
        if isinstance(sites, int):
            program.at_most(dict.fromkeys(self.is_open.values(), 1), sites)

    def values(self, plans: Sequence[Plan]) -> dict[int, int]:
        held = frozenset().union(*(plan.replicas for plan in plans))
        values = {column: int(node in held) for node, column in self.is_open.items()}
        racks = racks_for(self.problem, plans)
        for node, columns in self.counts.items():
            servers = rack.servers if (rack := racks.get(node)) else ()
            for kind, (kept, bought) in enumerate(columns):
                values[kept] = min(servers.count(kind), self.program.columns[kept].upper)
                values[bought] = servers.count(kind) - values[kept]
        return values

    def _priced(self, name: str, price: int, most: int) -> int:
        column = self.program.variable(name, cost=price * self.problem.storage_weight, upper=most)
        self.prices[column] = price
        return column

    def _fill_slots(self, node: int, site: Site, slots: int, load: Terms, stored: Terms) -> None:
        self.counts[node] = [
            (
                self._priced(f"k{node}_{t}", 0, server.free),
                self._priced(f"b{node}_{t}", server.price, server.most - server.free),
            )
            for t, server in enumerate(site.servers)
        ]
        servers = {j: server for both, server in zip(self.counts[node], site.servers, strict=True) for j in both}
        servers = {j: server for j, server in servers.items() if self.program.columns[j].upper}
        self.program.at_most(dict.fromkeys(servers, 1) | {self.is_open[node]: -slots}, 0)
        self.program.at_most({**load, **{j: -server.capacity for j, server in servers.items()}}, 0)
        self.program.at_most({**stored, **{j: -server.disk for j, server in servers.items()}}, 0)
        if all(stored.values()):  # an open node then needs a server, which the relaxation would not see
            self.program.at_most({self.is_open[node]: 1} | dict.fromkeys(servers, -1), 0)
