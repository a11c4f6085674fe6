"""Holds a placement to every constraint of §2.2 and §8, and to the servers, disks and budget of its network."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import filterfalse
from typing import NamedTuple

from replica_dsl.checker.cost import storage_cost
from replica_dsl.checker.demand import demands, in_steps
from replica_dsl.checker.layout import Layout
from replica_dsl.checker.service import Service, services_of
from replica_dsl.checker.support import IN_PLACEMENTS
from replica_solvers.model import (
    UNLIMITED,
    Assignment,
    Instance,
    Limit,
    Node,
    Number,
    Placement,
    Policy,
    Replica,
    refuse_unless_supported,
)
from replica_solvers.model.decimals import decimal_text as text


class Violation(NamedTuple):
    rule: str
    vertex: str
    message: str


class Supply(NamedTuple):
    capacity: Limit
    disk: Limit


NO_SUPPLY = Supply(0, 0)


def violations(instance: Instance, policy: Policy, placement: Placement) -> list[Violation]:
    """Every broken constraint; none means that the placement is valid. Takes linear time."""
    refuse_unless_supported(instance, "the checker", IN_PLACEMENTS)
    layout = Layout(instance)
    if found := list(_unknown_names(instance, layout, placement)):
        placement = _without_unknown_names(instance, layout, placement)
    services = services_of(instance, layout, placement)
    if astray := _rows_off_the_way(layout, services):
        for client, node in dict.fromkeys(row[:2] for row in astray):
            found.append(Violation("ancestor", client, f"{node} is not on the way from {client} to the root"))
        placement = placement._replace(assignment=tuple(filterfalse(set(astray).__contains__, placement.assignment)))
        services = services_of(instance, layout, placement)
    bought = _of_servers(instance, placement)
    replicas: dict[str | None, list[int]] = defaultdict(list)  # the places that hold each object
    for name, _, kind in placement.replicas:
        replicas[kind].append(layout.place[name])

    for service in services:
        found += _replicas(layout, service, replicas[service.kind.name])
    found += _pins(instance, layout, replicas)
    for service in services:
        found += _shares(instance, service)
        found += _qos(layout, service)
    found += _demand(instance, services)
    found += _slots(instance, layout, placement)
    found += _stated_loads(instance, layout, placement, services)
    found += _capacity(instance, layout, services, bought)
    found += _disk(instance, placement, bought)
    found += _bandwidth(instance, layout, placement)
    found += _budget(instance, placement)
    for service in services:
        if policy is not Policy.MULTIPLE:
            found += _single_server(policy, service)
        if policy is Policy.CLOSEST:
            found += _first_replica(layout, service, replicas[service.kind.name])
    return found


def supplies(instance: Instance, placement: Placement) -> dict[str, Supply]:
    """The capacity and the disk of each node that holds a replica or serves: its own, or the sums of its servers'."""
    used = {row.node for row in placement.replicas} | {row.node for row in placement.assignment}
    bought = _of_servers(instance, placement)
    return {node.name: _supply(node, bought) for node in instance.nodes if node.name in used}


def _of_servers(instance: Instance, placement: Placement) -> dict[str, Supply]:
    """The sums of the servers that are listed for each node."""
    sums: dict[str, Supply] = {}
    for row in placement.servers:
        if row.count > 0:
            (capacity, disk), server = sums.get(row.node, NO_SUPPLY), instance.server_named[row.server]
            sums[row.node] = Supply(capacity + row.count * server.capacity, disk + row.count * server.disk)
    return sums


def _supply(node: Node, bought: dict[str, Supply]) -> Supply:
    return Supply(node.capacity, node.disk) if node.slots is None else bought.get(node.name, NO_SUPPLY)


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
    """Rows that name what does not exist."""
    rows: list[Replica | Assignment] = [*placement.replicas, *placement.assignment]
    kinds = {kind.name for kind in instance.object_types}
    for kind, node in {row.object: row.node for row in rows if row.object not in kinds}.items():
        message = "a row names no object" if kind is None else f'no object is named "{kind}"'
        yield Violation("object", node, message)
    nodes = [row.node for row in rows] + [row.node for row in placement.servers]
    for node in dict.fromkeys(filterfalse(layout.place.__contains__, nodes)):
        yield Violation("name", node, f'no node is named "{node}"')
    clients = [row.client for row in placement.assignment]
    for client in dict.fromkeys(filterfalse(instance.by_name.__contains__, clients)):
        yield Violation("name", client, f'no client is named "{client}"')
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
        ),
        tuple(row for row in placement.servers if row.node in layout.place and row.server in instance.server_named),
    )


def _rows_off_the_way(layout: Layout, services: list[Service]) -> list[Assignment]:
    """Rows whose requests never pass their server, as they do not start in its subtree."""
    return [
        row
        for service in services
        for row, home, server in zip(service.rows, service.homes, service.servers, strict=True)
        if not server <= home < server + layout.size[server]
    ]


def _replicas(layout: Layout, service: Service, replicas: list[int]) -> Iterator[Violation]:
    listed, of_object = Counter(replicas), _of(service.kind.name)
    for place, count in listed.items():
        if count > 1:
            name = layout.nodes[place].name
            yield Violation("duplicate", name, f"the replica on {name}{of_object} is listed {count} times")
    for place in service.served_by:
        if place not in listed:
            name = layout.nodes[place].name
            yield Violation("replica", name, f"{name} serves requests but holds no replica{of_object}")


