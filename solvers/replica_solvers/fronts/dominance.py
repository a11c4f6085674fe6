"""Dominance between labels that have parts.

A label dominates another if its total and its cost are no larger, and its residual demand can be served wherever the
other's can. Dropping a dominated label loses no optimum. Deciding this in full is bin packing, so the test here is
first fit: it may miss a dominance, and never claims a false one. It takes time quadratic in the number of parts.
"""

from collections.abc import Iterable, Iterator

from replica_solvers.fronts.labels import Residual

MANY_PARTS = 48


def no_harder(residual: Residual, other: Residual) -> bool:
    """Whether these requests can go wherever the other's go, given that their total is no larger.

    Each unsplittable part goes into the first of the other's that has room and is as urgent, and takes its deadline.
    Then by no deadline may more be due than for the other.
    """
    if len(residual) == len(other) == 1:  # as always under Closest
        (size, deadline, amount), (room, urgency, most) = residual[0], other[0]
        return size <= room and deadline <= urgency and amount <= most
    bins = list(other)
    balance: dict[int, int] = {}
    for size, deadline, amount in residual:
        if size:
            for index, (room, urgency, _) in enumerate(bins):
                if room >= size and urgency >= deadline:
                    bins[index : index + 1] = [(room - size, urgency, 0)] if room > size else []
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


class DominanceIndex:
    """The labels of one front that were kept so far, with which each new label is compared."""

    def __init__(self) -> None:
        self.kept: list[tuple[int, int, list[Residual]]] = []  # by total and cost
        self.count = 0

    def undominated(self, total: int, cost: int, residuals: Iterable[Residual]) -> Iterator[Residual]:
        """Keeps and yields those of the residuals, all of one total and cost, that nothing kept dominates."""
        rivals = [each for less, cheaper, kept in self.kept if less <= total and cheaper <= cost for each in kept]
        mine: list[Residual] = []
        for residual in residuals:
            for other in reversed(rivals):
                if not other or no_harder(other, residual):
                    break
            else:
                if len(residual) <= MANY_PARTS:
                    if not mine:
                        self.kept.append((total, cost, mine))
                    mine.append(residual)
                    rivals.append(residual)
                self.count += 1
                yield residual
