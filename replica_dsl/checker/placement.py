"""Holds a placement to every constraint of §2.2 and §8, and to the servers, disks and budget of its network."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, compress, count
from operator import gt, itemgetter
from typing import NamedTuple, Self

from replica_dsl.checker.cost import storage_cost
from replica_dsl.checker.demand import demand_by_row
from replica_dsl.checker.layout import NO_PLACE, Layout
from replica_dsl.checker.paths import Hop, Paths
from replica_dsl.checker.service import Service, services_of
from replica_dsl.checker.support import IN_DESIGNS, IN_PLACEMENTS
from replica_solvers.model import (
    UNLIMITED,
    Assignment,
    Feature,
    Instance,
    Limit,
    Link,
    Node,
    Number,
    Placement,
    Policy,
    Replica,
    features_of,
    refuse_unless_supported,
)
from replica_solvers.model.columns import NO_ROW
from replica_solvers.model.decimals import decimal_text as text
from replica_solvers.model.later_fields import LaterFields
from replica_solvers.model.rows import column


class _Violation(NamedTuple):
    rule: str
    vertex: str
    message: str


class Violation(LaterFields, _Violation):
    to: str | None = None  # with the vertex, the ends of the `link` statement whose limit is broken

    def __new__(cls, rule: str, vertex: str, message: str, to: str | None = None) -> Self:
        return tuple.__new__(cls, (rule, vertex, message))._with(to=to)


class Supply(NamedTuple):
    capacity: Limit
    disk: Limit


NO_SUPPLY = Supply(0, 0)


def violations(instance: Instance, policy: Policy, placement: Placement, paths: Paths | None = None) -> list[Violation]:
    """Every broken constraint; none means that the placement is valid. On a tree it takes linear time.

    `paths` are those of a mesh, for a caller that has them already.
    """
    refuse_unless_supported(instance, "the checker", IN_PLACEMENTS)
    layout, paths = Layout(instance), (paths or Paths(instance)) if instance.is_mesh else None
    if found := list(_unknown_names(instance, layout, placement)):
        placement = _without_unknown_names(instance, layout, placement)
    services = services_of(instance, layout, placement)
    if not paths and (astray := _rows_off_the_way(layout, services)):
        for client, node in dict.fromkeys(placement.assignment[position][:2] for position in astray):
            found.append(Violation("ancestor", client, f"{node} is not on the way from {client} to the root"))
        left_out = set(astray)
        kept = tuple(row for position, row in enumerate(placement.assignment) if position not in left_out)
        placement = placement._replace(assignment=kept)
        services = services_of(instance, layout, placement)
    bought = supplies_of_servers(instance, placement)

    for service in services:
        found += _replicas(layout, service)
    found += _pins(layout, services)
    has_qos = any(vertex.qos != UNLIMITED or vertex.overrides for vertex in instance.profiles)
    for service in services:
        found += _shares(instance, service)
        found += _qos(layout, paths, service) if has_qos else ()
    found += _demand(instance, services)
    found += _slots(instance, layout, placement)
    found += _stated_loads(instance, layout, services)
    found += _capacity(instance, layout, services, bought)
    found += _disk(layout, services, bought)
    found += _mesh_bandwidth(instance, paths, services) if paths else _bandwidth(instance, layout, services)
    found += _budget(instance, placement)
    for service in services:
        if policy is not Policy.MULTIPLE:
            found += _single_server(layout, policy, service)
        if policy is Policy.CLOSEST:
            found += _nearest_replica(layout, paths, service) if paths else _first_replica(layout, service)
    return found


def supplies(instance: Instance, placement: Placement) -> dict[str, Supply]:
    """The capacity and the disk of each node that holds a replica or serves: its own, or the sums of its servers'."""
    used = {row.node for row in placement.replicas} | {row.node for row in placement.assignment}
    bought = supplies_of_servers(instance, placement)
    return {node.name: supply_of(node, node.name, bought) for node in instance.nodes if node.name in used}


def supplies_of_servers(instance: Instance, placement: Placement) -> dict[str, Supply]:
    """The sums of the servers that are listed for each node."""
    sums: dict[str, Supply] = {}
    for row in placement.servers:
        if row.count > 0:
            (capacity, disk), server = sums.get(row.node, NO_SUPPLY), instance.server_named[row.server]
            sums[row.node] = Supply(capacity + row.count * server.capacity, disk + row.count * server.disk)
    return sums


