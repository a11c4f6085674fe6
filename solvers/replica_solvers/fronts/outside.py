"""Lower bounds on the cost of everything outside a step, as a function of the total that it leaves pending."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

from replica_solvers.fronts.pending import Pair, Point

Entry = TypeVar("Entry", Pair, Point)


class Stairs(NamedTuple):
    """`values[i]` from `totals[i]` on, and the first value before that."""

    totals: list[int]
    values: list[int]
    aim: int = 0

    def at(self, total: int) -> int:
        return self.values[bisect_right(self.totals, total, 1) - 1]

    def guess(self, total: int) -> int:
        return self.at(total)

    def last_below(self, ceiling: int, limit: int) -> int:
        """The largest total up to `limit` at which this bound is below the ceiling; negative if there is none."""
        step = bisect_left(self.values, ceiling)
        return limit if step == len(self.values) else min(limit, self.totals[step] - 1) if step else -1

    def raised_to(self, other: "Stairs") -> "Stairs":
        """The larger of two bounds at every total."""
        totals: list[int] = []
        values: list[int] = []
        for total in sorted({0, *self.totals, *other.totals}):
            value = max(self.at(total), other.at(total))
            if not values or value > values[-1]:
                totals.append(total)
                values.append(value)
        return Stairs(totals, values)

    def promising(self, pairs: Iterable[Entry], target: int) -> list[Entry]:
        """The pairs whose cost plus this bound is below the target."""
        totals, values, _ = self
        return [pair for pair in pairs if pair[1] + values[bisect_right(totals, pair[0], 1) - 1] < target]


class Line(NamedTuple):
    """(base + slope × total) / scale, rounded up."""

    base: int
    slope: int
    scale: int
    aim: int  # the total in the fractional optimum; a line alone cannot tell which totals will add up
    room: int

    def at(self, total: int) -> int:
        return -((-self.base - self.slope * total) // self.scale)

    def guess(self, total: int) -> int:
        """No bound, but nearer the truth: to stray from the aim costs more, the less room is left to make up for it."""
        return self.at(total) + 4 * self.slope * (total - self.aim) ** 2 // (self.scale * (self.room + 1))

    def last_below(self, ceiling: int, limit: int) -> int:
        most = (ceiling - 1) * self.scale - self.base
        return min(limit, most // self.slope) if self.slope else limit if most >= 0 else -1

    def promising(self, pairs: Iterable[Entry], target: int) -> list[Entry]:
        base, slope, scale, _, _ = self
        most = (target - 1) * scale - base
        return [pair for pair in pairs if pair[1] * scale + pair[0] * slope <= most]


Outside = Stairs | Line
