"""Collects the pairs that no earlier one beats."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator

from replica_solvers.fronts.pending import MANY_PARTS, Front, Shape, rides_with

WORTH_SIGNING = 16  # shapes in the inputs
MOST_LANES = 24

Signed = tuple[int, Shape]


class Unbeaten:
    """Compares each newcomer with those that were kept, in one subtraction for most of them.

    A shape's *signature* is one long integer cut into lanes: the amount in whole parts of at least each size, and
    the amount due by each deadline. To beat a shape takes a signature no larger in any lane, and that shows as a
    subtraction which borrows from no lane's top bit. Only then are the shapes compared.
    """

    def __init__(self, inputs: Iterable[Front], most_total: int) -> None:
        self.kept: list[tuple[int, int, list[Signed]]] = []  # by total and cost
        self.count = 0
        self.top_bits = 0
        shapes = [shape for front in inputs for pair in front for shape in pair[2]]
        if len(shapes) >= WORTH_SIGNING:
            parts = set().union(*shapes)
            self.lane_bits = most_total.bit_length() + 1
            self.size_lanes = self._add_lanes({part[0] for part in parts})
            self.deadline_lanes = self._add_lanes({part[1] for part in parts})

    def among(self, total: int, cost: int, shapes: Iterable[Shape]) -> Iterator[Shape]:
        """Keeps and yields those of the shapes, all of one total and cost, that nothing kept beats."""
        rivals = [each for less, cheaper, kept in self.kept if less <= total and cheaper <= cost for each in kept]
        mine: list[Signed] = []
        top_bits = self.top_bits
        for shape in shapes:
            signature = self._signature(shape) if top_bits else 0
            ceiling = signature | top_bits
            for other_signature, other in reversed(rivals):
                if (ceiling - other_signature) & top_bits == top_bits and (not other or rides_with(other, shape)):
                    break
            else:
                if len(shape) <= MANY_PARTS:  # a longer one seldom beats another, and takes quadratic time to try
                    if not mine:
                        self.kept.append((total, cost, mine))
                    mine.append((signature, shape))
                    rivals.append((signature, shape))
                self.count += 1
                yield shape

    def _signature(self, shape: Shape) -> int:
        by_size, by_deadline = self.size_lanes, self.deadline_lanes
        return sum([amount * (by_size[grain] + by_deadline[deadline]) for grain, deadline, amount in shape])

    def _add_lanes(self, values: set[int]) -> dict[int, int]:
        """For each value, a 1 in the lane of every threshold that it reaches."""
        thresholds = sorted(values - {0})[:: len(values) // MOST_LANES + 1]
        ones = [0]
        for _ in thresholds:
            start = self.top_bits.bit_length()
            ones.append(ones[-1] | 1 << start)
            self.top_bits |= 1 << start + self.lane_bits - 1
        return {value: ones[bisect_right(thresholds, value)] for value in values | {0}}
