import random

import pytest

from replica_solvers.fronts import pareto
from replica_solvers.fronts.labels import PLAIN
from replica_solvers.fronts.pareto import pareto_sum, plain_front


def random_front(rng, scale, sign):
    totals = sorted(sign * rng.randint(0, 40 * scale) for _ in range(rng.randint(1, 12)))
    costs = sorted((rng.randint(0, 99) for _ in totals), reverse=True)
    return plain_front(sorted((total, cost, PLAIN) for total, cost in zip(totals, costs, strict=True)))


@pytest.mark.parametrize("arrays_from", [0, 10**9])
@pytest.mark.parametrize("scale", [1, 10**6, 2**55, 2**70])
@pytest.mark.parametrize("sign", [1, -1], ids=["two fronts", "a front and choices"])
def test_a_sum_of_fronts_is_the_front_of_all_sums(arrays_from, scale, sign, monkeypatch):
    monkeypatch.setattr(pareto, "ARRAYS_FROM", arrays_from)
    rng = random.Random(1)
    for _ in range(50):
        left, right, limit = random_front(rng, scale, 1), random_front(rng, scale, sign), rng.randint(0, 80 * scale)
        sums = [(a + b, cost + more, PLAIN) for a, cost, _ in left for b, more, _ in right if a + b <= limit]
        assert pareto_sum(left, right, limit) == plain_front(sorted(sums))
