"""What a valid placement costs (§2.2 and §8.2)."""

from typing import NamedTuple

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
    weights, layout = instance.objective, Layout(instance)
    storage = sum(layout.nodes[layout.place[row.node]].for_object(row.object).cost for row in placement.replicas)
    read = weights.read and sum(
        row.requests * layout.distance_up(instance.by_name[row.client], layout.place[row.node])
        for row in placement.assignment
    )
    write: Number = 0
    length = _steiner_length if weights.updates is Updates.STEINER else _spanning_length
    for kind in instance.object_types if weights.write else ():
        if replicas := {layout.place[row.node] for row in placement.replicas if row.object == kind.name}:
            write += sum(vertex.for_object(kind.name).writes for vertex in instance.vertices) * length(layout, replicas)
    return Terms(exact(weights.storage * storage), exact(weights.read * read), exact(weights.write * write))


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
