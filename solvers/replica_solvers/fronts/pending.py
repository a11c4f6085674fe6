"""The requests that leave a subtree unserved, and when one lot of them is no harder to serve than another.

Beyond its total, a lot has a *shape*: the parts of it that are awkward. A part is `(grain, deadline, amount)`.
It is *whole*, with `grain == amount`, when one node must take all of it, and *loose*, with grain 0, when it may
be split. Its deadline is the capacity that lies above the last node that may serve it, out of its reach; so 0 is
no deadline, and a larger one is more urgent. Loose requests with no deadline are left out of the shape.
"""

from collections.abc import Iterable
from operator import itemgetter

Part = tuple[int, int, int]
Shape = tuple[Part, ...]  # in descending order: whole parts by size, then loose ones by urgency
Shapes = tuple[Shape, ...]
Point = tuple[int, int]  # a pending total and a cost
Pair = tuple[int, int, Shapes]  # a point, and each shape that is to be had there
Front = list[Pair]  # by total, then cost

PLAIN: Shapes = ((),)
MANY_PARTS = 48

deadline_of = itemgetter(1)


def as_shapes(unbeaten: Iterable[Shape]) -> Shapes:
    """Shapes of which none is beaten by an earlier one. An empty one comes last, and beats the rest."""
    shapes = tuple(unbeaten)
    return PLAIN if shapes and not shapes[-1] else shapes


def has_shapes(front: Front) -> bool:
    return any(pair[2] is not PLAIN for pair in front)


def tidy(parts: Iterable[Part], most_whole: int) -> Shape:
    """The parts as a shape, in which all but the largest `most_whole` have been allowed to split."""
    shape: list[Part] = []
    loose: dict[int, int] = {}
    for part in sorted(parts, reverse=True):
        if part[0] and len(shape) < most_whole:
            shape.append(part)
        elif part[1]:
            loose[part[1]] = loose.get(part[1], 0) + part[2]
    if loose:
        shape += sorted([(0, deadline, amount) for deadline, amount in loose.items()], reverse=True)
    return tuple(shape)


def together(parts: Shape, total: int) -> Shape:
    """The shape under Closest, where everything goes to one node and so shares the tightest deadline."""
    return ((0, max(parts)[1], total),) if parts else ()


def is_in_time(shape: Shape, capacity: int) -> bool:
    """Whether what is due by each deadline fits in the capacity that is within its reach."""
    due = 0
    for _, deadline, amount in sorted(shape, key=deadline_of, reverse=True):
        if not deadline:
            break
        due += amount
        if due > capacity - deadline:
            return False
    return True


def rides_with(shape: Shape, other: Shape) -> bool:
    """Whether these requests can go wherever the other's go, given that their total is no larger.

    Each whole part rides in the first of the other's that has room and is as urgent. The rest must be due no sooner.
    """
    seats = list(other)
    balance: dict[int, int] = {}
    for grain, deadline, amount in shape:
        if grain:
            for index, (space, urgency, _) in enumerate(seats):
                if space >= grain and urgency >= deadline:
                    seats[index : index + 1] = [(space - grain, urgency, 0)] if space > grain else []
                    deadline = urgency
                    break
            else:
                return False
        if deadline:
            balance[deadline] = balance.get(deadline, 0) - amount
    if not balance:
        return True
    for _, deadline, amount in other:
        balance[deadline] = balance.get(deadline, 0) + amount
    ahead = 0
    for deadline in sorted(balance, reverse=True):
        ahead += balance[deadline]
        if ahead < 0:
            return False
    return True
