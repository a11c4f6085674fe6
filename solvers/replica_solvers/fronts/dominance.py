"""Dominance between labels that have parts.

A label dominates another if its total and its cost are no larger, and its residual demand can be served wherever the
other's can. Dropping a dominated label loses no optimum. Deciding this in full is bin packing, so the test here is
first fit: it may miss a dominance, and never claims a false one. It takes time quadratic in the number of parts.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence

from replica_solvers.fronts.labels import Front, Residual
from replica_solvers.parameters import tuning

Signed = tuple[int, Residual]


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
    """Compares each new label with those that were kept, in one subtraction for most of them.

    A residual's *signature* is one long integer cut into bit fields: the amount in unsplittable parts of at least each
    size, and the amount due by each deadline. To dominate takes a signature no larger in any field, and that shows as
    a subtraction which borrows from no field's top bit. Only then is `no_harder` asked.
    """

    def __init__(self, inputs: Sequence[Front], most_total: int) -> None:
        self.kept: list[tuple[int, int, list[Signed]]] = []  # by total and cost
        self.count = 0
        self.top_bits = 0
        residuals = [residual for front in inputs for label in front for residual in label[2]] if inputs else []
        if tuning.signatures and len(residuals) >= tuning.signatures_from:
            parts = set().union(*residuals)
            self.field_bits = most_total.bit_length() + 1
            self.size_fields = self._add_fields({part[0] for part in parts})
            self.deadline_fields = self._add_fields({part[1] for part in parts})

    def undominated(self, total: int, cost: int, residuals: Iterable[Residual]) -> Iterator[Residual]:
        """Keeps and yields those of the residuals, all of one total and cost, that nothing kept dominates."""
        rivals = [each for less, cheaper, kept in self.kept if less <= total and cheaper <= cost for each in kept]
        mine: list[Signed] = []
        top_bits = self.top_bits
        for residual in residuals:
            signature = self._signature(residual) if top_bits else 0
            ceiling = signature | top_bits
            for other_signature, other in reversed(rivals):
                if (ceiling - other_signature) & top_bits == top_bits and (not other or no_harder(other, residual)):
                    break
            else:
                if len(residual) <= tuning.many_parts:
                    if not mine:
                        self.kept.append((total, cost, mine))
                    mine.append((signature, residual))
                    rivals.append((signature, residual))
                self.count += 1
                yield residual

    def _signature(self, residual: Residual) -> int:
        by_size, by_deadline = self.size_fields, self.deadline_fields
        return sum([amount * (by_size[size] + by_deadline[deadline]) for size, deadline, amount in residual])

    def _add_fields(self, values: set[int]) -> dict[int, int]:
        """For each value, a 1 in the field of every threshold that it reaches."""
        thresholds = sorted(values - {0})[:: len(values) // tuning.signature_fields + 1]
        ones = [0]
        for _ in thresholds:
            start = self.top_bits.bit_length()
            ones.append(ones[-1] | 1 << start)
            self.top_bits |= 1 << start + self.field_bits - 1
        return {value: ones[bisect_right(thresholds, value)] for value in values | {0}}
