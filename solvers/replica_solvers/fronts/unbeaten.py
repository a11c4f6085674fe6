"""Collects the pairs that no earlier one beats."""

from bisect import bisect_right
from collections.abc import Iterable

from replica_solvers.fronts.pending import Front, Shape, rides_with

WORTH_SIGNING = 12  # shapes in the inputs
MOST_LANES = 24


class Unbeaten:
    """Compares each newcomer with all that were kept, in one subtraction for most of them.

    A pair's *signature* is one long integer cut into lanes: its cost, its total, the amount in whole parts of at
    least each size, and the amount due by each deadline. To beat a pair takes a signature no larger in any lane,
    and that shows as a subtraction which borrows from no lane's top bit. Only then are the shapes compared.
    """

    def __init__(self, inputs: Iterable[Front], most_total: int, most_cost: int) -> None:
        self.kept: list[tuple[int, int, int, Shape]] = []
        self.top_bits = 0
        shapes = [shape for front in inputs for pair in front for shape in pair[2]]
        if len(shapes) < WORTH_SIGNING:
            return
        parts = {part for shape in shapes for part in shape}
        self.lane_bits = most_total.bit_length() + 1
        self.cost_shift = self.lane_bits
        self.top_bits = 1 << self.lane_bits - 1
        self.size_lanes = self._add_lanes({part[0] for part in parts})
        self.deadline_lanes = self._add_lanes({part[1] for part in parts})
        self.top_bits |= 1 << self.cost_shift + most_cost.bit_length()

    def add(self, total: int, cost: int, shape: Shape) -> bool:
        """Keeps the pair unless it is beaten, and says which."""
        top_bits, signature = self.top_bits, 0
        if top_bits:
            signature = total + (cost << self.cost_shift)
            for grain, deadline, amount in shape:
                signature += amount * (self.size_lanes[grain] + self.deadline_lanes[deadline])
        ceiling = signature | top_bits
        for other, other_total, other_cost, other_shape in reversed(self.kept):
            if (
                (ceiling - other) & top_bits == top_bits
                and other_total <= total
                and other_cost <= cost
                and (not other_shape or rides_with(other_shape, shape))
            ):
                return False
        self.kept.append((signature, total, cost, shape))
        return True

    def _add_lanes(self, values: set[int]) -> dict[int, int]:
        """For each value, a 1 in the lane of every threshold that it reaches."""
        thresholds = sorted(values - {0})[:: len(values) // MOST_LANES + 1]
        ones = [0]
        for _ in thresholds:
            ones.append(ones[-1] | 1 << self.cost_shift)
            self.cost_shift += self.lane_bits
            self.top_bits |= 1 << self.cost_shift - 1
        return {value: ones[bisect_right(thresholds, value)] for value in values | {0}}
