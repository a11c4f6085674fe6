"""The assignment of a valid placement as columns of whole numbers, and what it adds up to in each scenario."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import count, repeat
from operator import mul

from replica_dsl.checker.demand import all_in_steps
from replica_dsl.checker.layout import Layout
from replica_solvers.model import Instance, Number, Placement, exact
from replica_solvers.model.numbers import common_unit
from replica_solvers.model.rows import column


class Flows:
    """Senders are known by their row in the instance, nodes by their place, and scenarios by their number.

    A network that declares no scenario has one. Amounts count steps. A mean over the scenarios follows their weights,
    or takes them alike if all are 0.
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
        """In each scenario, the traffic on the link above each vertex."""
        columns, sized, nodes = self.instance.columns, self.times("size", self.steps), len(self.layout)
        traffic = self._summed(self.senders, len(columns), sized)
        ends = self._summed(self.homes, nodes, sized), self._summed(self.servers, nodes, sized)
        for on_link, entering, served in zip(traffic, *ends, strict=True):
            leaving = self.layout.subtree_sums([more - less for more, less in zip(entering, served, strict=True)])
            for row, steps in zip(columns.top_down, leaving, strict=True):
                on_link[row] = steps
        return traffic

    @cached_property
    def busiest_first(self) -> list[int]:
        """The scenarios, from the one with the most load in all."""
        if not self.instance.scenarios:
            return [0]
        return sorted(range(len(self.weights)), key=lambda scenario: -sum(self.loads[scenario]))

    def peak(self, row: int) -> tuple[Number, int]:
        """The most traffic on the link above a vertex, and the busiest scenario that has it."""
        scenario = max(self.busiest_first, key=lambda each: self.traffic[each][row])
        return self.amount(self.traffic[scenario][row]), scenario

    def _summed(self, keys: Sequence[int], size: int, amounts: Sequence[Number]) -> list[list[Number]]:
        sums: list[list[Number]] = [[0] * size for _ in self.weights]
        for scenario, key, amount in zip(self.scenarios, keys, amounts, strict=True):
            sums[scenario][key] += amount
        return sums


def part_of(amount: Number, whole: Number | float) -> Fraction | None:
    return None if isinstance(whole, float) or not whole else Fraction(amount, whole)
