"""*Upstream capacity*: the most that the links and nodes above a step could still serve.

A label that needs more can be dropped.
"""

from __future__ import annotations

import cython

from replica_solvers.kernels.arrays import Flag, Int


@cython.final
@cython.cclass
class Upstream:
    total: Int
    largest: Int  # at any one node
    capacity: Int  # of all the nodes up to the root; deadlines are measured against it
    last_node: Flag  # one node must take everything, so only the total matters
    aggregation_threshold: Int  # totals from here up all need a node that can take its whole subtree, at one cost

    @cython.cfunc
    def through_link(self, bandwidth: Int, every_request_counts: Flag) -> Upstream:
        """The same from below a link. Every request counts on it if it has a read cost, or can be full."""
        if bandwidth >= self.total and not every_request_counts:
            return self
        total = min(self.total, bandwidth)
        threshold = total + 1 if every_request_counts else self.aggregation_threshold
        return upstream_of(total, min(self.largest, bandwidth), self.capacity, self.last_node, threshold)

    @cython.cfunc
    def with_node(self, capacity: Int, is_closest: Flag, takes_all: Flag, aggregates: Flag) -> Upstream:
        """The same with one more node, whose replica perhaps `takes_all` of its subtree."""
        largest = self.largest if self.largest > capacity else capacity
        total = largest if is_closest else self.total + capacity
        if not aggregates:
            threshold = total + 1
        elif takes_all:
            threshold = self.aggregation_threshold
        elif is_closest:
            threshold = max(self.aggregation_threshold, capacity + 1)
        else:
            threshold = self.aggregation_threshold + capacity
        return upstream_of(total, largest, self.capacity + capacity, not self.total, threshold)


@cython.cfunc
def upstream_of(total: Int, largest: Int, capacity: Int, last_node: Flag, aggregation_threshold: Int) -> Upstream:
    upstream: Upstream = Upstream.__new__(Upstream)
    upstream.total, upstream.largest, upstream.capacity = total, largest, capacity
    upstream.last_node, upstream.aggregation_threshold = last_node, aggregation_threshold
    return upstream
