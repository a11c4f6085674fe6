"""What a replica leaves pending under Upwards and Multiple, when it cannot take everything.

It takes some whole parts, then loose requests, the most urgent first. A *choice* of whole parts is known by the
capacity that it spares and the parts that it leaves.
"""

from collections.abc import Callable

from replica_solvers.fronts.pending import Shape, deadline_of, tidy
from replica_solvers.fronts.subset_sum import Subset

Leftover = tuple[int, Shape]  # a total, and its parts in any order
Choice = tuple[int, Shape]
Filler = Callable[[list[int], int], list[Subset]]  # from sizes and a capacity, to some subsets that fill it well


def every_leftover(total: int, shape: Shape, capacity: int, most_left: int, most_choices: int) -> list[Leftover]:
    """All that are worth having, up to a total of `most_left`; or, past `most_choices`, what splitting leaves."""
    whole, urgent = _split(shape)
    choices: list[Choice] = [(capacity, ())]
    undecided = sum([part[2] for part in shape])
    most_spare = most_left + capacity  # less what is decided, so that what is left stays within `most_left`
    for part in whole:
        size = part[0]
        undecided -= size
        most_spare -= size
        # Of equal parts the first are taken; and a part is left only if it may not fit in the end.
        taking = [(spare - size, left) for spare, left in choices if size <= spare and (not left or left[-1] != part)]
        threshold = min(most_spare, size + undecided - 1)
        choices = taking + [(spare, (*left, part)) for spare, left in choices if spare <= threshold]
        if len(choices) > most_choices:
            return [(total - capacity, _drained(tidy(shape, 0), capacity))]
    return _leftovers(total, whole, urgent, capacity, choices)


def good_leftovers(total: int, shape: Shape, capacity: int, fill: Filler) -> list[Leftover]:
    """A few real ones that waste little, and that take urgent and large parts by preference."""
    whole, urgent = _split(shape)
    choices: list[Choice] = []
    spare, left = capacity, tuple(sorted(whole, key=deadline_of, reverse=True))
    for deadline in dict.fromkeys(map(deadline_of, left)):
        # Having served the more urgent parts as well as it can, the replica fills up with any.
        choices += _filled(spare, left, left, fill)
        if deadline:
            spare, left = _filled(spare, left, tuple([part for part in left if part[1] >= deadline]), fill)[0]
            choices.append((spare, left))
        if spare < whole[-1][0]:
            break
    return _leftovers(total, whole, urgent, capacity, choices)


def _filled(spare: int, parts: Shape, offered: Shape, fill: Filler) -> list[Choice]:
    """Choices among the offered parts, which are the first of `parts`."""
    return [
        (spare - load, tuple([part for index, part in enumerate(parts) if not taken >> index & 1]))
        for load, taken in fill([part[0] for part in offered], spare)
    ]


def _split(shape: Shape) -> tuple[Shape, Shape]:
    count = len(shape)
    while count and not shape[count - 1][0]:
        count -= 1
    return shape[:count], shape[count:]


def _leftovers(total: int, whole: Shape, urgent: Shape, capacity: int, choices: list[Choice]) -> list[Leftover]:
    loose = total - sum([part[0] for part in whole])
    return [
        (total - capacity + max(0, spare - loose), left + _drained(urgent, spare) if urgent else left)
        for spare, left in choices
    ]


def _drained(urgent: Shape, capacity: int) -> Shape:
    for index, (_, deadline, amount) in enumerate(urgent):
        if amount > capacity:
            return ((0, deadline, amount - capacity), *urgent[index + 1 :])
        capacity -= amount
    return ()
