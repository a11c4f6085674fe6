"""Holds a placement to every constraint of §2.2 and §8, and to the servers, disks and budget of its network."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from replica_dsl.checker.cost import storage_cost
from replica_dsl.checker.decimals import decimal_text as text
from replica_dsl.checker.demand import demands, in_steps
from replica_dsl.checker.layout import Layout
from replica_dsl.checker.support import IN_PLACEMENTS
from replica_solvers.model import (
    UNLIMITED,
    Assignment,
    Instance,
    Limit,
    Number,
    Placement,
    Policy,
    Replica,
    refuse_unless_supported,
)


class Violation(NamedTuple):
    rule: str
    vertex: str
    message: str


class Supply(NamedTuple):
    capacity: Limit
    disk: Limit


def violations(instance: Instance, policy: Policy, placement: Placement) -> list[Violation]:
    """Every broken constraint; none means that the placement is valid. Takes linear time."""
    refuse_unless_supported(instance, "the checker", IN_PLACEMENTS)
    layout = Layout(instance)
    found = list(_unknown_names(instance, layout, placement))
    if found:
        placement = _without_unknown_names(instance, layout, placement)
    steps_in_one = instance.step.denominator
    steps = [in_steps(row.requests, steps_in_one) for row in placement.assignment]
    supply = supplies(instance, placement)
    found += _replicas(instance, placement)
    found += _routes(instance, layout, placement, steps)
    found += _demand(instance, placement, steps)
    found += _slots(instance, layout, placement)
    found += _capacity(instance, placement, steps, supply)
    found += _disk(instance, placement, supply)
    found += _bandwidth(instance, layout, placement)
    found += _budget(instance, placement)
    if policy is not Policy.MULTIPLE:
        found += _single_server(policy, placement)
    if policy is Policy.CLOSEST:
        found += _first_replica(instance, layout, placement)
    return found


def supplies(instance: Instance, placement: Placement) -> dict[str, Supply]:
    """The capacity and the disk of each node that holds a replica or serves: its own, or the sums of its servers'."""
    rows: list[Replica | Assignment] = [*placement.replicas, *placement.assignment]
    used = {row.node for row in rows}
    supply = {
        node.name: Supply(node.capacity, node.disk) if node.slots is None else Supply(0, 0)
        for node in instance.nodes
        if node.name in used
    }
    slotted = {node.name for node in instance.nodes if node.slots is not None} if placement.servers else set()
    for row in placement.servers:
        if row.node in supply and row.node in slotted and row.count > 0:
            (capacity, disk), server = supply[row.node], instance.server_named[row.server]
            supply[row.node] = Supply(capacity + row.count * server.capacity, disk + row.count * server.disk)
    return supply


def link_traffic(instance: Instance, layout: Layout, placement: Placement) -> dict[str, Number]:
    """The bandwidth that is used on the link above each vertex."""
    size, steps_in_one = {kind.name: kind.size for kind in instance.object_types}, instance.step.denominator
    routes: dict[tuple[str, str], Number] = defaultdict(int)
    for client, node, requests, kind in placement.assignment:
        routes[client, node] += in_steps(requests, steps_in_one) * size[kind]
    traffic: dict[str, Number] = {client.name: 0 for client in instance.clients}
    entering: list[Number] = [0] * len(layout.nodes)
    for (client, node), amount in routes.items():
        if client in traffic:
            traffic[client] += amount
        entering[layout.home(instance.by_name[client])] += amount
        entering[layout.place[node]] -= amount
    traffic |= zip(layout.place, layout.subtree_sums(entering), strict=True)
    return {name: steps * instance.step for name, steps in traffic.items()}


def _of(kind: str | None) -> str:
    return "" if kind is None else f" for {kind}"


