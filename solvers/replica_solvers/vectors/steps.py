"""The three steps of the dynamic program on vector labels: start, join and place.

Under Multiple it is best for every scenario, deadline and link at once that each node serves all that it can, the most
urgent first. So every component follows the same rule. Labels are the rows of an array: a cost, the components, and
then what was spent of each budget, if that is tracked.
"""

from typing import NamedTuple

import numpy as np

from replica_solvers.vectors.components import Layout, Tracking, layouts
from replica_solvers.vectors.network import FITS_INT64, LOST, Array, Network, TooWide


class Charges(NamedTuple):
    """The Lagrange multiplier of each budget. Costs count 1/`scale` of their unit."""

    multipliers: tuple[int, ...]
    scale: int = 1

    def of(self, amounts: list[int]) -> int:
        return sum(map(int.__mul__, self.multipliers, amounts))


class Placed(NamedTuple):
    labels: Array  # in the parent's layout
    excess: Array  # by component of the node: the steps that are over a limit
    pending: Array  # and those that reach its link


class Steps:
    def __init__(self, network: Network, tracking: Tracking, charges: Charges, spending: bool, margin: int = 0) -> None:
        """Without `spending`, the budgets are charged in the cost. A full replica wastes `margin` of its capacity."""
        self.network, self.charges, self.spending, self.margin = network, charges, spending, margin
        self.layouts, self.sources = layouts(network, tracking)
        self.ceiling = network.ceiling * charges.scale + charges.of(network.most_spent)
        if 4 * self.ceiling >= FITS_INT64:
            raise TooWide
        self.scale, self.weight = np.array(network.scale), np.array([*network.weight, 0])
        self.multipliers = np.array(charges.multipliers, np.int64)
        self.limits = np.array([budget.limit for budget in network.budgets] * spending, np.int64)

    def start(self, node: int) -> Array:
        layout = self.layouts[node]
        label = np.zeros((1, 1 + len(layout.rows) + len(self.limits)), np.int64)
        for deadline, steps in self.network.own[node].items():
            label[0, 1 : 1 + len(layout.rows)] += steps[layout.rows] * (layout.deadlines <= deadline)
        return label

    def join(self, node: int, left: Array, right: Array) -> Array:
        """Label by label. A failure is on one side or on the other."""
        layout, sums = self.layouts[node], left + right
        if len(layout.failing):
            failing, usual = 1 + layout.failing, 1 + layout.usual
            sums[:, failing] = np.maximum(left[:, failing] + right[:, usual], left[:, usual] + right[:, failing])
        return sums

    def fit_inside(self, node: int, labels: Array) -> Array:
        limits = np.concatenate([self.network.most_inside[node] * self.scale[self.layouts[node].rows], self.limits])
        return np.asarray((labels[:, 1:] <= limits).all(axis=1))

    def within_budget(self, labels: Array) -> Array:
        return np.asarray((labels[:, labels.shape[1] - len(self.limits) :] <= self.limits).all(axis=1))

    def charged(self, labels: Array) -> Array:
        """The cost, with the budgets' charges."""
        if not len(self.limits):
            return labels[:, 0]
        return np.asarray(labels[:, 0] + labels[:, -len(self.limits) :] @ self.multipliers)

    def comparable(self, layout: Layout, labels: Array) -> Array:
        """The labels as dominance sees them. One more request with a deadline is never worse than one more late one.

        So with one row, a deadline's component counts with the cost of letting all of it be late.
        """
        network, due = self.network, 1 + np.flatnonzero(layout.deadlines)
        late = [
            each
            for budget, each in zip(network.budgets, self.charges.multipliers, strict=True)
            if budget.kind == "late"
        ]
        if not network.allows_late or len(network.scenarios) > 1 or (late and self.spending):
            return labels
        labels = labels.copy()
        labels[:, due] = labels[:, :1] + labels[:, due] * (
            network.problem.late_cost * network.weight[0] * self.charges.scale + sum(late)
        )
        return labels

    def option_costs(self, node: int) -> Array:
        """With the budgets' charges."""
        options = self.network.options[node]
        cost = options.price * (self.network.problem.storage_weight * self.charges.scale)
        for budget, multiplier in zip(self.network.budgets, self.charges.multipliers, strict=True):
            cost = cost + (budget.kind != "late") * multiplier * (
                options.price if budget.kind == "storage" else options.opens
            )
        return cost

    def place(self, node: int, labels: Array, chosen: Array) -> Placed:
        """Each label with its option, and then over the node's link. What is over a limit is dropped."""
        network, layout, options = self.network, self.layouts[node], self.network.options[node]
        count, is_due = len(layout.rows), (layout.deadlines == network.depth[node]) & (node > 0)
        pending, overload = self._after_serving(node, labels[:, 1 : 1 + count], chosen)
        limits = network.most_leaving[node] * self.scale[layout.rows] * (network.allows_late | ~is_due)
        excess = np.maximum(np.maximum(pending - limits, 0), overload)
        leaving = np.zeros((len(labels), count + 1), np.int64)  # the last stands for no component
        leaving[:, :count] = np.minimum(pending, limits)

        cost = options.price[chosen] * network.problem.storage_weight + self._link_cost(node, leaving)
        late: dict[int, Array] = {}
        for place in np.flatnonzero(is_due) if network.allows_late else ():
            late[row := layout.rows[place]] = leaving[:, place].copy()
            leaving[:, np.flatnonzero((layout.rows == row) & (layout.deadlines > 0))] -= late[row][:, None]
            cost += late[row] * (network.problem.late_cost * network.weight[row])

        after = np.empty((len(labels), 1 + len(self.sources[node]) + len(self.limits)), np.int64)
        after[:, 0] = labels[:, 0] + cost * self.charges.scale
        after[:, 1 : 1 + len(self.sources[node])] = leaving[:, self.sources[node]]
        for number, (kind, row, _) in enumerate(network.budgets):
            spent = (
                late.get(row, 0) if kind == "late" else (options.price if kind == "storage" else options.opens)[chosen]
            )
            if self.spending:
                after[:, number - len(self.limits)] = labels[:, number - len(self.limits)] + spent
            else:
                after[:, 0] += spent * self.charges.multipliers[number]
        return Placed(after, excess, pending)

    def _after_serving(self, node: int, before: Array, chosen: Array) -> tuple[Array, Array | int]:
        """What stays pending; and under Closest, what the replica has no room for."""
        layout, options = self.layouts[node], self.network.options[node]
        capacity, left = options.capacity[chosen, None] * self.scale[layout.rows], options.left[chosen, None]
        failing, usual = layout.failing, before[:, layout.usual]
        if self.network.is_closest:
            opens = options.opens[chosen, None]
            pending, overload = before * (1 - opens), np.maximum(before - capacity, 0) * opens
            pending[:, failing] = np.maximum(pending[:, failing], usual * (left == LOST))
            overload[:, failing] = np.maximum(overload[:, failing], (usual - left) * (left != LOST))
            return pending, overload
        pending = self._beyond(before, capacity)
        if len(failing):
            pending[:, failing] = np.maximum(pending[:, failing], self._beyond(usual, np.maximum(left, 0)))
        return pending, 0

    def _beyond(self, pending: Array, capacity: Array) -> Array:
        rest: Array = np.maximum(pending - capacity, 0)
        return np.minimum(pending, rest + self.margin * (rest > 0)) if self.margin else rest

    def _link_cost(self, node: int, leaving: Array) -> Array | int:
        """Of the rows that are tracked: their reads, or those of the mean row; and transit on the greatest."""
        network, layout = self.network, self.layouts[node]
        read, transit = network.problem.read_cost[node], network.transit_cost.get(node, 0)
        if not read and not transit:
            return 0
        totals, rows = leaving[:, layout.totals], layout.rows[layout.totals]
        is_mean = rows == network.mean_row
        reads = np.maximum(totals @ self.weight[rows], totals[:, is_mean].max(axis=1, initial=0))
        return np.asarray(read * reads + transit * totals[:, ~is_mean].max(axis=1, initial=0))
