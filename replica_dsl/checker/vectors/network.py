"""The problem in whole numbers, worked out from the instance alone. Amounts count steps, and nodes are places.

What it leaves out can only lower the optimum: write cost, service time above the least, the scenarios that are not
rows, and the part of each cost that is below the cost unit.
"""

from collections.abc import Callable
from functools import cache, partial
from operator import add, mul
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from replica_dsl.checker.demand import demand_by_row
from replica_dsl.checker.layout import Layout
from replica_dsl.checker.mixes import useful_mixes
from replica_dsl.checker.rounds import Rejected
from replica_dsl.checker.vectors.options import Option, options_of
from replica_dsl.checker.vectors.reading import Charge, Measure, VectorProof
from replica_solvers.model import Client, Instance, Number, Policy, Scenario, Vertex, common_unit, for_object

Array = NDArray[Any]
Tick = Callable[[], None]

LARGEST = 2**60  # a sum of four such numbers fits in 64 bits


def require_fit(*numbers: int) -> None:
    if max(numbers) >= LARGEST:
        raise Rejected("its numbers are too large for the checker's 64 bits")


class OptionTable(NamedTuple):
    """The options of one node, an entry for each."""

    cost: Array
    spent: Array  # by option and budget
    replica: Array
    capacity: Array
    left: Array


