import random
from itertools import combinations, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from replica_dsl.research.paper.partitions import halves, triples
from replica_dsl.research.paper.reductions import ThreePartition, TwoPartition


def never():
    pass


def has_triples(numbers, target):
    if not numbers:
        return True
    first, *rest = numbers
    return any(
        first + rest[i] + rest[j] == target and has_triples(rest[:i] + rest[i + 1 : j] + rest[j + 1 :], target)
        for i, j in combinations(range(len(rest)), 2)
    )


@given(st.lists(st.integers(1, 30), min_size=1, max_size=9))
def test_halves_are_found_exactly_when_they_exist(numbers):
    exists = any(sum(signed) == 0 for signed in product(*((a, -a) for a in numbers)))
    parts = halves(numbers, never)
    assert (parts is not None) == exists
    assert parts is None or all(TwoPartition(numbers).is_partition(parts))


@pytest.mark.parametrize("m", [1, 2, 3, 4, 5])
def test_triples_are_found_exactly_when_they_exist(m):
    rng, answers = random.Random(m), set()
    for _ in range(150):
        numbers = [rng.randint(11, 19) for _ in range(3 * m)]
        numbers[0] += -sum(numbers) % m
        parts = triples(numbers, never)
        assert (parts is not None) == has_triples(numbers, sum(numbers) // m)
        assert parts is None or all(ThreePartition(numbers).is_partition(parts))
        answers.add(parts is not None)
    assert answers == {True, m == 1}


def test_long_lists_need_no_recursion():
    assert sum(halves([7] * 3000, never)) == 1500
    assert len(set(triples([4, 5, 6] * 1100, never))) == 1100
