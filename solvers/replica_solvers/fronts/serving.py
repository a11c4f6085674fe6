"""What a replica leaves pending under Upwards and Multiple, when it cannot take everything."""

from collections.abc import Iterator
from itertools import islice

from replica_solvers.fronts.pending import Shape
from replica_solvers.fronts.subset_sum import fullest_subsets

FEW_PARTS = 7  # up to here, trying every subset is as quick as picking good ones
MOST_SUBSETS = 200_000


class TooWide(Exception):
    """A front has outgrown what this round may spend on it."""


def leftovers(total: int, shape: Shape, capacity: int, tries: int | None = None) -> Iterator[tuple[int, Shape]]:
    """The total and the parts left by each way to fill a replica that is worth trying, or by some `tries` good ones.

    The replica takes some whole parts, then loose requests, the most urgent first.
    """
    count = sum(1 for part in shape if part[0])
    whole, urgent = shape[:count], shape[count:]
    if not whole:
        yield total - capacity, _drained(urgent, capacity)
        return
    loose = total - sum(part[0] for part in whole)
    if tries is None or count <= FEW_PARTS:
        choices = _maximal_choices(whole, capacity, sum(part[2] for part in urgent))
    else:
        choices = _full_choices(whole, capacity, tries)
    for spare, left in choices:
        yield total - capacity + max(0, spare - loose), left + _drained(urgent, spare) if urgent else left


def _drained(urgent: Shape, capacity: int) -> Shape:
    for index, (_, deadline, amount) in enumerate(urgent):
        if amount > capacity:
            return ((0, deadline, amount - capacity), *urgent[index + 1 :])
        capacity -= amount
    return ()


def _maximal_choices(whole: Shape, capacity: int, reserved: int) -> list[tuple[int, Shape]]:
    """The spare capacity and the parts left, for each choice that leaves no part that fits beside `reserved`."""
    choices: list[tuple[int, Shape]] = [(capacity, ())]
    undecided = sum(part[0] for part in whole) + reserved
    for part in whole:
        size = part[0]
        undecided -= size
        taking = [(spare - size, left) for spare, left in choices if size <= spare and (not left or left[-1] != part)]
        choices = taking + [(spare, (*left, part)) for spare, left in choices if spare - undecided < size]
        if len(choices) > MOST_SUBSETS:
            raise TooWide
    return choices


def _full_choices(whole: Shape, capacity: int, tries: int) -> list[tuple[int, Shape]]:
    """A few choices that waste little, and that take urgent and large parts by preference."""
    parts = sorted(whole, key=lambda part: (part[1], part[0]), reverse=True)
    most_urgent = [part for part in parts if part[1] and part[1] == parts[0][1]]
    forced = sum(part[0] for part in most_urgent)
    starts = [(capacity, parts)]
    if 0 < forced <= capacity:
        starts.append((capacity - forced, parts[len(most_urgent) :]))
    choices = []
    for spare, offered in starts:
        for taken in islice(fullest_subsets([part[0] for part in offered], spare), tries):
            left = tuple(part for index, part in enumerate(offered) if index not in taken)
            choices.append((spare - sum(offered[index][0] for index in taken), left))
    return choices
