"""What disks rule out, and a greedy way to fill them. Both take routes that lead to every node, for every object."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction
from operator import attrgetter

from replica_dsl.answers.fixed_plan import FixedPlan, pins_of
from replica_dsl.questions.routing.routes import Route, RouteTable
from replica_solvers.model import Instance, Limit, Node, Number, ServerCount

Asked = dict[str, Counter[str | None]]  # steps, by node and object


class Disks:
    def __init__(self, routes: RouteTable) -> None:
        self.routes, self.instance = routes, routes.instance
        self.space = {kind.name: kind.space for kind in self.instance.object_types}
        self.pins = {node.name: set(pins_of(self.instance, node)) for node in self.instance.nodes}
        self.captive = self._asked(route for route in routes.routes if len(routes.groups[route.group].routes) == 1)

    def pins_fit(self) -> bool:
        return all(self._spare(node, _largest(self.instance, node, "disk")) >= 0 for node in self.instance.nodes)

    def least_lost(self) -> int:
        """Steps that any plan leaves unserved: of those that only one node can serve, what its disk cannot hold.

        The disk is filled as a fractional knapsack, which no whole filling beats.
        """
        lost: Number = 0
        for node in self.instance.nodes:
            spare, steps = self._spare(node, _largest(self.instance, node, "disk")), self.captive[node.name]
            for kind in self._densest_first(node, steps):
                if (space := self.space[kind]) > spare:
                    lost += steps[kind] * (1 - Fraction(max(spare, 0)) / space) if space else 0
                spare -= space
        return math.ceil(lost)

    def greedy_plan(self) -> FixedPlan:
        """Each node is as large as it can be. It holds what is pinned, then what only it can serve, then the rest."""
        replicas, servers, asked = [], [], self._asked(self.routes.routes)
        for node in self.instance.nodes:
            captive = self._densest_first(node, self.captive[node.name])
            mix = _largest(self.instance, node, "capacity")
            if self._spare(node, mix) < sum(self.space[kind] for kind in captive):
                mix = _largest(self.instance, node, "disk")
            spare, held = self._spare(node, mix), set(self.pins[node.name])
            for kind in captive + self._densest_first(node, asked[node.name]):
                if kind not in held and self.space[kind] <= spare:
                    held.add(kind)
                    spare -= self.space[kind]
            replicas += [(node.name, kind) for kind in held]
            servers += mix if held else []
        return FixedPlan.of(replicas, servers)

    def _asked(self, routes: Iterable[Route]) -> Asked:
        asked: Asked = defaultdict(Counter)
        for route in routes:
            for _, kind, steps in self.routes.groups[route.group].members:
                asked[route.site][kind] += steps
        return asked

    def _densest_first(self, node: Node, steps: Counter[str | None]) -> list[str | None]:
        """The objects that are not pinned, by their requests for their space."""
        unpinned = (kind for kind in steps if kind not in self.pins[node.name])
        return sorted(unpinned, key=lambda kind: Fraction(self.space[kind], steps[kind]))

    def _spare(self, node: Node, mix: list[ServerCount]) -> Limit:
        """The disk that the pins leave."""
        of_servers = sum(row.count * self.instance.server_named[row.server].disk for row in mix)
        return (node.disk if node.slots is None else of_servers) - sum(self.space[k] for k in self.pins[node.name])


def _largest(instance: Instance, node: Node, key: str) -> list[ServerCount]:
    """The servers that give the node the most capacity, or the most disk."""
    mix, free = [], node.slots or 0
    for server in sorted(instance.servers, key=attrgetter(key, "capacity", "disk"), reverse=True):
        if count := min(free, node.most_servers(server.name)):
            mix.append(ServerCount(node.name, server.name, count))
            free -= count
    return mix
