"""The constraints and the cost of §2.2, §3 and §8, straight from the instance.

There is one design, and a whole assignment for each scenario and for each failure in it.
Requests, capacities, bandwidths and storage costs may be Z3 terms, which lets a proof cover all their values.
"""

from collections.abc import Callable, Iterator
from itertools import product

import z3

from replica_solvers.model import Feature, Instance, Link, Node, Number, Policy, common_unit, refuse_unless_supported
from replica_solvers.smt.assignment import AssignmentTerms, Key
from replica_solvers.smt.linear import Linear, Product, Term
from replica_solvers.smt.routes import Routes
from replica_solvers.smt.sites import AT_SITES, SiteTerms, is_site
from replica_solvers.smt.updates import update_tree

ENCODED = {Feature.QOS, Feature.BANDWIDTH, Feature.PINNED, Feature.SERVICE, Feature.READ, Feature.WRITE, Feature.OBJECT}
ENCODED |= {Feature.BUDGET, *AT_SITES}
ENCODED |= {Feature.SCENARIO, Feature.SURVIVE, Feature.LATE, Feature.TRANSIT, Feature.MESH}


class Encoding:
    """Integer variables, named by the positions of objects, vertices and scenarios in the file."""

    def __init__(
        self, instance: Instance, policy: Policy, context: z3.Context, tick: Callable[[], None] = lambda: None
    ) -> None:
        refuse_unless_supported(instance, "Z3", ENCODED)
        self.instance, self.policy = instance, policy
        self.linear, self.routes = Linear(context, tick), Routes(instance)
        place = {vertex.name: place for place, vertex in enumerate(instance.vertices)}
        self.replica: dict[Key, Term] = {  # 1 where the node is in R, else 0
            (node.name, kind.name): self.linear.variable(f"replica_{k}_{place[node.name]}")
            for k, kind in enumerate(instance.object_types)
            for node in instance.nodes
        }
        self.sites: dict[str, SiteTerms] = {}  # for the nodes whose replicas have something in common
        for node in instance.nodes:
            if is_site(instance, node):
                replicas = [self.replica[node.name, kind.name] for kind in instance.object_types]
                self.sites[node.name] = SiteTerms(instance, node, place[node.name], replicas, self.linear)

        # A node that holds no replica may fail too: normal working is then an assignment for that failure.
        failing = [node for node in instance.nodes if instance.survive and not node.protected]
        self.assignments: dict[tuple[str | None, str | None], AssignmentTerms] = {}  # by scenario and failed node
        for n, scenario in enumerate(instance.scenario_names):
            parts = instance.in_scenario(scenario), self.replica, self.sites, self.routes, self.linear
            suffix = "" if scenario is None else f"_in_{n}"
            self.assignments[scenario, None] = AssignmentTerms(*parts, suffix)
            for node in failing:
                self.assignments[scenario, node.name] = AssignmentTerms(
                    *parts, f"{suffix}_without_{place[node.name]}", node
                )
        self.normal = [self.assignments[scenario, None] for scenario in instance.scenario_names]

        priced = [link for link in self.routes.links if link.transit and instance.objective.transit_weight]
        self.traffic_unit = instance.step * common_unit(kind.size for kind in instance.object_types)
        self.peak: dict[Link, Term] = {}
        for link in priced:
            other_end = f"_{place[link.to]}" * instance.is_mesh
            self.peak[link] = self.linear.variable(f"peak_{place[link.name]}{other_end}")

    @property
    def variables(self) -> list[Term]:
        parts: list[AssignmentTerms | SiteTerms] = [*self.assignments.values(), *self.sites.values()]
        return [*self.replica.values(), *(each for part in parts for each in part.variables), *self.peak.values()]

    def formula(self, cheaper_than: Number | None = None) -> Iterator[Term]:
        """Holds exactly for the valid placements, or for those that cost less than a figure."""
        for part in self.definitions(), self.constraints():
            for term in part:
                self.linear.tick()
                yield term
        if cheaper_than is not None:
            yield self.linear.below(self.cost(), cheaper_than)

    def definitions(self) -> Iterator[Term]:
        """These rule nothing out."""
        for assignment in self.assignments.values():
            yield from assignment.definitions()

    def constraints(self) -> Iterator[Term]:
        yield from self._replicas()
        for assignment in self.assignments.values():
            yield from assignment.constraints(self.policy)
        yield from self._sites_and_budget()
        yield from self._peaks()

    def cost(self) -> Iterator[Product]:
        """Storage (§2.2.2), the costs of each scenario, transit, and writes (§8.2)."""
        instance, weights = self.instance, self.instance.objective
        for price, count in self._storage():
            yield weights.storage * price, count
        for assignment in self.normal:
            yield from assignment.cost()
        for link, peak in self.peak.items():
            yield weights.transit_weight * link.transit * self.traffic_unit, peak
        for kind, *_ in instance.object_types if weights.write else ():
            writes = sum(vertex.for_object(kind).writes for vertex in instance.vertices)
            replicas = {node.name: self.replica[node.name, kind] for node in instance.nodes}
            for length, used in update_tree(instance, replicas, self.linear) if writes else ():
                yield weights.write * writes * length, used

    def _storage(self) -> Iterator[Product]:
        for key, replica in self.replica.items():
            yield self._node(key).cost, replica
        for site in self.sites.values():
            yield from site.price()

    def _replicas(self) -> Iterator[Term]:
        for key, replica in self.replica.items():
            yield replica >= (1 if self._node(key).pinned else 0)
            yield replica <= 1

    def _sites_and_budget(self) -> Iterator[Term]:
        for site in self.sites.values():
            yield from site.constraints()
        storage, sites = self.instance.budget.storage, self.instance.budget.sites
        if not isinstance(storage, float):
            yield self.linear.at_most(self._storage(), storage)
        if not isinstance(sites, float):
            yield self.linear.at_most([(1, site.is_open) for site in self.sites.values()], sites)

    def _peaks(self) -> Iterator[Term]:
        """A peak may be above all the traffic of its link, but that only costs more."""
        for link, peak in self.peak.items():
            for assignment, hop in product(self.normal, self.routes.directions(link)):
                yield self.linear.at_most([*assignment.traffic(hop), (-self.traffic_unit, peak)], 0)

    def _node(self, key: Key) -> Node:
        node = self.instance.by_name[key[0]].for_object(key[1])
        assert isinstance(node, Node)
        return node