def supply_of(profile: Node, name: str, bought: dict[str, Supply]) -> Supply:
    return Supply(profile.capacity, profile.disk) if profile.slots is None else bought.get(name, NO_SUPPLY)


def link_traffic(instance: Instance, layout: Layout, placement: Placement) -> dict[str, Number]:
    """The bandwidth that is used on the link above each vertex: the clients, then the nodes from the root down."""
    refuse_unless_supported(instance, "traffic towards the root", IN_DESIGNS - {Feature.MESH})
    steps, columns = _steps_on_links(layout, services_of(instance, layout, placement)), instance.columns
    clients = columns.profiles.where(lambda vertex: not isinstance(vertex, Node))
    return {columns.names[row]: steps[row] * instance.step for row in chain(clients, columns.top_down)}


def _steps_on_links(layout: Layout, services: list[Service]) -> list[Number]:
    """By the row of the vertex below the link, and times the objects' sizes."""
    on_link: list[Number] = [0] * len(layout.columns)
    entering: list[Number] = [0] * len(layout)
    for service in services:
        size, routes = service.kind.size, (service.senders, service.homes, service.servers, service.steps)
        for sender, home, server, steps in zip(*routes, strict=True):
            amount = steps * size
            on_link[sender] += amount
            entering[home] += amount
            entering[server] -= amount
    for row, amount in zip(layout.columns.top_down, layout.subtree_sums(entering), strict=True):
        on_link[row] = amount  # a node's own requests cross its link only if they are served above it
    return on_link


def _of(kind: str | None) -> str:
    return "" if kind is None else f" for {kind}"


def _unknown_names(instance: Instance, layout: Layout, placement: Placement) -> Iterator[Violation]:
    """Rows that name what does not exist."""
    kinds, both = {kind.name for kind in instance.object_types}, (placement.replicas, placement.assignment)
    if any(not kinds.issuperset(column(rows, "object")) for rows in both):
        every: list[Replica | Assignment] = [*placement.replicas, *placement.assignment]
        for kind, node in {row.object: row.node for row in every if row.object not in kinds}.items():
            message = "a row names no object" if kind is None else f'no object is named "{kind}"'
            yield Violation("object", node, message)
    nodes = [column(rows, "node") for rows in (*both, placement.servers)]
    for node in dict.fromkeys(chain(*(_those_with(NO_PLACE, layout.places_of(names), names) for names in nodes))):
        yield Violation("name", node, f'no node is named "{node}"')
    clients = column(placement.assignment, "client")
    for client in dict.fromkeys(_those_with(NO_ROW, instance.columns.rows_of(clients), clients)):
        yield Violation("name", client, f'no client is named "{client}"')
    for row in placement.servers:
        if row.server not in instance.server_named:
            yield Violation("server", row.node, f'no server is named "{row.server}"')


def _those_with(number: int, numbers: Sequence[int], names: Sequence[str]) -> Iterator[str]:
    return compress(names, map(number.__eq__, numbers) if number in numbers else ())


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


def _rows_off_the_way(layout: Layout, services: list[Service]) -> list[int]:
    """The positions of the rows whose requests never pass their server, as they do not start in its subtree."""
    size = layout.size
    return [
        position
        for service in services
        for position, home, server in zip(service.positions, service.homes, service.servers, strict=True)
        if home != server and not server < home < server + size[server]
    ]


def _replicas(layout: Layout, service: Service) -> Iterator[Violation]:
    listed, of_object = Counter(service.replicas), _of(service.kind.name)
    for place, times in listed.items():
        if times > 1:
            name = layout.name(place)
            yield Violation("duplicate", name, f"the replica on {name}{of_object} is listed {times} times")
    for place in service.served_by:
        if place not in listed:
            name = layout.name(place)
            yield Violation("replica", name, f"{name} serves requests but holds no replica{of_object}")


def _pins(layout: Layout, services: list[Service]) -> Iterator[Violation]:
    may_be_pinned = list(layout.profiles.where(lambda node: node.pinned or node.overrides))
    for service in services if may_be_pinned else ():
        kind, holders = service.kind.name, set(service.replicas)
        for place, node in zip(may_be_pinned, layout.profiles.at(may_be_pinned), strict=True):
            if node.given("pinned", kind) and place not in holders:
                name = layout.name(place)
                yield Violation("pinned", name, f"{name} is pinned but holds no replica{_of(kind)}")


