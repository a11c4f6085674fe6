"""The integer program that chooses replicas and servers so as to serve the most, where not all can be served."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from replica_dsl.answers.fixed_plan import FixedPlan, pins_of
from replica_dsl.questions.routing.program import RoutingProgram, Sum
from replica_dsl.questions.routing.routes import RouteTable, Scenario
from replica_solvers.model import UNLIMITED, Limit, Node, Number, Policy, ServerCount


class PlanProgram(RoutingProgram):
    def __init__(self, routes: RouteTable, policy: Policy) -> None:
        """`routes` lead to every node, and their groups are by home. Demands may be split until that is forbidden."""
        super().__init__(routes, Scenario(), [1] * len(routes.routes))
        instance, self.policy = routes.instance, policy
        self.holds = {
            (node.name, kind.name): self.choice() for node in instance.nodes for kind in instance.object_types
        }
        self.counts: dict[tuple[str, str], int] = {}
        self._spent: Sum = []
        self._served: dict[str, list[tuple[int, Number]]] = defaultdict(list)  # by site: routes, and their work
        self._serve_from_replicas()
        sites = [(self._equip(node), 1) for node in instance.nodes]
        self._within(sites, instance.budget.sites)
        self._within(self._spent, instance.budget.storage)

    def plan(self, values: Mapping[int, int]) -> FixedPlan:
        servers = (ServerCount(node, server, values[count]) for (node, server), count in self.counts.items())
        return FixedPlan.of((replica for replica, choice in self.holds.items() if values[choice]), servers)

    def _serve_from_replicas(self) -> None:
        instance, layout = self.routes.instance, self.routes.layout
        work = {kind.name: kind.work * instance.step for kind in instance.object_types}
        for number, route in enumerate(self.routes.routes):
            group = self.routes.groups[route.group]
            vertex, kind, _ = group.members[0]
            self.at_most([(number, 1), (self.holds[route.site, kind], -group.steps)], 0)
            self._served[route.site].append((number, work[kind]))
            passed = layout.nodes[layout.home(instance.by_name[vertex])]
            while self.policy is Policy.CLOSEST and passed.name != route.site:
                self.at_most([(number, 1), (self.holds[passed.name, kind], group.steps)], group.steps)
                passed = layout.nodes[layout.place[str(passed.parent)]]

    def _equip(self, node: Node) -> int:
        """Adds the node's pins, servers, disk and costs, and gives the variable that says whether it is a site."""
        instance, is_site = self.routes.instance, self.choice()
        holds = {kind: self.holds[node.name, kind.name] for kind in instance.object_types}
        for choice in holds.values():
            self.at_most([(choice, 1), (is_site, -1)], 0)
        for name in pins_of(instance, node):
            self.at_most([(self.holds[node.name, name], -1)], -1)
        self._spent += [(is_site, node.setup), *((c, node.given("cost", kind.name)) for kind, c in holds.items())]
        stored: Sum = [(choice, kind.space) for kind, choice in holds.items()]
        if node.slots is None:
            self._within(stored, node.disk)
            return is_site

        counts = {server: self.choice(node.most_servers(server.name)) for server in instance.servers}
        self.at_most(((count, 1) for count in counts.values()), node.slots)
        for server, count in counts.items():
            self.counts[node.name, server.name] = count
            bought = self.choice(node.most_servers(server.name))
            self.at_most([(count, 1), (bought, -1)], node.free_servers(server.name))
            self._spent.append((bought, server.cost))
        self._supplied(stored, [(count, server.disk) for server, count in counts.items()])
        self._supplied(self._served[node.name], [(count, server.capacity) for server, count in counts.items()])
        if weightless := [(route, 1) for route, work in self._served[node.name] if not work]:
            able = [(count, UNLIMITED) for server, count in counts.items() if server.capacity]
            self._supplied(weightless, able)  # even these need some capacity
        return is_site

    def _supplied(self, needs: Sequence[tuple[int, Number]], servers: Sequence[tuple[int, Limit]]) -> None:
        everything = sum(weight * self.uppers[variable] for variable, weight in needs)
        supply = [
            (count, -(everything if isinstance(each, float) else min(each, everything))) for count, each in servers
        ]
        self.at_most([*needs, *supply], 0)

    def _within(self, terms: Sequence[tuple[int, Number]], limit: Limit) -> None:
        if not isinstance(limit, float):
            self.at_most(terms, limit)
