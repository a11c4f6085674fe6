"""What each site of a valid placement holds and does. A site is a node with at least one replica."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import count
from operator import sub
from typing import NamedTuple

from replica_dsl.answers.flows import Flows, part_of
from replica_dsl.checker.demand import all_in_steps, in_steps
from replica_dsl.checker.layout import Layout
from replica_dsl.checker.placement import supplies_of_servers, supply_of
from replica_solvers.model import Assignment, Instance, Limit, Number, Placement, ServerCount, exact
from replica_solvers.model.columns import Names, indices
from replica_solvers.model.rows import column

NO_MORE = -1


class Servers(NamedTuple):
    """The servers of one type that a site uses, and how many of those were there already."""

    server: str
    used: int
    installed: int


class SiteSummary(NamedTuple):
    """In normal working. Its requests and its mean latency are means over the scenarios."""

    node: str
    servers: tuple[Servers, ...]
    titles: int  # its replicas, one for each object that it holds
    disk_used: Number
    disk: Limit
    load: Number  # requests × work, in the scenario where that is most
    capacity: Limit
    cost: Number  # its part of the storage cost, before the weight
    requests: Number  # that it serves
    demand_below: Number  # the requests of its subtree, its own included; on a mesh, all requests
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


class Sites(Mapping[str, SiteSummary]):
    """The sites by name, in depth-first order. Each is summed up when it is first asked for.

    `names`, `places`, `loads` and `capacities` have the same order, and sum up no site.
    """

    def __init__(self, instance: Instance, placement: Placement) -> None:
        self._instance, self._placement, self.flows = instance, placement, Flows(instance, placement)
        self._layout = layout = self.flows.layout
        holders = layout.places_of(column(placement.replicas, "node"))
        self.places = sorted(set(holders))
        self.names = Names(instance.columns.names, indices(map(instance.columns.top_down.__getitem__, self.places)))
        self._held, self._served = _ByPlace(layout, holders), _ByPlace(layout, self.flows.servers)
        self._replica_objects = column(placement.replicas, "object")
        self._replica_loads = column(placement.replicas, "load")
        self._space = {kind.name: kind.space for kind in instance.object_types}
        self._bought = supplies_of_servers(instance, placement)
        self._summaries: dict[str, SiteSummary] = {}

    def __len__(self) -> int:
        return len(self.places)

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self._held.has(self._layout.place_of(name))

    def __getitem__(self, name: str) -> SiteSummary:
        if name not in self._summaries:
            if name not in self:
                raise KeyError(name)
            self._summaries[name] = self._summary(name, self._layout.place_of(name))
        return self._summaries[name]

    @cached_property
    def loads(self) -> list[Number]:
        steps_in_one = self._instance.step.denominator
        in_order = map(self._load_steps.__getitem__, self.places)
        return list(in_order) if steps_in_one == 1 else [exact(Fraction(each, steps_in_one)) for each in in_order]

    @cached_property
    def _load_steps(self) -> list[Number]:
        if self._instance.scenarios:  # the replicas of a site may each have their greatest load in another one
            return list(map(max, zip(*self.flows.loads, strict=True)))
        steps: list[Number] = [0] * len(self._layout)
        loads = all_in_steps(self._replica_loads, self._instance.step.denominator)
        for place, load in zip(self._held.places, loads, strict=True):
            steps[place] += load
        return steps

    @cached_property
    def capacities(self) -> list[Limit]:
        nodes, names = self._layout.profiles.at(self.places), self.names
        return [
            node.capacity if node.slots is None else supply_of(node, names[index], self._bought).capacity
            for index, node in enumerate(nodes)
        ]

    @cached_property
    def _steps_below(self) -> list[Number]:
        if self._instance.is_mesh:
            return [sum(self.flows.weighted_steps)] * len(self._layout)
        return self._layout.subtree_sums(self._summed(self.flows.homes, self.flows.weighted_steps))

    def served_by(self, name: str) -> list[str]:
        """The vertices that a site serves in any scenario, from the one that sends it the most."""
        steps, flows = Counter[int](), self.flows
        for row in sorted(self._served.at(self._layout.place_of(name))):
            steps[flows.senders[row]] += int(flows.weighted_steps[row])
        return [self._instance.columns.names[sender] for sender, _ in steps.most_common()]

    def hit_ratios(self, name: str) -> tuple[Fraction | None, Fraction | None]:
        """Of the requests that reach a site, and of their traffic, the parts that it serves. A mesh has neither."""
        if self._instance.is_mesh:
            return None, None
        requests, traffic = self._served_and_reaching
        place = self._layout.place_of(name)
        return part_of(*requests[place]), part_of(*traffic[place])

    @cached_property
    def _served_and_reaching(self) -> list[list[tuple[Number, Number]]]:
        flows, both = self.flows, []
        for amounts in flows.weighted_steps, flows.times("size", flows.weighted_steps):
            entering, served = self._summed(flows.homes, amounts), self._summed(flows.servers, amounts)
            leaving = self._layout.subtree_sums(list(map(sub, entering, served)))
            both.append([(own, own + more) for own, more in zip(served, leaving, strict=True)])
        return both

    def _summed(self, places: Sequence[int], amounts: Sequence[Number]) -> list[Number]:
        sums: list[Number] = [0] * len(self._layout)
        for place, amount in zip(places, amounts, strict=True):
            sums[place] += amount
        return sums

    @cached_property
    def _servers(self) -> dict[str, list[ServerCount]]:
        order = dict(zip(self._instance.server_named, count()))
        servers = defaultdict(list)
        for row in sorted(self._placement.servers, key=lambda row: order[row.server]):
            if row.count:
                servers[row.node].append(row)
        return servers

    def _summary(self, name: str, place: int) -> SiteSummary:
        instance, node, held = self._instance, self._layout.profiles[place], list(self._held.at(place))
        objects, (capacity, disk) = [self._replica_objects[each] for each in held], supply_of(node, name, self._bought)
        servers = tuple(
            Servers(row.server, row.count, min(row.count, node.free_servers(row.server)))
            for row in self._servers.get(name, ())
        )
        bought = sum((row.used - row.installed) * instance.server_named[row.server].cost for row in servers)
        by_latency = self._steps_by_latency(place)
        steps, waited = sum(by_latency.values()), sum(latency * steps for latency, steps in by_latency.items())
        return SiteSummary(
            node=name,
            servers=servers,
            titles=len(held),
            disk_used=_total(map(self._space.__getitem__, objects)),
            disk=disk,
            load=self.flows.amount(self._load_steps[place]),
            capacity=capacity,
            cost=exact(node.setup + bought + _total(node.given("cost", kind) for kind in objects)),
            requests=self.flows.mean(steps),
            demand_below=self.flows.mean(self._steps_below[place]),
            mean_latency=exact(Fraction(waited, steps)) if steps else None,
            worst_latency=max(by_latency, default=None),
        )

    def _steps_by_latency(self, place: int) -> dict[Number, Number]:
        """Of the requests that a node serves. Objects are kept apart only if its service time depends on them."""
        node = self._layout.profiles[place]
        is_uneven = node.overrides and any("service" in keys for keys in node.overrides.values())
        routes: dict[tuple[int, int, str | None], Number] = defaultdict(int)
        flows, weighted = self.flows, self.flows.weighted_steps
        for row in self._served.at(place):
            routes[flows.senders[row], flows.homes[row], flows.objects[row] if is_uneven else None] += weighted[row]
        by_latency: dict[Number, Number] = defaultdict(int)
        for (sender, home, kind), steps in routes.items():
            distance = flows.distance(sender, home, place)
            by_latency[exact(distance + node.given("service", kind))] += steps
        return by_latency


class _ByPlace:
    """The rows of a placement that name each node. Each row leads to the one before, so no node needs a list."""

    def __init__(self, layout: Layout, places: Sequence[int]) -> None:
        self.places = places
        self._last, self._before = last, before = array("i", [NO_MORE]) * (len(layout) + 1), array("i")
        for row, place in enumerate(places):
            before.append(last[place])
            last[place] = row

    def has(self, place: int) -> bool:
        return self._last[place] != NO_MORE

    def at(self, place: int) -> Iterator[int]:
        row = self._last[place]
        while row != NO_MORE:
            yield row
            row = self._before[row]


def sites_of(instance: Instance, placement: Placement | None) -> Sites:
    return Sites(instance, placement or Placement((), ()))


def requests_sent(instance: Instance, placement: Placement, by_object: bool) -> dict[str, list[Assignment]]:
    """Each sender's rows, of a placement with one scenario. Unless `by_object`, one a server, the largest first."""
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


def demand_in_reach(instance: Instance) -> str:
    """The words for what `part_served` is a part of."""
    return "all demand" if instance.is_mesh else "the demand below"


def servers_text(servers: Sequence[Servers]) -> str:
    """A site's servers in a few words.

    >>> servers_text([Servers("medium", 2, 1)])
    '2 × medium, 1 installed'
    >>> servers_text([Servers("small", 1, 1), Servers("large", 2, 0)])
    '1 × small (1 installed) + 2 × large'
    """
    installed = ", {} installed" if len(servers) == 1 else " ({} installed)"
    return " + ".join(f"{used} × {server}{installed.format(old) if old else ''}" for server, used, old in servers)


def _total(numbers: Iterable[Number]) -> Number:
    """The sum, by way of one whole number for each denominator."""
    numerators: dict[int, int] = defaultdict(int)
    for number in numbers:
        numerators[number.denominator] += number.numerator
    return exact(sum(Fraction(top, bottom) if bottom > 1 else top for bottom, top in numerators.items()))
