"""What a replica leaves pending under Upwards and Multiple, when it cannot take everything.

It takes some whole parts, then loose requests, the most urgent first. A *choice* of whole parts is known by the
capacity that it spares and the parts that it leaves.
"""

from itertools import islice

from replica_solvers.fronts.pending import Shape
from replica_solvers.fronts.subset_sum import fullest_subsets

Leftover = tuple[int, Shape]  # a total, and its parts in any order
Choice = tuple[int, Shape]

FEW_PARTS = 7  # up to here, trying every choice is as quick as picking good ones


def every_leftover(total: int, shape: Shape, capacity: int, most_left: int, most_choices: int) -> list[Leftover]:
    """All that are worth having, up to a total of `most_left`; or, past `most_choices`, one that beats them all."""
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
            return [(total - capacity, ())]
    return _leftovers(total, whole, urgent, capacity, choices)


def good_leftovers(total: int, shape: Shape, capacity: int, most_left: int, tries: int) -> list[Leftover]:
    """A few real ones that waste little, and that take urgent and large parts by preference."""
    whole, urgent = _split(shape)
    if len(whole) <= FEW_PARTS:
        return every_leftover(total, shape, capacity, most_left, 1 << FEW_PARTS)
    choices: list[Choice] = []
    spare, left = capacity, tuple(sorted(whole, key=lambda part: (part[1], part[0]), reverse=True))
    for deadline in sorted({part[1] for part in whole}, reverse=True):
        # Having served the more urgent parts as well as it can, the replica fills up with any.
        choices += _fullest(spare, left, left, tries)
        if deadline:
            ((spare, left),) = _fullest(spare, left, tuple([part for part in left if part[1] >= deadline]), 1)
            choices.append((spare, left))
        if spare < whole[-1][0]:
            break
    return _leftovers(total, whole, urgent, capacity, choices)


def _fullest(spare: int, parts: Shape, offered: Shape, tries: int) -> list[Choice]:
    """Choices among the offered parts, which are the first of `parts`."""
    sizes = [part[0] for part in offered]
    return [
        (
            spare - sum([sizes[index] for index in taken]),
            tuple([p for index, p in enumerate(parts) if index not in taken]),
        )
        for taken in islice(fullest_subsets(sizes, spare), tries)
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
