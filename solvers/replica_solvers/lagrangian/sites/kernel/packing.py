"""Local search for flows in which demands stay whole, or links have limits.

An *item* is a demand, or a piece of one. It moves to another site alone, or pushes another item out of that site.
Overload is allowed, at a penalty that doubles wherever a local optimum still has some.
"""

from __future__ import annotations

import cython

from replica_solvers.kernels.arrays import Flag, Int, Ints, Pool, Rows, as_list, length, push, shorten
from replica_solvers.lagrangian.sites.kernel.network import HUGE, RouteArrays, fill

# The part of a saving that counts. Rounding in floating point is less than the rest, so no moves go round in a circle.
SURE_PART = cython.declare(cython.double, 1 - 1e-12)


@cython.final
@cython.cclass
class ItemPacking(Pool):
    """A *resource* is a node's capacity, or after those a hop's bandwidth."""

    network: RouteArrays
    usable: Rows  # by demand
    route: Ints  # by item
    steps: Ints
    room: Ints  # by resource; negative where it is overloaded
    penalty: Ints  # for a step of overload
    last_at: Ints  # by node: an item that it had when the pass began, or -1
    previous: Ints  # by item: another of the same node

    def __init__(self, network: RouteArrays) -> None:
        resources = network.nodes + length(network.limit)
        self.network, self.route, self.steps, self.previous = network, self.ints(0), self.ints(0), self.ints(0)
        self.room, self.penalty = self.filled(resources, 0), self.filled(resources, 0)
        self.last_at = self.filled(network.nodes, -1)

    @cython.cfunc
    def begin(self, options: Ints, usable: Rows) -> None:
        network, self.usable = self.network, usable
        shorten(self.route, 0)
        shorten(self.steps, 0)
        shorten(self.previous, 0)
        for node in range(network.nodes):
            self.room[node] = network.capacity[options[node]]
        for hop in range(length(network.limit)):
            self.room[network.nodes + hop] = network.limit[hop]

    @cython.cfunc
    def add(self, route: Int, steps: Int) -> None:
        self.route, self.steps = self.grown(self.route, 1), self.grown(self.steps, 1)
        self.previous = self.grown(self.previous, 1)
        push(self.route, route)
        push(self.steps, steps)
        push(self.previous, -1)
        self.take(route, steps)

    @cython.cfunc
    def improve(self, penalty: Int, doublings: Int) -> None:
        """Some overload may be left."""
        fill(self.penalty, penalty)
        for _ in range(doublings):
            while self._has_moved_any():
                pass
            is_overloaded = False
            for resource in range(length(self.room)):
                if self.room[resource] < 0:
                    self.penalty[resource] = min(2 * self.penalty[resource], HUGE)
                    is_overloaded = True
            if not is_overloaded:
                return

    @cython.cfunc
    def items(self) -> tuple[list[int], list[int]]:
        return as_list(self.route), as_list(self.steps)

    @cython.cfunc
    def _has_moved_any(self) -> Flag:
        network, has_moved = self.network, False
        fill(self.last_at, -1)
        for item in range(length(self.route)):
            node = network.node[self.route[item]]
            self.previous[item], self.last_at[node] = self.last_at[node], item
        for item in range(length(self.route)):
            has_moved = self._has_moved(item, 0, True) or has_moved
        return has_moved

    @cython.cfunc
    def _has_moved(self, item: Int, so_far: cython.double, may_push: Flag) -> Flag:
        """Moves the item, if that saves more than has been lost so far."""
        network, old, steps = self.network, self.route[item], self.steps[item]
        usable = self.usable[network.demand[old]]
        network.meter.spend(8 * length(usable))
        so_far += SURE_PART * self.take(old, -steps)
        for route in usable[: length(usable)]:
            if so_far + float(network.cost[route]) * steps > -0.5:
                break
            if route != old:
                self.route[item] = route
                change = so_far + self.take(route, steps)
                if change <= -0.5 or (may_push and self._has_pushed(item, change)):
                    return True
                self.take(route, -steps)
        self.route[item] = old
        self.take(old, steps)
        return False

    @cython.cfunc
    def _has_pushed(self, item: Int, so_far: cython.double) -> Flag:
        node = self.network.node[self.route[item]]
        other = self.last_at[node]
        while other >= 0:
            is_there = other != item and self.network.node[self.route[other]] == node
            if is_there and self._has_moved(other, so_far, False):
                return True
            other = self.previous[other]
        return False

    @cython.cfunc
    def take(self, route: Int, steps: Int) -> cython.double:
        """Gives the change in cost and penalties."""
        network = self.network
        change: cython.double = float(network.cost[route]) * steps + self._use(network.node[route], steps)
        for place in range(network.first_hop[route], network.first_hop[route + 1]):
            change += self._use(network.nodes + network.hops[place], steps)
        return change

    @cython.cfunc
    def _use(self, resource: Int, steps: Int) -> cython.double:
        before = min(self.room[resource], 0)
        self.room[resource] -= steps
        return float(before - min(self.room[resource], 0)) * self.penalty[resource]