def _shares(instance: Instance, service: Service) -> Iterator[Violation]:
    wrong = {steps for steps in set(service.steps) if steps <= 0 or steps.denominator > 1}
    for index, steps in enumerate(service.steps) if wrong else ():
        if steps in wrong:
            client = service.client(index)
            sent = f"{client} sends {text(steps * instance.step)} to {service.node(index)}"
            yield Violation("share", client, f"{sent}, which is not a positive multiple of {text(instance.step)}")


def _qos(layout: Layout, paths: Paths | None, service: Service) -> Iterator[Violation]:
    kind, servers = service.kind.name, service.servers
    routes = zip(service.profiles(), service.homes, servers, layout.profiles.at(servers), strict=True)
    for index, (sender, home, server, node) in enumerate(routes):
        qos = sender.given("qos", kind) if sender.overrides else sender.qos
        if qos == UNLIMITED:
            continue
        if paths:
            distance = paths.distance(service.client(index), service.node(index))
        else:
            distance = layout.distance_from(sender, home, server)
        if (delay := distance + node.given("service", kind)) > qos:
            client = service.client(index)
            message = f"{service.node(index)} answers {client}{_of(kind)} in {text(delay)}, over its qos of {text(qos)}"
            yield Violation("qos", client, message)


def _demand(instance: Instance, services: list[Service]) -> Iterator[Violation]:
    demand = demand_by_row(instance)
    for object_index, service in enumerate(services):
        made = demand.map(itemgetter(object_index))
        unserved: list[Number] = list(made)
        for sender, steps in zip(service.senders, service.steps, strict=True):
            unserved[sender] -= steps
        for row in compress(count(), unserved) if any(unserved) else ():
            client = instance.columns.names[row]
            wanted, got = text(made[row] * instance.step), text((made[row] - unserved[row]) * instance.step)
            message = f"{client} makes {wanted} requests{_of(service.kind.name)}, and {got} are served"
            yield Violation("demand", client, message)


def _slots(instance: Instance, layout: Layout, placement: Placement) -> Iterator[Violation]:
    names = column(placement.servers, "node")
    profile_of = dict(zip(names, layout.profiles.at(layout.places_of(names)), strict=True))
    filled: Counter[str] = Counter()
    drawn: dict[str, Number] = defaultdict(int)
    for (name, server), rows in Counter((row.node, row.server) for row in placement.servers).items():
        if rows > 1:
            yield Violation("duplicate", name, f"the {server} servers of {name} are listed {rows} times")
    for row in placement.servers:
        most = profile_of[row.node].most_servers(row.server)
        filled[row.node] += row.count
        drawn[row.node] += row.count * instance.server_named[row.server].power
        if row.count < 0 or row.count % 1:
            yield Violation("slots", row.node, f"{row.node} has {text(row.count)} × {row.server}, which is no count")
        elif row.count > most:
            yield Violation("slots", row.node, f"{row.node} has {row.count} × {row.server}, and takes at most {most}")
    for name, servers in filled.items():
        if (slots := profile_of[name].slots) is not None and servers > slots:
            yield Violation("slots", name, f"{name} has {text(servers)} servers in all, and slots for {slots}")
        if drawn[name] > (power := profile_of[name].power):
            yield Violation(
                "power", name, f"the servers of {name} draw {text(drawn[name])}, over its power of {text(power)}"
            )


def _stated_loads(instance: Instance, layout: Layout, services: list[Service]) -> Iterator[Violation]:
    for service in services:
        work, served_by = service.kind.work, service.served_by
        for place, stated in zip(service.replicas, service.stated, strict=True):
            if stated != (load := served_by.get(place, 0) * work):
                name, loads = layout.name(place), f"{text(load * instance.step)}, not {text(stated * instance.step)}"
                yield Violation("load", name, f"the load of {name}{_of(service.kind.name)} is {loads}")


def _capacity(
    instance: Instance, layout: Layout, services: list[Service], bought: dict[str, Supply]
) -> Iterator[Violation]:
    loads: dict[int, Number] = {}
    for service in services:
        work = service.kind.work
        for place, steps in service.served_by.items():
            loads[place] = loads.get(place, 0) + steps * work
    step, nodes = instance.step, layout.profiles.at(loads)
    for (place, steps), node in zip(loads.items(), nodes, strict=True):
        capacity = node.capacity if node.slots is None else supply_of(node, layout.name(place), bought).capacity
        if steps * step > capacity or not instance.most_capacity(node):
            name = layout.name(place)
            message = f"{name} has a load of {text(steps * step)} and a capacity of {text(capacity)}"
            yield Violation("capacity", name, message)


