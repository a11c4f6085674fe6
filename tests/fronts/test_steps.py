"""Each quick routine against a slow and obvious twin."""

from itertools import combinations, product

from hypothesis import given
from hypothesis import strategies as st

from replica_solvers.fronts.arrays import join_arrays
from replica_solvers.fronts.pending import PLAIN
from replica_solvers.fronts.staircase import join_staircases, staircase
from replica_solvers.fronts.subset_sum import fullest_subsets


def staircases(most):
    pairs = st.tuples(st.integers(0, most), st.integers(0, most), st.just(PLAIN))
    return st.lists(pairs, min_size=1, max_size=30).map(lambda some: staircase(sorted(some)))


@given(st.sampled_from([50, 10**12]), st.data())
def test_joins_keep_exactly_the_unbeaten_sums(most, data):
    left, right, limit = data.draw(staircases(most)), data.draw(staircases(most)), data.draw(st.integers(0, 2 * most))
    sums = {(a[0] + b[0], a[1] + b[1]) for a, b in product(left, right) if a[0] + b[0] <= limit}
    unbeaten = [(*p, PLAIN) for p in sorted(sums) if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in sums)]
    assert join_staircases(left, right, limit) == join_arrays(left, right, limit) == unbeaten


@given(st.lists(st.integers(1, 60), max_size=9), st.integers(0, 150))
def test_the_first_subset_is_the_fullest(sizes, capacity):
    sums = {sum(some) for count in range(len(sizes) + 1) for some in combinations(sizes, count)}
    assert sum(sizes[index] for index in next(fullest_subsets(sizes, capacity))) == max(
        s for s in sums if s <= capacity
    )


@given(st.lists(st.integers(1, 10**9), max_size=9), st.integers(0, 3 * 10**9))
def test_a_subset_of_wide_numbers_fits_and_leaves_nothing_that_would(sizes, capacity):
    taken = next(fullest_subsets(sizes, capacity))
    spare = capacity - sum(sizes[index] for index in taken)
    assert spare >= 0
    assert all(size > spare for index, size in enumerate(sizes) if index not in taken)
