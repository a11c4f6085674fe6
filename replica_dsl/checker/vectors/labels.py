"""The start, join and place steps. Labels are the rows of an array: a cost, the components, and what was spent."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from functools import cache

import numpy as np

from replica_dsl.checker.rounds import Rejected
from replica_dsl.checker.vectors.network import Array, Network
from replica_dsl.checker.vectors.options import LOST
from replica_dsl.checker.vectors.reading import Component, Measure

MOST_COMPONENTS = 1 << 22  # of all nodes together


class Columns:
    """Where the labels at a node have each component. Column 0 is the cost."""

    def __init__(self, components: Iterable[Component]) -> None:
        self.of = {component: column for column, component in enumerate(sorted(components), start=1)}
        self.components = slice(1, 1 + len(self.of))
        self.rows = [component.row for component in self.of]
        self.totals = {each.row: column for each, column in self.of.items() if each == Component(each.row)}
        self.failing = [column for each, column in self.of.items() if each.failing]
        self.usual = [self.of[each._replace(failing=False)] for each in self.of if each.failing]  # one for each

    def measured(self, measure: Measure, labels: Array, failing: bool) -> Array:
        """A row whose failures are not tracked counts as in normal working, which is no more."""
        columns = [self.of.get(Component(row, 0, failing), self.totals[row]) for row, _ in measure]
        return np.asarray(labels[:, columns] @ np.array([weight for _, weight in measure], np.int64))


class Relaxation:
    """What one round solves. With `spending` a label records each budget; without, its cost includes their charges."""

    def __init__(self, network: Network, tracked: Mapping[int, set[Component]], spending: bool) -> None:
        self.network, self.spending = network, spending
        self.limits = np.array(network.limits if spending else [], np.int64)
        self.multiples = np.array(network.multiples, np.int64)
        self.at: list[Columns] = []
        self.passed_on: list[list[int | None]] = []  # for each component of the parent, its column at the node
        shared, count = cache(Columns), 0
        for node, parent in enumerate(network.layout.parent):
            network.tick()
            deadlines = sorted(network.deadlines[node])
            inherited = [_in_subtree(each, deadlines) for each in self.at[parent].of] if node else []
            self.at.append(columns := shared(frozenset({*filter(None, inherited), *tracked.get(node, ())})))
            self.passed_on.append([None if each is None else columns.of[each] for each in inherited])
            if (count := count + len(columns.of)) > MOST_COMPONENTS:
                raise Rejected(f"a round is over the limit of {MOST_COMPONENTS:,} components")

    def charged(self, labels: Array) -> Array:
        if not len(self.limits):
            return labels[:, 0]
        return np.asarray(labels[:, 0] + labels[:, -len(self.limits) :] @ self.network.multipliers)

    def start(self, node: int) -> Array:
        own = self.network.own[node].items()
        pending = [sum(steps[row] for highest, steps in own if highest >= due) for row, due, _ in self.at[node].of]
        return np.array([[0, *pending, *[0] * len(self.limits)]], np.int64)

    def join(self, node: int, left: Array, right: Array) -> Array:
        """Row by row. The one failure is on the left or on the right."""
        failing, usual, sums = self.at[node].failing, self.at[node].usual, left + right
        if failing:
            sums[:, failing] = np.maximum(left[:, failing] + right[:, usual], left[:, usual] + right[:, failing])
        return np.asarray(sums[self._within(node, sums, self.network.most_inside[node])])

    def place(self, node: int, labels: Array, chosen: Array) -> Array:
        """Each label after its option and the node's link, in the parent's columns. It changes `labels`."""
        network, columns, options = self.network, self.at[node], self.network.options[node]
        holds = self._serve(node, labels, chosen)
        holds &= self._within(node, labels, network.most_leaving[node])
        labels[:, 0] += options.cost[chosen] + self._link_cost(node, labels)
        spent = options.spent[chosen]
        for (row, due, _), column in columns.of.items():
            if node and due == node and not network.instance.allows_late:
                holds &= labels[:, column] == 0
            elif node and due == node:
                late = labels[:, column].copy()
                labels[:, [other for each, other in columns.of.items() if each.row == row and each.due]] -= late[
                    :, None
                ]
                labels[:, 0] += late * network.late[row]
                spent[:, [each[:2] == ("late", row) for each in network.proof.charges]] += late[:, None]

        passed_on = self.passed_on[node]
        leaving = labels[:, [0, *(column or 0 for column in passed_on)]]
        leaving[:, [False, *(column is None for column in passed_on)]] = 0
        if not self.spending:
            leaving[:, 0] += spent @ network.multipliers
            return np.asarray(leaving[holds])
        spent += labels[:, columns.components.stop :]
        return np.asarray(np.hstack([leaving, spent])[holds & (spent <= self.limits).all(axis=1)])

    def _serve(self, node: int, labels: Array, chosen: Array) -> Array:
        """Takes off the components what the option serves. Says for each label whether the policy allows that."""
        columns, options = self.at[node], self.network.options[node]
        pending, before = labels[:, columns.components], labels[:, columns.usual]
        capacity, left = options.capacity[chosen, None] * self.multiples[columns.rows], options.left[chosen, None]
        if self.network.is_closest:
            replica = options.replica[chosen] == 1
            holds = ~replica | ((pending <= capacity).all(axis=1) & ((left == LOST) | (before <= left)).all(axis=1))
            pending[replica] = 0
            in_own_failure = before * (left == LOST)
        else:
            holds = np.ones(len(labels), bool)
            pending[:] = np.maximum(pending - capacity, 0)
            in_own_failure = before - np.maximum(left, 0)
        labels[:, columns.failing] = np.maximum(labels[:, columns.failing], in_own_failure)
        return np.asarray(holds)

    def _within(self, node: int, labels: Array, most: int) -> Array:
        limits = np.concatenate([most * self.multiples[self.at[node].rows], self.limits])
        return np.asarray((labels[:, 1:] <= limits).all(axis=1))

    def _link_cost(self, node: int, labels: Array) -> Array | int:
        network, totals = self.network, dict(self.at[node].totals)
        if not network.read[node] and not network.transit[node]:
            return 0
        mean = labels[:, totals.pop(network.mean_row)] if network.mean_row in totals else 0
        pending, weights = (
            labels[:, list(totals.values())],
            np.array([network.weights[row] for row in totals], np.int64),
        )
        reads, peak = np.maximum(pending @ weights, mean), pending.max(axis=1, initial=0)
        return np.asarray(network.read[node] * reads + network.transit[node] * peak)


def _in_subtree(component: Component, deadlines: list[int]) -> Component | None:
    """A child's share of a component. It is due at the first of the child's deadlines from there down, if any."""
    if not component.due:
        return component
    first = bisect_left(deadlines, component.due)
    return component._replace(due=deadlines[first]) if first < len(deadlines) else None