def _disk(layout: Layout, services: list[Service], bought: dict[str, Supply]) -> Iterator[Violation]:
    limited = list(layout.profiles.where(lambda node: node.slots is not None or node.disk != UNLIMITED))
    stored: dict[int, Number] = defaultdict(int)
    for service in services if limited else ():
        for place in service.replicas:
            stored[place] += service.kind.space
    for place in limited:
        name = layout.name(place)
        if (used := stored[place]) > (disk := supply_of(layout.profiles[place], name, bought).disk):
            yield Violation("disk", name, f"the replicas on {name} take {text(used)}, and its disk is {text(disk)}")


def _bandwidth(instance: Instance, layout: Layout, services: list[Service]) -> Iterator[Violation]:
    columns, bandwidth = instance.columns, instance.columns.profiles.of("bandwidth")
    limited = list(bandwidth.where(lambda limit: limit != UNLIMITED))
    steps, step = _steps_on_links(layout, services) if limited else [], instance.step
    for row, limit in zip(limited, bandwidth.at(limited), strict=True):
        if (carried := steps[row] * step) > limit:
            vertex = columns.vertex(row)
            yield Violation("bandwidth", vertex.name, over_bandwidth((vertex.name, str(vertex.parent)), carried, limit))


def _mesh_bandwidth(instance: Instance, paths: Paths, services: list[Service]) -> Iterator[Violation]:
    sent = (
        (service.client(index), service.node(index), steps * service.kind.size)
        for service in services
        for index, steps in enumerate(service.steps)
    )
    for hop, steps in paths.traffic(sent).items() if Feature.BANDWIDTH in features_of(instance) else ():
        if (carried := steps * instance.step) > (link := paths.link(hop)).bandwidth:
            yield Violation("bandwidth", link.name, over_bandwidth(hop, carried, link.bandwidth), to_of(instance, link))


def to_of(instance: Instance, link: Link) -> str | None:
    """The `to` of a `link` statement. The link to a parent has none."""
    return None if instance.by_name[link.name].parent == link.to else link.to


def over_bandwidth(hop: Hop, carried: Number, limit: Limit) -> str:
    return f"the link from {hop[0]} to {hop[1]} carries {text(carried)}, over its bandwidth of {text(limit)}"


def _budget(instance: Instance, placement: Placement) -> Iterator[Violation]:
    budget, root = instance.budget, instance.root.name
    if budget.storage != UNLIMITED and (spent := storage_cost(instance, placement)) > budget.storage:
        yield Violation("budget", root, f"storage costs {text(spent)}, over the budget of {text(budget.storage)}")
    if budget.sites != UNLIMITED and (sites := len(set(column(placement.replicas, "node")))) > budget.sites:
        yield Violation("budget", root, f"{sites} nodes hold a replica, over the budget of {text(budget.sites)} sites")


def _single_server(layout: Layout, policy: Policy, service: Service) -> Iterator[Violation]:
    first = array("i", [NO_PLACE]) * len(layout.columns)  # the first server of each sender
    for index, (sender, server) in enumerate(zip(service.senders, service.servers, strict=True)):
        if first[sender] == NO_PLACE:
            first[sender] = server
        elif first[sender] != server:
            client, between = service.client(index), f"{layout.name(first[sender])} and {layout.name(server)}"
            split = f"{client} is split{_of(service.kind.name)} between {between}"
            yield Violation("split", client, f"{split}, which {policy} does not allow")


def _nearest_replica(layout: Layout, paths: Paths, service: Service) -> Iterator[Violation]:
    holders = frozenset(map(layout.name, service.replicas))
    for index in range(len(service.senders)):
        client, node = service.client(index), service.node(index)
        if nearer := paths.nearer(client, node, holders):
            yield Violation("closest", client, not_nearest(client, node, nearer, service.kind.name))


def not_nearest(client: str, node: str, nearer: str, kind: str | None) -> str:
    return f"{client} is served{_of(kind)} by {node}, and the replica on {nearer} is nearer"


def _first_replica(layout: Layout, service: Service) -> Iterator[Violation]:
    first = array("i", [0]) * len(layout)  # the first replica from each node upwards, or else the root
    for place in service.replicas:
        first[place] = place
    for child, parent in layout.downwards():
        first[child] = first[child] or first[parent]
    for index in compress(count(), map(gt, map(first.__getitem__, service.homes), service.servers)):
        client = service.client(index)
        passed = f"the replica on {layout.name(first[service.homes[index]])}{_of(service.kind.name)}"
        yield Violation("closest", client, f"{client} passes {passed} to reach {service.node(index)}")
