"""Holds a placement to every constraint of §2.2, in the instance's own names and numbers."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from replica_dsl.checker.decimals import decimal_text as text
from replica_dsl.checker.layout import Layout
from replica_solvers.model import UNLIMITED, Assignment, Instance, Number, Placement, Policy, Replica, for_object


class Violation(NamedTuple):
    rule: str
    vertex: str
    message: str


def violations(instance: Instance, policy: Policy, placement: Placement) -> list[Violation]:
    """Every broken constraint; none means that the placement is valid. Takes linear time."""
    layout = Layout(instance)
    found = list(_strangers(instance, layout, placement))
    if found:
        placement = _without_strangers(instance, layout, placement)
    found += _replicas(instance, placement)
    found += _routes(instance, layout, placement)
    found += _demand(instance, placement)
    found += _capacity(instance, placement)
    found += _bandwidth(instance, layout, placement)
    if policy is not Policy.MULTIPLE:
        found += _single_server(policy, placement)
    if policy is Policy.CLOSEST:
        found += _first_replica(instance, layout, placement)
    return found


def link_traffic(instance: Instance, layout: Layout, placement: Placement) -> dict[str, Number]:
    """The bandwidth that is used on the link above each vertex."""
    size = {kind.name: kind.size for kind in instance.object_types}
    traffic: dict[str, Number] = {client.name: 0 for client in instance.clients}
    entering: list[Number] = [0] * len(layout.nodes)
    for client, node, requests, kind in placement.assignment:
        amount = requests * size[kind]
        if client in traffic:
            traffic[client] += amount
        entering[layout.home(instance.by_name[client])] += amount
        entering[layout.place[node]] -= amount
    return traffic | dict(zip(layout.place, layout.subtree_sums(entering), strict=True))


def _of(kind: str | None) -> str:
    return "" if kind is None else f" for {kind}"


def _strangers(instance: Instance, layout: Layout, placement: Placement) -> Iterator[Violation]:
    """Rows that name what does not exist, or a server that the requests never pass."""
    rows: list[Replica | Assignment] = [*placement.replicas, *placement.assignment]
    kinds = {kind.name for kind in instance.object_types}
    for kind, node in {row.object: row.node for row in rows if row.object not in kinds}.items():
        message = "a row names no object" if kind is None else f'no object is named "{kind}"'
        yield Violation("object", node, message)
    for node in dict.fromkeys(row.node for row in rows if row.node not in layout.place):
        yield Violation("name", node, f'no node is named "{node}"')
    for client, node, _, _ in placement.assignment:
        if client not in instance.by_name:
            yield Violation("name", client, f'no client is named "{client}"')
        elif node in layout.place and not layout.is_on_way_up(layout.place[node], instance.by_name[client]):
            yield Violation("ancestor", client, f"{node} is not on the way from {client} to the root")


def _without_strangers(instance: Instance, layout: Layout, placement: Placement) -> Placement:
    kinds = {kind.name for kind in instance.object_types}
    return Placement(
        tuple(row for row in placement.replicas if row.object in kinds and row.node in layout.place),
        tuple(
            row
            for row in placement.assignment
            if row.object in kinds and row.node in layout.place and row.client in instance.by_name
            if layout.is_on_way_up(layout.place[row.node], instance.by_name[row.client])
        ),
    )


def _replicas(instance: Instance, placement: Placement) -> Iterator[Violation]:
    listed = Counter((row.node, row.object) for row in placement.replicas)
    for (name, kind), count in listed.items():
        if count > 1:
            yield Violation("duplicate", name, f"the replica on {name}{_of(kind)} is listed {count} times")
    for name, kind in dict.fromkeys((row.node, row.object) for row in placement.assignment):
        if (name, kind) not in listed:
            yield Violation("replica", name, f"{name} serves requests but holds no replica{_of(kind)}")
    for kind, _, _ in instance.object_types:
        for node in for_object(instance.nodes, kind):
            if node.pinned and (node.name, kind) not in listed:
                yield Violation("pinned", node.name, f"{node.name} is pinned but holds no replica{_of(kind)}")


def _routes(instance: Instance, layout: Layout, placement: Placement) -> Iterator[Violation]:
    for client, node, requests, kind in placement.assignment:
        if requests <= 0 or requests % instance.step:
            wanted = f"a positive multiple of {text(instance.step)}"
            yield Violation("share", client, f"{client} sends {text(requests)} to {node}, which is not {wanted}")
        vertex, place = instance.by_name[client].for_object(kind), layout.place[node]
        if vertex.qos != UNLIMITED:
            delay = layout.distance_up(vertex, place) + layout.nodes[place].for_object(kind).service
            if delay > vertex.qos:
                message = f"{node} answers {client}{_of(kind)} in {text(delay)}, over its qos of {text(vertex.qos)}"
                yield Violation("qos", client, message)


def _demand(instance: Instance, placement: Placement) -> Iterator[Violation]:
    served: dict[tuple[str, str | None], Number] = defaultdict(int)
    for client, _, requests, kind in placement.assignment:
        served[client, kind] += requests
    for kind, _, _ in instance.object_types:
        for vertex in for_object(instance.vertices, kind):
            made, got = vertex.requests, served.get((vertex.name, kind), 0)
            if made != got:
                message = f"{vertex.name} makes {text(made)} requests{_of(kind)}, and {text(got)} are served"
                yield Violation("demand", vertex.name, message)


def _capacity(instance: Instance, placement: Placement) -> Iterator[Violation]:
    work = {kind.name: kind.work for kind in instance.object_types}
    by_replica: dict[tuple[str, str | None], Number] = defaultdict(int)
    by_node: dict[str, Number] = defaultdict(int)
    for _, name, requests, kind in placement.assignment:
        by_replica[name, kind] += requests * work[kind]
        by_node[name] += requests * work[kind]
    for name, stated, kind in placement.replicas:
        if stated != (load := by_replica[name, kind]):
            yield Violation("load", name, f"the load of {name}{_of(kind)} is {text(load)}, not {text(stated)}")
    for node in instance.nodes:
        if node.name in by_node and (by_node[node.name] > node.capacity or not node.capacity):
            message = f"{node.name} has a load of {text(by_node[node.name])} and a capacity of {text(node.capacity)}"
            yield Violation("capacity", node.name, message)


def _bandwidth(instance: Instance, layout: Layout, placement: Placement) -> Iterator[Violation]:
    limited = [vertex for vertex in instance.vertices if vertex.bandwidth != UNLIMITED]
    traffic = link_traffic(instance, layout, placement) if limited else {}
    for vertex in limited:
        if (carried := traffic[vertex.name]) > vertex.bandwidth:
            link = f"the link from {vertex.name} to {vertex.parent}"
            message = f"{link} carries {text(carried)}, over its bandwidth of {text(vertex.bandwidth)}"
            yield Violation("bandwidth", vertex.name, message)


def _single_server(policy: Policy, placement: Placement) -> Iterator[Violation]:
    first: dict[tuple[str, str | None], str] = {}
    for client, node, _, kind in placement.assignment:
        if (other := first.setdefault((client, kind), node)) != node:
            message = f"{client} is split{_of(kind)} between {other} and {node}, which {policy} does not allow"
            yield Violation("split", client, message)


def _first_replica(instance: Instance, layout: Layout, placement: Placement) -> Iterator[Violation]:
    first: dict[tuple[int, str | None], str] = {(layout.place[r.node], r.object): r.node for r in placement.replicas}
    for kind, _, _ in instance.object_types:
        for child, parent in layout.links:
            if (parent, kind) in first:
                first.setdefault((child, kind), first[parent, kind])
    for client, node, _, kind in placement.assignment:
        met = first.get((layout.home(instance.by_name[client]), kind), node)
        if layout.place[met] > layout.place[node]:
            yield Violation("closest", client, f"{client} passes the replica on {met}{_of(kind)} to reach {node}")
