"""What each site of a valid placement holds and does. A site is a node with at least one replica."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from replica_dsl.checker.demand import in_steps
from replica_dsl.checker.layout import Layout
from replica_dsl.checker.placement import supplies
from replica_solvers.model import Assignment, Instance, Limit, Node, Number, Placement, Replica, exact


class Servers(NamedTuple):
    """The servers of one type that a site uses, and how many of those were there already."""

    server: str
    used: int
    installed: int


class SiteSummary(NamedTuple):
    node: str
    servers: tuple[Servers, ...]
    titles: int  # its replicas, one for each object that it holds
    disk_used: Number
    disk: Limit
    load: Number  # requests × work
    capacity: Limit
    cost: Number  # its part of the storage cost, before the weight
    requests: Number  # that it serves
    demand_below: Number  # the requests of its subtree, its own included
    mean_latency: Number | None  # distance plus service time, over its requests; None if it serves nobody
    worst_latency: Number | None

    @property
    def utilisation(self) -> Fraction | None:
        """The part of its capacity that is used; None if that is 0 or unlimited."""
        return part_of(self.load, self.capacity)

    @property
    def part_served(self) -> Fraction | None:
        """The part of the demand below it that it serves; None if there is none."""
        return part_of(self.requests, self.demand_below)


class _Route(NamedTuple):
    """All that one client sends to one node and gets with the same latency."""

    client: str
    steps: Number
    latency: Number


def sites_of(instance: Instance, placement: Placement | None) -> dict[str, SiteSummary]:
    """The sites by name, in depth-first order. Takes linear time, and adds whole numbers for each row."""
    if placement is None:
        return {}
    layout, step = Layout(instance), instance.step
    supply, servers = supplies(instance, placement), _servers(instance, layout, placement)
    routes = _routes(instance, layout, placement)
    entering: list[Number] = [0] * len(layout.nodes)
    for route in (route for served in routes.values() for route in served):
        entering[layout.home(instance.by_name[route.client])] += route.steps
    held: dict[str, list[Replica]] = defaultdict(list)
    for replica in placement.replicas:
        held[replica.node].append(replica)
    space = {kind.name: kind.space for kind in instance.object_types}

    def site(node: Node, steps_below: Number) -> SiteSummary:
        replicas, served = held[node.name], routes[node.name]
        steps = sum(route.steps for route in served)
        bought = sum((row.used - row.installed) * instance.server_named[row.server].cost for row in servers[node.name])
        return SiteSummary(
            node=node.name,
            servers=tuple(servers[node.name]),
            titles=len(replicas),
            disk_used=_total(space[replica.object] for replica in replicas),
            disk=supply[node.name].disk,
            load=_total(replica.load for replica in replicas),
            capacity=supply[node.name].capacity,
            cost=exact(node.setup + bought + _total(node.given("cost", replica.object) for replica in replicas)),
            requests=exact(steps * step),
            demand_below=exact(steps_below * step),
            mean_latency=exact(Fraction(sum(r.steps * r.latency for r in served), steps)) if steps else None,
            worst_latency=max((route.latency for route in served), default=None),
        )

    below = zip(layout.nodes, layout.subtree_sums(entering), strict=True)
    return {node.name: site(node, steps) for node, steps in below if node.name in held}


def requests_sent(instance: Instance, placement: Placement, by_object: bool) -> dict[str, list[Assignment]]:
    """Each sender's rows of the assignment. Unless `by_object`, they are summed to one a server, the largest first."""
    rows: Iterable[Assignment] = placement.assignment
    if not by_object:
        step, totals = instance.step, Counter[tuple[str, str]]()
        for client, node, requests, _ in rows:
            totals[client, node] += int(in_steps(requests, step.denominator))
        rows = (Assignment(client, node, exact(steps * step)) for (client, node), steps in totals.most_common())
    sent = defaultdict(list)
    for row in rows:
        sent[row.client].append(row)
    return sent


def part_of(amount: Number, whole: Limit) -> Fraction | None:
    return None if isinstance(whole, float) or not whole else Fraction(amount, whole)


def servers_text(servers: Sequence[Servers]) -> str:
    """A site's servers in a few words.

    >>> servers_text([Servers("medium", 2, 1)])
    '2 × medium, 1 installed'
    >>> servers_text([Servers("small", 1, 1), Servers("large", 2, 0)])
    '1 × small (1 installed) + 2 × large'
    """
    installed = ", {} installed" if len(servers) == 1 else " ({} installed)"
    return " + ".join(f"{used} × {server}{installed.format(old) if old else ''}" for server, used, old in servers)


def _servers(instance: Instance, layout: Layout, placement: Placement) -> dict[str, list[Servers]]:
    order = {server.name: place for place, server in enumerate(instance.servers)}
    servers: dict[str, list[Servers]] = defaultdict(list)
    for row in sorted(placement.servers, key=lambda row: order[row.server]):
        if row.count:
            installed = min(row.count, layout.nodes[layout.place[row.node]].free_servers(row.server))
            servers[row.node].append(Servers(row.server, row.count, installed))
    return servers


def _routes(instance: Instance, layout: Layout, placement: Placement) -> dict[str, list[_Route]]:
    """By the node that serves. Objects are kept apart only on a node whose service time depends on them."""
    uneven = {n.name for n in layout.nodes if n.overrides and any("service" in keys for keys in n.overrides.values())}
    steps_in_one = instance.step.denominator
    sent: dict[tuple[str, str, str | None], Number] = defaultdict(int)
    for client, node, requests, kind in placement.assignment:
        sent[client, node, kind if node in uneven else None] += in_steps(requests, steps_in_one)
    routes: dict[str, list[_Route]] = defaultdict(list)
    for (client, node, kind), steps in sent.items():
        place = layout.place[node]
        latency = layout.distance_up(instance.by_name[client], place) + layout.nodes[place].given("service", kind)
        routes[node].append(_Route(client, steps, exact(latency)))
    return routes


def _total(numbers: Iterable[Number]) -> Number:
    """The sum, by way of one whole number for each denominator."""
    numerators: dict[int, int] = defaultdict(int)
    for number in numbers:
        numerators[number.denominator] += number.numerator
    return exact(sum(Fraction(top, bottom) if bottom > 1 else top for bottom, top in numerators.items()))
