"""The cheapest flows to sites of given capacities, by successive shortest paths. It leaves out the links' limits."""

from __future__ import annotations

import cython

from replica_solvers.kernels.arrays import Int, Ints, Pool, Rows, length, pop, push, push_row, shorten
from replica_solvers.lagrangian.sites.kernel.network import HUGE, NO_ROUTE, RouteArrays, fill


@cython.final
@cython.cclass
class Transport(Pool):
    """A step that is left unserved costs the cap on its demand's multiplier. Paths lead from site to full site."""

    network: RouteArrays
    usable: Rows  # by demand: its routes to the sites
    flow: Ints  # by route
    unserved: Ints  # by demand
    room: Ints  # by node
    price: Ints  # of a step of its capacity
    arriving: Rows  # its routes that carry some flow
    reached: Ints  # the nodes that the search for a path has met
    pending: Ints  # those of them that it has not yet gone through
    label: Ints  # by node: the length of the path to it
    entered_by: Ints  # the route on which that path adds flow
    left_by: Ints  # and the route of the same demand on which it takes flow away

    def __init__(self, network: RouteArrays) -> None:
        nodes = network.nodes
        self.network, self.usable, self.arriving = network, self.rows(network.demands), self.rows(nodes)
        self.flow, self.unserved = self.filled(length(network.node), 0), self.filled(network.demands, 0)
        self.room, self.price, self.label = self.filled(nodes, 0), self.filled(nodes, 0), self.filled(nodes, HUGE)
        self.entered_by, self.left_by = self.filled(nodes, 0), self.filled(nodes, 0)
        self.reached, self.pending = self.ints(nodes), self.ints(nodes)
        for demand in range(network.demands):
            push_row(self.usable, self.ints(network.first_route[demand + 1] - network.first_route[demand]))
        for node in network.node[: length(network.node)]:
            self.room[node] += 1
        for node in range(nodes):
            push_row(self.arriving, self.ints(self.room[node]))

    @cython.cfunc
    def solve(self, options: Ints) -> Int:
        """With an option for each node. Gives the steps that are left unserved."""
        network = self.network
        for node in range(network.nodes):
            arriving = self.arriving[node]
            for route in arriving[: length(arriving)]:
                self.flow[route] = 0
            shorten(arriving, 0)
            self.room[node], self.price[node] = network.capacity[options[node]], 0
        fill(self.unserved, 0)
        network.meter.spend(length(network.node))
        for demand in range(network.demands):
            self._list_routes(demand, options)
        for demand in range(network.demands):
            steps = network.steps[demand]
            while steps:
                steps -= self._augment(demand, steps)
        total: Int = 0
        for steps in self.unserved[: network.demands]:
            total += steps
        return total

    @cython.cfunc
    def multiplier(self, demand: Int) -> Int:
        """What one more step would cost. With these, the Lagrangian bound on these options is the flows' cost."""
        network, usable = self.network, self.usable[demand]
        least = network.most[demand]
        for route in usable[: length(usable)]:
            least = min(least, network.cost[route] + self.price[network.node[route]])
        return least

    @cython.cfunc
    def _list_routes(self, demand: Int, options: Ints) -> None:
        network, usable = self.network, self.usable[demand]
        shorten(usable, 0)
        for route in range(network.first_route[demand], network.first_route[demand + 1]):
            if network.is_closest and length(usable) and network.distance[route] > network.distance[usable[0]]:
                break
            if options[network.node[route]] != network.first_option[network.node[route]]:
                push(usable, route)

    @cython.cfunc
    def _augment(self, demand: Int, steps: Int) -> Int:
        """Sends some of the steps along a shortest path, which ends in spare room, or leaves a demand unserved."""
        network = self.network
        end: Int = -1
        shortest, given_up = network.most[demand], NO_ROUTE
        self._reach(demand, NO_ROUTE, 0)
        while length(self.pending):
            node = self._nearest_pending()
            if self.label[node] > shortest:
                break
            if self.room[node]:
                end, shortest = node, self.label[node]
                break
            arriving = self.arriving[node]
            for route in arriving[: length(arriving)]:
                back = self.label[node] - self.price[node] - network.cost[route]
                self._reach(network.demand[route], route, back)
                if back + network.most[network.demand[route]] < shortest:
                    shortest, given_up = back + network.most[network.demand[route]], route
        for node in self.reached[: length(self.reached)]:
            self.price[node] += max(0, shortest - self.label[node])
            self.label[node] = HUGE
        shorten(self.reached, 0)
        shorten(self.pending, 0)
        last = given_up if end < 0 else self.left_by[end]
        steps = self._bottleneck(last, steps if end < 0 else min(steps, self.room[end]))
        if end < 0:
            self.unserved[demand if last == NO_ROUTE else network.demand[last]] += steps
        else:
            self._add(self.entered_by[end], steps)
        while last != NO_ROUTE:
            self._add(last, -steps)
            self._add(self.entered_by[network.node[last]], steps)
            last = self.left_by[network.node[last]]
        return steps

    @cython.cfunc
    def _reach(self, demand: Int, left_by: Int, so_far: Int) -> None:
        network, usable = self.network, self.usable[demand]
        network.meter.spend(length(usable))
        for route in usable[: length(usable)]:
            node = network.node[route]
            label = so_far + network.cost[route] + self.price[node]
            if label < self.label[node]:
                if self.label[node] == HUGE:
                    push(self.reached, node)
                    push(self.pending, node)
                self.label[node], self.entered_by[node], self.left_by[node] = label, route, left_by
            if self.room[node]:
                break  # its price is 0, and farther ones cost no less

    @cython.cfunc
    def _nearest_pending(self) -> Int:
        pending = self.pending
        nearest: Int = 0
        for place in range(length(pending)):
            if self.label[pending[place]] < self.label[pending[nearest]]:
                nearest = place
        return pop(pending, nearest)

    @cython.cfunc
    def _bottleneck(self, route: Int, steps: Int) -> Int:
        while route != NO_ROUTE:
            steps, route = min(steps, self.flow[route]), self.left_by[self.network.node[route]]
        return steps

    @cython.cfunc
    def _add(self, route: Int, steps: Int) -> None:
        node = self.network.node[route]
        arriving = self.arriving[node]
        if not self.flow[route]:
            push(arriving, route)
        self.flow[route] += steps
        self.room[node] -= steps
        if not self.flow[route]:
            place: Int = 0
            while arriving[place] != route:
                place += 1
            pop(arriving, place)
