"""The three steps of the dynamic program, which make a node's fronts from its children's.

*Start* is the node's own demand. *Join* adds what leaves one child. *Place* tries each of the node's choices, and gives
what then crosses its link. Each step lists its *outcomes*, and the round's label filter says which of them stay.
A join takes the product of two fronts' lengths, and a place the length of one times the number of choices.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence

from replica_solvers.fronts.completion_bounds import CompletionBound
from replica_solvers.fronts.filling import Leftover
from replica_solvers.fronts.label_filter import LabelFilter, Outcomes, TooWide
from replica_solvers.fronts.labels import PLAIN, Front, Residual, has_parts
from replica_solvers.fronts.pareto import pareto_sum, plain_front
from replica_solvers.fronts.preprocessing import PreparedTree
from replica_solvers.model import Policy
from replica_solvers.problem.lowered import Choice


def start(keep: LabelFilter, node: int) -> Front:
    tree, upstream = keep.tree, keep.tree.inside[node]
    total = tree.own[node]
    if total > upstream.total:
        return []
    if tree.has_parts and (parts := tree.own_parts(node)):
        return keep.single(total, parts, upstream)
    return [(total, 0, PLAIN)]


def join(keep: LabelFilter, node: int, left: Front, right: Front, bound: CompletionBound | None) -> Front:
    keep.tick()
    upstream = keep.tree.inside[node]
    if len(left) * len(right) > keep.tree.parameters.most_plain_outcomes:
        raise TooWide
    if keep.tree.has_parts:
        if keep.sees_only_totals:
            left, right = plain_front(left), plain_front(right)
        elif has_parts(left) or has_parts(right):
            return keep.with_parts(_sums_with_parts(keep, left, right, upstream.total), upstream, bound)
    return keep.plain(pareto_sum(left, right, upstream.total), bound)


def place(
    keep: LabelFilter, node: int, front: Front, choices: Sequence[Choice], bound: CompletionBound | None
) -> Front:
    keep.tick()
    tree, read_cost = keep.tree, keep.tree.read_cost[node]
    passing: Front = []
    if choices and not choices[0].replica:
        passing, choices = _across_link(tree, node, front), choices[1:]
    if not (tree.has_parts and has_parts(front)):
        return keep.plain(plain_front(sorted(_plain_leftovers(tree, node, front, choices) + passing)), bound)

    outcomes: Outcomes = defaultdict(list)
    for total, cost, residuals in passing:
        outcomes[total, cost].append((residuals, PLAIN))
    for left, cost, parts in _leftovers_with_parts(keep, node, front, choices, bound):
        outcomes[left, cost + read_cost * left].append(((parts,), PLAIN))
    return keep.with_parts(outcomes, tree.leaving[node], bound)


def leftovers(
    keep: LabelFilter, total: int, residual: Residual, capacity: int, most_left: int, listed: int = 0
) -> list[Leftover]:
    """What a replica may leave of one label, up to a total of `most_left`. Its step has `listed` outcomes so far."""
    if total <= capacity:
        return [(0, ())] if most_left >= 0 else []
    if total - capacity > most_left or keep.tree.policy is Policy.CLOSEST:
        return []
    if not residual:
        return [(total - capacity, ())]
    keep.tick()
    return [each for each in keep.leftovers(total, residual, capacity, most_left, listed) if each[0] <= most_left]


def _sums_with_parts(keep: LabelFilter, left: Front, right: Front, limit: int) -> Outcomes:
    plain_left = [label for label in left if label[2] is PLAIN]
    plain_right = [label for label in right if label[2] is PLAIN]
    others = [label for label in right if label[2] is not PLAIN]
    if len(left) * len(right) - len(plain_left) * len(plain_right) > keep.tree.parameters.most_outcomes_with_parts:
        raise TooWide
    outcomes: Outcomes = defaultdict(list)
    if plain_left and plain_right:
        for total, cost, _ in pareto_sum(plain_left, plain_right, limit):
            outcomes[total, cost].append((PLAIN, PLAIN))
    for more, dearer, lefts in left:
        for total, cost, rights in others if lefts is PLAIN else right:
            if total + more > limit:
                break
            outcomes[total + more, cost + dearer].append((lefts, rights))
    return outcomes


def _leftovers_with_parts(
    keep: LabelFilter, node: int, front: Front, choices: Sequence[Choice], bound: CompletionBound | None
) -> list[tuple[int, int, Residual]]:
    """The total, cost and parts that each choice may leave of each label. The best come first, while there is room."""
    limit = keep.tree.leaving[node].total
    tries = [
        (max(0, label[0] - each.capacity), label[1] + each.cost, each, label) for each in choices for label in front
    ]
    if bound is not None:
        tries.sort(key=lambda entry: entry[1] + bound.at(entry[0]))
    found: list[tuple[int, int, Residual]] = []
    least_plain: dict[int, int] = {}  # by cost, the total of a plain outcome, which dominates those with more
    for least, cost, choice, (total, _, residuals) in tries:
        most_left = limit if bound is None or keep.target is None else bound.last_below(keep.target - cost, limit)
        for residual in residuals:
            if least_plain.get(cost, limit + 1) <= least:
                break
            for left, parts in leftovers(keep, total, residual, choice.capacity, most_left, len(found)):
                found.append((left, cost, parts))
                if not parts and left == least:
                    least_plain[cost] = left
        if len(found) > keep.tree.parameters.most_outcomes_with_parts:
            raise TooWide
    return found


def _plain_leftovers(tree: PreparedTree, node: int, front: Front, choices: Sequence[Choice]) -> Front:
    """`leftovers` for a whole plain front at once."""
    labels: Front = []
    for capacity, cost, _, _ in choices:
        if fitting := bisect_left(front, (capacity + 1,)):
            labels.append((0, front[fitting - 1][1] + cost, PLAIN))
    if not choices or front[-1][0] <= choices[0].capacity or tree.policy is Policy.CLOSEST:
        return labels
    # A choice is a label with a negative total, so the outcomes that leave anything are a sum of two fronts.
    supply = plain_front([(-choice.capacity, choice.cost, PLAIN) for choice in reversed(choices)])
    too_large = front[bisect_left(front, (choices[0].capacity + 1,)) :]
    sums = pareto_sum(too_large, supply, tree.leaving[node].total)
    return labels + _across_link(tree, node, sums[bisect_left(sums, (1,)) :])


def _across_link(tree: PreparedTree, node: int, front: Front) -> Front:
    """The labels that can cross the node's link, and what they cost on its far side."""
    limit, read_cost = tree.leaving[node].total, tree.read_cost[node]
    if read_cost:
        return [(total, cost + read_cost * total, residuals) for total, cost, residuals in front if total <= limit]
    return front if not front or front[-1][0] <= limit else front[: bisect_left(front, (limit + 1,))]
