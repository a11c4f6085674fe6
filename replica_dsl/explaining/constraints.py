"""The values of an instance that can stand in the way of a placement, and the instance with some of them changed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from replica_solvers.model import UNLIMITED, Client, Instance, Limit, Node, Number, Vertex

DROPPED: dict[str, Limit] = {
    "requests": 0,
    "capacity": UNLIMITED,
    "bandwidth": UNLIMITED,
    "qos": UNLIMITED,
    "pinned": False,
}


class Constraint(NamedTuple):
    """One `key=value` of a vertex. Those with the key `requests` are demands; the others are limits."""

    vertex: str
    key: str
    object: str | None
    value: Limit

    def dropped(self) -> "Constraint":
        return self._replace(value=DROPPED[self.key])


def demands_of(instance: Instance) -> list[Constraint]:
    """Every demand, depth first so that neighbours in the tree stay together, and the smaller first under each node."""
    demands = []
    for node in instance.top_down:
        senders = [node, *(child for child in instance.children[node.name] if isinstance(child, Client))]
        local = (demand for vertex in senders for demand in per_object(instance, vertex, "requests"))
        demands += sorted(local, key=lambda demand: demand.value)
    return demands


def limits_on(instance: Instance, demands: Sequence[Constraint]) -> list[Constraint]:
    """The limits that these demands can meet on their way up, from the root down."""
    limits: list[Constraint] = []
    for vertex in on_the_way(instance, demands):
        if isinstance(vertex, Node):
            limits += [Constraint(vertex.name, "capacity", None, vertex.capacity)]
            limits += per_object(instance, vertex, "pinned")
        limits += [Constraint(vertex.name, "bandwidth", None, vertex.bandwidth)]
        limits += per_object(instance, vertex, "qos")
    return [limit for limit in limits if limit.value != UNLIMITED]


def per_object(instance: Instance, vertex: Vertex, key: str) -> Iterator[Constraint]:
    for kind in instance.object_types:
        if (value := getattr(vertex.for_object(kind.name), key)) != DROPPED[key]:
            yield Constraint(vertex.name, key, kind.name, value)


def on_the_way(instance: Instance, demands: Iterable[Constraint]) -> list[Vertex]:
    """The root, the senders and all between them, each after its parent."""
    met: dict[str | None, Vertex] = {instance.root.name: instance.root}
    for demand in demands:
        name: str | None = demand.vertex
        climb = []
        while name is not None and name not in met:
            climb.append(vertex := instance.by_name[name])
            name = vertex.parent
        met.update((vertex.name, vertex) for vertex in reversed(climb))
    return list(met.values())


def delays(instance: Instance, constraint: Constraint) -> Iterator[tuple[str, Number]]:
    """Each node on the way up from the constraint's vertex, and how soon it would answer."""
    vertex = instance.by_name[constraint.vertex]
    distance: Number = 0
    while True:
        if isinstance(vertex, Node):
            yield vertex.name, distance + vertex.for_object(constraint.object).service
        if vertex.parent is None:
            return
        distance, vertex = distance + vertex.latency, instance.by_name[vertex.parent]


def changed(vertices: Iterable[Vertex], changes: Iterable[Constraint]) -> tuple[Vertex, ...]:
    by_vertex = defaultdict(list)
    for change in changes:
        by_vertex[change.vertex].append(change)
    return tuple(_with(vertex, by_vertex[vertex.name]) if vertex.name in by_vertex else vertex for vertex in vertices)


def _with(vertex: Vertex, changes: list[Constraint]) -> Vertex:
    plain: dict[str, Any] = {}
    overrides = {kind: dict(values) for kind, values in (vertex.overrides or {}).items()}
    for _, key, kind, value in changes:
        (plain if kind is None else overrides.setdefault(kind, {}))[key] = value
    return replace(vertex, overrides=overrides or None, **plain)
