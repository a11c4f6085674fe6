"""Completion bounds, from a round that holds.

Each is a lower bound on the cost of everything outside a step, by the total that the step leaves pending. Every such
bound rises with the total, so it also holds for a label that leaves less than the real placement.
"""

from collections.abc import Callable, Iterable
from itertools import accumulate
from typing import NamedTuple

from replica_dsl.checker.integer_tree import IntegerTree
from replica_dsl.checker.residual import Label
from replica_dsl.checker.rounds import Round
from replica_dsl.checker.steps import Steps, larger, least_with
from replica_solvers.model import Policy

BEFORE_PLACING, LEAVING = -2, -1  # the last two steps of a node


class Line(NamedTuple):
    base: int
    slope: int
    scale: int

    def at(self, total: int) -> int:
        return -((-self.base - self.slope * total) // self.scale)  # rounded up, since costs are whole


Completion = Steps | Line


def lagrangian_values(tree: IntegerTree, round_: Round) -> dict[int, int]:
    """For each unlisted node and their children: a bound on scale × cost + the parent's multiplier × what leaves."""
    values: dict[int, int] = {}
    scale, multipliers = round_.scale, round_.multipliers
    above = {child: multiplier for node, multiplier in multipliers.items() for child in round_.children[node]}
    for node, multiplier in sorted(multipliers.items(), reverse=True):
        for child in round_.children[node]:
            if child in round_.fronts:
                values[child] = min(cost * scale + multiplier * total for total, cost, _ in round_.fronts[child][-1])
        arriving = multiplier * tree.own[node] + sum(values[child] for child in round_.children[node])
        must_serve = tree.own[node] > tree.leaving[node].total
        choices = [c.cost * scale - multiplier * c.capacity for c in tree.choices[node] if c.replica or not must_serve]
        on_leaving = above.get(node, 0) + tree.read_cost[node] * scale - multiplier
        values[node] = (
            arriving
            + min(choices, default=tree.ceiling * scale)  # with no choice there is no placement, so any bound holds
            + min(0, on_leaving) * min(tree.leaving[node].total, tree.below[node])
        )
    return values


def completion_bounds(
    tree: IntegerTree,
    round_: Round,
    values: dict[int, int],
    earlier: list[list[Completion]] | None,
    tick: Callable[[], None],
) -> list[list[Completion]]:
    """For each node, one bound for each of its steps.

    The `earlier` bounds hold too, so where both rounds list the node it takes the larger of the two.
    """

    def tightest(bound: Steps, node: int, step: int) -> Steps:
        old = earlier[node][step] if earlier else None
        return larger(bound, old) if isinstance(old, Steps) else bound

    leaving: dict[int, Completion] = {0: Steps([], [0])}
    bounds: list[list[Completion]] = []
    for node, children in enumerate(round_.children):
        if node in round_.multipliers:
            slope = round_.multipliers[node]
            so_far = accumulate((values[child] for child in children), initial=slope * tree.own[node])
            inside: list[Completion] = [Line(values[0] - value, slope, round_.scale) for value in so_far]
            leaving |= {child: Line(values[0] - values[child], slope, round_.scale) for child in children}
        else:
            fronts = [_one_for_each_total(front) for front in round_.fronts[node]]
            after = _sampled(tree, node, fronts[-2], _before_placing(tree, node, fronts[-2], leaving[node]))
            after = tightest(after, node, BEFORE_PLACING)
            inside = [after]
            for step, child in reversed(list(enumerate(children))):
                own, theirs = fronts[step], _one_for_each_total(round_.fronts[child][-1])
                leaving[child] = tightest(
                    _sampled(tree, node, theirs, least_with(theirs, own, after, tick)), child, LEAVING
                )
                after = tightest(_sampled(tree, node, own, least_with(own, theirs, after, tick)), node, step)
                inside.append(after)
            inside.reverse()
        bounds.append([*inside, leaving.pop(node)])
    return bounds


def _one_for_each_total(front: list[Label]) -> list[Label]:
    """The cheapest label of each total."""
    return sorted({label[0]: label for label in reversed(front)}.values())


def _before_placing(tree: IntegerTree, node: int, front: list[Label], leaving: Completion) -> Iterable[int]:
    for total, _, _ in front:
        choices = [
            (cost, max(0, total - capacity))
            for capacity, cost, _, replica in tree.choices[node]
            if total <= capacity or not replica or tree.policy is not Policy.CLOSEST
        ]
        yield min(
            (
                cost + tree.read_cost[node] * left + leaving.at(left)
                for cost, left in choices
                if left <= tree.leaving[node].total
            ),
            default=tree.ceiling,
        )


def _sampled(tree: IntegerTree, node: int, front: list[Label], values: Iterable[int]) -> Steps:
    """The bound that is known at a front's totals, carried on to larger ones as far as can be served."""
    limit = tree.inside[node].total
    known = [
        (label[0], min(value, tree.ceiling)) for label, value in zip(front, values, strict=True) if label[0] <= limit
    ]
    known.append((limit + 1, tree.ceiling))
    return Steps([total for total, _ in known[1:]], [value for _, value in known])
