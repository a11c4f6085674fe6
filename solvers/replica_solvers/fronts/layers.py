"""A forward pass in which the budget is one more resource of a label, as in resource-constrained shortest paths.

Each step has one front for each amount spent so far, its *layer*. A join adds up layers, a choice moves a label to a
higher one, and nothing goes beyond the budget. That multiplies the work by the square of the number of layers. So the
pass runs on costs that include the budget's multipliers, whose completion bounds leave only a few layers alive.
"""

from collections import defaultdict
from collections.abc import Iterable
from heapq import nsmallest
from itertools import product
from typing import NamedTuple

from replica_solvers.fronts.completion_bounds import CompletionBound
from replica_solvers.fronts.forward_pass import Knowledge
from replica_solvers.fronts.label_filter import LabelFilter, TooWide
from replica_solvers.fronts.labels import Front, Label
from replica_solvers.fronts.pareto import without_dominated
from replica_solvers.fronts.transitions import join, place, start
from replica_solvers.problem.lowered import Choice, Spending

Layers = dict[int, Front]


class Ledger(NamedTuple):
    """Writes the price and the sites spent as one number, so that layers add up. An unlimited one counts as 0."""

    budget: Spending
    base: int  # more than there are nodes

    def layer_of(self, choice: Choice) -> int:
        storage, sites = (isinstance(limit, int) for limit in self.budget)
        return choice.price * storage * self.base + choice.replica * sites

    def spent(self, layer: int) -> tuple[int, int]:
        return divmod(layer, self.base)

    def allows(self, layer: int) -> bool:
        return layer // self.base <= self.budget.storage and layer % self.base <= self.budget.sites


class LayeredRound(NamedTuple):
    order: list[list[int]]
    listed: dict[int, list[Layers]]  # up to the root, or up to a node with no label left

    @property
    def at_root(self) -> Layers:
        return self.listed[0][-1] if 0 in self.listed else {}

    def count_labels(self) -> int:
        fronts = (front for steps in self.listed.values() for layers in steps for front in layers.values())
        return sum(len(label[2]) for front in fronts for label in front)


def layered_pass(
    keep: LabelFilter, known: Knowledge, ledger: Ledger, most_outcomes: int, beam: int | None = None
) -> LayeredRound:
    """Raises `TooWide` at a join of over `most_outcomes`. With `beam`, each step keeps only so many layers."""

    def gathered(fronts: Iterable[tuple[int, Front]], bound: CompletionBound) -> Layers:
        labels: dict[int, set[Label]] = defaultdict(set)
        for layer, front in fronts:
            if front:
                labels[layer].update(front)
        layers = {layer: keep.plain(without_dominated(sorted(each)), bound) for layer, each in labels.items()}
        if beam is None or len(layers) <= beam:
            return layers
        best = nsmallest(beam, layers, lambda at: min(cost + bound.estimate(total) for total, cost, _ in layers[at]))
        return {layer: layers[layer] for layer in (min(layers), *best)}

    round_ = LayeredRound(known.order, {})
    for node in reversed(keep.tree.nodes):
        keep.begin(children_are_exact=False)
        bounds = known.bounds[node]
        steps = round_.listed[node] = [gathered([(0, start(keep, node))], bounds[0])]
        for child, bound in zip(known.order[node], bounds[1:], strict=False):
            left, right = steps[-1], round_.listed[child][-1]
            if sum(map(len, left.values())) * sum(map(len, right.values())) > most_outcomes:
                raise TooWide
            pairs = (pair for pair in product(left, right) if ledger.allows(sum(pair)))
            steps.append(gathered(((a + b, join(keep, node, left[a], right[b], bound)) for a, b in pairs), bound))
        moves = ((layer, layer + ledger.layer_of(c), c) for layer in steps[-1] for c in keep.tree.choices[node])
        placed = ((to, place(keep, node, steps[-1][at], [c], bounds[-1])) for at, to, c in moves if ledger.allows(to))
        steps.append(gathered(placed, bounds[-1]))
        if not steps[-1]:
            break
    return round_
