"""Residual demand: whether it can still be served, whether it dominates another, and what a replica leaves of it."""

from collections.abc import Callable, Iterable, Iterator

Part = tuple[int, int, int]  # size (the amount if it is unsplittable, else 0), deadline, amount
Parts = tuple[Part, ...]  # in descending order; the rest of the total may be split and has no deadline
Label = tuple[int, int, Parts]  # total, cost, parts


def never_behind(changes: Iterable[tuple[int, int]]) -> bool:
    """Whether (deadline, amount) changes, added up from the most urgent deadline, stay at or above 0."""
    running = 0
    for deadline, amount in sorted(changes, reverse=True):
        running += amount
        if deadline and running < 0:
            return False
    return True


def can_be_served(parts: Parts, largest: int, capacity: int) -> bool:
    """False if an unsplittable part fits on no node, or more is due by a deadline than the capacity in reach."""
    due = 0
    for deadline, amount, size in sorted([(deadline, amount, size) for size, deadline, amount in parts], reverse=True):
        due += amount
        if size > largest or (deadline and due > capacity - deadline):
            return False
    return True


def no_harder(parts: Parts, others: Parts) -> bool:
    """Whether `parts` can go wherever `others` go, if their total is no larger.

    Each unsplittable part goes into the first free space in an unsplittable part of the others that is at least as
    urgent, and with it that part's deadline. Then by no deadline may more be due than for the others.
    """
    free = [size for size, _, _ in others]
    changes = [(deadline, amount) for _, deadline, amount in others]
    for size, deadline, amount in parts:
        if size:
            index = next((i for i, space in enumerate(free) if space >= size and others[i][1] >= deadline), None)
            if index is None:
                return False
            free[index] -= size
            deadline = others[index][1]
        changes.append((deadline, -amount))
    return never_behind(changes)


def left_by_replica(
    total: int, parts: Parts, capacity: int, may_leave: Callable[[int], bool]
) -> Iterator[tuple[int, Parts]]:
    """Each way that a replica with too little capacity takes some unsplittable parts, then splittable ones by urgency.

    A choice is passed over if one more unsplittable part would fit without displacing any request that has a deadline,
    or if it leaves at least a total that `may_leave` refuses.
    """
    unsplittable, urgent = [part for part in parts if part[0]], [part for part in parts if not part[0]]
    splittable, reserved = total - sum(part[2] for part in unsplittable), sum(part[2] for part in urgent)
    choices: list[tuple[int, int, int, Parts]] = [(0, capacity, total - splittable, ())]
    while choices:
        index, spare, undecided, left = choices.pop()
        # Even if all that is undecided is taken: would the smallest part left still fit, and how little would leave?
        still_fits = left and left[-1][0] <= spare - undecided - reserved
        least_left = max(sum(part[0] for part in left), total - (capacity - spare) - min(spare, undecided + splittable))
        if still_fits or not may_leave(least_left):
            continue
        if index == len(unsplittable):
            yield least_left, (*left, *_after_serving(urgent, spare))
            continue
        part = unsplittable[index]
        choices.append((index + 1, spare, undecided - part[0], (*left, part)))
        if part[0] <= spare and part not in left[-1:]:  # of equal parts, it does not matter which are taken
            choices.append((index + 1, spare - part[0], undecided - part[0], left))


def left_if_split(parts: Parts, capacity: int) -> Parts:
    """What a replica leaves of the requests that have a deadline, if it takes the most urgent and may split any."""
    urgent = sorted([(0, deadline, amount) for _, deadline, amount in parts if deadline], reverse=True)
    return tuple(_after_serving(urgent, capacity))


def _after_serving(urgent: list[Part], capacity: int) -> Iterator[Part]:
    for _, deadline, amount in urgent:
        if amount > capacity:
            yield 0, deadline, amount - capacity
        capacity = max(0, capacity - amount)
