"""Raises a branch's bound by subgradient steps. The mean of their solutions shows where to split, and what to build."""

from __future__ import annotations

from typing import Any

import cython

from replica_solvers.kernels.arrays import Flag, Int, Ints, Pool, as_list, length, truncated
from replica_solvers.lagrangian.sites.kernel.covering import Covering
from replica_solvers.lagrangian.sites.kernel.dual import SiteDual
from replica_solvers.lagrangian.sites.kernel.narrowing import Narrowed
from replica_solvers.lagrangian.sites.kernel.network import HUGE, NO_ROUTE, ONE, RouteArrays, fill, overwrite
from replica_solvers.lagrangian.sites.kernel.stepping import Stepper


@cython.final
@cython.cclass
class SiteAscent(Pool):
    network: RouteArrays
    branch: Narrowed
    dual: SiteDual
    stepper: Stepper
    covering: Covering
    best: Int  # a bound, without the covering
    best_at: Ints
    losses: Ints  # by option: what it adds to that bound to insist on it
    excess: Ints  # by multiplier: how far the latest solution breaks its constraint
    option_shares: Ints  # by option: how much it was taken, of `all_shares`
    route_shares: Ints  # by route: the same, times the part of the demand
    all_shares: Int

    def __init__(self, network: RouteArrays, caps: list[int], sizes: list[int], grain: Int, parameters: Any) -> None:
        self.network, self.branch = network, Narrowed(network)
        self.dual, self.stepper = SiteDual(self.branch, parameters.knapsack_tries), Stepper(caps, sizes, parameters)
        self.covering = Covering(network, grain, network.total + max(as_list(network.lost)))
        self.best_at, self.excess = self.filled(len(caps), 0), self.filled(len(caps), 0)
        options, routes = length(network.capacity), length(network.node)
        self.losses, self.option_shares = self.filled(options, 0), self.filled(options, 0)
        self.route_shares = self.filled(routes, 0)

    def narrow(self, allowed: list[int], barred: list[int], reserve: Int) -> bool:
        """Goes to the branch with these options, without these routes, and with at least this reserve.

        False if it holds no placement.
        """
        return self.branch.to(allowed, barred, reserve)

    def climb(self, start: list[int], paces: list[int], enough: Int, steps: Int) -> int:
        """The best bound within so many steps, up to `enough`: the least that rules out a cheaper placement."""
        dual = self.dual
        for index in range(length(dual.at)):
            dual.at[index] = start[index]
        self.stepper.begin(dual.at, paces, steps)
        self._forget_solutions()
        self.best = -2 * HUGE - 1
        for step in range(steps + 1):
            self._try()
            self._follow_solution(step + 1)
            if self.best >= enough:
                break
            if self._is_optimal():
                self._forget_solutions()
                self._follow_solution(1)
                break
            self.stepper.step(dual.at, self.excess, self.best, enough)
        if self.best < enough:
            overwrite(dual.at, self.stepper.mean)
            self._try()
        overwrite(dual.at, self.best_at)
        self.best = dual.bound(True)
        return enough if self.best >= enough else min(enough, self.best + self._covering_loss(enough))

    def multipliers(self) -> list[int]:
        return as_list(self.dual.at)

    def whole_options(self) -> list[int]:
        return as_list(self.dual.whole)

    def hopeful_options(self, enough: Int) -> list[int]:
        """Reduced-cost fixing: those on which one can insist without lifting the bound to what is enough."""
        hopeful = []
        for option in range(length(self.losses)):
            if self.losses[option] < min(HUGE, enough - self.best):
                hopeful.append(option)
        return hopeful

    def mean_options(self) -> tuple[list[int], int]:
        return as_list(self.option_shares), self.all_shares

    def most_doubtful_route(self) -> int:
        """Of a demand that still has a choice: the one whose share is nearest to a half, weighed by the demand."""
        network, best = self.network, NO_ROUTE
        most: cython.double = -1
        for demand in range(network.demands):
            live = self.branch.live[demand]
            for route in live[: length(live) if length(live) > 1 else 0]:
                share, steps = self.route_shares[route], network.steps[demand]
                doubt: cython.double = (1.0 + float(share) * float(self.all_shares * ONE - share)) * steps
                if doubt > most:
                    best, most = route, doubt
        return best

    @cython.cfunc
    def _try(self) -> None:
        bound = self.dual.bound(False)
        if bound > self.best:
            self.best = bound
            overwrite(self.best_at, self.dual.at)

    @cython.cfunc
    def _covering_loss(self, enough: Int) -> Int:
        network, dual = self.network, self.dual
        for node in range(network.nodes):
            least = dual.least_value(node)
            for option in range(network.first_option[node], network.first_option[node + 1]):
                loss = dual.value_of(node, option) - least if self.best > -HUGE // 2 else 0  # or it might overflow
                self.losses[option] = loss if self.branch.allowed[option] and self.best + loss < enough else HUGE
        return self.covering.complete(self.losses, network.total + self.branch.reserved)

    @cython.cfunc
    def _forget_solutions(self) -> None:
        fill(self.option_shares, 0)
        fill(self.route_shares, 0)
        self.all_shares = 0

    @cython.cfunc
    def _follow_solution(self, weight: Int) -> None:
        """Works out the excess of the latest solution, and adds it to the mean solution with this weight."""
        network, dual, excess = self.network, self.dual, self.excess
        self.all_shares += weight
        for hop in range(length(network.limit)):
            excess[network.demands + hop] = -network.limit[hop]
        excess[dual.for_price], excess[dual.for_spare] = -network.most_price, self.branch.reserved
        for demand in range(network.demands):
            excess[demand], route = network.steps[demand], self.branch.tied[demand]
            if route != NO_ROUTE and dual.chosen[network.node[route]] != network.first_option[network.node[route]]:
                self._send(route, network.steps[demand], weight)
        for node in range(network.nodes):
            option, order, offers = dual.chosen[node], dual.orders[node], dual.offers[node]
            self.option_shares[option] += weight
            excess[dual.for_price] += network.price[option]
            excess[dual.for_spare] -= network.capacity[option]
            room = network.capacity[option] - self.branch.tied_load[node] if length(order) else HUGE
            for place in range(length(offers) if option != network.first_option[node] else 0):
                route = offers[order[place] if length(order) else place]
                if room and (not length(dual.taken[option]) or dual.taken[option][place]):
                    steps = min(room, network.steps[network.demand[route]])
                    room -= steps
                    self._send(route, steps, weight)

    @cython.cfunc
    def _send(self, route: Int, steps: Int, weight: Int) -> None:
        network, demand = self.network, self.network.demand[route]
        self.excess[demand] -= steps
        self.excess[self.dual.for_spare] += steps
        self.route_shares[route] += weight * truncated(float(steps) / float(network.steps[demand]) * ONE)
        for place in range(network.first_hop[route], network.first_hop[route + 1]):
            self.excess[network.demands + network.hops[place]] += steps

    @cython.cfunc
    def _is_optimal(self) -> Flag:
        """Whether the latest solution serves each request once, breaks no limit, and pays for no slack."""
        for index in range(length(self.excess)):
            excess = self.excess[index]
            if excess > 0 or (excess and self.dual.at[index]):
                return False
        return True
