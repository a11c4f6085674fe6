"""The arrays of `Facilities`, with costs in the relaxation's own unit."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import cython

from replica_solvers.control.clock import Tick
from replica_solvers.kernels.arrays import Flag, Int, Ints, Pool, length
from replica_solvers.kernels.meter import Meter

NO_ROUTE = cython.declare(cython.longlong, -1)
HUGE = cython.declare(cython.longlong, 2305843009213693952)  # 2**61: the value of what is not allowed
ONE = cython.declare(cython.longlong, 65536)  # a part of a demand counts 1/this


@cython.final
@cython.cclass
class RouteArrays(Pool):
    """A demand's routes, a route's hops and a node's options are each a range, which ends where the next begins."""

    demands: Int
    nodes: Int
    total: Int  # steps
    is_whole: Flag  # a demand may not be split
    is_closest: Flag
    meter: Meter

    steps: Ints  # by demand
    most: Ints  # the cap on its multiplier
    is_cut: Ints  # whether it has farther routes than are listed
    first_route: Ints  # the nearest

    demand: Ints  # by route
    node: Ints
    cost: Ints  # of one step
    distance: Ints
    first_hop: Ints
    hops: Ints
    limit: Ints  # by hop

    first_option: Ints  # by node: that with no replica. The others follow by capacity.
    capacity: Ints  # by option
    option_cost: Ints
    lost: Ints  # the capacity that its failure takes away
    price: Ints
    most_sites: Int  # the budget
    most_price: Int

    def __init__(self, arrays: Mapping[str, Any], is_whole: Flag, is_closest: Flag, tick: Tick) -> None:
        self.is_whole, self.is_closest, self.meter = is_whole, is_closest, Meter(tick)
        self.steps, self.most = self.of(arrays["steps"]), self.of(arrays["most"])
        self.is_cut, self.first_route = self.of(arrays["is_cut"]), self.of(arrays["first_route"])
        self.demand, self.node = self.of(arrays["demand"]), self.of(arrays["node"])
        self.cost, self.distance = self.of(arrays["cost"]), self.of(arrays["distance"])
        self.first_hop, self.hops = self.of(arrays["first_hop"]), self.of(arrays["hops"])
        self.limit, self.first_option = self.of(arrays["limit"]), self.of(arrays["first_option"])
        self.capacity, self.option_cost = self.of(arrays["capacity"]), self.of(arrays["option_cost"])
        self.price, (self.most_sites, self.most_price) = self.of(arrays["price"]), arrays["budget"]
        self.lost, self.total = self.of(arrays["lost"]), sum(arrays["steps"])
        self.demands, self.nodes = length(self.steps), length(self.first_option) - 1

    @cython.cfunc
    def option_for(self, node: Int, load: Int) -> Int:
        """The cheapest with a replica that takes the load, or else the largest."""
        option = min(self.first_option[node] + 1, self.first_option[node + 1] - 1)
        while option < self.first_option[node + 1] - 1 and self.capacity[option] < load:
            option += 1
        return option


@cython.cfunc
def fill(array: Ints, value: Int) -> None:
    for index in range(length(array)):
        array[index] = value


@cython.cfunc
def overwrite(array: Ints, values: Ints) -> None:
    for index in range(length(array)):
        array[index] = values[index]
