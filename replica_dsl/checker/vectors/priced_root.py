"""The Lagrangian bound of a root that is not listed.

In a design, the measure that reaches the root fits its capacity, even with the most that one failure below adds. So
adding the price times the difference cannot raise the cost, and then the children choose their labels apart.
"""

import numpy as np

from replica_dsl.checker.vectors.fronts import LEAVING, Completion, Fronts, Position
from replica_dsl.checker.vectors.labels import Relaxation
from replica_dsl.checker.vectors.network import Array, require_fit
from replica_dsl.checker.vectors.reading import RootPrice


class PricedRoot:
    """A *side* is the root's start, or the front that leaves a child. Values count 1/denominator of a charged cost."""

    def __init__(self, relaxation: Relaxation, fronts: Fronts, price: RootPrice) -> None:
        network, (measure, numerator, denominator) = relaxation.network, price
        self.network, self.price = network, price
        multiple, options = sum(network.coefficients(measure)), network.options[0]
        most = (1 + network.most) * max(1, multiple)
        require_fit(network.too_dear * denominator, most * max(1, numerator), *dict(measure).values())
        costs = options.cost + options.spent @ network.multipliers
        self.of_root = int((costs * denominator - options.capacity * multiple * numerator).min())
        self.values: list[Array] = []
        self.excesses: list[Array] = []  # what a failure adds; each side is in their order
        for side in fronts[0, 0], *(fronts[child, LEAVING] for child in network.children[0]):
            usual, failing = (relaxation.at[0].measured(measure, side, each) for each in (False, True))
            order = np.argsort(failing - usual)
            self.values.append((relaxation.charged(side) * denominator + usual * numerator)[order])
            self.excesses.append((failing - usual)[order])

    def least(self) -> int:
        """The least charged cost. For each value of the greatest excess, every side takes its best within that."""
        greatest = np.unique(np.concatenate(self.excesses))
        greatest = greatest[greatest >= max(excesses[0] for excesses in self.excesses)]
        totals = self.of_root + self.price.numerator * greatest
        for values, excesses in zip(self.values, self.excesses, strict=True):
            self.network.tick()
            totals += np.minimum.accumulate(values)[excesses.searchsorted(greatest, "right") - 1]
        return -(-int(totals.min()) // self.price.denominator)

    def completions(self) -> dict[Position, Completion]:
        """On each child's link, and after each join at the root."""
        start, *least = (int(values.min()) for values in self.values)
        found, not_joined = {}, self.of_root + sum(least)
        everything = start + not_joined
        for step, (child, value) in enumerate(zip(self.network.children[0], least, strict=True), start=1):
            not_joined -= value
            found[child, LEAVING], found[0, step] = self._linear(everything - value), self._linear(not_joined)
        return found

    def _linear(self, others: int) -> Completion:
        measure, numerator, denominator = self.price

        def rest(pending: Array) -> Array:
            return np.asarray(np.clip(-(-(others + numerator * pending) // denominator), 0, self.network.too_dear))

        return Completion(measure, rest, rest)
