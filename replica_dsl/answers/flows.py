"""The assignment of a valid placement as columns of whole numbers, and what it adds up to in each scenario."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import count, repeat
from operator import mul

from replica_dsl.checker.demand import all_in_steps
from replica_dsl.checker.layout import Layout
from replica_dsl.checker.paths import Hop, Paths
from replica_solvers.model import UNLIMITED, Instance, Limit, Link, Number, Placement, exact
from replica_solvers.model.numbers import common_unit
from replica_solvers.model.rows import column


class Flows:
    """Senders are known by their row in the instance, nodes by their place, and scenarios by their number.

    A network that declares no scenario has one. Amounts count steps. A mean over the scenarios follows their weights,
    or takes them alike if all are 0. A link has a number: on a tree the row of the vertex below it, and on a mesh one
    for each direction.
    """

    def __init__(self, instance: Instance, placement: Placement) -> None:
        self.instance, self.layout, self._sent = instance, Layout(instance), placement.assignment
        self.senders = instance.columns.rows_of(column(self._sent, "client"))
        self.homes = self.layout.homes_of(self.senders)
        self.servers = self.layout.places_of(column(self._sent, "node"))
        self.objects = column(self._sent, "object")
        self.steps = all_in_steps(column(self._sent, "requests"), instance.step.denominator)
        weights = [scenario.weight for scenario in instance.scenarios]
        unit = common_unit(weights) if any(weights) else None
        self.weights = [int(weight // unit) for weight in weights] if unit else [1] * len(instance.scenario_names)

    @cached_property
    def paths(self) -> Paths | None:
        return Paths(self.instance) if self.instance.is_mesh else None

    @cached_property
    def _directed(self) -> list[Link]:
        """The links of a mesh. One between two nodes is followed by its other direction."""
        directed, nodes = [], self.layout.place
        for link in self.paths.links if self.paths else ():
            directed += [link, link._replace(name=link.to, to=link.name)] if link.name in nodes else [link]
        return directed

    @cached_property
    def number_of(self) -> dict[Hop, int]:
        """On a mesh."""
        return {link[:2]: number for number, link in enumerate(self._directed)}

    def link(self, number: int) -> Link:
        if self.paths:
            return self._directed[number]
        vertex = self.instance.columns.vertex(number)
        return Link(vertex.name, str(vertex.parent), vertex.latency, vertex.bandwidth, vertex.transit)

    def links_with(self, key: str | None = None, usual: Limit = UNLIMITED) -> list[int]:
        """The numbers of the links whose key has another value than this, or of all."""
        if self.paths:
            return [number for number, link in enumerate(self._directed) if not key or getattr(link, key) != usual]
        columns = self.instance.columns
        rows = columns.profiles.where(lambda vertex: not key or getattr(vertex, key) != usual)
        return [row for row in rows if row != columns.top_down[0]]

    def directions(self, number: int) -> list[int]:
        """The numbers of this link, the one that the file writes first."""
        if not self.paths:
            return [number]
        link = self._directed[number]
        return sorted({number, self.number_of.get((link.to, link.name), number)})

    def distance(self, sender: int, home: int, server: int) -> Number:
        columns = self.instance.columns
        if self.paths:
            return self.paths.distance(columns.names[sender], self.layout.name(server))
        return self.layout.distance_from(columns.profiles[sender], home, server)

    def amount(self, steps: Number) -> Number:
        return exact(steps * self.instance.step)

    def mean(self, weighted_steps: Number) -> Number:
        return exact(Fraction(weighted_steps, sum(self.weights)) * self.instance.step)

    @property
    def scenarios(self) -> Iterator[int]:
        """That of each row."""
        return iter(self._scenarios) if self.instance.scenarios else repeat(0, len(self.steps))

    @cached_property
    def _scenarios(self) -> list[int]:
        numbers = dict(zip(self.instance.scenario_names, count()))
        return list(map(numbers.__getitem__, column(self._sent, "scenario")))

    @cached_property
    def weighted_steps(self) -> Sequence[Number]:
        """The steps of each row, times the weight of its scenario."""
        if set(self.weights) == {1}:
            return self.steps
        return list(map(mul, self.steps, map(self.weights.__getitem__, self.scenarios)))

    def times(self, factor: str, steps: Sequence[Number]) -> Sequence[Number]:
        """Each row's steps times the `work` or the `size` of its object."""
        by_object = {kind.name: getattr(kind, factor) for kind in self.instance.object_types}
        if set(by_object.values()) == {1}:
            return steps
        return list(map(mul, steps, map(by_object.__getitem__, self.objects)))

    @cached_property
    def demand(self) -> list[list[Number]]:
        """In each scenario, the requests of each vertex."""
        return self._summed(self.senders, len(self.instance.columns), self.steps)

    @cached_property
    def loads(self) -> list[list[Number]]:
        """In each scenario, the load of each node."""
        return self._summed(self.servers, len(self.layout), self.times("work", self.steps))

    @cached_property
    def traffic(self) -> list[list[Number]]:
        """In each scenario, the traffic on each link."""
        if self.paths:
            return self._on_a_mesh(self.paths)
        columns, sized, nodes = self.instance.columns, self.times("size", self.steps), len(self.layout)
        traffic = self._summed(self.senders, len(columns), sized)
        ends = self._summed(self.homes, nodes, sized), self._summed(self.servers, nodes, sized)
        for on_link, entering, served in zip(traffic, *ends, strict=True):
            leaving = self.layout.subtree_sums([more - less for more, less in zip(entering, served, strict=True)])
            for row, steps in zip(columns.top_down, leaving, strict=True):
                on_link[row] = steps
        return traffic

    def _on_a_mesh(self, paths: Paths) -> list[list[Number]]:
        sent: list[dict[tuple[int, int], Number]] = [defaultdict(int) for _ in self.weights]
        rows = zip(self.scenarios, self.senders, self.servers, self.times("size", self.steps), strict=True)
        for scenario, sender, server, steps in rows:
            sent[scenario][sender, server] += steps
        names, name = self.instance.columns.names, self.layout.name
        carried = (paths.traffic((names[one], name(other), n) for (one, other), n in each.items()) for each in sent)
        return [[each.get(hop, 0) for hop in self.number_of] for each in carried]

    @cached_property
    def busiest_first(self) -> list[int]:
        """The scenarios, from the one with the most load in all."""
        if not self.instance.scenarios:
            return [0]
        return sorted(range(len(self.weights)), key=lambda scenario: -sum(self.loads[scenario]))

    def peak(self, link: int) -> tuple[Number, int]:
        """The most traffic on a link, and the busiest scenario that has it."""
        scenario = max(self.busiest_first, key=lambda each: self.traffic[each][link])
        return self.amount(self.traffic[scenario][link]), scenario

    def _summed(self, keys: Sequence[int], size: int, amounts: Sequence[Number]) -> list[list[Number]]:
        sums: list[list[Number]] = [[0] * size for _ in self.weights]
        for scenario, key, amount in zip(self.scenarios, keys, amounts, strict=True):
            sums[scenario][key] += amount
        return sums


def part_of(amount: Number, whole: Number | float) -> Fraction | None:
    return None if isinstance(whole, float) or not whole else Fraction(amount, whole)
