"""A Lagrangian bound for a root with so many children that their sums are too wide to list.

Each unit of a measure that reaches the root is charged a price, which the root earns back for its capacity. Then each
child chooses alone. Only one failure happens at a time, so only the greatest excess that a failure adds is charged.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from replica_solvers.vectors.completion import LEAVING, LinearBound, Measure, measured
from replica_solvers.vectors.network import FITS_INT64, Array, TooWide
from replica_solvers.vectors.steps import Steps


class _Side(NamedTuple):
    """The labels of a child, or the root's own demand, by their excess."""

    order: Array
    costs: Array
    values: Array
    excess: Array


class PricedRoot:
    def __init__(self, steps: Steps, fronts: Sequence[Array], measure: Measure) -> None:
        """The fronts are the root's start, and those that leave its children. A price counts 1/`unit` of a cost."""
        network, self.steps, self.measure = steps.network, steps, measure
        self.sides = [self._side(front) for front in fronts]
        scale = sum(weight * network.scale[row] for row, weight in measure)
        self.capacities, self.option_costs = network.options[0].capacity * scale, steps.option_costs(0)
        most = 1 + scale * network.total
        self.unit = min(most, FITS_INT64 // (8 * steps.ceiling))
        if not self.unit or not len(self.capacities):
            raise TooWide
        self.excesses = np.unique(np.concatenate([side.excess for side in self.sides]))
        self.excesses = self.excesses[self.excesses >= max(side.excess[0] for side in self.sides)]
        low, high = 0, min(steps.ceiling * self.unit, FITS_INT64 // (8 * most))
        while low < high:  # the bound is concave in the price
            middle = (low + high) // 2
            low, high = (
                (middle + 1, high)
                if self._by_excess(middle + 1).min() > self._by_excess(middle).min()
                else (low, middle)
            )
        self.price = low
        self.bound = -int(-self._by_excess(low).min() // self.unit)

    def _side(self, front: Array) -> _Side:
        usual, failing = measured(self.steps.layouts[0], self.measure, front)
        order = (failing - usual).argsort(kind="stable")
        return _Side(order, self.steps.charged(front)[order], usual[order], (failing - usual)[order])

    def _of_root(self, price: int) -> Array:
        return np.asarray(self.option_costs * self.unit - price * self.capacities)

    def _priced(self, side: _Side, price: int) -> Array:
        return np.asarray(side.costs * self.unit + price * side.values)

    def _by_excess(self, price: int) -> Array:
        """For each value of the greatest excess, the least that all may cost."""
        changes = np.zeros(len(self.excesses) + 1, np.int64)
        for side in self.sides:
            least = np.minimum.accumulate(self._priced(side, price))
            np.add.at(changes, self.excesses.searchsorted(side.excess), np.diff(least, prepend=0))
        return np.asarray(changes[:-1].cumsum() + price * self.excesses + self._of_root(price).min())

    def best(self) -> tuple[int, list[int]]:
        """The root's option, and a label of each child, that give the bound."""
        excess = self.excesses[self._by_excess(self.price).argmin()]
        labels = [
            int(side.order[self._priced(side, self.price)[side.excess <= excess].argmin()]) for side in self.sides
        ]
        return int(self._of_root(self.price).argmin()), labels[1:]

    def completion_bounds(self) -> dict[tuple[int, int], LinearBound]:
        """After each join at the root, and on each child's link."""
        least = [int(self._priced(side, self.price).min()) for side in self.sides]
        rest = everything = sum(least) + int(self._of_root(self.price).min())
        bounds, rest = {}, rest - least[0]
        for step, child in enumerate(self.steps.network.children[0], start=1):
            rest -= least[step]
            bounds[0, step] = LinearBound(self.measure, self.price, rest, self.unit)
            bounds[child, LEAVING] = LinearBound(self.measure, self.price, everything - least[step], self.unit)
        return bounds
