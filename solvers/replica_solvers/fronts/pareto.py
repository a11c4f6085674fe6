"""Pareto fronts of plain labels, in which only totals and costs count: as the total rises, the cost falls.

The sum of two such fronts is their Minkowski sum, less what is dominated. It takes the product of their lengths.
"""

from math import inf

from replica_solvers.fronts.labels import PLAIN, Front, Label

ARRAYS_FROM = 3000

FITS_ARRAYS = 2**61  # three such numbers add up within 64 bits


def plain_front(labels: list[Label]) -> Front:
    """The Pareto front of the labels' totals and costs. The labels must be in order."""
    front: Front = []
    least = 0
    for label in labels:
        if label[1] < least or not front:
            least = label[1]
            front.append(label if label[2] is PLAIN else (label[0], least, PLAIN))
    return front


def without_dominated(labels: list[Label]) -> Front:
    """The labels, given in order, that no plain label dominates."""
    front: Front = []
    least: int | None = None
    for label in labels:
        if least is None or label[1] < least:
            front.append(label)
            if label[2] is PLAIN:
                least = label[1]
    return front


def ideal_points(front: Front, count: int) -> Front:
    """At most `count` labels that dominate a plain front: each run of similar costs gives its least total and cost."""
    tolerance = (front[0][1] - front[-1][1]) // count + 1
    merged: Front = []
    end_of_run: int | float = inf
    for total, cost, _ in front:
        if cost > end_of_run:
            total = merged.pop()[0]
        else:
            end_of_run = cost - tolerance
        merged.append((total, cost, PLAIN))
    return merged


def _fits_arrays(front: Front) -> bool:
    return max(-front[0][0], front[-1][0], front[0][1]) < FITS_ARRAYS


def pareto_sum(left: Front, right: Front, limit: int) -> Front:
    """The front of the sums of two plain fronts, up to a total of `limit`."""
    if len(left) > len(right):
        left, right = right, left
    if len(left) == 1:
        more, dearer, _ = left[0]
        return [(total + more, cost + dearer, PLAIN) for total, cost, _ in right if total + more <= limit]
    if len(left) * len(right) > ARRAYS_FROM and _fits_arrays(left) and _fits_arrays(right):
        from replica_solvers.fronts.pareto_arrays import sum_in_arrays

        return sum_in_arrays(left, right, limit)
    cheapest: dict[int, int] = {}
    for more, dearer, _ in left:
        for total, cost, _ in right:
            total += more
            if total > limit:
                break
            cost += dearer
            if total not in cheapest or cost < cheapest[total]:
                cheapest[total] = cost
    front: Front = []
    least = 0
    for total in sorted(cheapest):
        if (cost := cheapest[total]) < least or not front:
            least = cost
            front.append((total, cost, PLAIN))
    return front
