"""What disks rule out, and a greedy way to fill them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import compress

from replica_solvers.model import Number
from replica_solvers.problem.lowered import Problem
from replica_solvers.problem.racks import Rack
from replica_solvers.problem.restrictions import holding, with_servers
from replica_solvers.problem.routes import Group


class Disks:
    def __init__(self, problem: Problem, groups: Sequence[Group]) -> None:
        """The groups are those of the problem with every replica in place that may be."""
        self.problem, self.groups, self.space = problem, groups, problem.disk.weights
        self.pins: dict[int, set[int]] = defaultdict(set)
        for index in range(len(problem.objects)):
            for node in compress(problem.nodes, problem.pinned.of(index)):
                self.pins[node].add(index)
        self.captive = _asked(group for group in groups if len(group.routes) == 1)  # what only one node can serve

    def least_unserved(self) -> int | float:
        """Of the captive steps, those that no disk can hold. It is infinite if not even the pins fit.

        Each disk is filled as a fractional knapsack, which no whole filling beats.
        """
        lost: Number = 0
        for node, site in self.problem.sites.items():
            if (spare := max(rack.disk for rack in site.racks) - self._space(self.pins[node])) < 0:
                return math.inf
            for index in self._densest_first(node, steps := self.captive[node]):
                if (space := self.space[index]) > spare:
                    lost += steps[index] * (1 - Fraction(max(spare, 0), space)) if space else 0
                spare -= space
        return math.ceil(lost)

    def filled(self) -> Problem:
        """Each node is as large as it can be. It holds what is pinned, then what only it can serve, then the rest."""
        problem, asked, held, servers = self.problem, _asked(self.groups), {}, {}
        for node in problem.nodes:
            captive = self._densest_first(node, self.captive[node])
            rack = self._largest(node, self._space([*self.pins[node], *captive]))
            spare, held[node] = rack.disk - self._space(self.pins[node]), set(self.pins[node])
            for index in captive + self._densest_first(node, asked[node]):
                if index not in held[node] and self.space[index] <= spare:
                    held[node].add(index)
                    spare -= self.space[index]
            if node in problem.sites and problem.sites[node].slots is not None:
                servers[node] = rack.servers
        return with_servers(holding(problem, held), servers)

    def _largest(self, node: int, space: int) -> Rack:
        """The rack with the most capacity that has this space, or else with the most disk."""
        racks = self.problem.sites[node].racks if node in self.problem.sites else [Rack(0, 0, sum(self.space))]
        return max(racks, key=lambda rack: (min(rack.disk, space), rack.capacity, rack.disk))

    def _densest_first(self, node: int, steps: Counter[int]) -> list[int]:
        """The objects that are not pinned, by their requests for their space."""
        return sorted(
            steps.keys() - self.pins[node], key=lambda index: (Fraction(self.space[index], steps[index]), index)
        )

    def _space(self, objects: Iterable[int]) -> int:
        return sum(self.space[index] for index in objects)


def _asked(groups: Iterable[Group]) -> dict[int, Counter[int]]:
    """The steps that could reach each node, by object."""
    asked: dict[int, Counter[int]] = defaultdict(Counter)
    for group in groups:
        steps: Counter[int] = Counter()
        for index, _, more in group.members:
            steps[index] += more
        for route in group.routes:
            asked[route.node].update(steps)
    return asked
