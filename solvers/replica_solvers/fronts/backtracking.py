"""Follows a round's cheapest label back down the tree, to learn each node's choice and which clients it took.

Labels hold no pointers, which would double their memory. So each step is undone by finding an outcome of the fronts
before it that has the label's total and cost. That takes about the length of those fronts.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product

from replica_solvers.fronts.dominance import no_harder
from replica_solvers.fronts.forward_pass import RoundTables
from replica_solvers.fronts.label_filter import LabelFilter
from replica_solvers.fronts.labels import Front, Part, Residual, relaxed_to, under_closest
from replica_solvers.fronts.preprocessing import PreparedTree, Upstream
from replica_solvers.fronts.transitions import leftovers
from replica_solvers.model import Policy
from replica_solvers.problem.lowered import Choice

Layers = Mapping[int, Front]  # a step's fronts, by how much of the budget their labels have spent
State = tuple[int, int, Residual, int]  # a total, a cost, one residual, and a layer
Origin = tuple[State, Residual, Choice]  # of a place step: what came in, the parts that went on, and the choice


@dataclass(slots=True)
class Opened:
    choice: Choice
    taken: list[Part]  # the unsplittable parts that the replica is known to take


Replicas = dict[int, Opened]


def backtrack(keep: LabelFilter, round_: RoundTables) -> Replicas:
    """The replicas of the root's cheapest label. They are a real placement if the round relaxed nothing on its way."""
    last = 0, round_.listed[0][-1][0][1], (), 0
    return backtrack_layers(keep, round_.order, lambda node, step: {0: round_.listed[node][step]}, lambda _: 0, last)


def backtrack_layers(
    keep: LabelFilter,
    order: list[list[int]],
    layers: Callable[[int, int], Layers],
    spent: Callable[[Choice], int],
    last: State,
) -> Replicas:
    """The same under a budget, given the `layers` of each node and step, and what each choice has `spent` of it."""
    replicas: Replicas = {}
    wanted = {0: last}
    for node in keep.tree.nodes:
        keep.tick()
        state, left, choice = _before_placing(keep, node, layers(node, -2), spent, wanted.pop(node))
        if choice.replica:
            replicas[node] = Opened(choice, _taken(state[2], left))
        step = len(order[node])
        for child in reversed(order[node]):
            step -= 1
            state, wanted[child] = _before_joining(keep.tree, node, layers(node, step), layers(child, -1), state)
    return replicas


def _before_placing(
    keep: LabelFilter, node: int, layers: Layers, spent: Callable[[Choice], int], state: State
) -> Origin:
    tree, upstream = keep.tree, keep.tree.leaving[node]
    least, most = state[0], _most_total(state, upstream)
    origins: list[Origin] = []
    relaxed: list[Origin] = []
    for choice in tree.choices[node]:
        layer, wanted = state[3] - spent(choice), state[1] - tree.read_cost[node] * least - choice.cost
        for total, cost, residuals in layers.get(layer, ()):
            if cost != wanted or total < least or total - choice.capacity > most:
                continue
            for residual in residuals:
                before = total, cost, residual, layer
                if not choice.replica:
                    origins.append((before, residual, choice))
                    continue
                for left, parts in leftovers(keep, total, residual, choice.capacity, most):
                    if left >= least:
                        origins.append((before, parts, choice))
                relaxed.append((before, (), choice))  # the round may have given up on listing the fills
            if origins and not tree.has_parts:
                return origins[0]
    if len(origins) > 1:
        return min(origins, key=lambda origin: _misfit(tree, upstream, state, origin[1]))
    return origins[0] if origins else max(relaxed)


def _before_joining(tree: PreparedTree, node: int, left: Layers, right: Layers, state: State) -> tuple[State, State]:
    upstream = tree.inside[node]
    origins = _addends(left, right, state, _most_total(state, upstream), tree.has_parts)
    if len(origins) > 1:
        return min(origins, key=lambda two: _misfit(tree, upstream, state, two[0][2] + two[1][2]))
    return origins[0]


def _addends(left: Layers, right: Layers, state: State, most: int, every: bool) -> list[tuple[State, State]]:
    """The pairs of labels that add up to the state: `every` one, or the first."""
    least, wanted, _, both = state
    pairs: list[tuple[State, State]] = []
    for layer, shorter in left.items():
        other, longer = both - layer, right.get(both - layer, [])
        if swapped := len(shorter) > len(longer):
            layer, shorter, other, longer = other, longer, layer, shorter
        for total, cost, residuals in shorter:
            index = bisect_left(longer, (least - total,))
            while index < len(longer) and longer[index][0] + total <= most:
                more, dearer, others = longer[index]
                index += 1
                if cost + dearer == wanted:
                    for a, b in product(residuals, others):
                        first, second = (total, cost, a, layer), (more, dearer, b, other)
                        pairs.append((second, first) if swapped else (first, second))
                    if not every:
                        return pairs
    return pairs


def _most_total(state: State, upstream: Upstream) -> int:
    """The largest total of an outcome that the state may have been made from."""
    return upstream.total if state[0] == upstream.alike_from and not state[2] else state[0]


def _misfit(tree: PreparedTree, upstream: Upstream, state: State, parts: Residual) -> tuple[bool, Residual]:
    """Least for the outcome that the state was made from, and among several for the easiest to serve."""
    residual = under_closest(parts, state[0]) if tree.policy is Policy.CLOSEST else relaxed_to(parts, len(parts))
    return not (upstream.admits(residual) and no_harder(state[2], residual)), residual


def _taken(residual: Residual, left: Residual) -> list[Part]:
    if not left or not left[0][0] or left is residual:  # with no unsplittable part left, all may have been relaxed
        return []
    return [part for part in (Counter(residual) - Counter(left)).elements() if part[0]]
