"""Servers, setup, disks and the budget, as columns and rows on top of the x and y of all objects.

o says that a node holds any replica. k and b count the servers of each type that it keeps and buys. The engine's racks
play no part here, so the two methods check each other.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import compress

from replica_solvers.control.clock import Tick
from replica_solvers.mip.flows import FlowColumns
from replica_solvers.mip.program import Program, Terms
from replica_solvers.problem.design import Design
from replica_solvers.problem.lowered import Problem, Site


class SiteColumns:
    def __init__(
        self,
        program: Program,
        problem: Problem,
        x: Mapping[tuple[int, int], int],
        is_up: Mapping[int, int],
        cases: Sequence[FlowColumns],
        tick: Tick,
    ) -> None:
        """`x` is by object and node, without the pins. `is_up` has the column m of each node that has one."""
        self.program, self.problem = program, problem
        self.is_open: dict[int, int] = {}
        self.counts: dict[int, list[tuple[int, int]]] = {}  # the columns k and b of each type
        self.needs: dict[int, list[int | None]] = {}  # the rows that a node's servers are there for
        self.prices = {column: problem.price.at(*replica) for replica, column in x.items()}
        stored: dict[int, dict[int, int]] = defaultdict(dict)
        for (index, node), column in x.items():
            stored[node][column] = problem.disk.weights[index]
        pinned_space, pinned_price = self._pins()
        program.constant += pinned_price * problem.storage_weight

        storage, sites = problem.budget
        for node in problem.sites if sites == math.inf else problem.nodes:
            tick()
            site = problem.sites.get(node)
            price = site.setup + site.rack_of(()).price if site else 0
            is_open = self.is_open[node] = self._priced(f"o{node}", price, 1, least=int(node in pinned_space))
            for replica in stored[node]:
                program.at_most({replica: 1, is_open: -1}, 0)
            space = stored[node] | ({is_open: pinned_space[node]} if pinned_space.get(node) else {})
            if site and site.slots is not None:
                self._fill_slots(node, site, site.slots, [each.load.get(node, {}) for each in cases], space)
                if node in is_up:
                    self._lose_a_server(
                        node, site, is_up[node], [each.load[node] for each in cases if each.case.lost == node]
                    )
            elif (disk := problem.disk.limits[node]) is not None:
                program.at_most(space, disk)
        if isinstance(storage, int):
            program.at_most(self.prices, storage - pinned_price)
        if isinstance(sites, int):
            program.at_most(dict.fromkeys(self.is_open.values(), 1), sites)

    def _pins(self) -> tuple[dict[int, int], int]:
        """The space that they take on each node, and their price."""
        problem, space, price = self.problem, defaultdict[int, int](int), 0
        for index, size in enumerate(problem.disk.weights):
            for node in compress(problem.nodes, problem.pinned.of(index)):
                space[node] += size
                price += problem.price.at(index, node)
        return dict(space), price

    def _priced(self, name: str, price: int, most: int, least: int = 0) -> int:
        column = self.program.variable(name, cost=price * self.problem.storage_weight, lower=least, upper=most)
        self.prices[column] = price
        return column

    def _fill_slots(self, node: int, site: Site, slots: int, loads: Sequence[Terms], stored: Terms) -> None:
        program = self.program
        self.counts[node] = [
            (
                self._priced(f"k{node}_{t}", 0, server.free),
                self._priced(f"b{node}_{t}", server.price, server.most - server.free),
            )
            for t, server in enumerate(site.servers)
        ]
        servers = {j: server for both, server in zip(self.counts[node], site.servers, strict=True) for j in both}
        servers = {j: server for j, server in servers.items() if program.columns[j].upper}
        program.at_most(dict.fromkeys(servers, 1) | {self.is_open[node]: -slots}, 0)
        for number, room in enumerate(site.room):
            program.at_most({j: server.takes[number] for j, server in servers.items()}, room)
        capacity = {j: -server.capacity for j, server in servers.items()}
        self.needs[node] = [program.at_most({**load, **capacity}, -site.taken) for load in loads]
        self.needs[node].append(program.at_most({**stored, **{j: -server.disk for j, server in servers.items()}}, 0))
        if all(self.problem.disk.weights):  # an open node then needs a server, which the relaxation would not see
            program.at_most({self.is_open[node]: 1} | dict.fromkeys(servers, -1), 0)

    def _lose_a_server(self, node: int, site: Site, is_up: int, loads: Sequence[Terms]) -> None:
        """h says that the node has a server of a type, and l is the capacity of its largest."""
        program, counts = self.program, [j for both in self.counts[node] for j in both]
        largest = program.variable(f"l{node}", upper=max((s.capacity for s in site.servers), default=0), whole=False)
        supply = {largest: 1}
        for t, (both, server) in enumerate(zip(self.counts[node], site.servers, strict=True)):
            has = program.variable(f"h{node}_{t}")
            program.at_most(dict.fromkeys(both, 1) | {has: -server.most}, 0)
            program.at_most({has: server.capacity, largest: -1}, 0)
            supply |= dict.fromkeys(both, -server.capacity)
        self.needs[node] += [program.at_most({**load, **supply}, 0) for load in loads]
        self.needs[node].append(program.at_most(dict.fromkeys(counts, -1) | {is_up: 2}, 0))
        program.at_most(dict.fromkeys(counts, 1) | {is_up: 1 - (site.slots or 0)}, 1)

    def servers(self, values: Sequence[float], held: Collection[int]) -> dict[int, tuple[int, ...]]:
        """Those of each site, without any that it can spare: they may have cost nothing."""
        sites = self.problem.sites
        found = {node: sites[node].rack_of(()).servers for node in held if node in sites}
        for node in self.counts.keys() & found.keys():
            rows = [self.program.rows[i] for i in self.needs[node] if i is not None]
            slack = [row.limit - sum(a * round(values[j]) for j, a in row.terms.items()) for row in rows]
            columns = [
                (j, t) for t, both in enumerate(self.counts[node]) for j in both for _ in range(round(values[j]))
            ]
            for j, server in sorted(columns, key=lambda pair: -self.prices[pair[0]]):
                without = [spare + row.terms.get(j, 0) for spare, row in zip(slack, rows, strict=True)]
                if min(without, default=0) >= 0:
                    slack = without
                else:
                    found[node] += (server,)
        return found

    def values(self, design: Design) -> dict[int, int]:
        held = frozenset().union(*design.replicas)
        values = {column: int(node in held) for node, column in self.is_open.items()}
        for node, columns in self.counts.items():
            for server, (kept, bought) in enumerate(columns):
                count = design.servers.get(node, ()).count(server)
                values[kept] = min(count, self.program.columns[kept].upper)
                values[bought] = count - values[kept]
        return values