def _pins(instance: Instance, layout: Layout, replicas: dict[str | None, list[int]]) -> Iterator[Violation]:
    may_be_pinned = [node for node in instance.nodes if node.pinned or node.overrides]
    for kind in [kind.name for kind in instance.object_types] if may_be_pinned else ():
        holders = set(replicas[kind])
        for node in may_be_pinned:
            if node.given("pinned", kind) and layout.place[node.name] not in holders:
                yield Violation("pinned", node.name, f"{node.name} is pinned but holds no replica{_of(kind)}")


def _shares(instance: Instance, service: Service) -> Iterator[Violation]:
    for row, steps in zip(service.rows, service.steps, strict=True):
        if steps <= 0 or steps.denominator > 1:
            sent = f"{row.client} sends {text(row.requests)} to {row.node}"
            yield Violation("share", row.client, f"{sent}, which is not a positive multiple of {text(instance.step)}")


def _qos(layout: Layout, service: Service) -> Iterator[Violation]:
    kind = service.kind.name
    for sender, place in zip(service.senders, service.servers, strict=True):
        if (qos := sender.given("qos", kind) if sender.overrides else sender.qos) != UNLIMITED:
            node = layout.nodes[place]
            if (delay := layout.distance_up(sender, place) + node.given("service", kind)) > qos:
                message = f"{node.name} answers {sender.name}{_of(kind)} in {text(delay)}, over its qos of {text(qos)}"
                yield Violation("qos", sender.name, message)


def _demand(instance: Instance, services: list[Service]) -> Iterator[Violation]:
    by_sender = {vertex.name: steps for vertex, steps in demands(instance)}
    for column, service in enumerate(services):
        unserved: dict[str, Number] = {client: steps[column] for client, steps in by_sender.items()}
        for row, steps in zip(service.rows, service.steps, strict=True):
            unserved[row.client] = unserved.get(row.client, 0) - steps
        for client in [client for client, steps in unserved.items() if steps]:
            made = by_sender[client][column] if client in by_sender else 0
            wanted, got = text(made * instance.step), text((made - unserved[client]) * instance.step)
            message = f"{client} makes {wanted} requests{_of(service.kind.name)}, and {got} are served"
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


def _stated_loads(
    instance: Instance, layout: Layout, placement: Placement, services: list[Service]
) -> Iterator[Violation]:
    service_of, step = {service.kind.name: service for service in services}, instance.step
    for name, stated, kind in placement.replicas:
        service = service_of[kind]
        load = service.served_by.get(layout.place[name], 0) * service.kind.work
        if in_steps(stated, step.denominator) != load:
            yield Violation("load", name, f"the load of {name}{_of(kind)} is {text(load * step)}, not {text(stated)}")


def _capacity(
    instance: Instance, layout: Layout, services: list[Service], bought: dict[str, Supply]
) -> Iterator[Violation]:
    loads: dict[int, Number] = {}
    for service in services:
        for place, steps in service.served_by.items():
            loads[place] = loads.get(place, 0) + steps * service.kind.work
    for place, steps in loads.items():
        node, load = layout.nodes[place], steps * instance.step
        capacity = _supply(node, bought).capacity
        if load > capacity or not instance.most_capacity(node):
            message = f"{node.name} has a load of {text(load)} and a capacity of {text(capacity)}"
            yield Violation("capacity", node.name, message)


def _disk(instance: Instance, placement: Placement, bought: dict[str, Supply]) -> Iterator[Violation]:
    space = {kind.name: kind.space for kind in instance.object_types}
    limited = [node for node in instance.nodes if node.slots is not None or node.disk != UNLIMITED]
    stored: dict[str, Number] = defaultdict(int)
    for name, _, kind in placement.replicas if limited else ():
        stored[name] += space[kind]
    for node in limited:
        if (used := stored[node.name]) > (disk := _supply(node, bought).disk):
            message = f"the replicas on {node.name} take {text(used)}, and its disk is {text(disk)}"
            yield Violation("disk", node.name, message)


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


def _single_server(policy: Policy, service: Service) -> Iterator[Violation]:
    first: dict[str, str] = {}
    for row in service.rows:
        if (other := first.setdefault(row.client, row.node)) != row.node:
            split = f"{row.client} is split{_of(row.object)} between {other} and {row.node}"
            yield Violation("split", row.client, f"{split}, which {policy} does not allow")


def _first_replica(layout: Layout, service: Service, replicas: list[int]) -> Iterator[Violation]:
    first = [0] * len(layout.nodes)  # the first replica from each node upwards, or else the root
    for place in replicas:
        first[place] = place
    for child, parent in layout.links:
        first[child] = first[child] or first[parent]
    for row, home, server in zip(service.rows, service.homes, service.servers, strict=True):
        if first[home] > server:
            passed = f"the replica on {layout.nodes[first[home]].name}{_of(row.object)}"
            yield Violation("closest", row.client, f"{row.client} passes {passed} to reach {row.node}")
