"""From the mean solution of a branch to a placement."""

from __future__ import annotations

from typing import Any

import cython

from replica_solvers.kernels.arrays import Flag, Int, Ints, Pool, as_list, length, truncated
from replica_solvers.lagrangian.sites.kernel.ascent import SiteAscent
from replica_solvers.lagrangian.sites.kernel.network import HUGE, RouteArrays, fill
from replica_solvers.lagrangian.sites.kernel.packing import ItemPacking
from replica_solvers.lagrangian.sites.kernel.transport import Transport


@cython.final
@cython.cclass
class Planner(Pool):
    network: RouteArrays
    ascent: SiteAscent
    transport: Transport
    packing: ItemPacking
    options: Ints  # by node
    opened: Ints  # by node: how much the mean solution gives it a replica
    has_grown: Ints  # by node, in this pass
    fails_over: Flag
    enlargements: Int
    doublings: Int
    pieces: Int
    first_penalty: cython.double

    def __init__(self, ascent: SiteAscent, fails_over: Flag, parameters: Any) -> None:
        """With `fails_over`, the same routes must also do when a site is lost."""
        network = self.network = ascent.network
        self.fails_over = fails_over
        self.ascent, self.transport, self.packing = ascent, Transport(network), ItemPacking(network)
        self.options, self.opened = self.filled(network.nodes, 0), self.filled(network.nodes, 0)
        self.has_grown = self.filled(network.nodes, 0)
        self.enlargements, self.doublings = parameters.enlargements, parameters.penalty_doublings
        self.pieces, self.first_penalty = parameters.demand_pieces, parameters.first_penalty

    def rounded(self) -> list[int]:
        """An option for each node: as many sites as the mean solution has, each with its middle option."""
        network, shares = self.network, self.ascent.option_shares
        total: Int = self.ascent.all_shares // 2
        for node in range(network.nodes):
            self.options[node] = network.first_option[node]
            self.opened[node] = self.ascent.all_shares - shares[network.first_option[node]]
            total += self.opened[node]
        order = self.ascent.dual.scratch.order(self.opened, self.opened)
        for place in range(network.nodes - total // self.ascent.all_shares, network.nodes):
            node = order[place]
            below: Int = 0
            while 2 * below < self.opened[node]:
                self.options[node] += 1
                below += shares[self.options[node]]
        return as_list(self.options)

    def flows(self, options: list[int], enough: Int) -> tuple[list[int], list[int]] | None:
        """Routes and their steps, on these options or larger ones. None if it finds none that are cheap enough."""
        for node in range(self.network.nodes):
            self.options[node] = options[node]
        for _ in range(self.enlargements):
            fill(self.has_grown, 0)
            if self.transport.solve(self.options):
                has_enlarged = self._enlarge_for_the_unserved(-1)
            elif self._least_cost() >= enough:
                break
            elif self.fails_over and self._has_enlarged_for_failures():
                has_enlarged = True
            else:
                self._pack()
                if self._fits():
                    return self.packing.items()
                has_enlarged = self._enlarge_for_the_overload()
            if not has_enlarged or self._option_costs() >= enough:
                break
        return None

    def last_options(self) -> list[int]:
        return as_list(self.options)

    def exact_multipliers(self, options: list[int]) -> list[int]:
        """The best for the demands, where these options are all that is left, demands may split, and no link binds."""
        for node in range(self.network.nodes):
            self.options[node] = options[node]
        self.transport.solve(self.options)
        return [self.transport.multiplier(demand) for demand in range(self.network.demands)]

    @cython.cfunc
    def _option_costs(self) -> Int:
        total: Int = 0
        for option in self.options[: length(self.options)]:
            total = min(total + self.network.option_cost[option], HUGE)
        return total

    @cython.cfunc
    def _least_cost(self) -> Int:
        """Of the flows that may split, with the smallest options that take them."""
        network, transport = self.network, self.transport
        total: Int = 0
        for node in range(network.nodes):
            arriving, load = transport.arriving[node], network.capacity[self.options[node]] - transport.room[node]
            total = min(total + (network.option_cost[network.option_for(node, load)] if load else 0), HUGE)
            for route in arriving[: length(arriving)]:
                total += network.cost[route] * transport.flow[route]
        return total

    @cython.cfunc
    def _has_enlarged_for_failures(self) -> Flag:
        """For what goes unserved when each site is lost in turn. It leaves the flows of normal working."""
        network, options, has_enlarged = self.network, self.options, False
        for node in range(network.nodes):
            option = options[node]
            if network.lost[option]:
                options[node] = network.first_option[node]
                fill(self.has_grown, 0)
                if self.transport.solve(options):
                    has_enlarged |= self._enlarge_for_the_unserved(node)
                options[node] = option
        self.transport.solve(options)
        return has_enlarged

    @cython.cfunc
    def _enlarge_for_the_unserved(self, lost: Int) -> Flag:
        """For each demand that is short, enlarges a site in its reach, or else opens the likeliest node there."""
        has_enlarged = False
        for demand in range(self.network.demands):
            if self.transport.unserved[demand]:
                has_enlarged |= self._enlarge(self._node_to_enlarge(demand, lost), self.transport.unserved[demand])
        return has_enlarged

    @cython.cfunc
    def _enlarge_for_the_overload(self) -> Flag:
        """Moves items off what they overload, each to its nearest node."""
        network, packing, has_enlarged = self.network, self.packing, False
        for item in range(length(packing.route)):
            route, steps = packing.route[item], packing.steps[item]
            node = network.node[network.first_route[network.demand[route]]]
            if node != network.node[route] and self._overloads(route):
                packing.take(route, -steps)
                has_enlarged |= self._enlarge(node, steps)
        return has_enlarged

    @cython.cfunc
    def _enlarge(self, node: Int, steps: Int) -> Flag:
        if node < 0 or self.options[node] + 1 == self.network.first_option[node + 1]:
            return False
        wanted = self.network.capacity[self.options[node]] + steps
        self.options[node], self.has_grown[node] = self.network.option_for(node, wanted), 1
        return True

    @cython.cfunc
    def _fits(self) -> Flag:
        overloaded: Int = 0
        for route in self.packing.route[: length(self.packing.route)]:
            overloaded += self._overloads(route)
        return not overloaded

    @cython.cfunc
    def _overloads(self, route: Int) -> Flag:
        """Whether a link on it has too much, or its site more than its largest option would take."""
        network, room, node = self.network, self.packing.room, self.network.node[route]
        for place in range(network.first_hop[route], network.first_hop[route + 1]):
            if room[network.nodes + network.hops[place]] < 0:
                return True
        return network.capacity[self.options[node]] - room[node] > network.capacity[network.first_option[node + 1] - 1]

    @cython.cfunc
    def _node_to_enlarge(self, demand: Int, lost: Int) -> Int:
        """-1 if there is none, or if one in its reach has just grown."""
        network, usable = self.network, self.transport.usable[demand]
        best: Int = -1
        most: Int = -1
        for route in range(network.first_route[demand], network.first_route[demand + 1]):
            node = network.node[route]
            if network.is_closest and length(usable) and network.distance[route] > network.distance[usable[0]]:
                break
            if self.has_grown[node]:
                return -1
            is_site = self.options[node] != network.first_option[node]
            liking = self.opened[node] + is_site * self.ascent.all_shares
            if self.options[node] + 1 < network.first_option[node + 1] and liking > most and node != lost:
                best, most = node, liking
        return best

    @cython.cfunc
    def _pack(self) -> None:
        network, transport, packing = self.network, self.transport, self.packing
        packing.begin(self.options, transport.usable)
        worth: Int = 0
        total: Int = 0
        for demand in range(network.demands):
            worth += self.ascent.dual.at[demand] * network.steps[demand]
            total += network.steps[demand]
        for demand in range(network.demands):
            if network.is_whole:
                packing.add(self._likeliest_route(demand), network.steps[demand])
            else:
                self._add_pieces(
                    demand, 1 + total // (network.demands * self.pieces) if length(network.limit) else HUGE
                )
        if network.is_whole or not self._fits():
            packing.improve(1 + truncated(self.first_penalty * (worth // total)), self.doublings)

    @cython.cfunc
    def _likeliest_route(self, demand: Int) -> Int:
        usable, shares = self.transport.usable[demand], self.ascent.route_shares
        best = usable[0]
        for route in usable[: length(usable)]:
            if shares[route] > shares[best]:
                best = route
        return best

    @cython.cfunc
    def _add_pieces(self, demand: Int, largest: Int) -> None:
        usable = self.transport.usable[demand]
        for route in usable[: length(usable)]:
            steps = self.transport.flow[route]
            while steps:
                self.packing.add(route, min(steps, largest))
                steps -= min(steps, largest)
