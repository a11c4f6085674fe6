"""The Lagrangian function: a request earns its multiplier wherever it is served, so each node chooses alone.

That is the relaxation of Görtz and Klose (2012). One array has the multipliers of the demands, then of the hops,
then of the budget's price and sites, and last of spare capacity. All is in whole numbers, so the bound is exact.
"""

from __future__ import annotations

import cython

from replica_solvers.kernels.arrays import EMPTY, Flag, Int, Ints, Pool, Rows, length, push, push_row, shorten
from replica_solvers.lagrangian.sites.kernel.knapsack import SiteKnapsack
from replica_solvers.lagrangian.sites.kernel.narrowing import Narrowed
from replica_solvers.lagrangian.sites.kernel.network import HUGE, RouteArrays, fill


@cython.final
@cython.cclass
class SiteDual(Pool):
    network: RouteArrays
    branch: Narrowed
    knapsack: SiteKnapsack
    scratch: Pool
    at: Ints  # the multipliers
    for_price: Int  # a place among them
    for_sites: Int  # that multiplier is not given, but worked out each time
    for_spare: Int

    offers: Rows  # by node: the routes on which it would earn, but for the tied ones
    losses: Rows  # what a step of each earns, negated
    orders: Rows  # of those, the most gainful first; or none, where the node counts as taking all
    offered: Ints  # their steps
    earnings: Ints  # from all of them
    tied_earnings: Ints
    values: Ints  # by option: its cost less its earnings, without the multiplier for sites
    best_open: Ints  # by node: an option
    taken: Rows  # by option, and place in the order: whether it takes that offer whole; or none, if it may split one
    marginal: Ints  # by node: the gain of the first offer that did not fit, when they were last put in order
    chosen: Ints  # by node: an option
    whole: Ints  # the options whose value is for whole demands

    def __init__(self, branch: Narrowed, most_tries: Int) -> None:
        network = self.network = branch.network
        self.branch, self.knapsack, self.scratch = branch, SiteKnapsack(network.demands, most_tries), Pool()
        self.for_price = network.demands + length(network.limit)
        self.for_sites, self.for_spare = self.for_price + 1, self.for_price + 2
        self.at = self.filled(self.for_spare + 1, 0)
        nodes, options = network.nodes, length(network.capacity)
        self.offers, self.losses, self.orders = self.rows(nodes), self.rows(nodes), self.empty_rows(nodes, nodes)
        self.offered, self.earnings = self.filled(nodes, 0), self.filled(nodes, 0)
        for node in network.node[: length(network.node)]:
            self.offered[node] += 1
        for node in range(nodes):
            push_row(self.offers, self.ints(self.offered[node]))
            push_row(self.losses, self.ints(self.offered[node]))
        self.tied_earnings, self.best_open = self.filled(nodes, 0), self.filled(nodes, 0)
        self.values, self.taken = self.filled(options, 0), self.empty_rows(options, options)
        self.marginal = self.filled(nodes, 0)
        self.chosen, self.whole = self.filled(nodes, 0), self.ints(options)

    @cython.cfunc
    def bound(self, is_thorough: Flag) -> Int:
        """Unless thorough, a node's knapsack gets only a quick bound where that shows that it stays closed."""
        network, at = self.network, self.at
        self.scratch.clear()
        shorten(self.whole, 0)
        gained = self._make_offers() + at[self.for_spare] * self.branch.reserved
        for node in range(network.nodes):
            self._value(node, is_thorough)
        self._choose_sites()
        lost = at[self.for_price] * network.most_price
        for hop in range(length(network.limit)):
            lost += at[network.demands + hop] * network.limit[hop]
        lost += at[self.for_sites] * network.most_sites
        for node in range(network.nodes):  # each total stops short of overflow
            value = self.least_value(node)
            gained, lost = min(gained + max(value, 0), HUGE), min(lost - min(value, 0), HUGE)
        return gained - lost if lost < HUGE else -2 * HUGE

    @cython.cfunc
    def least_value(self, node: Int) -> Int:
        value = self.value_of(node, self.best_open[node])
        return min(value, 0) if self.branch.may_close(node) else value

    @cython.cfunc
    def value_of(self, node: Int, option: Int) -> Int:
        return 0 if option == self.network.first_option[node] else self.values[option] + self.at[self.for_sites]

    @cython.cfunc
    def _make_offers(self) -> Int:
        """Gives what all requests are worth."""
        network, branch, at = self.network, self.branch, self.at
        has_hops, cost = length(network.limit) > 0, network.cost
        worth: Int = 0
        work: Int = length(self.values)
        fill(self.offered, 0)
        fill(self.earnings, 0)
        fill(self.tied_earnings, 0)
        for node in range(network.nodes):
            shorten(self.offers[node], 0)
            shorten(self.losses[node], 0)
        for demand in range(network.demands):
            live, steps, tied, multiplier = branch.live[demand], network.steps[demand], branch.tied[demand], at[demand]
            worth += multiplier * steps
            multiplier -= at[self.for_spare]
            for route in live[: length(live)]:
                gain, node = multiplier - cost[route], network.node[route]
                if gain <= 0 and route != tied:
                    break
                work += 4
                if has_hops:
                    for place in range(network.first_hop[route], network.first_hop[route + 1]):
                        gain -= at[network.demands + network.hops[place]]
                if route == tied:
                    self.tied_earnings[node] += gain * steps
                elif gain > 0:
                    push(self.offers[node], route)
                    push(self.losses[node], -gain)
                    self.offered[node] += steps
                    self.earnings[node] += gain * steps
        network.meter.spend(work)
        return worth

    @cython.cfunc
    def _value(self, node: Int, is_thorough: Flag) -> None:
        network, options, values = self.network, self.branch.open_options[node], self.values
        self.orders[node], self.best_open[node] = EMPTY, network.first_option[node]
        if not length(options):
            return
        marginal, above = self.marginal[node], self._earnings_above(node)
        for option in options[: length(options)]:
            earnings = min(self.earnings[node], above + marginal * self._room(node, option))
            values[option], self.taken[option] = self._without_offers(node, option) - earnings, EMPTY
        self._find_best(node)
        if self._room(node, options[0]) < self.offered[node] and (is_thorough or self._may_be_chosen(node)):
            self._within_capacity(node)
            while network.is_whole and self._may_be_chosen(node) and self._has_kept_whole(node, self.best_open[node]):
                self._find_best(node)

    @cython.cfunc
    def _without_offers(self, node: Int, option: Int) -> Int:
        network = self.network
        cost = network.option_cost[option] + self.at[self.for_price] * network.price[option]
        return cost - self.at[self.for_spare] * network.capacity[option] - self.tied_earnings[node]

    @cython.cfunc
    def _earnings_above(self, node: Int) -> Int:
        """Beyond the marginal gain. No knapsack earns more than this, and that gain on all its room."""
        network, losses, marginal = self.network, self.losses[node], self.marginal[node]
        if not marginal:
            return self.earnings[node]
        total: Int = 0
        for offer in range(length(losses)):
            if -losses[offer] > marginal:
                total -= (losses[offer] + marginal) * network.steps[network.demand[self.offers[node][offer]]]
        return total

    @cython.cfunc
    def _within_capacity(self, node: Int) -> None:
        network, knapsack, options = self.network, self.knapsack, self.branch.open_options[node]
        order = self.orders[node] = self.scratch.order(self.losses[node], self.offers[node])
        knapsack.empty()
        for offer in order[: length(order)]:
            knapsack.add(-self.losses[node][offer], network.steps[network.demand[self.offers[node][offer]]])
        for option in options[: length(options)]:
            self.values[option] = self._without_offers(node, option) - knapsack.split(0, self._room(node, option))
        self._find_best(node)
        marginal = knapsack.marginal_gain(self._room(node, self.best_open[node]))
        self.marginal[node] = min(marginal, HUGE // 16 // network.total)  # so that its products fit

    @cython.cfunc
    def _has_kept_whole(self, node: Int, option: Int) -> Flag:
        """Values the option for whole demands, unless that is done, changes nothing, or takes too long."""
        knapsack, room = self.knapsack, self._room(node, option)
        if length(self.taken[option]) or room >= self.offered[node]:
            return False
        has_searched = knapsack.has_searched(room)
        self.network.meter.spend(8 * knapsack.tries)
        if has_searched:
            self.values[option] = self._without_offers(node, option) - knapsack.best
            self.taken[option] = self.scratch.filled(length(self.offers[node]), 0)
            for place in knapsack.taken[: length(knapsack.taken)]:
                self.taken[option][place] = 1
            push(self.whole, option)
        return has_searched

    @cython.cfunc
    def _room(self, node: Int, option: Int) -> Int:
        return self.network.capacity[option] - self.branch.tied_load[node]

    @cython.cfunc
    def _find_best(self, node: Int) -> None:
        options = self.branch.open_options[node]
        best = options[0]
        for option in options[: length(options)]:
            if self.values[option] < self.values[best]:
                best = option
        self.best_open[node] = best

    @cython.cfunc
    def _may_be_chosen(self, node: Int) -> Flag:
        return self.value_of(node, self.best_open[node]) <= 0 or not self.branch.may_close(node)

    @cython.cfunc
    def _choose_sites(self) -> None:
        """The nodes that earn most, as far as the budget goes. The first one that is left out gives its multiplier."""
        network, allowed = self.network, self.network.most_sites
        earners, values = self.scratch.ints(network.nodes), self.scratch.ints(network.nodes)
        for node in range(network.nodes):
            option = self.chosen[node] = self.best_open[node]
            if not self.branch.may_close(node):
                allowed -= 1
            elif option != network.first_option[node] and self.values[option] < 0:
                push(earners, node)
                push(values, self.values[option])
            else:
                self.chosen[node] = network.first_option[node]
        self.at[self.for_sites] = 0
        if length(earners) > allowed:
            order = self.scratch.order(values, earners)
            self.at[self.for_sites] = min(-values[order[allowed]], HUGE // 2 // max(1, network.most_sites))
            for place in range(allowed, length(order)):
                self.chosen[earners[order[place]]] = network.first_option[earners[order[place]]]
