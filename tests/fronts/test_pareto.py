import random

import pytest

from replica_solvers.fronts.kernel.front import ROW_BITS, ROW_MASK
from replica_solvers.kernels import LARGEST
from tests.fronts.forms import compiled, plain


def undominated(points):
    front = []
    for total, cost in sorted(points):
        if not front or cost < front[-1][1]:
            front.append((total, cost))
    return front


def random_front(rng, longest, scale, sign):
    totals = sorted(sign * rng.randint(0, 4 * longest * scale) for _ in range(rng.randint(1, longest)))
    return undominated(zip(totals, sorted((rng.randint(0, 9 * longest) for _ in totals), reverse=True), strict=True))


@pytest.mark.parametrize("longest", [4, 20, 120], ids=["sorted", "in a table", "in numpy"])
@pytest.mark.parametrize("scale", [1, 10**6, 2**47, 2**70])
@pytest.mark.parametrize("sign", [1, -1], ids=["two fronts", "a front and choices"])
def test_a_sum_of_fronts_is_the_front_of_all_sums(longest, scale, sign):
    rng, most = random.Random(1), 8 * longest * scale
    for _ in range(15):
        left, right = random_front(rng, longest, scale, 1), random_front(rng, longest, scale, sign)
        lowest, limit = rng.randint(0, 1), rng.randint(0, most)
        sums = undominated((a + b, cost + more) for a, cost in left for b, more in right if lowest <= a + b <= limit)
        for kernel in (compiled if most < LARGEST else plain, plain):
            found = kernel.pareto_sum(kernel.front_of(left), kernel.front_of(right), lowest, limit, kernel.Meter(int))
            assert found.points() == sums
        addends = [(left[origin >> ROW_BITS], right[origin & ROW_MASK]) for origin in found.origin]
        assert [(a + b, cost + more) for (a, cost), (b, more) in addends] == sums
