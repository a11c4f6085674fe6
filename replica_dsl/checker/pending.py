"""Pending requests: which of them can still be served, which are no harder than others, and what a replica leaves."""

from collections.abc import Callable, Iterable, Iterator

Part = tuple[int, int, int]  # grain (the amount if it is whole, 0 if it may be split), deadline, amount
Parts = tuple[Part, ...]  # in descending order; the rest of the total may be split and has no deadline
Pair = tuple[int, int, Parts]  # total, cost, parts


def never_behind(changes: Iterable[tuple[int, int]]) -> bool:
    """Whether (deadline, amount) changes, added up from the most urgent deadline, stay at or above 0."""
    running = 0
    for deadline, amount in sorted(changes, reverse=True):
        running += amount
        if deadline and running < 0:
            return False
    return True


def can_be_served(parts: Parts, largest: int, capacity: int) -> bool:
    """False if a whole part fits on no node, or more is due by some deadline than the capacity within its reach."""
    due = 0
    for deadline, amount, grain in sorted(
        [(deadline, amount, grain) for grain, deadline, amount in parts], reverse=True
    ):
        due += amount
        if grain > largest or (deadline and due > capacity - deadline):
            return False
    return True


def no_harder(parts: Parts, others: Parts) -> bool:
    """Whether `parts` can go wherever `others` go, if their total is no larger.

    Each whole part takes the first seat that is free in a whole part of the others that is at least as urgent,
    and with it that part's deadline. Then by no deadline may more be due than for the others.
    """
    free = [grain for grain, _, _ in others]
    changes = [(deadline, amount) for _, deadline, amount in others]
    for grain, deadline, amount in parts:
        if grain:
            seat = next((i for i, space in enumerate(free) if space >= grain and others[i][1] >= deadline), None)
            if seat is None:
                return False
            free[seat] -= grain
            deadline = others[seat][1]
        changes.append((deadline, -amount))
    return never_behind(changes)


def left_by_replica(
    total: int, parts: Parts, capacity: int, may_leave: Callable[[int], bool]
) -> Iterator[tuple[int, Parts]]:
    """Each way that a replica with too little capacity takes some whole parts, then loose ones by urgency.

    A choice is passed over if one more whole part would fit without displacing any request that has a deadline,
    or if it leaves at least a total that `may_leave` refuses.
    """
    whole, loose = [part for part in parts if part[0]], [part for part in parts if not part[0]]
    splittable, reserved = total - sum(part[2] for part in whole), sum(part[2] for part in loose)
    choices: list[tuple[int, int, int, Parts]] = [(0, capacity, total - splittable, ())]
    while choices:
        index, spare, undecided, left = choices.pop()
        # Even if all that is undecided is taken: would the smallest part left still fit, and how little would leave?
        still_fits = left and left[-1][0] <= spare - undecided - reserved
        least_left = max(sum(part[0] for part in left), total - (capacity - spare) - min(spare, undecided + splittable))
        if still_fits or not may_leave(least_left):
            continue
        if index == len(whole):
            yield least_left, (*left, *_after_serving(loose, spare))
            continue
        part = whole[index]
        choices.append((index + 1, spare, undecided - part[0], (*left, part)))
        if part[0] <= spare and part not in left[-1:]:  # of equal parts, it does not matter which are taken
            choices.append((index + 1, spare - part[0], undecided - part[0], left))


def left_if_split(parts: Parts, capacity: int) -> Parts:
    """What a replica leaves of the requests that have a deadline, if it takes the most urgent and may split any."""
    loose = sorted([(0, deadline, amount) for _, deadline, amount in parts if deadline], reverse=True)
    return tuple(_after_serving(loose, capacity))


def _after_serving(loose: list[Part], capacity: int) -> Iterator[Part]:
    for _, deadline, amount in loose:
        if amount > capacity:
            yield 0, deadline, amount - capacity
        capacity = max(0, capacity - amount)
