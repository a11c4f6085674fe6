"""What every round needs to know of a tree: its demands as pending requests, and the room that they have above."""

import math
from typing import NamedTuple

from replica_solvers.fronts.pending import Shape, is_in_time
from replica_solvers.model import Policy
from replica_solvers.problem import NOWHERE, Tree

Waiting = tuple[int, int, int]  # a deadline, requests, and their demand


class Room(NamedTuple):
    """What can still be served from some point upwards."""

    total: int
    largest: int  # at any one node
    capacity: int  # of all the nodes up to the root; deadlines are measured against it
    last_stop: bool  # one node must take everything, so only the total matters
    flood: int  # totals from here up all need a node that can take its whole subtree, so they are all alike

    def admits(self, shape: Shape) -> bool:
        return not shape or (shape[0][0] <= self.largest and is_in_time(shape, self.capacity))


ABOVE_ROOT = Room(total=0, largest=0, capacity=0, last_stop=True, flood=1)


class Site:
    """A tree under a policy. Costs here leave out the tree's `access_cost`."""

    def __init__(self, tree: Tree, policy: Policy) -> None:
        self.tree = tree
        self.policy = policy
        self.own = [0] * len(tree.parent)
        for demand in tree.demands:
            self.own[demand.home] += demand.requests
        self.below = self._subtree_sums(self.own)
        self.size = self._subtree_sums([1] * len(self.own))
        self.order = [sorted(children, key=self.size.__getitem__) for children in tree.children]  # wide fronts last
        self.never = sum(tree.cost) + sum(map(int.__mul__, tree.read_price, self.below)) + 1  # above any placement

        # Whole clients use capacity and bandwidth only in multiples of their common divisor.
        grain = 1 if policy is Policy.MULTIPLE else math.gcd(*(demand.requests for demand in tree.demands)) or 1
        self.capacity = [min(limit, self.below[0]) // grain * grain for limit in tree.capacity]
        self.bandwidth = [min(limit, self.below[0]) // grain * grain for limit in tree.bandwidth]
        self.inside: list[Room] = []  # before the node serves
        self.leaving: list[Room] = []  # after, on its link
        for node, parent in enumerate(tree.parent):
            self.leaving.append(self._through_link(node, ABOVE_ROOT if parent == NOWHERE else self.inside[parent]))
            self.inside.append(self._with_node(node, self.leaving[node]))

        highest = [demand.highest for demand in tree.demands]
        self.stranded = NOWHERE in highest
        self.deadline = [self.leaving[node].capacity if node > 0 else 0 for node in highest]
        self.waiting: list[list[Waiting]] = [[] for _ in tree.nodes]  # each node's own demands
        for index, (demand, deadline) in enumerate(zip(tree.demands, self.deadline, strict=True)):
            self.waiting[demand.home].append((deadline, demand.requests, index))
        self.timed = any(self.deadline)
        self.shaped = self.timed or policy is Policy.UPWARDS

    def can_reach(self, demand: int, node: int) -> bool:
        """Whether the node is on the demand's way up, and no higher than its QoS allows."""
        _, home, _, _, highest = self.tree.demands[demand]
        return highest <= node <= home < node + self.size[node]

    def must_serve(self, node: int) -> bool:
        """Whether every placement has a replica on the node."""
        return self.tree.pinned[node] or self.own[node] > self.leaving[node].total

    def own_parts(self, node: int) -> Shape:
        if self.policy is Policy.UPWARDS:
            return tuple([(requests, deadline, requests) for deadline, requests, _ in self.waiting[node]])
        return tuple([(0, deadline, requests) for deadline, requests, _ in self.waiting[node] if deadline])

    def _subtree_sums(self, values: list[int]) -> list[int]:
        sums = list(values)
        for node in reversed(self.tree.nodes[1:]):
            sums[self.tree.parent[node]] += sums[node]
        return sums

    def _through_link(self, node: int, above: Room) -> Room:
        bandwidth = self.bandwidth[node]
        total = min(above.total, bandwidth)
        every_request_counts = bandwidth < self.below[node] or self.tree.read_price[node]
        flood = total + 1 if every_request_counts else above.flood
        return Room(total, min(above.largest, bandwidth), above.capacity, above.last_stop, flood)

    def _with_node(self, node: int, leaving: Room) -> Room:
        capacity = self.capacity[node]
        largest = max(leaving.largest, capacity)
        if self.policy is Policy.CLOSEST:
            total, flood = largest, max(leaving.flood, capacity + 1)
        else:
            total, flood = leaving.total + capacity, leaving.flood + capacity
        if capacity >= self.below[node]:
            flood = leaving.flood
        return Room(total, largest, leaving.capacity + capacity, not leaving.total, flood)
