"""A forward pass in which the budget is one more resource of a label, as in resource-constrained shortest paths.

Each step has one front for each amount spent so far, its *layer*. A join adds up layers, a choice moves a label to a
higher one, and nothing goes beyond the budget. That multiplies the work by the square of the number of layers. So the
pass runs on costs that include the budget's multipliers, whose completion bounds leave only a few layers alive.

Origins count the rows of a step's layers one after another, so the kernel can backtrack as if they were one front.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from heapq import nsmallest
from itertools import accumulate, product
from typing import TYPE_CHECKING, Any, NamedTuple

from replica_solvers.fronts.preprocessing import PreparedTree
from replica_solvers.problem.lowered import Spending

if TYPE_CHECKING:
    from replica_solvers.fronts.kernel import Front, LabelFilter, Replicas, RoundCache

Layers = dict[int, "Front"]
Moved = tuple["Front", int, int]  # with the first rows of the layers that it came from


class Ledger(NamedTuple):
    """Writes the price and the sites spent as one number, so that layers add up. An unlimited one counts as 0."""

    budget: Spending
    base: int  # more than there are nodes

    def layer_of(self, price: int, sites: int) -> int:
        return price * isinstance(self.budget.storage, int) * self.base + sites * isinstance(self.budget.sites, int)

    def spent(self, layer: int) -> tuple[int, int]:
        return divmod(layer, self.base)

    def allows(self, layer: int) -> bool:
        return layer // self.base <= self.budget.storage and layer % self.base <= self.budget.sites


class LayeredRound:
    """Raises the kernel's `TooWide` at a join of over `most_outcomes`. With `beam`, a step keeps so many layers."""

    def __init__(
        self,
        tree: PreparedTree,
        label_filter: LabelFilter,
        cache: RoundCache,
        ledger: Ledger,
        most_outcomes: int,
        beam: int | None = None,
    ) -> None:
        self.tree, self.kernel, self.label_filter, self.cache = tree, tree.kernel, label_filter, cache
        self.ledger, self.most_outcomes, self.beam = ledger, most_outcomes, beam
        self.listed: dict[int, list[Layers]] = {}  # up to the root, or up to a node with no label left
        for node in reversed(range(tree.nodes)):
            tree.tick()
            self.listed[node] = self._steps(node)
            if not self.listed[node][-1]:
                break

    @property
    def at_root(self) -> Layers:
        return self.listed[0][-1] if 0 in self.listed else {}

    def count_labels(self) -> int:
        return sum(len(front) for steps in self.listed.values() for layers in steps for front in layers.values())

    def backtrack(self, layer: int) -> Replicas:
        """The replicas of the root's label in this layer."""
        round_ = self.kernel.Round(self.cache)
        for node, steps in self.listed.items():
            round_.set_fronts(node, [self.kernel.stacked(list(layers.values())) for layers in steps])
        replicas: Replicas = self.kernel.backtrack(self.label_filter, round_, _first_rows(self.at_root)[layer])
        return replicas

    def _steps(self, node: int) -> list[Layers]:
        self.label_filter.begin(False)
        bounds = self.cache.bounds_of(node)
        steps = [self._gathered([(0, (self.kernel.start(self.label_filter, node), 0, 0))], bounds[0])]
        for child, bound in zip(self.cache.children_of(node), bounds[1:], strict=False):
            steps.append(self._gathered(self._joined(node, steps[-1], self.listed[child][-1], bound), bound))
        return [*steps, self._gathered(self._placed(node, steps[-1], bounds[-1]), bounds[-1])]

    def _joined(self, node: int, left: Layers, right: Layers, bound: Any) -> Iterator[tuple[int, Moved]]:
        if sum(map(len, left.values())) * sum(map(len, right.values())) > self.most_outcomes:
            raise self.kernel.TooWide
        for (a, a_row), (b, b_row) in product(_first_rows(left).items(), _first_rows(right).items()):
            if self.ledger.allows(a + b):
                yield a + b, (self.kernel.join(self.label_filter, node, left[a], right[b], bound), a_row, b_row)

    def _placed(self, node: int, layers: Layers, bound: Any) -> Iterator[tuple[int, Moved]]:
        replicas: dict[int, list[int]] = defaultdict(list)  # by what they spend
        moves = []
        for choice, price in self.tree.arrays.choices_at(node):
            if choice:
                replicas[self.ledger.layer_of(price, 1)].append(choice)
            else:
                moves.append((0, 0, 0))
        moves += [(more, choices[0], choices[-1]) for more, choices in replicas.items()]
        for (layer, row), (more, first, last) in product(_first_rows(layers).items(), moves):
            if self.ledger.allows(layer + more):
                front = self.kernel.place_choices(self.label_filter, node, layers[layer], first, last, bound)
                yield layer + more, (front, row, 0)

    def _gathered(self, fronts: Iterable[tuple[int, Moved]], bound: Any) -> Layers:
        by_layer: dict[int, list[Moved]] = defaultdict(list)
        for layer, moved in fronts:
            if moved[0]:
                by_layer[layer].append(moved)
        united = {layer: self.label_filter.plain(self.kernel.united(each), bound) for layer, each in by_layer.items()}
        layers = {layer: front for layer, front in united.items() if front}
        if self.beam is None or len(layers) <= self.beam:
            return layers
        best = nsmallest(self.beam, layers, lambda layer: bound.best_estimate(layers[layer]))
        return {layer: layers[layer] for layer in (min(layers), *best)}


def _first_rows(layers: Layers) -> dict[int, int]:
    return dict(zip(layers, accumulate(map(len, layers.values()), initial=0), strict=False))
