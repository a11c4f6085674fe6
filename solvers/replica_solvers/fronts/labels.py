"""Labels: what the dynamic program keeps of a partial placement of a subtree.

The rest of the tree sees only the requests that leave the subtree unserved, its *residual demand*, and what the subtree
has cost. So a *label* is a total, a cost, and the *parts* of that total that are harder to serve than the rest.

A part is `(size, deadline, amount)`. It is *unsplittable*, with `size == amount`, when one node must take all of it,
and *splittable*, with size 0, otherwise. Its *deadline* is the capacity that lies above the last node that meets its
QoS; so 0 is no deadline, and a larger one is more urgent. Splittable requests with no deadline need no part, and a
label with no parts is *plain*. A *front* is a list of labels of which none dominates another.
"""

from collections.abc import Iterable
from operator import itemgetter

Part = tuple[int, int, int]
Residual = tuple[Part, ...]  # in descending order: unsplittable parts by size, then the others by urgency
Residuals = tuple[Residual, ...]
Point = tuple[int, int]  # a total and a cost
Label = tuple[int, int, Residuals]  # the labels of one point are stored together
Front = list[Label]  # by total, then cost

PLAIN: Residuals = ((),)

deadline_of = itemgetter(1)


def as_residuals(undominated: Iterable[Residual]) -> Residuals:
    """Residuals of which none is dominated by an earlier one. An empty one comes last, and dominates the rest."""
    residuals = tuple(undominated)
    return PLAIN if residuals and not residuals[-1] else residuals


def has_parts(front: Front) -> bool:
    for label in front:  # noqa: SIM110, as `any` takes three times as long on a short front
        if label[2] is not PLAIN:
            return True
    return False


def relaxed_to(parts: Residual, most_unsplittable: int) -> Residual:
    """The parts in order, with all but the largest few made splittable, and those of one deadline added up."""
    if not parts or (len(parts) == 1 and (most_unsplittable or not parts[0][0])):
        return parts
    residual: list[Part] = []
    due: dict[int, int] = {}
    for part in sorted(parts, reverse=True):
        if part[0] and len(residual) < most_unsplittable:
            residual.append(part)
        elif part[1]:
            due[part[1]] = due.get(part[1], 0) + part[2]
    if due:
        residual += sorted([(0, deadline, amount) for deadline, amount in due.items()], reverse=True)
    return tuple(residual)


def under_closest(parts: Residual, total: int) -> Residual:
    """Under Closest everything goes to one node, and so shares the tightest deadline."""
    return ((0, max(parts)[1], total),) if parts else ()


def meets_deadlines(residual: Residual, capacity: int) -> bool:
    """Whether what is due by each deadline fits in the capacity that is within its reach. It must have a part."""
    due = 0
    for _, deadline, amount in sorted(residual, key=deadline_of, reverse=True) if residual[0][0] else residual:
        if not deadline:
            break
        due += amount
        if due > capacity - deadline:
            return False
    return True
