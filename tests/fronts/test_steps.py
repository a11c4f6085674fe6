"""Each quick routine against a slow and obvious twin."""

from itertools import combinations, product

from hypothesis import given
from hypothesis import strategies as st

from replica_solvers.fronts.labels import PLAIN
from replica_solvers.fronts.pareto import pareto_sum, plain_front
from replica_solvers.fronts.pareto_arrays import sum_in_arrays
from replica_solvers.fronts.subset_sum import full_subsets


def fronts(most):
    labels = st.tuples(st.integers(0, most), st.integers(0, most), st.just(PLAIN))
    return st.lists(labels, min_size=1, max_size=30).map(lambda some: plain_front(sorted(some)))


@given(st.sampled_from([50, 10**12]), st.data())
def test_joins_keep_exactly_the_undominated_sums(most, data):
    left, right, limit = data.draw(fronts(most)), data.draw(fronts(most)), data.draw(st.integers(0, 2 * most))
    sums = {(a[0] + b[0], a[1] + b[1]) for a, b in product(left, right) if a[0] + b[0] <= limit}
    undominated = [(*p, PLAIN) for p in sorted(sums) if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in sums)]
    assert pareto_sum(left, right, limit) == sum_in_arrays(left, right, limit) == undominated


def members(sizes, taken):
    return [size for index, size in enumerate(sizes) if taken >> index & 1]


def fitting_subsets(sizes, capacity):
    every = {some for count in range(len(sizes) + 1) for some in combinations(sorted(sizes, reverse=True), count)}
    return {some for some in every if sum(some) <= capacity}


@given(st.lists(st.integers(1, 60), max_size=9), st.integers(0, 150))
def test_every_subset_of_the_three_largest_sums_is_found_once(sizes, capacity):
    sizes.sort(reverse=True)
    fitting = fitting_subsets(sizes, capacity)
    largest = sorted(set(map(sum, fitting)))[-3:]
    found = [(load, tuple(members(sizes, taken))) for load, taken in full_subsets(sizes, capacity, sums=3, each=999)]
    assert sorted(found) == sorted((sum(some), some) for some in fitting if sum(some) in largest)


@given(st.lists(st.integers(1, 10**9), max_size=9), st.integers(0, 3 * 10**9))
def test_a_few_wide_numbers_are_fitted_exactly(sizes, capacity):
    ((load, taken),) = full_subsets(sizes, capacity)
    assert load == sum(members(sizes, taken)) == max(map(sum, fitting_subsets(sizes, capacity)))


@given(st.lists(st.integers(1, 10**9), max_size=30), st.integers(0, 3 * 10**9))
def test_a_rough_subset_of_wide_numbers_fits_and_leaves_nothing_that_would(sizes, capacity):
    ((load, taken),) = full_subsets(sizes, capacity, exact_up_to=0)
    assert load == sum(members(sizes, taken)) <= capacity
    assert all(load + size > capacity for size in members(sizes, ~taken))
