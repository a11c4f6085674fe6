"""Completion bounds: lower bounds on the cost of everything outside a step, by the total that it leaves pending.

A label whose cost plus its completion bound reaches the best known cost can be dropped, as in A* search. Each bound
rises with the total, so it holds too for a label that leaves less than a real placement does.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

from replica_solvers.fronts.labels import Label, Point

DEVIATION_PENALTY = 4

Entry = TypeVar("Entry", Label, Point)


@dataclass(slots=True)
class StepBound:
    """`values[i]` from `totals[i]` on, and the first value before that."""

    totals: list[int]
    values: list[int]
    aim: int = 0

    def at(self, total: int) -> int:
        return self.values[bisect_right(self.totals, total, 1) - 1]

    def estimate(self, total: int) -> int:
        return self.at(total)

    def last_below(self, ceiling: int, limit: int) -> int:
        """The largest total up to `limit` at which this bound is below the ceiling; negative if there is none."""
        step = bisect_left(self.values, ceiling)
        return limit if step == len(self.values) else min(limit, self.totals[step] - 1) if step else -1

    def raised_to(self, other: "StepBound") -> "StepBound":
        """The larger of two bounds at every total."""
        totals: list[int] = []
        values: list[int] = []
        for total in sorted({0, *self.totals, *other.totals}):
            value = max(self.at(total), other.at(total))
            if not values or value > values[-1]:
                totals.append(total)
                values.append(value)
        return StepBound(totals, values)

    def promising(self, labels: Iterable[Entry], target: int) -> list[Entry]:
        """The labels whose cost plus this bound is below the target."""
        totals, values = self.totals, self.values
        return [label for label in labels if label[1] + values[bisect_right(totals, label[0], 1) - 1] < target]


@dataclass(slots=True)
class LinearBound:
    """(base + slope × total) / scale, rounded up."""

    base: int
    slope: int
    scale: int
    aim: int  # the total in the fractional optimum; a line alone cannot tell which totals will add up
    room: int  # the largest total that can be served

    def at(self, total: int) -> int:
        return -((-self.base - self.slope * total) // self.scale)

    def estimate(self, total: int) -> int:
        """No bound, but nearer the truth: to stray from the aim costs more, the less room is left to make up for it."""
        penalty = DEVIATION_PENALTY * self.slope * (total - self.aim) ** 2
        return self.at(total) + penalty // (self.scale * (self.room + 1))

    def last_below(self, ceiling: int, limit: int) -> int:
        most = (ceiling - 1) * self.scale - self.base
        return min(limit, most // self.slope) if self.slope else limit if most >= 0 else -1

    def promising(self, labels: Iterable[Entry], target: int) -> list[Entry]:
        slope, scale = self.slope, self.scale
        most = (target - 1) * scale - self.base
        return [label for label in labels if label[1] * scale + label[0] * slope <= most]


CompletionBound = StepBound | LinearBound
