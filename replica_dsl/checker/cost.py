"""What a valid placement costs (§2.2 and §8.2)."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import repeat
from typing import NamedTuple, Self, cast

from replica_dsl.checker.layout import Layout
from replica_dsl.checker.service import services_of
from replica_dsl.checker.support import IN_DESIGNS
from replica_dsl.checker.usage import Usage, peak_traffic, peaks_on_links, usages
from replica_solvers.model import (
    Feature,
    Instance,
    Node,
    Number,
    Placement,
    Updates,
    exact,
    features_of,
    refuse_unless_supported,
)
from replica_solvers.model.column import Column
from replica_solvers.model.columns import NO_ROW
from replica_solvers.model.later_fields import LaterFields
from replica_solvers.model.rows import column


class _Terms(NamedTuple):
    storage: Number
    read: Number
    write: Number


class Terms(LaterFields, _Terms):
    """The costs, each already times its weight. `late` and `transit` are listed only for a network that has them."""

    late: Number = 0
    transit: Number = 0

    def __new__(
        cls, storage: Number, read: Number, write: Number, late: Number | None = None, transit: Number | None = None
    ) -> Self:
        return super().__new__(cls, storage, read, write)._with(late=late, transit=transit)

    @property
    def total(self) -> Number:
        return exact(self.storage + self.read + self.write + self.late + self.transit)


def cost_terms(instance: Instance, placement: Placement) -> Terms:
    if instance.is_mesh:
        refuse_unless_supported(instance, "the checker", IN_DESIGNS)  # as for writes
    weights, storage = instance.objective, storage_cost(instance, placement)
    read = weights.read and _is_plain_tree(instance) and _read_cost(instance, Layout(instance), placement)
    write = weights.write and _write_cost(instance, Layout(instance), placement)
    terms = Terms(exact(weights.storage * storage), exact(weights.read * read), exact(weights.write * write))
    return terms._replace(**_by_scenario(instance, placement))


def _by_scenario(instance: Instance, placement: Placement) -> dict[str, Number]:
    """The terms that go beyond the paper's. A failure costs nothing."""
    weights, terms = instance.objective, {}
    has_transit = weights.transit is not None or Feature.TRANSIT in features_of(instance)
    has_reads = weights.read and not _is_plain_tree(instance)
    by_scenario = usages(instance, placement.assignment).values() if has_reads or has_transit or weights.late else ()
    weighted = list(zip([each.weight for each in instance.scenarios] or [1], by_scenario, strict=False))
    if has_reads:
        terms["read"] = exact(weights.read * sum(weight * usage.distance() for weight, usage in weighted))
    if instance.allows_late:
        late = weights.late_weight and sum(weight * usage.late_requests() for weight, usage in weighted)
        terms["late"] = exact(weights.late_weight * late)
    if has_transit:
        terms["transit"] = exact(weights.transit_weight * _transit_bill(instance, by_scenario))
    return terms


def _is_plain_tree(instance: Instance) -> bool:
    return not instance.scenarios and not instance.is_mesh


def _transit_bill(instance: Instance, by_scenario: Iterable[Usage]) -> Number:
    if instance.is_mesh:
        return sum(link.transit * peak for link, peak in peaks_on_links(instance, by_scenario).items())
    return sum(instance.by_name[name].transit * peak for name, peak in peak_traffic(instance, by_scenario).items())


def storage_cost(instance: Instance, placement: Placement) -> Number:
    """Before its weight: the replicas, the `setup` of the nodes that hold them, and the servers that are bought."""
    columns, replicas = instance.columns, placement.replicas
    nodes, rows = cast(Column[Node], columns.profiles), columns.rows_of(column(replicas, "node"))
    if NO_ROW in rows:
        raise KeyError("the placement names what the network does not have")
    total: Number = sum(map(Node.given, nodes.at(rows), repeat("cost"), column(replicas, "object")))
    if any(node.setup for node in instance.node_profiles):
        total += sum(node.setup for node in nodes.at(set(rows)))
    for row in placement.servers:
        bought = row.count - nodes[columns.row_of(row.node)].free_servers(row.server)
        total += max(0, bought) * instance.server_named[row.server].cost
    return total


def _read_cost(instance: Instance, layout: Layout, placement: Placement) -> Number:
    senders = instance.columns.profiles
    routes: dict[tuple[int, int, int], Number] = defaultdict(int)  # so that each distance is worked out once
    for service in services_of(instance, layout, placement):
        ends = zip(service.senders, service.homes, service.servers, strict=True)
        for route, steps in zip(ends, service.steps, strict=True):
            routes[route] += steps
    return instance.step * sum(
        steps * layout.distance_from(senders[row], home, server) for (row, home, server), steps in routes.items()
    )


def _write_cost(instance: Instance, layout: Layout, placement: Placement) -> Number:
    length = _steiner_length if instance.objective.updates is Updates.STEINER else _spanning_length
    replicas: dict[str | None, set[int]] = defaultdict(set)
    for name, _, kind in placement.replicas:
        replicas[kind].add(layout.place[name])
    return sum(
        sum(vertex.given("writes", kind) for vertex in instance.vertices) * length(layout, places)
        for kind, places in replicas.items()
    )


def _steiner_length(layout: Layout, replicas: set[int]) -> Number:
    inside = layout.subtree_sums([place in replicas for place in range(len(layout.nodes))])
    return sum(layout.nodes[child].latency for child, _ in layout.links if 0 < inside[child] < len(replicas))


def _spanning_length(layout: Layout, replicas: set[int]) -> Number:
    """Gives each node to its nearest replica; the minimum spanning tree joins those whose nodes are neighbours."""
    nearest: dict[int, tuple[Number, int]] = {place: (0, place) for place in replicas}

    def spread(source: int, target: int, latency: Number) -> None:
        if source in nearest:
            offer = (nearest[source][0] + latency, nearest[source][1])
            nearest[target] = min(offer, nearest.get(target, offer))

    for child, parent in reversed(layout.links):
        spread(child, parent, layout.nodes[child].latency)
    for child, parent in layout.links:
        spread(parent, child, layout.nodes[child].latency)
    return sum(
        nearest[child][0] + layout.nodes[child].latency + nearest[parent][0]
        for child, parent in layout.links
        if nearest[child][1] != nearest[parent][1]
    )