def _unknown_names(instance: Instance, layout: Layout, placement: Placement) -> Iterator[Violation]:
    """Rows that name what does not exist, or a node that the requests never pass."""
    rows: list[Replica | Assignment] = [*placement.replicas, *placement.assignment]
    kinds = {kind.name for kind in instance.object_types}
    for kind, node in {row.object: row.node for row in rows if row.object not in kinds}.items():
        message = "a row names no object" if kind is None else f'no object is named "{kind}"'
        yield Violation("object", node, message)
    for node in dict.fromkeys([*(row.node for row in rows), *(row.node for row in placement.servers)]):
        if node not in layout.place:
            yield Violation("name", node, f'no node is named "{node}"')
    for client, node in dict.fromkeys([row[:2] for row in placement.assignment]):
        if client not in instance.by_name:
            yield Violation("name", client, f'no client is named "{client}"')
        elif node in layout.place and not layout.is_on_way_up(layout.place[node], instance.by_name[client]):
            yield Violation("ancestor", client, f"{node} is not on the way from {client} to the root")
    for row in placement.servers:
        if row.server not in instance.server_named:
            yield Violation("server", row.node, f'no server is named "{row.server}"')


def _without_unknown_names(instance: Instance, layout: Layout, placement: Placement) -> Placement:
    kinds = {kind.name for kind in instance.object_types}
    return Placement(
        tuple(row for row in placement.replicas if row.object in kinds and row.node in layout.place),
        tuple(
            row
            for row in placement.assignment
            if row.object in kinds and row.node in layout.place and row.client in instance.by_name
            if layout.is_on_way_up(layout.place[row.node], instance.by_name[row.client])
        ),
        tuple(row for row in placement.servers if row.node in layout.place and row.server in instance.server_named),
    )


def _replicas(instance: Instance, placement: Placement) -> Iterator[Violation]:
    listed = Counter((row.node, row.object) for row in placement.replicas)
    for (name, kind), count in listed.items():
        if count > 1:
            yield Violation("duplicate", name, f"the replica on {name}{_of(kind)} is listed {count} times")
    for name, kind in dict.fromkeys((row.node, row.object) for row in placement.assignment):
        if (name, kind) not in listed:
            yield Violation("replica", name, f"{name} serves requests but holds no replica{_of(kind)}")
    may_be_pinned = [node for node in instance.nodes if node.pinned or node.overrides]
    for kind in [kind.name for kind in instance.object_types]:
        for node in may_be_pinned:
            if node.given("pinned", kind) and (node.name, kind) not in listed:
                yield Violation("pinned", node.name, f"{node.name} is pinned but holds no replica{_of(kind)}")


def _routes(instance: Instance, layout: Layout, placement: Placement, steps: list[Number]) -> Iterator[Violation]:
    for (client, node, requests, kind), amount in zip(placement.assignment, steps, strict=True):
        if amount <= 0 or amount.denominator > 1:
            wanted = f"a positive multiple of {text(instance.step)}"
            yield Violation("share", client, f"{client} sends {text(requests)} to {node}, which is not {wanted}")
        vertex = instance.by_name[client]
        if (qos := vertex.given("qos", kind)) != UNLIMITED:
            place = layout.place[node]
            if (delay := layout.distance_up(vertex, place) + layout.nodes[place].given("service", kind)) > qos:
                message = f"{node} answers {client}{_of(kind)} in {text(delay)}, over its qos of {text(qos)}"
                yield Violation("qos", client, message)


def _demand(instance: Instance, placement: Placement, steps: list[Number]) -> Iterator[Violation]:
    kinds = [kind.name for kind in instance.object_types]
    made = {
        (vertex.name, kind): amount
        for vertex, amounts in demands(instance)
        for kind, amount in zip(kinds, amounts, strict=True)
        if amount
    }
    served: dict[tuple[str, str | None], Number] = defaultdict(int)
    for (client, _, _, kind), amount in zip(placement.assignment, steps, strict=True):
        served[client, kind] += amount
    for client, kind in () if served == made else made | served:
        wanted, got = made.get((client, kind), 0) * instance.step, served[client, kind] * instance.step
        if wanted != got:
            message = f"{client} makes {text(wanted)} requests{_of(kind)}, and {text(got)} are served"
            yield Violation("demand", client, message)


def _slots(instance: Instance, layout: Layout, placement: Placement) -> Iterator[Violation]:
    filled: Counter[str] = Counter()
    for (name, server), rows in Counter((row.node, row.server) for row in placement.servers).items():
        if rows > 1:
            yield Violation("duplicate", name, f"the {server} servers of {name} are listed {rows} times")
    for row in placement.servers:
        most = layout.nodes[layout.place[row.node]].most_servers(row.server)
        filled[row.node] += row.count
        if row.count < 0 or row.count % 1:
            yield Violation("slots", row.node, f"{row.node} has {text(row.count)} × {row.server}, which is no count")
        elif row.count > most:
            yield Violation("slots", row.node, f"{row.node} has {row.count} × {row.server}, and takes at most {most}")
    for name, count in filled.items():
        if (slots := layout.nodes[layout.place[name]].slots) is not None and count > slots:
            yield Violation("slots", name, f"{name} has {text(count)} servers in all, and slots for {slots}")


