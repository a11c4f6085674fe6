"""Adds up the demands that a proof by multipliers cannot tell apart, so that many clients cost little time."""

from collections.abc import Callable, Mapping
from operator import add, mul
from typing import Any, NamedTuple

from replica_dsl.checker.demand import demands
from replica_dsl.checker.layout import Layout
from replica_solvers.model import UNLIMITED, Client, Instance, Limit, Number, Vertex


class DemandGroup(NamedTuple):
    """Demands with one home, the same nodes within their QoS, and one row of multipliers. Lists are by object."""

    home: int
    highest: tuple[int, ...]  # the place of the last node that may serve it; larger than every place if none may
    row: int | None  # its place among the proof's rows of multipliers, if it has one
    steps: list[int]


class GroupedDemand(NamedTuple):
    groups: list[DemandGroup]  # in the order of their homes
    access_cost: Number  # of the reads and the transit on the clients' own links, which every placement pays
    stranded: bool  # some client's own link is too narrow for its requests


def grouped_demand(
    instance: Instance, layout: Layout, rows: Mapping[str, int], tick: Callable[[], None]
) -> GroupedDemand:
    """`rows` has the row of each sender. Every node is taken to answer in the least service time of any."""
    parent, sizes = dict(layout.links), [kind.size for kind in instance.object_types]
    service = min(min(by_object(instance, node, "service")) for node in layout.nodes)

    def last_in_time(vertex: Vertex, qos: Limit) -> int:
        last, node = len(layout.nodes), layout.home(vertex)
        while node >= 0 and layout.distance_up(vertex, node) + service <= qos:
            last, node = node, parent.get(node, -1)
        return last

    groups: dict[tuple[int, tuple[int, ...], int | None], DemandGroup] = {}
    distance: Number = 0
    transit: Number = 0
    stranded, zeros = False, [0] * len(sizes)
    for vertex, steps in demands(instance):
        tick()
        if isinstance(vertex, Client):
            distance += vertex.latency * sum(steps)
            transit += vertex.transit and vertex.transit * sum(map(mul, steps, sizes))
            if vertex.bandwidth != UNLIMITED and instance.step * sum(map(mul, steps, sizes)) > vertex.bandwidth:
                stranded = True
        limits = by_object(instance, vertex, "qos")
        last = {qos: 0 if qos == UNLIMITED else last_in_time(vertex, qos) for qos in set(limits)}
        home, highest, row = layout.home(vertex), tuple(map(last.__getitem__, limits)), rows.get(vertex.name)
        group = groups.setdefault((home, highest, row), DemandGroup(home, highest, row, zeros.copy()))
        group.steps[:] = map(add, group.steps, steps)
    in_order = sorted(groups.values(), key=lambda group: group.home)
    access = instance.objective.read * distance + instance.objective.transit_weight * transit
    return GroupedDemand(in_order, instance.step * access, stranded)


def by_object(instance: Instance, vertex: Vertex, key: str) -> list[Any]:
    """The vertex's value of a key, for each object."""
    if not any(key in keys for keys in (vertex.overrides or {}).values()):
        return [getattr(vertex, key)] * len(instance.object_types)
    return [vertex.given(key, kind.name) for kind in instance.object_types]
