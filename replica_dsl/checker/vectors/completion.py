"""Completion bounds by one measure, from the fronts of a round: a pass from the root down.

A measure obeys the recurrences of a single row as inequalities, against limits that are multiplied by the sum of its
coefficients. Each bound is worked out at some samples, and holds wherever at least that much is pending.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from replica_dsl.checker.vectors.dominance import new_lows
from replica_dsl.checker.vectors.fronts import LEAVING, Completion, Fronts, Position, blocks
from replica_dsl.checker.vectors.labels import Relaxation
from replica_dsl.checker.vectors.network import Array, require_fit
from replica_dsl.checker.vectors.options import LOST
from replica_dsl.checker.vectors.reading import Measure

EVEN_SAMPLES = 128  # beside a front's own values, for the labels that a later round adds


class Staircase(NamedTuple):
    """The undominated pairs of a front's charged costs and its measure."""

    costs: Array
    pending: Array


class BackwardPass:
    def __init__(self, relaxation: Relaxation, fronts: Fronts, measure: Measure) -> None:
        self.relaxation, self.fronts, self.measure = relaxation, fronts, measure
        self.network = network = relaxation.network
        self.coefficients = network.coefficients(measure)
        self.multiple = sum(self.coefficients)
        ratios = (
            Fraction(weight, each) for weight, each in zip(network.weights, self.coefficients, strict=True) if each
        )
        self.reads = min(ratios, default=Fraction(0))  # the fewest weighted steps in a unit of the measure
        require_fit((1 + network.most) * self.multiple * max(1, self.reads.numerator), *dict(measure).values())

    def completions(self, at_root: dict[Position, Completion]) -> dict[Position, Completion]:
        """`at_root` has those that a priced root gives."""
        found = dict(at_root)
        for node, children in enumerate(self.network.children):
            if not children or (node, LEAVING) not in self.fronts:
                continue
            leaving = found[node, LEAVING] if node else Completion(self.measure, np.zeros_like, np.zeros_like)
            inside = self._staircases(node, (node, len(children)))
            after = found[node, len(children)] = self._before_place(node, self._samples(node, inside), leaving)
            for step, child in reversed(list(enumerate(children))):
                inside, joining = self._staircases(node, (node, step)), self._staircases(node, (child, LEAVING))
                found[child, LEAVING] = self._before_join(self._samples(child, joining), inside, after)
                if step:
                    after = found[node, step] = self._before_join(self._samples(node, inside), joining, after)
        return found

    def _staircases(self, node: int, position: Position) -> list[Staircase]:
        """In normal working, and then after a failure if the node tracks any."""
        front, columns, found = self.fronts[position], self.relaxation.at[node], []
        for failing in (False, True) if columns.failing else (False,):
            costs, pending = self.relaxation.charged(front), columns.measured(self.measure, front, failing)
            order = np.lexsort((pending, costs))
            order = order[new_lows(pending[order])]
            found.append(Staircase(costs[order], pending[order]))
        return found

    def _samples(self, node: int, staircases: list[Staircase]) -> Array:
        below = sum(weight * self.network.below[node][row] for row, weight in self.measure)
        most = min(below, self.network.most_inside[node] * self.multiple)
        even = np.arange(0, most + 1, most // EVEN_SAMPLES + 1, dtype=np.int64)
        return np.unique(np.concatenate([even, [most + 1], *(each.pending for each in staircases)]))

    def _before_join(self, samples: Array, other: list[Staircase], after: Completion) -> Completion:
        def least(rest: Callable[[Array], Array], side: Staircase) -> Array:
            return self._least(
                samples, len(side.costs), lambda part: side.costs[part, None] + rest(side.pending[part, None] + samples)
            )

        usual = least(after.usual, other[0])
        if not self.network.instance.survive:
            return self._sampled(samples, usual, usual)
        failing = least(after.failing, other[0])
        other_fails = least(after.failing, other[1]) if other[1:] else failing
        return self._sampled(samples, np.maximum(usual, other_fails), failing)

    def _before_place(self, node: int, samples: Array, leaving: Completion) -> Completion:
        network, options = self.network, self.network.options[node]
        costs = options.cost + options.spent @ network.multipliers

        def served(capacity: Array, replica: Array) -> tuple[Array, Array]:
            """By option and sample: what leaves, and whether a limit is broken."""
            pending = np.maximum(samples - capacity[:, None] * self.multiple, 0)
            overloads = network.is_closest & (replica[:, None] == 1) & (pending > 0)
            return pending, overloads | (pending > network.most_leaving[node] * self.multiple)

        def usual(part: slice) -> Array:
            pending, breaks = served(options.capacity[part], options.replica[part])
            rest = leaving.usual(pending)
            if network.instance.survive:
                left = options.left[part]
                in_own_failure, breaks_then = served(np.maximum(left, 0), left != LOST)
                rest, breaks = np.maximum(rest, leaving.failing(in_own_failure)), breaks | breaks_then
            reads, peak = pending * self.reads.numerator // self.reads.denominator, pending // max(1, self.multiple)
            link = network.read[node] * reads + network.transit[node] * peak
            return np.where(breaks, network.too_dear, costs[part, None] + link + rest)

        def failing(part: slice) -> Array:
            """A link costs nothing during a failure."""
            pending, breaks = served(options.capacity[part], options.replica[part])
            return np.where(breaks, network.too_dear, costs[part, None] + leaving.failing(pending))

        least = self._least(samples, len(costs), usual)
        return self._sampled(
            samples, least, self._least(samples, len(costs), failing) if network.instance.survive else least
        )

    def _least(self, samples: Array, count: int, charged: Callable[[slice], Array]) -> Array:
        """At each sample, over so many ways to go on."""
        least = np.full(len(samples), self.network.too_dear, np.int64)
        for part in blocks(count, len(samples)):
            self.network.tick()
            least = np.minimum(least, charged(part).min(axis=0))
        return least

    def _sampled(self, samples: Array, usual: Array, failing: Array) -> Completion:
        """The first sample is 0."""

        def at_sample_below(values: Array) -> Callable[[Array], Array]:
            return lambda pending: values[samples.searchsorted(pending, "right") - 1]

        return Completion(self.measure, at_sample_below(usual), at_sample_below(failing))