def _capacity(
    instance: Instance, placement: Placement, steps: list[Number], supply: dict[str, Supply]
) -> Iterator[Violation]:
    work, step = {kind.name: kind.work for kind in instance.object_types}, instance.step
    by_replica: dict[tuple[str, str | None], Number] = defaultdict(int)
    by_node: dict[str, Number] = defaultdict(int)
    for (_, name, _, kind), amount in zip(placement.assignment, steps, strict=True):
        by_replica[name, kind] += amount * work[kind]
        by_node[name] += amount * work[kind]
    for name, stated, kind in placement.replicas:
        if in_steps(stated, step.denominator) != (load := by_replica[name, kind]):
            yield Violation("load", name, f"the load of {name}{_of(kind)} is {text(load * step)}, not {text(stated)}")
    cannot_serve = {node.name for node in instance.nodes if node.name in by_node and not instance.most_capacity(node)}
    for name, (capacity, _) in supply.items():
        if name in by_node and (by_node[name] * step > capacity or name in cannot_serve):
            message = f"{name} has a load of {text(by_node[name] * step)} and a capacity of {text(capacity)}"
            yield Violation("capacity", name, message)


def _disk(instance: Instance, placement: Placement, supply: dict[str, Supply]) -> Iterator[Violation]:
    space = {kind.name: kind.space for kind in instance.object_types}
    stored: dict[str, Number] = defaultdict(int)
    for name, _, kind in placement.replicas:
        stored[name] += space[kind]
    for name, used in stored.items():
        if used > (disk := supply[name].disk):
            yield Violation("disk", name, f"the replicas on {name} take {text(used)}, and its disk is {text(disk)}")


def _bandwidth(instance: Instance, layout: Layout, placement: Placement) -> Iterator[Violation]:
    limited = [vertex for vertex in instance.vertices if vertex.bandwidth != UNLIMITED]
    traffic = link_traffic(instance, layout, placement) if limited else {}
    for vertex in limited:
        if (carried := traffic[vertex.name]) > vertex.bandwidth:
            link = f"the link from {vertex.name} to {vertex.parent}"
            message = f"{link} carries {text(carried)}, over its bandwidth of {text(vertex.bandwidth)}"
            yield Violation("bandwidth", vertex.name, message)


def _budget(instance: Instance, placement: Placement) -> Iterator[Violation]:
    budget, root = instance.budget, instance.root.name
    if budget.storage != UNLIMITED and (spent := storage_cost(instance, placement)) > budget.storage:
        yield Violation("budget", root, f"storage costs {text(spent)}, over the budget of {text(budget.storage)}")
    if budget.sites != UNLIMITED and (sites := len({row.node for row in placement.replicas})) > budget.sites:
        yield Violation("budget", root, f"{sites} nodes hold a replica, over the budget of {text(budget.sites)} sites")


def _single_server(policy: Policy, placement: Placement) -> Iterator[Violation]:
    first: dict[tuple[str, str | None], str] = {}
    for client, node, _, kind in placement.assignment:
        if (other := first.setdefault((client, kind), node)) != node:
            message = f"{client} is split{_of(kind)} between {other} and {node}, which {policy} does not allow"
            yield Violation("split", client, message)


def _first_replica(instance: Instance, layout: Layout, placement: Placement) -> Iterator[Violation]:
    first: dict[str | None, dict[int, int]] = defaultdict(dict)  # by object, the first replica from each node upwards
    for name, _, kind in placement.replicas:
        first[kind][layout.place[name]] = layout.place[name]
    for nearest in first.values():
        for child, parent in layout.links:
            if parent in nearest:
                nearest.setdefault(child, nearest[parent])
    for client, node, _, kind in placement.assignment:
        if (met := first[kind].get(layout.home(instance.by_name[client]), 0)) > layout.place[node]:
            passed = layout.nodes[met].name
            yield Violation("closest", client, f"{client} passes the replica on {passed}{_of(kind)} to reach {node}")
