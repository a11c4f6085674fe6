"""What follows from a branch's decisions. docs/certificates.md has the rules, which the checker applies too.

A demand is *tied* to a node that must serve all of it, if that node holds a replica at all.
"""

from __future__ import annotations

import cython

from replica_solvers.kernels.arrays import Flag, Int, Ints, Pool, Rows, length, push, push_row, shorten
from replica_solvers.lagrangian.sites.kernel.network import HUGE, NO_ROUTE, RouteArrays, fill


@cython.final
@cython.cclass
class Narrowed(Pool):
    network: RouteArrays
    allowed: Ints  # by option
    is_barred: Ints  # by route
    open_options: Rows  # by node: those that are allowed, and have a replica
    live: Rows  # by demand: the routes that it may still take, the nearest first
    tied: Ints  # by demand: a route, which is its first live one
    tied_load: Ints  # by node
    reserved: Int  # the spare capacity that some failure needs
    has_changed: Flag

    def __init__(self, network: RouteArrays) -> None:
        self.network, self.tied_load = network, self.filled(network.nodes, 0)
        self.allowed, self.is_barred = self.filled(length(network.capacity), 0), self.filled(length(network.node), 0)
        self.open_options, self.live = self.rows(network.nodes), self.rows(network.demands)
        self.tied = self.filled(network.demands, NO_ROUTE)
        for node in range(network.nodes):
            push_row(self.open_options, self.ints(network.first_option[node + 1] - network.first_option[node]))
        for demand in range(network.demands):
            push_row(self.live, self.ints(network.first_route[demand + 1] - network.first_route[demand]))

    @cython.cfunc
    def to(self, allowed: list[int], barred: list[int], reserve: Int) -> Flag:
        """Applies the rules until none changes anything. False if they leave no placement."""
        self.reserved = reserve
        fill(self.allowed, 0)
        for option in allowed:
            self.allowed[option] = 1
        for route in barred:
            self.is_barred[route] = 1
        is_possible = self.has_changed = True
        while is_possible and self.has_changed:
            self.has_changed = False
            self.network.meter.spend(length(self.is_barred) + length(self.allowed))
            is_possible = self._list_options() and self._list_routes()
            self._drop_the_too_small()
        for route in barred:
            self.is_barred[route] = 0
        return is_possible

    @cython.cfunc
    def may_close(self, node: Int) -> Flag:
        return self.allowed[self.network.first_option[node]] > 0

    @cython.cfunc
    def _drop(self, option: Int) -> None:
        if self.allowed[option]:
            self.allowed[option], self.has_changed = 0, True

    @cython.cfunc
    def _list_options(self) -> Flag:
        """False if a node has none, or if what must be bought is over the budget."""
        first = self.network.first_option
        sites: Int = 0
        price: Int = 0
        for node in range(self.network.nodes):
            shorten(self.open_options[node], 0)
            for option in range(first[node] + 1, first[node + 1]):
                if self.allowed[option]:
                    push(self.open_options[node], option)
            if not self.may_close(node):
                if not length(self.open_options[node]):
                    return False
                smallest = self.open_options[node][0]
                sites, price = sites + 1, price + self.network.price[smallest]
                self.reserved = max(self.reserved, self.network.lost[smallest])
        return sites <= self.network.most_sites and price <= self.network.most_price

    @cython.cfunc
    def _list_routes(self) -> Flag:
        network, distance = self.network, self.network.distance
        fill(self.tied_load, 0)
        for demand in range(network.demands):
            live, farthest = self.live[demand], HUGE
            shorten(live, 0)
            for route in range(network.first_route[demand], network.first_route[demand + 1]):
                node = network.node[route]
                if distance[route] > farthest:
                    break
                if length(self.open_options[node]) and not self.is_barred[route]:
                    push(live, route)
                    if network.is_closest and not self.may_close(node):
                        farthest = distance[route]
            count = length(live) + (network.is_cut[demand] if farthest == HUGE else 0)
            if not count:
                return False
            is_nearest = network.is_closest and length(live) > 1 and distance[live[0]] < distance[live[1]]
            self.tied[demand] = live[0] if length(live) and (count == 1 or is_nearest) else NO_ROUTE
            if self.tied[demand] != NO_ROUTE:
                self.tied_load[network.node[live[0]]] += network.steps[demand]
                if count == 1:
                    self._drop(network.first_option[network.node[live[0]]])
        return True

    @cython.cfunc
    def _drop_the_too_small(self) -> None:
        for node in range(self.network.nodes):
            options = self.open_options[node]
            for option in options[: length(options)]:
                if self.network.capacity[option] < self.tied_load[node]:
                    self._drop(option)
