"""What a replica leaves pending under Upwards and Multiple, when it cannot take everything.

It takes some unsplittable parts, then splittable requests, the most urgent first (earliest deadline first). Only
maximal subsets of parts are worth taking, and they can be exponentially many. A *fill* is known by the capacity that it
spares and the parts that it leaves.
"""

from collections.abc import Callable

from replica_solvers.fronts.labels import Residual, deadline_of, relaxed_to
from replica_solvers.fronts.subset_sum import Subset

Leftover = tuple[int, Residual]  # a total, and its parts in any order
Fill = tuple[int, Residual]
SubsetFinder = Callable[[list[int], int], list[Subset]]  # from sizes and a capacity, to some subsets that fill it well


def every_leftover(total: int, residual: Residual, capacity: int, most_left: int, most_fills: int) -> list[Leftover]:
    """All that are worth having, up to a total of `most_left`; or, past `most_fills`, what splitting leaves."""
    unsplittable, urgent = _by_kind(residual)
    fills: list[Fill] = [(capacity, ())]
    undecided = sum([part[2] for part in residual])
    most_spare = most_left + capacity  # less what is decided, so that what is left stays within `most_left`
    for part in unsplittable:
        size = part[0]
        undecided -= size
        most_spare -= size
        # Of equal parts the first are taken; and a part is left only if it may not fit in the end.
        taking = [(spare - size, left) for spare, left in fills if size <= spare and (not left or left[-1] != part)]
        threshold = min(most_spare, size + undecided - 1)
        fills = taking + [(spare, (*left, part)) for spare, left in fills if spare <= threshold]
        if len(fills) > most_fills:
            return [(total - capacity, _after_serving(relaxed_to(residual, 0), capacity))]
    return _leftovers(total, unsplittable, urgent, capacity, fills)


def good_leftovers(total: int, residual: Residual, capacity: int, find: SubsetFinder) -> list[Leftover]:
    """A few real ones that waste little, and that take urgent and large parts by preference."""
    unsplittable, urgent = _by_kind(residual)
    fills: list[Fill] = []
    spare, left = capacity, tuple(sorted(unsplittable, key=deadline_of, reverse=True))
    for deadline in dict.fromkeys(map(deadline_of, left)):
        # Having served the more urgent parts as well as it can, the replica fills up with any.
        fills += _fills(spare, left, left, find)
        if deadline:
            spare, left = _fills(spare, left, tuple([part for part in left if part[1] >= deadline]), find)[0]
            fills.append((spare, left))
        if spare < unsplittable[-1][0]:
            break
    return _leftovers(total, unsplittable, urgent, capacity, fills)


def _fills(spare: int, parts: Residual, offered: Residual, find: SubsetFinder) -> list[Fill]:
    """Fills from the offered parts, which are the first of `parts`."""
    return [
        (spare - load, tuple([part for index, part in enumerate(parts) if not taken >> index & 1]))
        for load, taken in find([part[0] for part in offered], spare)
    ]


def _by_kind(residual: Residual) -> tuple[Residual, Residual]:
    """The unsplittable parts, and the others."""
    count = len(residual)
    while count and not residual[count - 1][0]:
        count -= 1
    return residual[:count], residual[count:]


def _leftovers(
    total: int, unsplittable: Residual, urgent: Residual, capacity: int, fills: list[Fill]
) -> list[Leftover]:
    splittable = total - sum([part[0] for part in unsplittable])
    return [
        (total - capacity + max(0, spare - splittable), left + _after_serving(urgent, spare) if urgent else left)
        for spare, left in fills
    ]


def _after_serving(urgent: Residual, capacity: int) -> Residual:
    for index, (_, deadline, amount) in enumerate(urgent):
        if amount > capacity:
            return ((0, deadline, amount - capacity), *urgent[index + 1 :])
        capacity -= amount
    return ()
