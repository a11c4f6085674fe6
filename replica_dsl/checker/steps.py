"""Step functions of the pending total, and the two quadratic loops over them, which use numpy when they are long."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from typing import NamedTuple

from replica_dsl.checker.residual import Label

LONG = 2000
SAFE = 2**61  # three such numbers add up within 64 bits


class Steps(NamedTuple):
    """`values[0]` below `starts[0]`, and `values[i + 1]` from `starts[i]` on."""

    starts: list[int]
    values: list[int]

    def at(self, total: int) -> int:
        return self.values[bisect_right(self.starts, total)]


def larger(first: Steps, second: Steps) -> Steps:
    """The larger of the two at every total. -1 stands for the totals below every start."""
    starts = sorted({*first.starts, *second.starts})
    return Steps(starts, [max(first.at(total), second.at(total)) for total in (-1, *starts)])


def cheapest_by_total(front: list[Label], ceiling: int) -> Steps:
    """For each total, the least cost of a label with no more pending, or `ceiling` if that is less."""
    steps = Steps([], [ceiling])
    for total, cost, _ in front:
        if cost < steps.values[-1]:
            steps.starts.append(total)
            steps.values.append(cost)
    return steps


def is_large(left: list[Label], right: list[Label], steps: Steps) -> bool:
    """Whether arrays would be quicker for these, and exact."""
    if len(left) * len(right) < LONG:
        return False
    return max(*steps.starts, *map(abs, steps.values), *(max(label[:2]) for label in (*left, *right))) < SAFE


def sums_below(
    left: list[Label], right: list[Label], limit: int, steps: Steps, tick: Callable[[], None]
) -> Iterator[Label]:
    """The sums of two plain fronts that are within the limit and cost less than `steps`."""
    import numpy as np

    shorter, longer = sorted((left, right), key=len)
    totals, costs = np.array([label[:2] for label in longer], np.int64).T
    starts, values = np.array(steps.starts, np.int64), np.array(steps.values, np.int64)
    for more, dearer, _ in shorter:
        tick()
        below = (costs + dearer < values[starts.searchsorted(totals + more, "right")]) & (totals + more <= limit)
        for total, cost in zip(totals[below].tolist(), costs[below].tolist(), strict=True):
            yield total + more, cost + dearer, ()


def least_with(totals: list[Label], sibling: list[Label], steps: Steps, tick: Callable[[], None]) -> Iterator[int]:
    """For each label's total, the least of a sibling label's cost plus `steps` at the sum of their totals."""
    if not is_large(totals, sibling, steps):
        for total, _, _ in totals:
            tick()
            yield min([cost + steps.at(total + more) for more, cost, _ in sibling])
        return
    import numpy as np

    more, costs = np.array([label[:2] for label in sibling], np.int64).T
    starts, values = np.array(steps.starts, np.int64), np.array(steps.values, np.int64)
    for total, _, _ in totals:
        tick()
        yield int((costs + values[starts.searchsorted(more + total, "right")]).min())
