"""What every round needs to know of a tree, worked out once in linear time.

That is each node's own demand as parts, its undominated choices, and its *upstream capacity*: the most that the links
and nodes above it could still serve. A label that needs more can be dropped.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from itertools import repeat
from typing import Self

from replica_solvers.control.parameters import Parameters
from replica_solvers.fronts.labels import Residual, meets_deadlines
from replica_solvers.model import Policy
from replica_solvers.problem.lowered import NOWHERE, Choice, Tree
from replica_solvers.problem.plan import Plan, loads, read_cost

Waiting = tuple[int, int, int]  # a deadline, requests, and their demand


@dataclass(slots=True)
class Upstream:
    """What can still be served from some point upwards."""

    total: int
    largest: int  # at any one node
    capacity: int  # of all the nodes up to the root; deadlines are measured against it
    last_node: bool  # one node must take everything, so only the total matters
    alike_from: int  # totals from here up all need a node that can take its whole subtree, at one cost

    def admits(self, residual: Residual) -> bool:
        return not residual or (residual[0][0] <= self.largest and meets_deadlines(residual, self.capacity))


ABOVE_ROOT = Upstream(total=0, largest=0, capacity=0, last_node=True, alike_from=1)


class PreparedTree:
    """One object's tree under a policy. Costs here leave out its `access_cost`, which no choice changes."""

    def __init__(
        self,
        tree: Tree,
        policy: Policy,
        choices: list[tuple[Choice, ...]],
        parameters: Parameters,
        by_price: bool = False,
    ) -> None:
        """With `by_price`, a choice that costs no less than a larger one stays if its price is lower."""
        self.tree, self.policy, self.parameters = tree, policy, parameters
        self.nodes, self.parent, self.read_cost = tree.nodes, tree.parent, tree.read_cost
        self.own = own = [0] * len(tree.parent)
        for _, home, requests, _, _ in tree.demands:
            own[home] += requests
        self.below = self._subtree_sums(own)
        self.size = self._subtree_sums([1] * len(own))
        size_of = self.size.__getitem__  # wide fronts are joined last
        self.order = [sorted(children, key=size_of) if len(children) > 1 else children for children in tree.children]

        # Unsplittable clients use capacity and bandwidth only in multiples of their common divisor.
        grain = 1 if policy is Policy.MULTIPLE else math.gcd(*[demand.requests for demand in tree.demands]) or 1
        self.capacity = _usable(tree.capacity, self.below[0], grain)
        self.bandwidth = _usable(tree.bandwidth, self.below[0], grain)
        self.choices = list(map(_undominated, choices, self.below, repeat(grain), repeat(by_price)))
        self.ceiling = self._above_every_cost()
        self._look_upstream()

    def with_replica(self, node: int, held: bool) -> Self:
        """The tree in which the node must hold a replica, or must not."""
        narrowed = copy(self)
        narrowed.choices, narrowed.capacity = list(self.choices), list(self.capacity)
        narrowed.choices[node] = tuple(choice for choice in self.choices[node] if choice.replica == held)
        narrowed.capacity[node] *= held
        narrowed._look_upstream()
        return narrowed

    def splittable(self) -> Self:
        """The tree under Multiple, with the same deadlines, so that a round on it is a relaxed round on this one."""
        relaxed = copy(self)
        relaxed.policy, relaxed.has_parts = Policy.MULTIPLE, self.has_deadlines
        return relaxed

    def with_costs(self, scale: int, per_price: int, per_site: int) -> Self:
        """The tree with every cost times `scale`, and a charge for each unit of price and for each replica."""
        charged = copy(self)
        charged.read_cost = [cost * scale for cost in self.read_cost]
        charged.choices = [
            tuple([c._replace(cost=c.cost * scale + c.price * per_price + c.replica * per_site) for c in choices])
            for choices in self.choices
        ]
        charged.ceiling = charged._above_every_cost()
        return charged

    @property
    def is_impossible(self) -> bool:
        return self.stranded or not all(self.choices)

    def can_reach(self, demand: int, node: int) -> bool:
        """Whether the node is on the demand's way up, and no higher than its QoS allows."""
        _, home, _, _, highest = self.tree.demands[demand]
        return highest <= node <= home < node + self.size[node]

    def viable_choices(self, node: int) -> Sequence[Choice]:
        """A node whose own demand cannot all leave must hold a replica."""
        choices = self.choices[node]
        return choices if self.own[node] <= self.leaving[node].total else [c for c in choices if c.replica]

    def replica_for(self, node: int, load: int) -> Choice:
        """The cheapest choice with a replica that can take the load."""
        choices = self.choices[node]
        return choices[bisect_left(choices, (load,), not choices[0].replica)]

    def replicas_of(self, plan: Plan) -> dict[int, Choice]:
        load = loads(self.tree, plan)
        return {node: self.replica_for(node, load[node]) for node in plan.replicas}

    def cost_of(self, plan: Plan) -> int:
        return sum([choice.cost for choice in self.replicas_of(plan).values()]) + read_cost(self.tree, plan)

    def own_parts(self, node: int) -> Residual:
        if self.policy is Policy.UPWARDS:
            return tuple([(requests, deadline, requests) for deadline, requests, _ in self.waiting[node]])
        return tuple([(0, deadline, requests) for deadline, requests, _ in self.waiting[node] if deadline])

    def _above_every_cost(self) -> int:
        dearest = sum([choices[-1].cost for choices in self.choices if choices])
        return 1 + dearest + sum(map(int.__mul__, self.read_cost, self.below))

    def _subtree_sums(self, values: list[int]) -> list[int]:
        sums, parent = list(values), self.parent
        for node in reversed(self.nodes[1:]):
            sums[parent[node]] += sums[node]
        return sums

    def _look_upstream(self) -> None:
        self.inside: list[Upstream] = []  # before the node serves
        self.leaving: list[Upstream] = []  # after, on its link
        for node, parent in enumerate(self.parent):
            leaving = self._through_link(node, ABOVE_ROOT if parent == NOWHERE else self.inside[parent])
            self.leaving.append(leaving)
            self.inside.append(self._with_node(node, leaving))

        highest = [demand.highest for demand in self.tree.demands]
        self.stranded = NOWHERE in highest  # some demand can reach no node at all
        self.deadline = [self.leaving[node].capacity if node > 0 else 0 for node in highest]
        self.waiting: list[list[Waiting]] = [[] for _ in self.nodes]  # each node's own demands
        for index, (_, home, requests, _, _) in enumerate(self.tree.demands):
            self.waiting[home].append((self.deadline[index], requests, index))
        self.has_deadlines = any(self.deadline)
        self.has_parts = self.has_deadlines or self.policy is Policy.UPWARDS

    def _through_link(self, node: int, above: Upstream) -> Upstream:
        bandwidth = self.bandwidth[node]
        every_request_counts = bandwidth < self.below[node] or self.read_cost[node]
        if bandwidth >= above.total and not every_request_counts:
            return above
        total = min(above.total, bandwidth)
        alike_from = total + 1 if every_request_counts else above.alike_from
        return Upstream(total, min(above.largest, bandwidth), above.capacity, above.last_node, alike_from)

    def _with_node(self, node: int, leaving: Upstream) -> Upstream:
        capacity, choices = self.capacity[node], self.choices[node]
        largest = leaving.largest if leaving.largest > capacity else capacity
        if self.policy is Policy.CLOSEST:
            total, alike_from = largest, max(leaving.alike_from, capacity + 1)
        else:
            total, alike_from = leaving.total + capacity, leaving.alike_from + capacity
        if not self.parameters.state_aggregation or not choices or len(choices) + choices[0].replica > 2:
            alike_from = total + 1  # among several racks, every total may need another
        elif choices[-1].replica and choices[-1].capacity == self.below[node]:
            alike_from = leaving.alike_from
        return Upstream(total, largest, leaving.capacity + capacity, not leaving.total, alike_from)


def _usable(limits: list[int], most: int, grain: int) -> list[int]:
    usable = {limit: (limit if limit < most else most) // grain * grain for limit in set(limits)}
    return [usable[limit] for limit in limits]


def _undominated(choices: tuple[Choice, ...], below: int, grain: int, by_price: bool) -> tuple[Choice, ...]:
    """The choices, given the cheapest first, with the capacity that each can use. Then capacity rises with cost."""
    kept: list[Choice] = []
    for choice in choices:
        if choice.capacity > below or choice.capacity % grain:
            choice = Choice(min(choice.capacity, below) // grain * grain, choice.cost, choice.price)
        if not kept or not kept[-1].replica:
            kept.append(choice)
        elif choice.capacity > kept[-1].capacity:
            dearer = choice.price > kept[-1].price if by_price else choice.cost > kept[-1].cost
            kept[len(kept) - (not dearer) :] = [choice]
    return tuple(kept)
