"""What a valid placement costs (§2.2 and §8.2)."""

from collections import defaultdict
from typing import NamedTuple

from replica_dsl.checker.demand import in_steps
from replica_dsl.checker.layout import Layout
from replica_solvers.model import Instance, Number, Placement, Updates, exact


class Terms(NamedTuple):
    """The three costs, each already times its weight."""

    storage: Number
    read: Number
    write: Number

    @property
    def total(self) -> Number:
        return exact(self.storage + self.read + self.write)


def cost_terms(instance: Instance, placement: Placement) -> Terms:
    weights, storage = instance.objective, storage_cost(instance, placement)
    read = weights.read and _read_cost(instance, Layout(instance), placement)
    write = weights.write and _write_cost(instance, Layout(instance), placement)
    return Terms(exact(weights.storage * storage), exact(weights.read * read), exact(weights.write * write))


def storage_cost(instance: Instance, placement: Placement) -> Number:
    """Before its weight: the replicas, the `setup` of the nodes that hold them, and the servers that are bought."""
    nodes = {node.name: node for node in instance.nodes}
    total: Number = sum(nodes[name].given("cost", kind) for name, _, kind in placement.replicas)
    total += sum(nodes[name].setup for name in {row.node for row in placement.replicas})
    for row in placement.servers:
        bought = row.count - nodes[row.node].free_servers(row.server)
        total += max(0, bought) * instance.server_named[row.server].cost
    return total


def _read_cost(instance: Instance, layout: Layout, placement: Placement) -> Number:
    routes: dict[tuple[str, str], Number] = defaultdict(int)
    steps_in_one = instance.step.denominator
    for client, node, requests, _ in placement.assignment:
        routes[client, node] += in_steps(requests, steps_in_one)
    return instance.step * sum(
        steps * layout.distance_up(instance.by_name[client], layout.place[node])
        for (client, node), steps in routes.items()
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
