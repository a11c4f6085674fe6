"""What each node may do: hold nothing, or hold a replica with one of several capacities."""

from __future__ import annotations

from collections.abc import Sequence

import cython

from replica_solvers.fronts.kernel.front import Front, empty_front
from replica_solvers.kernels.arrays import EMPTY, Flag, Int, Ints, Pool, bisect_left, length, push, spare_room
from replica_solvers.problem.tree import Choice, Choices

NO_REPLICA = cython.declare(Int, -1)  # in place of a capacity


@cython.final
@cython.cclass
class ChoiceTable(Pool):
    """A node's replicas are the rows from `first[node]` to before `end[node]`, in which capacity rises with cost."""

    first: Ints
    end: Ints
    may_pass: Ints  # whether the node may hold nothing
    capacity: Ints
    cost: Ints
    price: Ints

    @cython.cfunc
    def read(self, choices: Choices, below: Ints, grain: Int, by_price: Flag) -> None:
        """Nodes share the rows of a long list of choices, unless their demand cuts it short."""
        count = length(below)
        self.first, self.end, self.may_pass = self.filled(count, 0), self.filled(count, 0), self.filled(count, 0)
        self.capacity, self.cost, self.price = self.ints(count), self.ints(count), self.ints(count)
        shared: dict[int, int] = {}
        for node in range(count):
            listed = choices[node]
            twin: Int = shared.get(id(listed), -1) if len(listed) > 2 else -1
            if twin >= 0 and self.capacity[self.end[twin] - 1] <= below[node]:
                self.first[node], self.end[node] = self.first[twin], self.end[twin]
                self.may_pass[node] = self.may_pass[twin]
            elif self.read_node(node, listed, below[node], grain, by_price) and len(listed) > 2:
                shared[id(listed)] = node

    @cython.cfunc
    def read_node(self, node: Int, listed: Sequence[Choice], below: Int, grain: Int, by_price: Flag) -> Flag:
        """Keeps the undominated choices, with the capacity that each can use. Says whether none could take all."""
        self.first[node] = self.end[node] = length(self.capacity)
        for choice in listed:
            if not choice.replica:
                self.may_pass[node] = True
                continue
            capacity: Int = choice.capacity // grain * grain if choice.capacity < below else below
            last = self.end[node] - 1
            if last < self.first[node]:
                self.add_row(node, capacity, choice.cost, choice.price)
            elif capacity > self.capacity[last]:
                if choice.price > self.price[last] if by_price else choice.cost > self.cost[last]:
                    self.add_row(node, capacity, choice.cost, choice.price)
                else:
                    self.capacity[last], self.cost[last], self.price[last] = capacity, choice.cost, choice.price
            if capacity == below:
                return False
        return True

    @cython.cfunc
    def add_row(self, node: Int, capacity: Int, cost: Int, price: Int) -> None:
        if not spare_room(self.capacity):
            self.capacity = self.grown(self.capacity, 1)
            self.cost = self.grown(self.cost, 1)
            self.price = self.grown(self.price, 1)
        push(self.capacity, capacity)
        push(self.cost, cost)
        push(self.price, price)
        self.end[node] += 1

    @cython.cfunc
    def charge(self, scale: Int, per_price: Int, per_site: Int) -> None:
        for row in range(length(self.cost)):
            self.cost[row] = self.cost[row] * scale + self.price[row] * per_price + per_site

    @cython.cfunc
    def covering(self, node: Int, load: Int) -> Int:
        """The row of the cheapest replica that can take the load; `end[node]` if there is none."""
        return bisect_left(self.capacity, load, self.first[node], self.end[node])

    @cython.cfunc
    def largest(self, node: Int) -> Int:
        """The most capacity that the node can have, or `NO_REPLICA`."""
        return self.capacity[self.end[node] - 1] if self.end[node] > self.first[node] else NO_REPLICA

    @cython.cfunc
    def supply(self, node: Int, least: Int, most: Int) -> Front:
        """The replicas that are of use for loads from `least` to `most`, as labels of a negative total.

        So what they leave of a front is a sum of two fronts. A label's origin is its row here, plus 1.
        """
        first, end = self.first[node], self.end[node]
        if end - first > 1:
            first, end = self.covering(node, least), min(self.covering(node, most) + 1, end)
        return self.as_supply(first, end)

    @cython.cfunc
    def as_supply(self, first: Int, end: Int) -> Front:
        supply = empty_front(end - first + 1)
        for row in range(end - 1, first - 1, -1):
            push(supply.total, -self.capacity[row])
            push(supply.cost, self.cost[row])
            push(supply.origin, row + 1)
        return supply


@cython.cfunc
def add_nothing(supply: Front) -> None:
    """Adds the choice of no replica, whose origin is 0, in place of any replica with no capacity."""
    last = length(supply.total) - 1
    if last >= 0 and not supply.total[last]:
        supply.cost[last] = supply.origin[last] = 0
    else:
        supply.add(0, 0, 0, EMPTY)
