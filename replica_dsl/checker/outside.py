"""From a round that holds, lower bounds on the cost of everything outside each step, by the total that it leaves.

Every such bound rises with the total, so it also holds for a pair that leaves less than the real placement.
"""

from collections.abc import Callable, Iterable
from itertools import accumulate
from typing import NamedTuple

from replica_dsl.checker.frame import Frame
from replica_dsl.checker.pending import Pair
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


Outside = Steps | Line


def priced_floors(frame: Frame, round_: Round) -> dict[int, int]:
    """For each priced node and their children: a floor under scale × cost + the parent's price × what leaves."""
    floors: dict[int, int] = {}
    price_above = {child: price for node, price in round_.prices.items() for child in round_.children[node]}
    for node, price in sorted(round_.prices.items(), reverse=True):
        for child in round_.children[node]:
            if child in round_.fronts:
                floors[child] = min(cost * round_.scale + price * total for total, cost, _ in round_.fronts[child][-1])
        arriving = price * frame.own[node] + sum(floors[child] for child in round_.children[node])
        replica = frame.cost[node] * round_.scale - price * min(frame.capacity[node], frame.below[node])
        must_serve = frame.pinned[node] or frame.own[node] > frame.leaving[node].total
        repricing = price_above.get(node, 0) + frame.toll[node] * round_.scale - price
        floors[node] = (
            arriving
            + (replica if must_serve else min(0, replica))
            + min(0, repricing) * min(frame.leaving[node].total, frame.below[node])
        )
    return floors


def outside_bounds(
    frame: Frame, round_: Round, floors: dict[int, int], earlier: list[list[Outside]] | None, tick: Callable[[], None]
) -> list[list[Outside]]:
    """For each node, one bound for each of its steps.

    The `earlier` bounds hold too, so where both rounds list the node it takes the larger of the two.
    """

    def tightest(bound: Steps, node: int, step: int) -> Steps:
        old = earlier[node][step] if earlier else None
        return larger(bound, old) if isinstance(old, Steps) else bound

    leaving: dict[int, Outside] = {0: Steps([], [0])}
    bounds: list[list[Outside]] = []
    for node, children in enumerate(round_.children):
        if node in round_.prices:
            price = round_.prices[node]
            floors_inside = accumulate((floors[child] for child in children), initial=price * frame.own[node])
            inside: list[Outside] = [Line(floors[0] - floor, price, round_.scale) for floor in floors_inside]
            leaving |= {child: Line(floors[0] - floors[child], price, round_.scale) for child in children}
        else:
            fronts = [_one_for_each_total(front) for front in round_.fronts[node]]
            after = _sampled(frame, node, fronts[-2], _before_placing(frame, node, fronts[-2], leaving[node]))
            after = tightest(after, node, BEFORE_PLACING)
            inside = [after]
            for step, child in reversed(list(enumerate(children))):
                own, theirs = fronts[step], _one_for_each_total(round_.fronts[child][-1])
                leaving[child] = tightest(
                    _sampled(frame, node, theirs, least_with(theirs, own, after, tick)), child, LEAVING
                )
                after = tightest(_sampled(frame, node, own, least_with(own, theirs, after, tick)), node, step)
                inside.append(after)
            inside.reverse()
        bounds.append([*inside, leaving.pop(node)])
    return bounds


def _one_for_each_total(front: list[Pair]) -> list[Pair]:
    """The cheapest pair of each total."""
    return sorted({pair[0]: pair for pair in reversed(front)}.values())


def _before_placing(frame: Frame, node: int, front: list[Pair], leaving: Outside) -> Iterable[int]:
    for total, _, _ in front:
        choices = [] if frame.pinned[node] else [(0, total)]
        if total <= frame.capacity[node] or frame.policy is not Policy.CLOSEST:
            choices.append((frame.cost[node], max(0, total - frame.capacity[node])))
        yield min(
            (
                cost + frame.toll[node] * left + leaving.at(left)
                for cost, left in choices
                if left <= frame.leaving[node].total
            ),
            default=frame.never,
        )


def _sampled(frame: Frame, node: int, front: list[Pair], values: Iterable[int]) -> Steps:
    """The bound that is known at a front's totals, carried on to larger ones as far as the node has room."""
    limit = frame.inside[node].total
    known = [(pair[0], min(value, frame.never)) for pair, value in zip(front, values, strict=True) if pair[0] <= limit]
    known.append((limit + 1, frame.never))
    return Steps([total for total, _ in known[1:]], [value for _, value in known])