class Network:
    """Lists by row end with the mean row. `constant` and `ceiling` count cost units, and other costs 1/scale of one."""

    def __init__(self, instance: Instance, layout: Layout, policy: Policy, proof: VectorProof, tick: Tick) -> None:
        self.instance, self.layout, self.proof, self.tick = instance, layout, proof, tick
        self.is_closest, self.kind = policy is Policy.CLOSEST, instance.object_types[0]
        self.nodes = for_object(layout.nodes, self.kind.name)
        self.children: list[list[int]] = [[] for _ in self.nodes]
        for child, parent in layout.links:
            self.children[parent].append(child)

        self.scenarios = instance.scenarios or (Scenario(""),)
        self.listed = [instance.scenario_names.index(name) for name in proof.rows]
        self.weight_unit = common_unit(scenario.weight for scenario in self.scenarios)
        self.weights = [self.scenarios[each].weight // self.weight_unit for each in self.listed]
        self.mean_row, self.multiples = len(self.listed), [*[1] * len(self.listed), sum(self.weights)]  # of a limit
        self._gather_demand()

        racks = cache(partial(useful_mixes, tick=tick))
        options = []
        for node, below in zip(self.nodes, self.below, strict=True):
            tick()
            options.append(options_of(instance, policy, node, max(below[:-1]), racks))
        self.is_impossible: bool = self.is_impossible or not all(options)
        if not self.is_impossible:
            self._count_costs(options)
            self._limit_pending()

    def coefficients(self, measure: Measure) -> list[int]:
        """What the measure counts a step of each scenario's row as."""
        given = dict(measure)
        return [given.get(row, 0) + given.get(self.mean_row, 0) * weight for row, weight in enumerate(self.weights)]

    def _gather_demand(self) -> None:
        """Also finds what every design pays, and whether some request cannot be served at all."""
        instance, objective, size, step = self.instance, self.instance.objective, self.kind.size, self.instance.step
        by_scenario = []
        for name in instance.scenario_names:
            self.tick()
            by_scenario.append([steps for (steps,) in demand_by_row(instance.in_scenario(name))])
        weights, service = [each.weight for each in self.scenarios], min(node.service for node in self.nodes)
        nothing = [0] * len(self.multiples)
        self.own: list[dict[int, list[int]]] = [{} for _ in self.nodes]  # by the highest node in time, then by row
        self.late_anyway, self.is_impossible = nothing, False
        constant: Number = 0
        for vertex, *steps in zip(for_object(instance.vertices, self.kind.name), *by_scenario, strict=True):
            if not any(steps):
                continue
            self.tick()
            rows = [steps[each] for each in self.listed]
            rows.append(sum(map(mul, rows, self.weights)))
            if isinstance(vertex, Client):
                peak = max(steps) * size * step
                self.is_impossible |= peak > vertex.bandwidth
                constant += vertex.transit and objective.transit_weight * vertex.transit * peak
                constant += objective.read and objective.read * vertex.latency * step * sum(map(mul, steps, weights))
            if (highest := self._highest_in_time(vertex, service)) is None:
                self.is_impossible |= not instance.allows_late
                self.late_anyway = list(map(add, self.late_anyway, rows))
                constant += objective.late_weight * step * sum(map(mul, steps, weights))
            if any(rows):
                own = self.own[self.layout.home(vertex)]
                own[highest or 0] = list(map(add, own.get(highest or 0, nothing), rows))
        self.constant: int = constant // self.proof.cost_unit

        self.below = [list(map(sum, zip(nothing, *own.values(), strict=True))) for own in self.own]
        self.deadlines = [set(own) - {0} for own in self.own]  # of the subtree's requests, from the node up
        for child, parent in reversed(self.layout.links):
            self.tick()
            self.below[parent] = list(map(add, self.below[parent], self.below[child]))
            self.deadlines[parent] |= self.deadlines[child] - {child}
        self.most: int = max(self.below[0][:-1])
        require_fit((1 + self.most) * max(self.multiples))

    def _highest_in_time(self, vertex: Vertex, service: Number) -> int | None:
        if isinstance(vertex.qos, float):
            return 0
        layout, highest, node = self.layout, None, self.layout.home(vertex)
        least_distance = layout.distance_up(vertex, 0) + service - vertex.qos  # from the root
        while node >= 0 and layout.distance[node] >= least_distance:
            highest, node = node, layout.parent[node]
        return highest

    def _count_costs(self, options: list[list[Option]]) -> None:
        objective, proof, step = self.instance.objective, self.proof, self.instance.step

        def counted(cost: Number) -> int:
            return cost // proof.cost_unit * proof.scale

        def spent(option: Option) -> list[int]:
            amounts = {"storage": option.price // proof.price_unit, "sites": int(option.replica), "late": 0}
            return [amounts[charge.kind] for charge in proof.charges]

        per_read, per_transit = objective.read * self.weight_unit, objective.transit_weight * self.kind.size
        self.read = [0, *(counted(per_read * step * node.latency) for node in self.nodes[1:])]
        self.transit = [0, *(counted(per_transit * step * node.transit) for node in self.nodes[1:])]
        self.late = [counted(objective.late_weight * step * self.weight_unit) * weight for weight in self.weights]
        rows = [[(counted(objective.storage * each.price), *spent(each), *each[1:]) for each in own] for own in options]

        dearest, *most_spent, _, _, _ = map(sum, zip(*(map(max, zip(*own, strict=True)) for own in rows), strict=True))
        dearest += sum(map(mul, self.late, self.below[0]))
        for read, transit, below in zip(self.read, self.transit, self.below, strict=True):
            dearest += read * below[-1] + transit * max(below[:-1])
        self.ceiling: int = dearest // proof.scale + 1  # if there is a design at all, one costs less

        multipliers = [charge.multiplier for charge in proof.charges]
        most_spent = [self.most if c.kind == "late" else n for c, n in zip(proof.charges, most_spent, strict=True)]
        self.limits = list(map(min, map(self._limit, proof.charges), most_spent))
        self.allowance: int = sum(map(mul, multipliers, self.limits))
        self.too_dear: int = dearest + 1 + sum(map(mul, multipliers, most_spent))  # above every charged cost
        require_fit(self.too_dear, *self.read, *self.transit, *self.late, *multipliers, *most_spent)
        self.multipliers = np.array(multipliers, np.int64)
        tables = (np.array(own, np.int64) for own in rows)
        self.options = [OptionTable(table[:, 0], table[:, 1:-3], *table[:, -3:].T) for table in tables]

    def _limit(self, charge: Charge) -> int:
        budget = self.instance.budget
        if charge.kind == "late":
            return int((budget.late or 0) * self.below[0][charge.row]) - self.late_anyway[charge.row]
        return int(budget.storage // self.proof.price_unit if charge.kind == "storage" else budget.sites)

    def _limit_pending(self) -> None:
        """The most that could still be served, of what leaves each node, and of what it has before it serves."""
        self.most_leaving, self.most_inside = [0] * len(self.nodes), [0] * len(self.nodes)
        per_step = self.kind.size * self.instance.step
        for place, node in enumerate(self.nodes):
            leaving = self.most_inside[self.layout.parent[place]] if place else 0
            if per_step and not isinstance(node.bandwidth, float):
                leaving = min(leaving, node.bandwidth // per_step)
            capacity = int(self.options[place].capacity.max())
            self.most_leaving[place] = leaving
            self.most_inside[place] = min(self.most, max(leaving, capacity) if self.is_closest else leaving + capacity)
