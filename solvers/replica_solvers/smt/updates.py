"""The tree that carries a write to every replica (§8.2), as lengths that each count under a condition."""

from collections.abc import Iterator, Mapping

import z3

from replica_solvers.model import Instance, Node, Number, Updates
from replica_solvers.smt.linear import Linear, Product, Term


def update_tree(instance: Instance, replicas: Mapping[str, Term], linear: Linear) -> Iterator[Product]:
    if instance.objective.updates is Updates.STEINER:
        return _steiner(instance, replicas, linear)
    return _spanning(instance, replicas)


def _steiner(instance: Instance, replicas: Mapping[str, Term], linear: Linear) -> Iterator[Product]:
    """A link counts when some of the replicas, but not all, are below it."""
    everywhere = linear.total(list(replicas.values()))
    below: dict[str, Term] = {}
    for node in reversed(instance.top_down[1:]):
        children = [below[child.name] for child in instance.children[node.name] if isinstance(child, Node)]
        below[node.name] = linear.total([replicas[node.name], *children])
        yield node.latency, z3.And(below[node.name] > 0, below[node.name] < everywhere)


def _spanning(instance: Instance, replicas: Mapping[str, Term]) -> Iterator[Product]:
    """With the nodes in order of distance from the root, each replica joins the nearest earlier one.

    In a tree, that is a minimum spanning tree: docs/provers.md has the argument.
    """
    from_root = _distances(instance, instance.root.name)
    order = sorted(replicas, key=from_root.__getitem__)
    for place, name in enumerate(order):
        distance = _distances(instance, name)
        unjoined = replicas[name] >= 1
        for earlier in sorted(order[:place], key=distance.__getitem__):
            yield distance[earlier], z3.And(unjoined, replicas[earlier] >= 1)
            unjoined = z3.And(unjoined, replicas[earlier] <= 0)


def _distances(instance: Instance, source: str) -> dict[str, Number]:
    """From one node to every node."""
    distance: dict[str, Number] = {source: 0}
    vertex = instance.by_name[source]
    while vertex.parent is not None:
        distance[vertex.parent] = distance[vertex.name] + vertex.latency
        vertex = instance.by_name[vertex.parent]
    for node in instance.top_down:
        if node.parent is not None and node.name not in distance:
            distance[node.name] = distance[node.parent] + node.latency
    return distance
