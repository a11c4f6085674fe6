"""Plain fronts, in which only totals and costs count: as the total rises, the cost falls."""

from collections.abc import Iterable
from math import inf

from replica_solvers.fronts.pending import PLAIN, Front, Pair

WORTH_ARRAYS = 3000  # sums in one join; below this, loading and calling numpy costs more than it saves
ARRAY_LIMIT = 2**61


def staircase(pairs: Iterable[Pair]) -> Front:
    """The plain pairs that no other beats on both total and cost. The pairs given must be in order."""
    front, least = [], inf
    for pair in pairs:
        if pair[1] < least:
            least = pair[1]
            front.append(pair if pair[2] is PLAIN else (pair[0], least, PLAIN))
    return front


def without_beaten(pairs: Iterable[Pair]) -> Front:
    """The pairs, given in order, that no plain pair beats."""
    front, least = [], inf
    for pair in pairs:
        if pair[1] < least:
            front.append(pair)
            if pair[2] is PLAIN:
                least = pair[1]
    return front


def corners(front: Front, count: int) -> Front:
    """At most `count` pairs that beat a staircase: each run of similar costs gives its least total and least cost."""
    tolerance = (front[0][1] - front[-1][1]) // count + 1
    merged: Front = []
    floor = inf
    for total, cost, _ in front:
        if cost > floor:
            total = merged.pop()[0]
        else:
            floor = cost - tolerance
        merged.append((total, cost, PLAIN))
    return merged


def join_staircases(left: Front, right: Front, limit: int) -> Front:
    """The staircase of the sums of two staircases, up to a total of `limit`."""
    if len(left) > len(right):
        left, right = right, left
    if len(left) == 1:
        more, dearer, _ = left[0]
        return [(total + more, cost + dearer, PLAIN) for total, cost, _ in right if total + more <= limit]
    if (
        len(left) * len(right) > WORTH_ARRAYS
        and max(left[-1][0] + right[-1][0], left[0][1] + right[0][1]) < ARRAY_LIMIT
    ):
        from replica_solvers.fronts.arrays import join_arrays

        return join_arrays(left, right, limit)
    cheapest: dict[int, int] = {}
    for more, dearer, _ in left:
        for total, cost, _ in right:
            total += more
            if total > limit:
                break
            cost += dearer
            if cost < cheapest.get(total, inf):
                cheapest[total] = cost
    return staircase([(total, cheapest[total], PLAIN) for total in sorted(cheapest)])
