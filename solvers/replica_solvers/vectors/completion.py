"""Completion bounds: what the rest of the tree must cost, given what a label leaves pending.

They see a label through a *measure*: a weighted sum of its rows' totals, which is a relaxation with one component. A
pass from the root down over the fronts of an earlier round gives the bound at some sample values of the measure. It
never falls as the measure rises, so the value at the sample below holds in between.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from replica_solvers.control.clock import Tick
from replica_solvers.vectors.components import Component, Layout
from replica_solvers.vectors.dominance import staircase
from replica_solvers.vectors.network import LOST, Array
from replica_solvers.vectors.steps import Steps

Measure = tuple[tuple[int, int], ...]  # rows, each with its weight


class Table(NamedTuple):
    """The fronts of one node: after its start and each join, and then that which leaves it."""

    inside: list[Array]
    leaving: Array


class SampledBound(NamedTuple):
    measure: Measure
    samples: Array
    usual: Array  # by the measure of normal working, when any failure elsewhere must be survived too
    failing: Array | None  # by the measure after a failure in the subtree

    def of_usual(self, values: Array) -> Array:
        return np.asarray(self.usual[self.samples.searchsorted(values, "right") - 1])

    def of_failing(self, values: Array) -> Array:
        assert self.failing is not None
        return np.asarray(self.failing[self.samples.searchsorted(values, "right") - 1])


class LinearBound(NamedTuple):
    measure: Measure
    slope: int
    constant: int
    unit: int  # both count 1/`unit` of a cost

    def of_usual(self, values: Array) -> Array:
        return np.asarray(np.maximum(0, -((self.slope * values + self.constant) // -self.unit)))

    def of_failing(self, values: Array) -> Array:
        return self.of_usual(values)


Bound = SampledBound | LinearBound
Bounds = Mapping[tuple[int, int], Sequence[Bound]]  # by node and step; the step LEAVING is on the node's link
LEAVING = -1


def measured(layout: Layout, measure: Measure, labels: Array) -> tuple[Array, Array]:
    """In normal working, and after the worst failure as far as that is tracked."""
    usual, failing, weights = _columns(layout, measure)
    values = labels[:, usual] @ weights
    return values, values if failing == usual else labels[:, failing] @ weights


@lru_cache(maxsize=4096)
def _columns(layout: Layout, measure: Measure) -> tuple[list[int], list[int], Array]:
    usual = [1 + layout.place[Component(row)] for row, _ in measure]
    failing = [1 + layout.place.get(Component(row, 0, True), layout.place[Component(row)]) for row, _ in measure]
    return usual, failing, np.array([weight for _, weight in measure])


def rest_of(bound: Bound, layout: Layout, labels: Array) -> Array:
    usual, failing = measured(layout, bound.measure, labels)
    return bound.of_usual(usual) if failing is usual else np.maximum(bound.of_usual(usual), bound.of_failing(failing))


def completion_bounds(
    steps: Steps,
    tables: Mapping[int, Table],
    measures: Sequence[Measure],
    at_root: Mapping[tuple[int, int], Bound],
    tick: Tick,
) -> Bounds:
    """The measures are of rows that the root tracks. If it has no table, `at_root` has its bounds."""
    bounds: dict[tuple[int, int], list[Bound]] = {}
    for measure in measures:
        for key, bound in _BackwardPass(steps, measure, tick).run(tables, at_root).items():
            bounds.setdefault(key, []).append(bound)
    return bounds


class _Projection(NamedTuple):
    """The undominated pairs of a measure and a cost."""

    values: Array
    costs: Array


class _BackwardPass:
    def __init__(self, steps: Steps, measure: Measure, tick: Tick) -> None:
        self.steps, self.network, self.measure, self.tick = steps, steps.network, measure, tick
        self.scale = sum(weight * self.network.scale[row] for row, weight in measure)

    def run(
        self, tables: Mapping[int, Table], at_root: Mapping[tuple[int, int], Bound]
    ) -> dict[tuple[int, int], Bound]:
        network, nothing_left = self.network, np.array([0, self.steps.ceiling])
        above = SampledBound(self.measure, np.array([0, 1]), nothing_left, nothing_left if network.fails else None)
        bounds: dict[tuple[int, int], Bound] = {(0, LEAVING): above, **at_root}
        for node in filter(network.children.__getitem__, sorted(tables)):
            self.tick()
            layout, children = self.steps.layouts[node], network.children[node]
            inside = [self._projected(layout, front) for front in tables[node].inside]
            after = bounds[node, len(children)] = self._before_place(node, inside[-1], bounds[node, LEAVING])
            for step, child in reversed(list(enumerate(children))):
                leaving = self._projected(layout, tables[child].leaving)
                if network.children[child] or len(tables[child].leaving) > network.parameters.few_labels:
                    bounds[child, LEAVING] = self._before_join(self._samples(child, leaving), inside[step], after)
                if step:
                    after = bounds[node, step] = self._before_join(self._samples(node, inside[step]), leaving, after)
        return bounds

    def _projected(self, layout: Layout, front: Array) -> list[_Projection]:
        """In normal working, and then after a failure if that differs."""
        (usual, failing), costs, found = measured(layout, self.measure, front), self.steps.charged(front), []
        for values in [usual] if failing is usual else [usual, failing]:
            order = np.lexsort((values, costs))
            order = order[staircase(values[order])]
            found.append(_Projection(values[order], costs[order]))
        return found

    def _samples(self, node: int, front: list[_Projection]) -> Array:
        """The front's own values; evenly spread ones, for what pruning took out; and the first that is too much."""
        below = sum(weight * int(self.network.below[node][row]) for row, weight in self.measure)
        most = min(below, self.network.most_inside[node] * self.scale)
        spread = np.arange(0, most + 1, most // self.network.parameters.bound_samples + 1)
        return np.unique(np.concatenate([spread, [most + 1], *(each.values for each in front)]))

    def _before_join(self, samples: Array, other: list[_Projection], after: SampledBound) -> SampledBound:
        def least(bound: Array, side: _Projection) -> Array:
            found, rows = (
                np.empty(len(samples), np.int64),
                max(1, self.network.parameters.pairs_at_once // len(side.costs)),
            )
            for start in range(0, len(samples), rows):
                self.tick()
                places = after.samples.searchsorted(side.values[:, None] + samples[start : start + rows], "right") - 1
                found[start : start + rows] = (bound[places] + side.costs[:, None]).min(axis=0)
            return np.minimum(found, self.steps.ceiling)

        usual = least(after.usual, other[0])
        if after.failing is None:
            return SampledBound(self.measure, samples, usual, None)
        failing = least(after.failing, other[0])
        failing_elsewhere = least(after.failing, other[1]) if len(other) > 1 else failing
        return SampledBound(self.measure, samples, np.maximum(usual, failing_elsewhere), failing)

    def _before_place(self, node: int, front: list[_Projection], leaving: Bound) -> SampledBound:
        network, options, ceiling = self.network, self.network.options[node], self.steps.ceiling
        samples, costs = self._samples(node, front), self.steps.option_costs(node)
        usual, failing = np.full(len(samples), ceiling), np.full(len(samples), ceiling)
        rows = max(1, network.parameters.pairs_at_once // len(samples))
        for part in (slice(start, start + rows) for start in range(0, len(costs), rows)):
            self.tick()
            capacity, left, opens = (each[part, None] for each in (options.capacity, options.left, options.opens))
            pending, cost = self._served(node, samples, capacity, opens)
            rest = self._link_cost(node, pending) + leaving.of_usual(pending)
            if network.fails:
                during, barred = self._served(node, samples, np.maximum(left, 0), opens * (left != LOST))
                rest = np.maximum(rest, np.maximum(barred, self._link_cost(node, pending) + leaving.of_failing(during)))
                failing = np.minimum(failing, (costs[part, None] + cost + leaving.of_failing(pending)).min(axis=0))
            usual = np.minimum(usual, (costs[part, None] + np.maximum(cost, rest)).min(axis=0))
        return SampledBound(self.measure, samples, usual, failing if network.fails else None)

    def _served(self, node: int, samples: Array, capacity: Array, opens: Array) -> tuple[Array, Array]:
        """What stays pending under each option; and 0, or the ceiling where that breaks a limit."""
        rest = np.maximum(samples - capacity * self.scale, 0)
        pending = samples * (1 - opens) if self.network.is_closest else rest
        breaks = pending > self.network.most_leaving[node] * self.scale
        return pending, self.steps.ceiling * (breaks | (opens * rest > 0) if self.network.is_closest else breaks)

    def _link_cost(self, node: int, pending: Array) -> Array | int:
        """The least that reads and transit can cost, with so much pending."""
        network, scale = self.network, self.steps.charges.scale
        read, transit = network.problem.read_cost[node], network.transit_cost.get(node, 0)
        if not read and not transit:
            return 0
        largest = max(weight for _, weight in self.measure)
        lightest = min(1 if row == network.mean_row else network.weight[row] for row, _ in self.measure)
        return np.asarray(scale * (read * lightest * (pending // largest) + transit * (pending // self.scale)))
