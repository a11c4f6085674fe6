"""Multipliers for one or two constraints, by Kelley's cutting-plane method.

Any solution gives a plane above the Lagrangian function: its cost plus the multipliers times its excess over the
limits. The next multipliers are the highest point under all the planes so far. In so few dimensions about ten planes
find the maximum, where a subgradient method would need hundreds of steps.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple


class Plane(NamedTuple):
    cost: int
    excess: tuple[int, ...]  # over each limit; negative where some is left

    def at(self, multipliers: Sequence[int], scale: int) -> int:
        return self.cost * scale + sum(map(int.__mul__, multipliers, self.excess))


def highest_point(planes: Sequence[Plane], largest: Sequence[int], scale: int) -> tuple[int, tuple[int, ...]]:
    """The height and the multipliers, which count 1/`scale` and lie between 0 and `largest`."""

    def best_after(fixed: tuple[int, ...]) -> tuple[int, tuple[int, ...]]:
        if len(fixed) == len(largest):
            return min(plane.at(fixed, scale) for plane in planes), fixed
        return _concave_maximum(lambda value: best_after((*fixed, value)), largest[len(fixed)])

    return best_after(())


def _concave_maximum(function: Callable[[int], tuple[int, tuple[int, ...]]], high: int) -> tuple[int, tuple[int, ...]]:
    """By bisection on the slope. Among equal heights it takes the least multiplier."""
    low = 0
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if function(middle + 1)[0] > function(middle)[0] else (low, middle)
    return function(low)
